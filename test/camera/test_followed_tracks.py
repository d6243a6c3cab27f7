"""A camera without a calibration, through the whole per-camera pipeline."""

import cv2
import numpy as np
import pytest
from colour_detector import ColourDetector, with_detector
from scenes import floor
from staging import confirmed, site_of

from avitrack_ros.geometry import boxes
from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.records.category import likeliest
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.records.stamps import nanoseconds

FLOOR = floor()
GREEN, RED, BROWN = (30, 225, 30), (30, 30, 225), (30, 60, 90)
"""The detector knows nothing brown."""


def scene(*things):
    """Each colour and box is drawn with a pattern that moves with it, over those before it."""
    image = FLOOR.copy()
    for number, (colour, (left, top, width, height)) in enumerate(things):
        pattern = cv2.resize(np.random.default_rng(number).uniform(-28, 28, (8, 8)), (width, height))
        sprite = (np.array(colour) + pattern[..., None]).astype(np.uint8)
        place = np.array([[1.0, 0, round(left)], [0, 1, round(top)]])
        cv2.warpAffine(sprite, place, image.shape[1::-1], image, cv2.INTER_NEAREST, cv2.BORDER_TRANSPARENT)
    return image


def follow(things, until_s, plugin=ColourDetector, **settings):
    """Confirmed tracks by time, at 10 fps and with a look each second."""
    site = with_detector(site_of((None,)), plugin, **{"interval": 1, "delay": 0, "look": 80_000} | settings)
    pipeline, times = CameraPipeline(site, site.cameras["cam0"]), [n / 10 for n in range(round(10 * until_s) + 1)]
    noise = np.random.default_rng(0).integers(0, 2, (3, *FLOOR.shape), np.uint8)  # without it, a still scene is frozen
    frames = (Frame(nanoseconds(t), n, scene(*things(t)) + noise[n % 3]) for n, t in enumerate(times))
    return dict(zip(times, (confirmed(pipeline.process(frame)) for frame in frames), strict=True))


def ids_on(seen, box_at, from_s=0.0, least=0.7):
    """The ids that follow a box, which must have a track in every frame."""
    found = set()
    for time_s, tracks in seen.items():
        if time_s >= from_s:
            overlaps = boxes.overlaps(np.array(box_at(time_s), float), np.array([track.box for track in tracks]))[0]
            assert overlaps.max(initial=0) >= least, f"nothing at {box_at(time_s)} at {time_s} s"
            found.add(tracks[overlaps.argmax()].id)
    return found


def car(t):
    return 20 + 40 * t, 100, 50, 30


def test_a_box_is_carried_between_looks_from_the_first_frame_and_leaves_no_ghost():
    seen = follow(lambda t: [(GREEN, car(t))], 5)
    assert len(ids_on(seen, car)) == 1
    assert {len(tracks) for tracks in seen.values()} == {1}
    (last,) = seen[5]
    assert last.velocity == pytest.approx((40, 0), abs=3) and likeliest(last.categories) == "vehicle"
    assert last.silhouette.area > 0.7 * 50 * 30


def test_a_late_result_is_carried_to_the_present():
    seen = follow(lambda t: [(GREEN, car(t))], 4, delay=0.8)
    assert len(ids_on(seen, car, from_s=0.8)) == 1


def test_what_stands_from_the_start_is_found_and_keeps_its_id_when_it_leaves():
    def parked(t):
        return car(max(t - 2, 0))

    seen = follow(lambda t: [(GREEN, parked(t))], 5)
    assert len(ids_on(seen, parked)) == 1
    assert seen[1.5][0].stationary and not seen[4][0].stationary


def test_boxes_split_a_region_of_two_that_move_together():
    def beside(t):
        return car(t)[0] + 50, 95, 20, 45

    seen = follow(lambda t: [(GREEN, car(t)), (RED, beside(t))] * (t > 0.45), 4)
    assert len(ids_on(seen, car, from_s=1) | ids_on(seen, beside, from_s=1)) == 2
    assert len(seen[4]) == 2


def test_a_box_joins_the_pieces_of_one_object():
    class Whole(ColourDetector):
        def detect(self, frame):
            pieces = np.array([one.box for one in super().detect(frame)])
            return [Spotted(boxes.enclosing(pieces), 0.95, "vehicle")] if len(pieces) else []

    def pieces(t):
        return [(GREEN, (20 + 30 * t + ahead, 100, 35, 30)) for ahead in (0, 60)] * (t > 0.45)

    seen = follow(pieces, 4, Whole)
    assert len(ids_on(seen, lambda t: (20 + 30 * t, 100, 95, 30), from_s=1)) == 1
    assert len(seen[4]) == 1


def test_someone_who_passes_behind_another_keeps_their_id():
    def behind(t):
        return 60 + 40 * t, 90, 24, 50

    def before(t):
        return 250 - 40 * t, 100, 30, 56

    seen = follow(lambda t: [(RED, behind(t)), (GREEN, before(t))], 4.5)
    assert len(ids_on(seen, behind, least=0.5)) == len(ids_on(seen, before)) == 1


def test_a_region_keeps_its_id_when_the_detector_finds_it():
    seen = follow(lambda t: [(GREEN, car(t))] * (t > 0.25), 4, interval=3)
    assert seen[2.9][0].categories is None and seen[3][0].categories is not None
    assert len(ids_on(seen, car, from_s=2)) == 1


def test_what_the_detector_does_not_know_is_tracked_by_its_motion():
    seen = follow(lambda t: [(BROWN, car(t))] * (t > 0.25), 4)
    assert len(ids_on(seen, car, from_s=2)) == 1


def test_a_box_ends_when_its_object_has_left_the_picture_or_is_no_longer_found():
    assert not follow(lambda t: [(GREEN, (230 + 60 * t, 100, 50, 30))], 1.8)[1.8]
    assert not follow(lambda t: [(GREEN, car(0))] * (t < 1.5), 4)[4]
