"""A package of plugins that was written against commit 616605a is still found, chosen and obeyed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from released_scene import LATER, assert_tracked, events_in, parked_vans, set_flags

from avitrack_ros.evaluation.scoring import score_ground
from avitrack_ros.output.reading import read_tracks


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The environment in which pip has installed the package."""
    source = shutil.copytree(Path(__file__).parent / "plugin", tmp_path_factory.mktemp("source"), dirs_exist_ok=True)
    target = tmp_path_factory.mktemp("installed")
    install = ["install", "--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--target", target, source]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, timeout=100)
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(target), os.environ.get("PYTHONPATH", "")])}


@pytest.fixture
def run(installed, released, tmp_path):
    """Runs a command on the released site with these plugins, and returns its output folder."""

    def with_plugins(*words, **plugins):
        chosen = set_flags(*(f"pipeline.{role}={{plugin: {name}}}" for role, name in plugins.items()))
        command = [words[0], released / "site/site.yaml", "--out", tmp_path / "out", *chosen, *words[1:]]
        subprocess.run(
            [sys.executable, "-m", "avitrack_ros.cli.main", *command], env=installed, check=True, timeout=200
        )
        return tmp_path / "out"

    return with_plugins


def test_a_pipeline_of_their_plugins_alone_tracks_and_alerts(run, released):
    cameras = {"motion": "first_frame", "tracker": "regions", "classifier": "by_shape", "localiser": "feet"}
    output = run("track", "--set", "pipeline.motion.threshold=25", **cameras, fusion="one_camera", paths="beyond")
    scores = score_ground(released / "site", output, gate_m=2)
    assert scores["trdr"] > 0.7 and scores["category"] > 0.8, scores
    assert {row.length for rows in read_tracks(output / "tracks.csv").values() for row in rows} == {0.5}
    assert [event["kind"] for event in events_in(output) if event["name"] == "beyond"] == ["alert"]


def test_their_subtractor_and_association_serve_our_stages(run, released):
    assert_tracked(released, run("track", motion="first_frame", association="closest"))


def test_their_detector_finds_the_van_that_never_moves(run):
    schedule = ["pipeline.detector.interval=0.4", "pipeline.detector.delay=0.2", "pipeline.detector.sightings=2"]
    output = run("track", *set_flags(*LATER, "starts_empty=false", *schedule), detector="orange")
    assert len(parked_vans(output)) == 1


def test_their_fusion_is_given_the_parked_body_of_the_state_folder(run, released):
    """It listens to no camera, so it reports only what it recalls."""
    flags = set_flags(*LATER, "pipeline.fusion.camera=nobody")
    assert len(parked_vans(run("run", "--state", released / "state", *flags, fusion="one_camera"))) == 1
