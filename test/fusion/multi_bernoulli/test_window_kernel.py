"""The evidence around one object, against masks and sums over whole pictures."""

import numpy as np
import pytest
from kernel_scenes import (
    CRATE,
    DETECTION,
    EAST,
    GAINS,
    SIZE,
    SOUTH,
    at,
    cameras_of,
    detections,
    mask_of,
    outlines_of,
    silhouettes,
    window_on,
)

from avitrack_ros.fusion.multi_bernoulli import window_kernel as windows
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.render_kernel import BACKGROUND, BODY, GHOST

NOTHING, MIDDLE = np.zeros(SIZE[::-1], np.uint8), at(CRATE, 0, 0)


def first_view(cameras, evidence, *others):
    """The slices of the picture that the window samples, its summed gains, and what each sample shows."""
    window = window_on(cameras, evidence, CRATE, MIDDLE, *others, reach_m=0.3)
    left, top, step, columns, rows = window.views[0, windows.LEFT : windows.WEIGHT].astype(int)
    assert step == 1
    return np.s_[top : top + rows, left : left + columns], window.integrals[0, 1:, 1:], window.shows[0]


def test_foreground_gains_background_costs_and_another_class_gains_less():
    labels = np.random.default_rng(0).integers(0, 3, SIZE[::-1])
    sampled, integral, shows = first_view(cameras_of(SOUTH), silhouettes(labels, people=[2]))
    gains = np.array([-GAINS.empty, 1, GAINS.other_class])[labels[sampled]]
    assert mask_of(SOUTH, 0, 0)[sampled].sum() == mask_of(SOUTH, 0, 0).sum()
    assert integral == pytest.approx(gains.cumsum(axis=0).cumsum(axis=1))
    assert (shows == np.where(labels[sampled], windows.OWN, windows.EMPTY)).all()


@pytest.mark.parametrize(
    ("y", "flags", "label", "shown"),
    [(-3, BODY, 0, "HIDDEN"), (-3, BODY, 1, "HIDDEN"), (3, BODY, 1, "SHARED"), (-3, BACKGROUND, 1, "HIDDEN")],
)
def test_what_is_in_front_hides_exactly_its_outline_and_what_is_behind_shares_it(y, flags, label, shown):
    other = CRATE, at(CRATE, 1, y, 0.4), flags
    sampled, _, shows = first_view(cameras_of(SOUTH), silhouettes(NOTHING + label), other)
    covered = mask_of(SOUTH, 1, y, 0.4)[sampled]
    assert 200 < covered.sum() < covered.size - 200
    assert ((shows == getattr(windows, shown)) == covered).all()


def test_foreground_on_a_ghost_gains_only_its_share():
    sampled, integral, _ = first_view(cameras_of(SOUTH), silhouettes(NOTHING + 1), (CRATE, at(CRATE, 1, 0), GHOST))
    gains = np.diff(np.diff(integral, axis=0, prepend=0), axis=1, prepend=0)
    assert gains[mask_of(SOUTH, 1, 0)[sampled]] == pytest.approx(GAINS.rim * GAINS.on_ghost)
    assert gains.max() == pytest.approx(1)


def test_what_is_behind_does_not_excuse_background():
    _, _, shows = first_view(cameras_of(SOUTH), silhouettes(NOTHING), (CRATE, at(CRATE, 1, 3), BODY))
    assert (shows == windows.EMPTY).all()


@pytest.mark.parametrize(("depth", "hides"), [(10, True), (20, False)])
def test_a_structure_takes_the_evidence_only_from_what_is_beyond_it(depth, hides):
    cameras, blocked = cameras_of(SOUTH), np.zeros(SIZE[::-1], bool)
    cameras.clear_depths[0, :, :16], blocked[:, :160] = depth, hides
    sampled, integral, _ = first_view(cameras, silhouettes(NOTHING + 1))
    assert integral == pytest.approx((~blocked[sampled]).cumsum(axis=0).cumsum(axis=1))


def test_a_window_has_the_boxes_nearby_that_no_other_object_has_claimed():
    evidence = detections((130, 90, 190, 140), (5, 5, 25, 25), (150, 80, 200, 130), (120, 95, 180, 145))
    evidence.owners[2] = 0
    window = window_on(cameras_of(SOUTH, cell=0), evidence, CRATE, MIDDLE, (CRATE, at(CRATE, 0, 8), BODY))
    assert window.boxes[:, windows.SOURCE].tolist() == [0, 3]
    assert window.box_sets[0, windows.DETECTION] == pytest.approx(DETECTION)


def test_a_detector_is_not_expected_to_find_what_another_object_hides():
    window = window_on(cameras_of(SOUTH, cell=0), detections(), CRATE, MIDDLE, (CRATE, at(CRATE, 0, -1.7), BODY))
    assert window.box_sets[0, windows.DETECTION] < DETECTION / 2


def test_the_unexplained_patch_is_the_best_of_all_places_and_not_a_known_objects():
    labels, cameras = mask_of(SOUTH, -2.5, 0).astype(np.uint8), cameras_of(SOUTH)
    labels[100:108, 190:200] = labels[120:124, 170:173] = 1
    query, evidence = np.array([90.0, 80, 205, 140, 10, 8]), silhouettes(labels)
    outlines = outlines_of(cameras, (CRATE, at(CRATE, -2.5, 0), BODY))
    found = windows.find_unexplained(cameras, outlines, evidence, GAINS, int(Kind.VEHICLE), 0, query)
    assert found == pytest.approx((1, 195, 104))


def test_people_are_counted_in_each_camera_whose_pixel_shows_one():
    random = np.random.default_rng(0)
    labels, points = random.integers(0, 3, (2, *SIZE[::-1])), random.uniform((-3, -3, 0), (3, 3, 2), (100, 3))
    pixels = [(model.project(points) + 0.5).astype(int) for model in (SOUTH, EAST)]
    expected = sum(picture[v, u] == 2 for picture, (u, v) in zip(labels, (p.T for p in pixels), strict=True))
    found = windows.count_people_at(cameras_of(SOUTH, EAST), silhouettes(*labels, people=[2]), points)
    assert (found == expected).all()
