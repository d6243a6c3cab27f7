"""A shell that knows nothing of the environment in which the tests run."""

import os
import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]
INHERITED = ("AMENT_PREFIX_PATH", "LD_LIBRARY_PATH", "PYTHONPATH", "ROS_DISTRO", "_ROS_WHEELS_BOOTSTRAP_COMPLETE")
CLEAN = {name: value for name, value in os.environ.items() if name not in INHERITED} | {"AVITRACK_ROS": "wheels"}


def shell(script, folder, **variables):
    done = subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=CLEAN | variables, capture_output=True, text=True, timeout=800
    )
    assert done.returncode == 0, f"{script}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout
