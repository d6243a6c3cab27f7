"""The launch plan, its environment, and the launch file that carries it out."""

import runpy
from importlib.util import find_spec
from pathlib import Path

import pytest

from avitrack_ros.ros.environment import LARGE_IMAGES_PROFILE, local_environment, node_environment
from avitrack_ros.ros.plan import Options, launch_plan
from avitrack_ros.site.loading import load_site

LAUNCH_FILE = Path(__file__).parents[2] / "launch/apron.launch.py"


def test_both_layouts_hold_the_same_nodes(eight_walkers):
    site = load_site(eight_walkers)
    (together,), apart = launch_plan(site, Options()), launch_plan(site, Options(composed=False))
    assert [process.nodes for process in apart] == [(node,) for node in together.nodes]
    assert len({node.name for node in together.nodes}) == 8 * 3 + 5
    assert together.respawn and together.namespace == "/avitrack"


def test_writer_is_never_respawned_over_its_files(walkers, tmp_path):
    plan = launch_plan(load_site(walkers), Options(composed=False, out=tmp_path))
    assert [process.name for process in plan if not process.respawn] == ["writer"]


def test_only_a_live_run_is_given_the_state_folder(walkers, tmp_path):
    site = load_site(walkers)
    assert launch_plan(site, Options(state=tmp_path))[0].parameters["state"] == str(tmp_path)
    assert "state" not in launch_plan(site, Options(state=tmp_path, lossless=True))[0].parameters


def test_large_image_profile_is_set_unless_the_user_has_one():
    assert LARGE_IMAGES_PROFILE.is_file() and str(LARGE_IMAGES_PROFILE) in node_environment({}).values()
    assert str(LARGE_IMAGES_PROFILE) not in node_environment({"FASTRTPS_DEFAULT_PROFILES_FILE": "mine.xml"}).values()


def test_runs_stay_on_this_machine_and_apart_unless_the_user_chooses():
    with local_environment({}) as first, local_environment({}) as second:
        assert first["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert first["ROS_DOMAIN_ID"] != second["ROS_DOMAIN_ID"]
    chosen = {"ROS_DOMAIN_ID": "5", "ROS_AUTOMATIC_DISCOVERY_RANGE": "OFF"}
    with local_environment(chosen) as environment:
        assert environment == chosen


@pytest.mark.skipif(
    find_spec("launch_ros") is None, reason="launch_ros is not on PyPI; DEVELOPERS.md says how to get it"
)
@pytest.mark.parametrize(("composed", "processes"), [("true", 1), ("false", 11)])
def test_launch_file_maps_the_plan_to_actions(walkers, composed, processes):
    from launch import LaunchContext

    *arguments, planner = runpy.run_path(str(LAUNCH_FILE))["generate_launch_description"]().entities
    assert [one.name for one in arguments[:3]] == ["site", "state", "record"]
    context = LaunchContext()
    context.launch_configurations.update(site=str(walkers), composed=composed)
    for argument in arguments:
        argument.visit(context)
    *nodes, rviz = planner.visit(context)
    assert [node.node_executable for node in nodes] == ["avitrack_nodes"] * processes
    assert rviz.node_package == "rviz2" and not rviz.condition.evaluate(context)
