"""A vehicle that passes out of sight behind a building, on the site's lanes."""

import math

import cv2
import numpy as np
import pytest
from scenes import SIZE
from sightings import Solid, Typed, cross, reported, switched

from avitrack_ros.geometry.camera import Camera

CAMERA = Camera.looking_at((0, -45, 16), (0, 0, 0), SIZE, 70)
SHED = Solid(0, -7, 16, 4, 10)


def ids_before_and_after(plugin, wait_s, *settings):
    """Of a van that drives along the road at 4 m/s, and waits behind the shed."""
    shed = {"outline": [[-8, -9], [8, -9], [8, -5], [-8, -5]], "height": 10}
    layout = {"structures": {"shed": shed}, "lanes": {"road": {"points": [[-40, 0], [40, 0]]}}}
    area, cover = [[-30, -15], [30, -15], [30, 15], [-30, 15]], np.zeros(SIZE[::-1], np.uint8)
    site = switched(f"plugin={plugin}", *settings, models=[CAMERA], area=area, **layout)
    SHED.draw(CAMERA, cover)

    def script(t):
        return [Typed("van", 4 * (t - np.clip(t - 6, 0, wait_s)) - 24, 0)]

    def behind_the_shed(picture, t, camera):
        cv2.subtract(picture, cover, picture)

    fused = cross(script, 11 + wait_s, site=site, spoil=behind_the_shed)
    (before,), (after,) = reported(fused[2]), reported(fused[11 + wait_s])
    assert math.dist(before.position, (-16, 0)) < 1.5 and math.dist(after.position, (20, 0)) < 1.5
    return before.id, after.id


@pytest.mark.parametrize("wait_s", [0, 15])
def test_it_comes_out_with_its_id_even_after_a_wait(plugin, wait_s):
    before, after = ids_before_and_after(plugin, wait_s)
    assert before == after


def test_it_is_a_new_vehicle_once_it_has_been_expected_for_too_long(plugin):
    forgetful = {"kalman": ("absence=5", "recall=5"), "multi_bernoulli": ("lane_memory=5", "label_memory=5")}
    before, after = ids_before_and_after(plugin, 15, *forgetful[plugin])
    assert before != after
