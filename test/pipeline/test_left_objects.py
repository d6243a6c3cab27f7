"""Low things on the ground, from the pictures to the vehicles' grid."""

import math

import cv2
import numpy as np
import pytest
from scenes import floor, picture
from sightings import Solid, reported
from staging import CAMERA, site_of

from avitrack_ros.activity.guidance import FREE, OCCUPIED, Guide
from avitrack_ros.camera.static.left_objects import filled
from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.memory_file import MemoryFile
from avitrack_ros.pipeline.recogniser import Recogniser
from avitrack_ros.pipeline.surveying import Surveying
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.observation import Instant
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.track import TrackState

PLACE, FPS = (1.2, 0.2), 2.5
ORANGE, WHITE, BLACK = (30, 90, 240), (235, 235, 235), (25, 25, 25)


def ground_with(size=(0.6, 0.4, 0.5), colour=ORANGE):
    Solid(*PLACE, *size, heading=0.4, colour=colour).draw(CAMERA, ground := floor())
    return ground


class Stand:
    """One camera with all the stages after it."""

    def __init__(self):
        self.site = site = site_of(starts_empty=True)
        self.camera, self._recogniser = (
            CameraPipeline(site, site.cameras["cam0"]),
            Recogniser(site, site.cameras["cam0"]),
        )
        self._fusion, self._surveying, self._guide = build_fusion(site), Surveying(site), Guide(site.file, 2.3)
        self._index = 0

    def show(self, ground, duration_s, figures=lambda t: {}):
        """Returns what the grid said of PLACE in each frame."""
        cells = []
        for step in range(round(duration_s * FPS)):
            self._index += 1
            stamp, image = nanoseconds(self._index / FPS), picture(CAMERA, figures(step / FPS), ground, self._index)
            self.seen = self.camera.process(Frame(stamp, self._index, image))
            instant = Instant(stamp, (self._recogniser.observe(self.seen),))
            self.tracks = self._fusion.update(instant)
            cells += self._guide.feed(self._surveying.update(instant, self.tracks)).grid.at(np.array([PLACE])).tolist()
        return cells


@pytest.fixture
def stand():
    stand = Stand()
    assert stand.show(floor(), 4)[-1] == FREE
    return stand


@pytest.mark.parametrize(
    ("size", "colour"), [((0.6, 0.4, 0.5), ORANGE), ((0.35, 0.35, 0.35), WHITE), ((1.2, 0.8, 0.3), BLACK)]
)
def test_a_low_thing_stays_occupied_until_it_is_taken_away(stand, size, colour):
    cells = stand.show(ground_with(size, colour), 24)
    assert FREE not in cells[1:] and set(cells[round(5 * FPS) :]) == {OCCUPIED}
    (track,) = reported(stand.tracks)
    assert (track.category, track.state) == ("equipment", TrackState.PARKED)
    assert math.dist(track.position, PLACE) < 0.5
    assert stand.show(floor(), 8)[-1] == FREE and not reported(stand.tracks)


def test_a_left_object_keeps_its_id_while_someone_passes_in_front(stand):
    stand.show(ground_with(), 6)
    (before,) = reported(stand.tracks)
    assert set(stand.show(ground_with(), 8, lambda t: {0: (t - 3, -0.8)})) == {OCCUPIED}
    assert [track.id for track in reported(stand.tracks) if track.category == "equipment"] == [before.id]


def test_neither_someone_who_stands_nor_a_patch_of_sunlight_is_a_left_object(stand):
    patch = cv2.ellipse(np.zeros((240, 320, 1), np.uint8), (230, 150), (32, 7), 0, 0, 360, 1, -1)
    stand.show((floor() * (1 + 0.4 * patch)).astype(np.uint8), 12, lambda t: {0: (min(t - 6, -2), 0)})
    assert not any(track.is_left_object for track in stand.seen.tracks)
    assert [track.category for track in reported(stand.tracks)] == ["person"]


def test_a_left_object_is_still_one_after_a_restart(stand, tmp_path):
    stand.show(ground_with(), 6)
    camera = stand.site.cameras["cam0"]
    MemoryFile(tmp_path, stand.site, camera, pytest.fail).close(stand.camera.memory())
    file, again = MemoryFile(tmp_path, stand.site, camera, pytest.fail), Stand()
    again.camera = CameraPipeline(stand.site, camera, resumed=True)
    again.camera.recall(file.load())
    file.close(None)
    cells = again.show(ground_with(), 6)
    assert FREE not in cells and cells[-1] == OCCUPIED
    assert [track.category for track in reported(again.tracks)] == ["equipment"]


def test_a_top_that_does_not_show_is_filled_in_between_the_sides():
    sides = cv2.polylines(np.zeros((20, 41), np.uint8), [np.array([(0, 0), (20, 19), (40, 0)])], False, 255, 3)
    whole = filled(Silhouette.of(sides, 5, 7)).mask((40, 60))
    assert whole[12, 25] and not whole[25, 7]
