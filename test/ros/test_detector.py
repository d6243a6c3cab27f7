"""The detector's results on the graph, in a bag, and back from it."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import rclpy
from rclpy.parameter import Parameter
from staging import site_of
from tiny_detectors import write_model

from avitrack_ros import msg
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.ros import qos
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.parameters import is_kept_by_parameters

ENTRY_POINTS = """
[avitrack.detector]
shirts = colour_detector:ShirtDetector
missing = colour_detector:MissingDetector
[avitrack.fusion]
results_only = colour_detector:ResultsFusion
"""
CHOSEN = [
    f"--set=pipeline.{key}"
    for key in ("detector.plugin=shirts", "detector.interval=0.1", "detector.delay=0.1", "detector.budget=9999999")
] + ["--set=pipeline.fusion.plugin=results_only"]


@pytest.fixture(scope="module")
def command(dds, tmp_path_factory):
    """Runs the command with a tiny detector installed, and a fusion whose tracks are that detector's results."""
    folder = tmp_path_factory.mktemp("plugins")
    (about := folder / "tiny-1.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: tiny\nVersion: 1\n")
    (about / "entry_points.txt").write_text(ENTRY_POINTS)
    paths = os.pathsep.join([str(folder), str(Path(__file__).parents[1]), dds.get("PYTHONPATH", "")])

    def run(*words):
        words = [sys.executable, "-m", "avitrack_ros.cli.main", *map(str, words)]
        done = subprocess.run(words, env=dds | {"PYTHONPATH": paths}, capture_output=True, text=True, timeout=220)
        assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture(scope="module")
def offline(command, walkers, tmp_path_factory):
    command("track", walkers, *CHOSEN, "--out", out := tmp_path_factory.mktemp("offline"))
    assert len(tracks(out).splitlines()) > 30
    return out


def tracks(folder):
    return (folder / "tracks.csv").read_text()


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.mark.lengthy
@pytest.mark.parametrize("layout", ["--processes=2", pytest.param("--no-composed", marks=pytest.mark.thorough)])
def test_a_lossless_run_and_its_replay_give_fusion_each_result_with_its_frame(
    command, walkers, offline, tmp_path, layout
):
    out, bag, again = tmp_path / "out", tmp_path / "bag", tmp_path / "again"
    command("run", walkers, *CHOSEN, "--lossless", layout, "--out", out, "--record", bag)
    command("replay", bag, "--out", again)
    assert tracks(out) == tracks(again) == tracks(offline)
    assert {summary(folder)["detector"] for folder in (offline, out, again)} == {"shirts: patches of colour"}


@pytest.mark.lengthy
def test_a_live_run_fuses_and_records_results_from_another_process(command, walkers, tmp_path):
    command("run", walkers, *CHOSEN, "--processes=2", "--out", tmp_path / "out", "--record", tmp_path / "bag")
    counts = Bag(tmp_path / "bag").counts
    for camera in ("cam0", "cam1"):
        assert 0 < counts[f"/avitrack/{camera}/detector_results"] < counts[f"/avitrack/{camera}/observations"]
        assert camera in tracks(tmp_path / "out")


@pytest.mark.lengthy
def test_without_its_model_a_run_of_two_processes_warns_once_and_tracks(command, walkers, tmp_path):
    said = command("run", walkers, "--set=pipeline.detector.plugin=missing", "--processes=2", "--out", tmp_path)
    assert said.count("the hub does not answer") == 1
    assert (summary(tmp_path)["detector"], summary(tmp_path)["detector_unavailable"]) == (
        "none",
        "the hub does not answer",
    )
    assert len(tracks(tmp_path).splitlines()) > 10


def test_others_can_hear_the_results_and_the_status(graph, outsider, walkers, namespace, tmp_path):
    results = outsider.collect(msg.DetectorResultArray, f"{namespace}/cam0/detector_results")
    statuses = outsider.collect(msg.DetectorStatus, f"{namespace}/detectors", qos.ALL_LATCHED)
    keys = ("plugin=onnx", f"model={write_model(tmp_path / 'm.onnx')}", "interval=0.2", "delay=0.2")
    graph(walkers, overrides=[f"pipeline.detector.{key}" for key in keys])
    outsider.until(lambda: results and len(statuses) == 2)
    (result,) = results[0].results
    assert stamp_of(result.stamp) < stamp_of(results[0].header.stamp) and result.region.tolist() == [0, 0, 320, 240]
    assert {(one.camera, one.plugin) for one in statuses} == {("cam0", "onnx"), ("cam1", "onnx")}


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ({}, False),
        ({"fusion.gate": 9.0}, True),
        ({"fusion.plugin": "kalman"}, True),
        ({"association.plugin": "nearest"}, True),
        ({"fusion.plugin": "newer", "fusion.gate": 9.0}, False),
    ],
)
def test_a_parameter_of_the_released_fusion_keeps_that_plugin(new_context, given, kept):
    site = site_of()
    site = replace(site, plugins={**site.plugins, "fusion": replace(site.plugins["fusion"], name="newer")})
    overrides = [Parameter(name, value=value) for name, value in given.items()]
    node = rclpy.create_node("fusion", context=new_context(), parameter_overrides=overrides)
    assert is_kept_by_parameters(node, ROLES["fusion"], site) == kept
    assert not node.has_parameter("fusion.gate")
