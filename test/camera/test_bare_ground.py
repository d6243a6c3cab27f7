"""Ground that is verified by its looks. The camera looks north from (0, -20), 12 m up, at grey concrete."""

from importlib import import_module
from pathlib import Path

import cv2
import numpy as np
import pytest

from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.pipeline.verification import Verification
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.schema import CameraEntry

SIZE = (384, 288)
CAMERA = Camera.looking_at((0, -20, 12), (0, 0, 0), SIZE, 55)
GRAIN = cv2.GaussianBlur(
    np.random.default_rng(0).normal(0, 17, SIZE[::-1]), (0, 0), 1.5
)  # as strong as real concrete's
CONCRETE = cv2.cvtColor((135 + GRAIN).round().astype(np.uint8), cv2.COLOR_GRAY2BGR)
MIDDLE, ASIDE = (0, 0), (-7, -3)
BOX = np.array([170.0, 120, 44, 44])  # around the middle


def block(length, width, height, sides, top, lowest=0.0, heading=0.0):
    """Concrete with a plain box at the middle. Without height it is paint."""
    image, outline = CONCRETE.copy(), rectangle(MIDDLE, heading, length, width)
    low, high = (CAMERA.project(np.c_[outline, [z] * 4]).round().astype(np.int32) for z in (lowest, height))
    cv2.fillConvexPoly(image, cv2.convexHull(np.vstack([low, high])), np.broadcast_to(sides, 3).tolist())
    return cv2.fillConvexPoly(image, high, np.broadcast_to(top, 3).tolist())


class Watch:
    def __init__(self):
        self.verification, self._second = Verification(CameraEntry(source="unused"), SIZE, CAMERA, False), 0

    def verified(self, image, places=(MIDDLE, ASIDE), seconds=3, state=CameraState.OK, unseen=None):
        """Whether each place is verified after so many more seconds."""
        for _ in range(seconds):
            mask = self.verification.update(self._second * SECOND, [], CAMERA, state, image, unseen)
            self._second += 1
        across, down = (CAMERA.project(np.c_[places, np.zeros(len(places))]) // 2).astype(int).T
        return (mask.patch()[down, across] > 0).tolist() if mask else [False] * len(places)

    def look(self, *found, tracks=()):
        spotted = tuple(Spotted(box, 0.6, "vehicle") for box in found)
        self.verification.note([DetectorResult(0, np.array([0.0, 0, *SIZE]), 1.5, spotted)], tracks)


@pytest.mark.parametrize(
    "image",
    [CONCRETE, block(12, 0.3, 0, (30, 200, 230), (30, 200, 230), heading=0.5), block(12, 0.1, 0, 60, 60)],
    ids=["plain", "yellow line", "joint"],
)
def test_concrete_with_its_paint_and_joints_is_verified_within_three_seconds(image):
    assert Watch().verified(image) == [True, True]


OBSTACLES = {
    "cone": (0.3, 0.3, 0.5, (30, 90, 240), (30, 90, 240)),
    "white van": (5, 2, 2, 200, 240),
    "flatbed of the concrete's grey": (6, 2.5, 0.6, 100, 135),
    "truck of the concrete's grey": (8, 2.5, 3, 128, 140),
    "dolly": (3.5, 1.6, 0.5, 40, 110),
    "someone who lies": (1.8, 0.4, 0.3, 50, (40, 220, 200)),
    "post": (0.15, 0.15, 3, 60, 60),
    "fuselage": (10, 3.5, 5, 190, 240, 1.8),
}


@pytest.mark.parametrize("name", OBSTACLES)
def test_ground_under_an_obstacle_in_the_background_is_not_verified(name):
    length, width = OBSTACLES[name][:2]
    under = np.array([(x * length, y * width) for x in (-0.45, 0, 0.45) for y in (-0.45, 0, 0.45)])
    assert Watch().verified(block(*OBSTACLES[name]), [*under, (-6, -6)]) == [False] * 9 + [True]


@pytest.mark.parametrize(("contrast", "mean", "noise"), [(0.3, 180, 0), (0.1, 180, 0), (0.1, 180, 3), (0.2, 28, 4)])
def test_an_obstacle_that_fog_or_darkness_has_made_faint_is_not_verified(contrast, mean, noise):
    faint = (block(*OBSTACLES["dolly"]) - 135.0) * contrast + mean
    faint += np.random.default_rng(0).normal(0, noise, (*SIZE[::-1], 1))
    assert Watch().verified(faint.round().astype(np.uint8), [MIDDLE]) == [False]


def test_a_grey_truck_that_glare_has_veiled_is_not_verified_though_its_own_panels_have_grain():
    truck = block(8, 2.5, 3, 100, 110)
    veiled = CONCRETE + np.where(truck == CONCRETE, 0, 0.5 * (truck - 135.0))
    assert Watch().verified(veiled.round().astype(np.uint8), [MIDDLE, (-6, -6)]) == [False, True]


def test_nothing_is_verified_by_its_looks_once_fog_has_taken_the_pavings_grain():
    assert Watch().verified((180 + (CONCRETE - 135.0) * 0.4).round().astype(np.uint8)) == [False, False]


def test_ground_is_verified_again_after_an_outage_but_not_what_came_meanwhile():
    watch, van = Watch(), block(*OBSTACLES["white van"])
    assert watch.verified(CONCRETE) == [True, True]
    watch.verified(CONCRETE, seconds=6, state=CameraState.DEAD)
    assert watch.verified(van, seconds=1) == [False, False]
    assert watch.verified(van) == [False, True]


def test_looks_do_not_verify_forgotten_ground_until_it_is_vacated():
    watch, middle = Watch(), np.pad(np.ones((1, 1), np.uint8), 4)
    watch.verification.forget(middle)
    assert watch.verified(CONCRETE) == [False, True]
    watch.verification.vacate(middle)
    assert watch.verified(CONCRETE) == [True, True]


def test_looks_gain_nothing_where_the_camera_cannot_see_and_are_not_saved():
    watch = Watch()
    watch.verified(CONCRETE, unseen=np.pad(np.ones((1, 1), np.uint8), 4))
    assert watch.verified(CONCRETE, seconds=1) == [False, True]
    assert not watch.verification.cells().any()


def test_ground_under_a_detectors_box_is_not_verified_until_two_looks_find_nothing():
    watch, seen = Watch(), []
    for found in ([BOX], [], []):
        watch.look(*found)
        seen.append(watch.verified(CONCRETE))
    assert seen == [[False, True], [False, True], [True, True]]


def moving(*boxes):
    outlines = [Silhouette.of(np.ones((height, width)), left, top) for left, top, width, height in boxes]
    return [
        ImageTrack(1, np.array(b, float), None, 1, True, silhouette=s) for b, s in zip(boxes, outlines, strict=True)
    ]


@pytest.mark.parametrize(
    ("tracks", "verified"),
    [
        (moving((170, 120, 44, 44)), True),
        (moving((170, 130, 16, 30), (196, 130, 16, 30)), True),
        (moving((180, 130, 10, 30)), False),
        (moving((100, 100, 200, 100)), False),
    ],
    ids=["whole", "in pieces", "a passer-by", "something far larger"],
)
def test_a_box_leaves_no_trail_if_it_is_on_something_that_moves(tracks, verified):
    watch = Watch()
    watch.look(BOX, tracks=tracks)
    assert watch.verified(CONCRETE) == [verified, True]


def test_a_box_is_not_dropped_while_something_else_hides_its_place():
    watch = Watch()
    watch.look(BOX)
    for _ in range(5):
        watch.look(tracks=moving((170, 120, 44, 44)))
    assert watch.verified(CONCRETE) == [False, True]


@pytest.mark.accuracy
def test_half_of_a_real_aprons_empty_ground_is_free_within_20_s_and_none_under_its_dollies(data, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    found = import_module("free_ground").measure(data / "apron-arrival", overrides=["pipeline.detector.plugin=none"])
    assert found.free >= 0.5 and found.taken > 10_000 and found.wrongly_free == 0
