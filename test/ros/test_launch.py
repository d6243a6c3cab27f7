"""The launch plan, and its processes' environment and deaths."""

import subprocess

import pytest

from avitrack_ros.errors import InputError
from avitrack_ros.ros.environment import LARGE_IMAGES_PROFILE, local_environment, node_environment
from avitrack_ros.ros.first_start import is_first_start, issue_ticket
from avitrack_ros.ros.plan import Options, PlannedNode, PlannedProcess, launch_plan
from avitrack_ros.ros.runtime.respawning import Deaths
from avitrack_ros.ros.supervisor import _Child, _end
from avitrack_ros.site.loading import load_site


def test_both_layouts_hold_the_same_nodes(eight_walkers):
    site = load_site(eight_walkers)
    (together,), apart = launch_plan(site, Options(processes=1)), launch_plan(site, Options(composed=False))
    assert [process.nodes for process in apart] == [(node,) for node in together.nodes]
    assert len({node.name for node in together.nodes}) == 8 * 3 + 5
    assert together.respawn and together.namespace == "/avitrack"


def cameras_of(plan):
    return [len({node.camera for node in process.nodes} - {""}) for process in plan]


@pytest.mark.parametrize(
    ("cores", "options", "cameras"),
    [
        (1, {}, [8]),
        (2, {}, [3, 5]),
        (4, {}, [0, 2, 3, 3]),
        (16, {}, [0, *[1] * 8]),
        (2, {"lossless": True}, [8]),
        (2, {"processes": 3}, [1, 3, 4]),
    ],
)
def test_cameras_are_spread_over_the_cores_and_fewer_go_with_fusion(
    eight_walkers, monkeypatch, cores, options, cameras
):
    monkeypatch.setattr("avitrack_ros.ros.plan.usable_cores", lambda: cores)
    plan = launch_plan(load_site(eight_walkers), Options(**options))
    assert cameras_of(plan) == cameras and "fusion" in plan[0].arguments
    assert sum(len(process.nodes) for process in plan) == 8 * 3 + 5
    assert len({process.name for process in plan}) == len(plan)


def test_each_host_runs_its_own_nodes_and_only_the_central_one_writes(walkers, tmp_path):
    site = load_site(walkers, ["cameras.cam1.host=mast-2"])
    (central,), (mast,) = (launch_plan(site, Options(host=host, out=tmp_path)) for host in ("central", "mast-2"))
    assert mast.arguments == ["capture:cam1", "tracker:cam1", "classifier:cam1"] and "out" not in mast.parameters
    assert {"tracker:cam0", "fusion", "writer"} <= set(central.arguments) and cameras_of([central]) == [1]
    with pytest.raises(InputError, match="mast-2"):
        launch_plan(site, Options(host="mast2"))


def test_a_writer_is_respawned_only_if_the_start_of_the_run_outlives_it(walkers, tmp_path):
    def respawned(**options):
        return all(process.respawn for process in launch_plan(load_site(walkers), Options(out=tmp_path, **options)))

    assert respawned(state=tmp_path) and respawned(composed=False)
    assert not respawned() and not respawned(state=tmp_path, lossless=True)


def test_only_a_live_run_is_given_the_state_folder(walkers, tmp_path):
    site = load_site(walkers)
    assert launch_plan(site, Options(state=tmp_path))[0].parameters["state"] == str(tmp_path)
    assert "state" not in launch_plan(site, Options(state=tmp_path, lossless=True))[0].parameters


def test_a_process_that_is_respawned_with_the_same_environment_knows_that_it_is_not_the_first():
    one, other = issue_ticket(), issue_ticket()
    assert [is_first_start(environment) for environment in (one, one, other, {})] == [True, False, True, True]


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


def test_the_profile_yields_to_a_choice_of_built_in_transports():
    assert str(LARGE_IMAGES_PROFILE) not in node_environment({"FASTDDS_BUILTIN_TRANSPORTS": "LARGE_DATA"}).values()


def test_bad_input_is_never_respawned_and_a_crash_only_three_times_a_minute():
    assert "input is wrong" in Deaths(True).ends_the_run(2, 0) and Deaths(False).ends_the_run(1, 0)
    deaths = Deaths(True)
    assert [bool(deaths.ends_the_run(-9, time_s)) for time_s in (0, 1, 2, 70, 71, 72, 73)] == [False] * 6 + [True]


@pytest.mark.parametrize(("kind", "whole"), [("visualiser", True), ("writer", False), ("recorder", False)])
def test_a_process_that_hangs_at_the_end_is_named_and_fails_the_run_only_if_it_writes(capsys, kind, whole):
    with subprocess.Popen(["sleep", "600"], stdin=subprocess.PIPE) as hanging:
        child = _Child(PlannedProcess((PlannedNode(kind),), "/avitrack", {}, respawn=False), {}, hanging)
        assert _end([child], 0.1) == whole
    assert f"process {kind} did not end" in capsys.readouterr().err
