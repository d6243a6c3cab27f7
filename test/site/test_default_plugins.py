from dataclasses import replace

import pytest
from staging import CAMERA, site_of

from avitrack_ros.cli.main import main
from avitrack_ros.errors import InputError
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.site.loading import DETECTOR_VARIABLE, default_plugin, load_site, load_source


@pytest.fixture(autouse=True)
def real_defaults(monkeypatch):
    monkeypatch.delenv(DETECTOR_VARIABLE)


def detectors(*overrides):
    cameras = site_of((CAMERA,) * 2, overrides).cameras.values()
    return [camera.plugins["detector"].name if "detector" in camera.plugins else None for camera in cameras]


@pytest.mark.parametrize(
    ("overrides", "chosen"),
    [
        ([], ["detr", "detr"]),
        (["pipeline.detector.interval=4"], ["detr", "detr"]),
        (["pipeline.detector.plugin=none"], [None, None]),
        (["pipeline.detector={plugin: none, model: a.onnx}", "cameras.cam0.pipeline.detector.delay=1"], [None, None]),
        (["pipeline.detector.plugin=none", "cameras.cam1.pipeline.detector.plugin=onnx"], [None, "onnx"]),
        (["cameras.cam0.pipeline.detector.plugin=none"], [None, "detr"]),
        (["pipeline.detector.layout=yolov8"], [None, None]),
    ],
)
def test_the_detector_is_on_unless_the_site_says_otherwise(overrides, chosen):
    assert detectors(*overrides) == chosen


def test_a_misspelt_detector_setting_is_refused():
    with pytest.raises(InputError, match="did you mean 'budget'"):
        detectors("pipeline.detector.budgit=5000")


def test_the_environment_sets_the_default_but_not_what_a_site_names(monkeypatch):
    monkeypatch.setenv(DETECTOR_VARIABLE, "none")
    assert detectors("cameras.cam1.pipeline.detector.plugin=detr") == [None, "detr"]
    monkeypatch.setenv(DETECTOR_VARIABLE, "non")
    with pytest.raises(InputError, match=f"{DETECTOR_VARIABLE}.*did you mean 'none'"):
        detectors()


def test_a_camera_with_only_detections_has_no_detector_and_no_share():
    boxes_only = "cameras.cam0={detections: 'topic:/boxes', size: [320, 240]}"
    assert detectors(boxes_only) == [None, "detr"]
    assert site_of((CAMERA,) * 2, [boxes_only]).cameras["cam1"].detector_turn == (0, 1)


def test_a_bare_video_has_a_larger_budget_unless_one_is_given(walkers):
    def budget(site):
        return site.cameras["cam0"].plugins["detector"].settings.budget

    video = walkers.with_name("cam0.mp4")
    assert budget(load_source(video)) > budget(load_site(walkers))
    assert budget(load_source(video, overrides=["pipeline.detector.budget=5000"])) == 5000


@pytest.mark.parametrize(
    ("settings", "roles", "chosen"),
    [([], [], "newer"), (["its_own"], ["tracker"], "newer"), (["gate"], [], "kalman"), ([], ["association"], "kalman")],
)
def test_a_setting_of_the_released_default_keeps_that_plugin(settings, roles, chosen):
    assert default_plugin(replace(ROLES["fusion"], default="newer"), settings, roles) == chosen


@pytest.mark.parametrize("override", ["pipeline.fusion.gate=9", "pipeline.association.plugin=jpda"])
def test_a_site_that_configures_kalman_keeps_it_under_another_default(override):
    assert site_of().plugins["fusion"].name == "multi_bernoulli"
    assert site_of(overrides=[override]).plugins["fusion"].name == "kalman"


@pytest.mark.parametrize(
    ("overrides", "warning"),
    [
        ([], ""),
        (["pipeline.fusion.gate=9"], "chooses the fusion 'kalman'"),
        (["pipeline.association.plugin=jpda"], "chooses the fusion 'kalman'"),
        (["pipeline.fusion={plugin: kalman, gate: 9}"], ""),
        (["pipeline.motion.noise=3"], "chooses the subtractor 'adaptive'"),
        (["cameras.cam1.pipeline.motion.threshold=4"], "chooses the subtractor 'adaptive'"),
        (["pipeline.motion={plugin: tiled, threshold: 4}"], ""),
        (["pipeline.detector.layout=yolov8"], "so no detector runs"),
        (["cameras.cam1.pipeline.detector.layout=yolov8"], "so no detector runs"),
        (["pipeline.detector.plugin=none"], ""),
        (["cameras.cam1.pipeline.detector.plugin=none"], ""),
    ],
)
def test_a_setting_that_displaces_a_default_plugin_gets_one_warning(walkers, capsys, overrides, warning):
    assert main(["check", str(walkers), *(f"--set={one}" for one in overrides)]) == 0
    lines = capsys.readouterr().err.splitlines()
    assert [warning in line for line in lines] == [True] * bool(warning)
