"""The pip step of a colcon build: installs the libraries that a ROS distribution lacks, or has too old.

Usage: install_libraries.py INTERPRETER LIST...

Run it with the Python that ROS uses. Unless that is in a virtual environment, INTERPRETER is made as one that sees
its packages, so nothing changes for the system or for other nodes.
"""

import subprocess
import sys
import venv
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path


def demands_of_the_system() -> list[str]:
    """The requirements that follow from what is installed already."""
    demands = []
    if find_spec("numpy"):  # the distribution's OpenCV, cv_bridge and messages are compiled against this major version
        demands.append(f"numpy=={version('numpy').partition('.')[0]}.*")
    if find_spec("coverage"):  # numba imports any that it finds, and fails on an older one
        demands.append("coverage>=7.6.1")
    return demands


def main(interpreter: str, lists: list[str]) -> None:
    if sys.prefix == sys.base_prefix:
        venv.create(Path(interpreter).parents[1], system_site_packages=True, symlinks=True)
    pip = [interpreter, "-m", "pip", "install", "--disable-pip-version-check", "--no-warn-conflicts"]
    wanted = [*(f"--requirement={name}" for name in lists), *demands_of_the_system()]
    if subprocess.run([*pip, "--no-warn-script-location", *wanted], check=False).returncode:
        sys.exit(
            f"pip could not install {', '.join(lists)} for {interpreter}. On a closed network, point PIP_FIND_LINKS "
            "at a folder of wheels; or install them yourself, and build with --cmake-args -DAVITRACK_LIBRARIES=OFF."
        )


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
