"""What is done to a picture before the subtractor sees it."""

import cv2
import numpy as np
import pytest

from avitrack_ros.motion.restoration import NONE, Restorer
from avitrack_ros.motion.switching import ColourSwitch, carried_over
from avitrack_ros.motion.veil import Flattening, clarities
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import nanoseconds

SIZE = (320, 240)
SCENE = cv2.resize(np.random.default_rng(0).uniform(20, 220, (12, 16, 3)), SIZE)
GREY = SCENE.mean(axis=2, keepdims=True).repeat(3, axis=2)


def frame_of(scene, noise, index=0):
    grain = np.random.default_rng(index).normal(0, noise, (*SIZE[::-1], 1))
    return Frame(nanoseconds(index / 5), index, (scene + grain + 0.5).clip(0, 255).astype(np.uint8))


def restored(scene, noise):
    """The last two frames of ten seconds, which began clear."""
    restorer, frames = Restorer(SIZE), [frame_of(scene if index else SCENE, noise, index) for index in range(50)]
    return [restorer.measure(frame).apply(frame).grey.astype(float) for frame in frames][-2:]


def test_a_good_picture_is_the_very_same():
    frame = frame_of(SCENE, 2)
    assert Restorer(SIZE).measure(frame) == NONE and NONE.apply(frame) is frame


@pytest.mark.parametrize(("scene", "noise"), [(0.15 * SCENE + 8, 5), (0.1 * SCENE + 170, 2)], ids=["night", "fog"])
def test_a_poor_picture_gains_contrast_and_keeps_little_noise(scene, noise):
    one, other = restored(scene, noise)
    assert one.std() > 2 * scene.mean(axis=2).std()
    assert (one - other).std() / np.sqrt(2) < 5
    assert np.corrcoef(one.ravel(), frame_of(scene, 0).grey.ravel())[0, 1] > 0.85


def test_a_fog_that_was_always_there_is_smoothed_though_as_much_noise_is_left_in_clear_air():
    clear, foggy = (Restorer(SIZE).measure(frame_of(scene, 2.5)) for scene in (SCENE, 0.2 * SCENE + 130))
    assert clear == NONE and foggy.blur > 0.6 and foggy.gain == 1


def test_losing_and_regaining_colour_are_switches_and_dimming_is_none():
    switch = ColourSwitch()
    happened = [switch.has_happened(frame_of(scene, 1).colour) for scene in (SCENE, SCENE / 2, GREY, GREY, SCENE)]
    assert happened == [False, False, True, False, True]


def test_the_ground_under_an_object_is_carried_over_to_the_new_look():
    old, new, covered = GREY.astype(np.uint8), (60 + 0.6 * GREY).astype(np.uint8), np.zeros(SIZE[::-1], np.uint8)
    picture = new.copy()
    picture[100:140, 150:170], covered[100:140, 150:170] = 0, 255
    assert np.abs(carried_over(old, picture, covered) - new.astype(int))[covered > 0].mean() < 2


def test_clarity_falls_with_fog_and_a_nearer_row_is_no_less_clear():
    bands = np.tile(np.linspace(10, 200, 100), (16, 1))
    assert clarities(bands).min() == 1
    bands[:8] = 180 + 0.3 * (bands[:8] - 180)
    bands[12] = 150  # bare concrete
    assert clarities(bands)[:8].max() < 0.45 and clarities(bands)[8:].min() == 1


def test_dark_corners_do_not_pass_for_clear_air_and_a_dark_post_does():
    rows = np.tile(160 - 30 * np.linspace(-1, 1, 100) ** 2, (16, 1))
    rows[8:, 40:45] = 20
    found = clarities(Flattening(np.ones(rows.shape, bool)).apply(rows))
    assert clarities(rows)[:8].min() > 0.2 and found[:8].max() < 0.01 and found[8:].min() > 0.95


def test_what_is_left_out_of_the_flattening_adds_no_clarity():
    rows, kept = np.tile(160 - 30 * np.linspace(-1, 1, 100) ** 2, (16, 1)), np.ones((16, 100), bool)
    rows[:, 70:], kept[:, 70:], kept[5] = 60, False, False
    assert clarities(Flattening(kept).apply(rows)).max() < 0.01
