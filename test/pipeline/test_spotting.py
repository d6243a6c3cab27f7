import json
import threading
from dataclasses import replace
from itertools import count

import cv2
import numpy as np
import pytest
from scenes import SIZE, figure_box, floor
from staging import CAMERA, site_of, watch
from tiny_detectors import GREEN, RED, painted, write_model

from avitrack_ros.camera.detector_loading import SPARE_TIME, WORKER
from avitrack_ros.cli.main import main
from avitrack_ros.detection.onnx_detector import OnnxDetector
from avitrack_ros.errors import InputError
from avitrack_ros.pipeline import spotting
from avitrack_ros.pipeline.meter import Meter
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.category import likeliest
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import nanoseconds, seconds

FLOOR = floor()
VAN, PERSON = figure_box(CAMERA, 1, 0, 4.5, 2.4).round(), figure_box(CAMERA, -3, 0).round()


@pytest.fixture(scope="module")
def chosen(tmp_path_factory):
    """A picture each second, applied half a second later."""
    model = write_model(tmp_path_factory.mktemp("model") / "m.onnx", size=SIZE)
    return [f"pipeline.detector.{key}" for key in ("plugin=onnx", f"model={model}", "interval=1", "delay=0.5")]


def stage(overrides, name="cam0", models=(CAMERA,), patient=True, meter=None):
    site = site_of(models, overrides)
    context = CameraContext(name, SIZE, models[0], site.file, ids=count(100), patient=patient)
    return spotting.Spotting(site.cameras[name], context, meter or Meter())


def play(stage, until_s, patches, tracks=lambda t: [], model=lambda t: CAMERA, from_s=0):
    """The stage's tracks by time, at 4 fps."""
    return {
        t: stage.update(Frame(nanoseconds(t), 0, painted(FLOOR, *patches(t))), tracks(t), model(t))
        for t in np.arange(from_s, until_s + 0.1, 0.25).tolist()
    }


def track(box, number=1, **fields):
    return ImageTrack(number, np.array(box, float), None, 1.0, True, **fields)


def times_of_still(seen):
    return [t for t, tracks in seen.items() if any(one.id >= 100 for one in tracks)]


def van(t):
    return [(GREEN, VAN)]


def test_a_van_that_never_moves_is_reported_after_two_pictures_by_the_whole_pipeline(chosen):
    seen = watch(lambda t: {}, 2, 4, site_of(overrides=chosen), lambda image, t: painted(image, *van(t)))
    assert [t for t, tracks in seen.items() if tracks.tracks] == [1.5, 1.75, 2]
    (still,) = seen[2].tracks
    assert still.box == pytest.approx(VAN, abs=1)
    assert still.stationary and still.confirmed and likeliest(still.categories) == "vehicle"
    assert still.presumed.subtype == "" and still.presumed.score < 1
    assert still.presumed.pose[:2] == pytest.approx((1, 0.8), abs=0.8)
    assert still.presumed.joints[0] == pytest.approx(4.5, abs=1)


def test_it_outlasts_one_missed_picture_but_not_two(chosen):
    seen = play(stage(chosen), 7, lambda t: van(t) if t < 2 or 3 <= t < 5 else [])
    assert times_of_still(seen) == np.arange(1.5, 6.5, 0.25).tolist()
    assert len({one.id for tracks in seen.values() for one in tracks}) == 1


def test_what_is_seen_in_another_place_each_time_is_not_still(chosen):
    assert not times_of_still(play(stage(chosen), 4, lambda t: [(GREEN, VAN + np.array([40 * t - 80, 0, 0, 0]))]))


def test_what_hides_it_keeps_it_longer_but_not_for_ever(chosen):
    wall = track((0, 0, *SIZE))
    seen = play(stage(chosen), 9, lambda t: van(t) if t < 2 else [], lambda t: [wall] if t >= 2 else [])
    assert max(times_of_still(seen)) == 7.25


def test_a_track_that_begins_on_it_takes_over_with_its_category_and_one_that_passes_does_not(chosen):
    leaving = play(stage(chosen), 3.75, van, lambda t: [track(VAN + np.array([t, 0, 0, 0]))] if t >= 2.25 else [])
    assert max(times_of_still(leaving)) == 2
    assert likeliest(leaving[2.25][0].categories) == "vehicle"
    passing = play(stage(chosen), 4, van, lambda t: [track(VAN + np.array([200 * (t - 2.5), 0, 0, 0]))])
    assert times_of_still(passing) == np.arange(1.5, 4.1, 0.25).tolist()


def test_the_pieces_of_a_tracked_thing_account_for_it_but_a_person_in_front_does_not(chosen):
    thirds = [track((VAN[0] + n * VAN[2] / 3, VAN[1], VAN[2] / 3, VAN[3]), n) for n in range(3)]
    assert not times_of_still(play(stage(chosen), 3, van, lambda t: thirds))
    before = thirds[1]
    assert times_of_still(play(stage(chosen), 3, lambda t: [*van(t), (RED, before.box)], lambda t: [before]))


def test_a_vote_goes_to_the_track_that_was_there_when_the_picture_was_taken(chosen):
    def swapping(t):
        here, there = PERSON, PERSON + np.array([150, 0, 0, 0])
        return [track(here if t == 0 else there, 1), track(there if t == 0 else here, 2)]

    seen = play(stage(chosen), 6, lambda t: [(RED, PERSON)] if t == 0 else [], swapping)
    assert seen[0.25][0].categories is None
    assert likeliest(seen[0.5][0].categories) == "person" and seen[0.5][0].categories.max() < 0.95
    assert seen[0.5][1].categories is None
    assert seen[6][0].categories is None


def test_a_vote_does_not_follow_a_track_into_something_far_larger(chosen):
    seen = play(stage(chosen), 0.75, lambda t: [(RED, PERSON)], lambda t: [track(PERSON if t < 0.6 else VAN)])
    assert seen[0.5][0].categories is not None and seen[0.75][0].categories is None


def test_nothing_is_found_in_an_ignored_part(chosen):
    ignoring = stage([*chosen, "cameras.cam0.ignore=[[[0.4,0],[1,0],[1,1],[0.4,1]]]"])
    (still,) = play(ignoring, 2, lambda t: [*van(t), (RED, PERSON)])[2]
    assert likeliest(still.categories) == "person"


def test_a_still_track_moves_with_the_picture_when_the_camera_is_turned(chosen):
    turn = cv2.Rodrigues(np.array([0, 0.12, 0]))[0]
    turned = replace(CAMERA, rotation=turn @ CAMERA.rotation, translation=turn @ CAMERA.translation)
    moved = VAN + np.array([CAMERA.matrix[0, 0] * np.tan(0.12), 0, 0, 0])
    seen = play(
        stage(chosen), 6, lambda t: [(GREEN, VAN if t < 2 else moved)], model=lambda t: CAMERA if t < 2 else turned
    )
    (before,), (after,) = seen[1.5], seen[6]
    assert after.id == before.id and after.box == pytest.approx(moved, abs=2)


def test_without_a_calibration_it_is_an_image_track_with_no_place(chosen):
    (still,) = play(stage(chosen, models=(None,)), 2, van, model=lambda t: None)[2]
    assert still.presumed is None and still.box == pytest.approx(VAN, abs=1)


def test_cameras_take_turns_on_one_thread(chosen, monkeypatch):
    looks, detect = [], OnnxDetector.detect

    def noting(detector, frame):
        looks.append((seconds(frame.stamp), threading.current_thread()))
        return detect(detector, frame)

    WORKER.submit(int).result()  # other tests leave pictures with it
    monkeypatch.setattr(OnnxDetector, "detect", noting)
    for name in ("cam0", "cam1", "cam2"):
        play(stage(chosen, name, (CAMERA,) * 3), 15.75, van, from_s=10)
    times, threads = zip(*looks, strict=True)
    assert times == (10, 13, 11, 14, 12, 15)
    assert len(set(threads)) == 1 and threads[0] is not threading.current_thread()


def test_live_tracking_goes_on_while_the_detector_is_busy_and_applies_its_result_late(chosen):
    live, busy = stage(chosen, patient=False), threading.Event()
    scene = (lambda t: [(RED, PERSON)], lambda t: [track(PERSON)])
    SPARE_TIME.submit(busy.wait, 30)
    waiting = play(live, 3, *scene)
    busy.set()
    assert all(tracks[0].categories is None for tracks in waiting.values())
    SPARE_TIME.submit(int).result()
    assert likeliest(play(live, 3.25, *scene, from_s=3.25)[3.25][0].categories) == "person"
    assert live.late == 1


def test_without_a_detector_tracks_pass_untouched_and_nothing_is_timed():
    meter, tracks = Meter(), [track(VAN)]
    assert play(stage([], meter=meter), 1, van, lambda t: tracks)[1] is tracks
    assert not meter.spent_s()


def test_a_category_that_is_not_ours_is_refused_with_its_key(chosen):
    with pytest.raises(InputError, match=r"detector\.categories.*'train' cannot be 'vehicel'; did you mean 'vehicle'"):
        site_of(overrides=[*chosen, "pipeline.detector.categories.train=vehicel"])


def test_the_summary_counts_the_detectors_time(chosen, walkers, tmp_path):
    assert main(["track", str(walkers), "--out", str(tmp_path), *(f"--set={key}" for key in chosen)]) == 0
    assert json.loads((tmp_path / "summary.json").read_text())["stage_ms_per_frame"]["detector"] > 0
