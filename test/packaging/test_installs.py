"""Each way of installing gives a command that finds its plugins and messages, away from the checkout."""

import os
import shlex
import sys
from pathlib import Path

import pytest
from clean_shell import CLEAN, shell

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    shell(f"{shlex.quote(sys.executable)} -m venv .", folder)
    return folder


def check_install(activate, prefix, site, folder):
    site = shlex.quote(str(site))
    origin = shell(f"{activate}; python -c 'import avitrack_ros.msg as m; print(m.__file__)'", folder)
    assert Path(origin.strip()).is_relative_to(prefix)
    shell(f"{activate}; avitrack track {site} --out offline; avitrack run {site} --lossless --out graph", folder)
    rows = (folder / "offline/tracks.csv").read_text().splitlines()
    assert len(rows) > 10
    assert (folder / "graph/tracks.csv").read_text().splitlines() == rows
    for name in ("launch/apron.launch.py", "rviz/apron.rviz", "package.xml", "msg/Track.msg"):
        assert (prefix / "share/avitrack_ros" / name).is_file()
    assert list((prefix / "share/avitrack_ros/config").glob("*.yaml"))
    assert (prefix / "share/avitrack_ros/config/avitrack@.service").is_file()
    assert (prefix / "share/ament_index/resource_index/packages/avitrack_ros").is_file()
    assert os.access(prefix / "lib/avitrack_ros/avitrack_nodes", os.X_OK)


def test_git_url_installs_everything_needed(repository, environment, walkers, tmp_path):
    shell(f"{environment}/bin/pip uninstall -qy avitrack_ros", tmp_path)
    shell(f"{environment}/bin/pip install -q git+{repository.as_uri()}", tmp_path)
    check_install(f"source {environment}/bin/activate", environment, walkers, tmp_path)


def test_wheel_installs_everything_needed(repository, environment, walkers, tmp_path):
    # By way of a source distribution, as `python -m build` goes.
    hook = f"from setuptools.build_meta import build_sdist; build_sdist({str(tmp_path)!r})"
    shell(shlex.join([sys.executable, "-c", hook]), repository)
    build = f"{shlex.quote(sys.executable)} -m pip wheel -q --no-deps --no-build-isolation -w dist *.tar.gz"
    shell(build, tmp_path, PATH=f"{Path(sys.executable).parent}:{CLEAN['PATH']}")
    shell(f"{environment}/bin/pip uninstall -qy avitrack_ros", tmp_path)
    shell(f"{environment}/bin/pip install -q dist/*.whl", tmp_path)
    check_install(f"source {environment}/bin/activate", environment, walkers, tmp_path)


def test_colcon_build_has_plugins_and_commands(repository, environment, walkers, tmp_path):
    # The pinned list and no avitrack_ros, whose metadata would hide a fault in what colcon installs.
    shell(f"{environment}/bin/pip uninstall -qy avitrack_ros", tmp_path)
    pinned = repository / "support/requirements-kilted.txt"
    shell(f"{environment}/bin/pip install -q --no-deps -r {pinned}", tmp_path)
    underlay = (
        f"source {environment}/bin/activate; export AMENT_PREFIX_PATH={environment} CMAKE_PREFIX_PATH={environment}"
    )
    shell(f"{underlay}; colcon build --base-paths {repository} --cmake-args -DBUILD_TESTING=OFF", tmp_path)
    check_install(f"{underlay}; source install/setup.bash", tmp_path / "install/avitrack_ros", walkers, tmp_path)


@pytest.mark.parametrize("sourced", [False, True])
def test_ros_wheels_are_required_only_without_ros(repository, tmp_path, sourced):
    variables = {"AVITRACK_ROS": "", "ROS_DISTRO": "jazzy", "AMENT_PREFIX_PATH": str(tmp_path)} if sourced else {}
    hook = f"from setuptools.build_meta import prepare_metadata_for_build_wheel as p; p({str(tmp_path)!r})"
    shell(shlex.join([sys.executable, "-c", hook]), repository, **variables)
    (metadata,) = tmp_path.glob("*.dist-info/METADATA")
    required = [line.split()[1] for line in metadata.read_text().splitlines() if line.startswith("Requires-Dist")]
    assert any(name.startswith("numba") for name in required)
    assert any(name.startswith("ros-") for name in required) != sourced
