"""From the launch files' arguments to running nodes. The last tests need `ros2 launch`; the others do all but that."""

import json
import os
import runpy
import shutil
import signal
import subprocess
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import pytest
import yaml
from interface import launch_defaults
from rcl_interfaces.srv import GetParameters

from avitrack_ros import msg
from avitrack_ros.cli.launch_plan import plan_apron
from avitrack_ros.errors import InputError
from avitrack_ros.ros.runtime.launch_arguments import LaunchArguments, misspellings
from avitrack_ros.ros.runtime.rviz_configuration import fitted_configuration
from avitrack_ros.ros.supervisor import carry_out

ROOT = Path(__file__).parents[2]
ZONE = "zones.middle={outline: [[-1, -3], [1, -3], [1, 3], [-1, 3]], armed: always}"
needs_ros2 = pytest.mark.skipif(
    not (find_spec("launch_ros") and shutil.which("ros2")),
    reason="ros2 launch is not on PyPI, so it needs a distribution",
)


def planned(site, **arguments):
    return plan_apron(
        launch_defaults("apron.launch.py") | {name: str(value) for name, value in ({"site": site} | arguments).items()}
    )


def parameter_file(folder, text):
    (folder / "params.yaml").write_text(text)
    return folder / "params.yaml"


@pytest.mark.parametrize(
    "text",
    [
        "seed=3 area=[[0, 0], [9, 0], [9, 9]]",
        " seed=3,  area=[[0, 0], [9, 0], [9, 9]]",
        "[seed=3, 'area=[[0, 0], [9, 0], [9, 9]]']",
    ],
)
def test_overrides_are_a_list_or_have_spaces_between_them(text):
    assert LaunchArguments({"overrides": text}).items("overrides") == ["seed=3", "area=[[0, 0], [9, 0], [9, 9]]"]


def test_a_misspelt_argument_is_named_and_another_files_is_not():
    found = misspellings(["output:=x", "param_file:=y", "map:=z", "site:=s"], launch_defaults("apron.launch.py"))
    assert [warning.split("'")[3] for warning in found] == ["out", "params_file"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"composed": "maybe"}, "composed: must be true or false"),
        ({"processes": "nan"}, "processes: must be a whole number"),
        ({"log_level": "verbose"}, "log_level: there is no level 'verbose'"),
        ({"remappings": "tracks=/other"}, "should be FROM:=TO"),
        ({"overrides": "sead=3"}, "did you mean 'seed'"),
        ({"overrides": "cameras.cam0.source=gone.mp4"}, "gone.mp4"),
        ({"params_file": "gone.yaml"}, "gone.yaml"),
    ],
)
def test_a_bad_argument_is_named_before_any_file_is_touched(walkers, tmp_path, arguments, cause):
    with pytest.raises(InputError, match=cause):
        planned(walkers, out=tmp_path / "out", record=tmp_path / "bag", **arguments)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("/**:\n  ros__parameters:\n    motion: {treshold: 4.0}", r"line 3.*did you mean 'motion.threshold'"),
        ("avitrack: {fusion: {ros__parameters: {motion.threshold: 4.0}}}", "is not a parameter of /avitrack/fusion"),
        ("/**: {ros__parameters: {out: elsewhere}}", "give it as an argument"),
        ("/**: {ros__parameters: {use_sim_time: true}}", "give it as an argument"),
        ("/**: {ros__parameters: {tracker.memory: -1}}", r"line 1.*greater than or equal to 0"),
        ("fusion: {shared_error: 1.0}", "with ros__parameters under it"),
        ("ros__parameters: {fusion.shared_error: 1.0}", "should be a node's name"),
    ],
)
def test_a_parameter_that_would_have_no_effect_is_refused(walkers, tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        planned(walkers, params_file=parameter_file(tmp_path, text))


def test_other_packages_parameters_pass_and_a_node_without_its_namespace_is_named(walkers, tmp_path, capsys):
    text = """
/**: {ros__parameters: {use_sim_time: false, wheel_base: 2.0, fusion.gate: 9.0}}
amcl: {ros__parameters: {alpha1: 0.2}}
fusion: {ros__parameters: {fusion.shared_error: 1.0}}
"""
    planned(walkers, params_file=parameter_file(tmp_path, text))
    (warning,) = capsys.readouterr().err.splitlines()
    assert "line 4" in warning and "did you mean '/avitrack/fusion'" in warning


@pytest.mark.parametrize(
    ("name", "said"),
    [("motoin.threshold", "did you mean 'motion.threshold'"), ("guidance.height", "a key of the site")],
)
def test_what_may_be_meant_for_us_under_a_wildcard_gets_a_warning(walkers, tmp_path, capsys, name, said):
    parameters = parameter_file(tmp_path, f"/**: {{ros__parameters: {{{name}: 4.0}}}}")
    planned(walkers, params_file=parameters, remappings="fusoin:status:=beat fusion:tracks:=seen")
    first, second = capsys.readouterr().err.splitlines()
    assert said in first and "no node 'fusoin'" in second


def test_rviz_is_fitted_to_the_sites_namespace_frame_cameras_and_area(walkers):
    plan, view = planned(walkers, namespace="stand_4", overrides="frame_id=s4")
    text = fitted_configuration((ROOT / "rviz/apron.rviz").read_text(), view, plan[0].namespace)
    manager = yaml.safe_load(text)["Visualization Manager"]
    topics = {display["Topic"]["Value"] for display in manager["Displays"] if "Topic" in display}
    assert topics == {"/stand_4/coverage", "/stand_4/markers", "/stand_4/cam0/overlay/image"}
    assert manager["Global Options"]["Fixed Frame"] == "s4" and manager["Views"]["Current"]["Distance"] < 40
    assert "plugins/Camera" not in fitted_configuration(text, replace(view, camera=""), "/avitrack")


def test_the_arguments_reach_the_nodes_and_out_gets_events(own_walkers, dds, outsider, namespace, tmp_path, capfd):
    parameters = parameter_file(
        tmp_path, "/**/fusion: {ros__parameters: {fusion: {shared_error: 3, fleet: []}, overrides: []}}"
    )
    given = {"out": tmp_path / "out", "params_file": parameters, "namespace": namespace}
    own_walkers.write_text(own_walkers.read_text() + ZONE.replace("zones.middle=", "zones:\n  middle: "))
    plan, _ = planned(own_walkers, log_level="warn", remappings=f"tracks:={namespace}/renamed", **given)
    tracks = outsider.collect(msg.TrackArray, f"{namespace}/renamed")
    assert carry_out([replace(one, parameters=one.parameters | {"exit_at_end": True}) for one in plan], dds) == 0
    assert outsider.until(lambda: [track for one in tracks for track in one.tracks])[0].covariance[0] > 3.0**2
    assert "intrusion" in (tmp_path / "out/events.jsonl").read_text() and "[INFO]" not in capfd.readouterr().err


@pytest.mark.parametrize("value", ["[tankr]", "[tanker, 1.0]"])
def test_a_value_that_a_node_or_ros_refuses_ends_the_run_at_once(walkers, avitrack, tmp_path, value):
    parameters = parameter_file(tmp_path, f"/**: {{ros__parameters: {{fusion.fleet: {value}}}}}")
    output, _ = (process := avitrack("run", walkers, "--params-file", parameters)).communicate(timeout=200)
    assert process.returncode == 2 and "starting it again" not in output and "Traceback" not in output


@needs_ros2
@pytest.mark.parametrize(("composed", "processes"), [("true", 1), ("false", 11)])
def test_launch_file_maps_the_plan_to_actions(walkers, composed, processes):
    from launch import LaunchContext

    *arguments, planner = runpy.run_path(str(ROOT / "launch/apron.launch.py"))["generate_launch_description"]().entities
    assert [one.name for one in arguments[:3]] == ["site", "state", "record"]
    context = LaunchContext()
    context.launch_configurations.update(site=str(walkers), composed=composed)
    for argument in arguments:
        argument.visit(context)
    *nodes, rviz = planner.visit(context)
    assert [node.node_executable for node in nodes] == ["avitrack_nodes"] * processes
    assert rviz.node_package == "rviz2" and not rviz.condition.evaluate(context)


def ros2_launch(dds, **arguments):
    words = [
        "ros2",
        "launch",
        "avitrack_ros",
        "apron.launch.py",
        *(f"{name}:={value}" for name, value in arguments.items()),
    ]
    return subprocess.Popen(words, env=dds, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


@needs_ros2
def test_ros2_launch_respawns_a_killed_process_with_its_arguments(walkers, dds, outsider, namespace, tmp_path):
    parameters = parameter_file(tmp_path, "/**: {ros__parameters: {fusion.shared_error: 3.0}}")
    reports = outsider.collect(msg.NodeReport, f"{namespace}/told")
    given = {"out": tmp_path / "out", "state": tmp_path / "state", "overrides": ZONE, "remappings": "reports:=told"}
    launch = ros2_launch(dds, site=walkers, namespace=namespace, params_file=parameters, log_level="warn", **given)
    try:
        first = outsider.until(lambda: [one.process for one in reports if one.node == "fusion" and one.handled], 200)[0]
        os.kill(first, signal.SIGKILL)
        outsider.until(lambda: reports[-1].process != first)
        answer = outsider.call(GetParameters, f"{namespace}/fusion/get_parameters", names=["fusion.shared_error"])
    finally:
        launch.send_signal(signal.SIGINT)
        launch.communicate(timeout=30)
    assert answer.values[0].double_value == 3.0 and launch.returncode == 0
    assert json.loads((tmp_path / "out/summary.json").read_text())["restarts"] == 1


@needs_ros2
@pytest.mark.parametrize("name", ["fusion.fleet", "fusion.flet"])
def test_ros2_launch_fails_on_bad_input(walkers, dds, tmp_path, name):
    launch = ros2_launch(
        dds, site=walkers, params_file=parameter_file(tmp_path, f"/**: {{ros__parameters: {{{name}: [tankr]}}}}")
    )
    output, _ = launch.communicate(timeout=200)
    assert launch.returncode == 1 and name in output and output.count("process started") <= 1
