"""One object's log-likelihood ratio, against sums over masks."""

import numpy as np
import pytest
from kernel_scenes import (
    CRATE,
    DETECTION,
    EAST,
    GAINS,
    PERSON,
    SIZE,
    SOUTH,
    TERMS,
    at,
    cameras_of,
    detections,
    mask_of,
    silhouettes,
    window_on,
)

from avitrack_ros.fusion.multi_bernoulli.likelihood_kernel import LABEL, LABEL_SHARE, log_ratios, tally
from avitrack_ros.fusion.multi_bernoulli.window_kernel import EMPTY, OWN

TRUE = (0.0, 0.0, 0.5)
MASKS = {model: mask_of(model, *TRUE) for model in (SOUTH, EAST)}
BOTH, BOXES_ONLY = cameras_of(SOUTH, EAST), cameras_of(SOUTH, cell=0)


def scores(cameras, evidence, poses, shape=CRATE, terms=TERMS):
    window = window_on(cameras, evidence, shape, at(shape, *TRUE))
    return log_ratios(shape.mesh, np.array([at(shape, *pose) for pose in poses]), cameras, window, terms)


def nats_per_pixel(model):
    return GAINS.nats_per_m2 / model.pixels_per_metre((0, 0, 0.9))[0] ** 2


def sides_of_crate():
    pixels = SOUTH.project(CRATE.model.placed(np.array(TRUE), np.empty(0), np.ones(3))) + 0.5
    return np.array([*pixels.min(axis=0), *pixels.max(axis=0)])


def test_the_ratio_is_the_sum_of_the_gains_within_the_outline_in_all_views():
    """The kernel takes the outline in a dozen bands, which cut its slanting edges."""

    def summed(pose):
        gains = {model: np.where(mask, 1, -GAINS.empty) * nats_per_pixel(model) for model, mask in MASKS.items()}
        return sum(gain[mask_of(model, *pose)].sum() for model, gain in gains.items())

    poses = [TRUE, (0.7, 0, 0.5), (-0.4, 0.6, 0.2), (0, 0, 1.2)]
    assert scores(BOTH, silhouettes(*MASKS.values()), poses) == pytest.approx(list(map(summed, poses)), rel=0.1)


def test_the_ratio_has_no_steps_as_an_outline_crosses_pixels():
    found = scores(BOTH, silhouettes(*MASKS.values()), [(x, 0, 0.5) for x in np.arange(0.3, 0.5, 0.001)])
    assert (np.diff(found) < 0).all()
    assert np.diff(found).min() > 2 * np.diff(found).mean()


def test_a_view_that_shows_nothing_costs_no_more_than_the_chance_that_it_misses():
    evidence = silhouettes(np.zeros(SIZE[::-1]))
    (certain,), (found,) = (
        scores(cameras_of(SOUTH), evidence, [TRUE], terms=TERMS._replace(missed=missed)) for missed in (0.0, 0.2)
    )
    assert certain < -5
    assert found == pytest.approx(np.log(0.2 + 0.8 * np.exp(certain)))


def test_a_box_that_fits_gives_its_odds_and_none_gives_the_chance_of_a_miss():
    fits = detections(sides_of_crate(), odds=20.0)
    found = scores(BOXES_ONLY, fits, [(x, 0, 0.5) for x in (0, 0.2, 0.5, 1)])
    assert found[0] == pytest.approx(np.log(1 - DETECTION + 20 * DETECTION))
    assert (np.diff(found) < 0).all()
    assert scores(BOXES_ONLY, detections(), [TRUE]) == pytest.approx(np.log(1 - DETECTION))


def test_a_person_pays_for_each_neighbour_within_their_personal_space():
    neighbours, poses = np.array([(0.2, 0.0), (0.0, 0.4), (2.0, 0.0)]), [(0, 0, 0)]
    alone = scores(BOXES_ONLY, detections(), poses, PERSON)
    crowded = scores(BOXES_ONLY, detections(), poses, PERSON, TERMS._replace(neighbours=neighbours))
    nearness = (1 - (neighbours**2).sum(axis=1) / TERMS.personal_space_m**2).clip(0)
    assert alone - crowded == pytest.approx(TERMS.crowding * nearness.sum())


def test_the_tally_counts_what_the_outline_holds_and_names_its_commonest_label():
    labels, cameras, state = MASKS[SOUTH] * np.where(np.arange(SIZE[0]) < 155, 3, 7), cameras_of(SOUTH), (0.6, 0, 0.5)
    window = window_on(cameras, silhouettes(labels), CRATE, at(CRATE, *TRUE), reach_m=0.6)
    (view,), _ = tally(CRATE.mesh, at(CRATE, *state), cameras, window, TERMS)
    within = labels[mask_of(SOUTH, *state)]
    expected = nats_per_pixel(SOUTH) * np.array([(within == 0).sum(), (within > 0).sum(), (within == 7).sum()])
    assert view[[EMPTY, OWN, LABEL_SHARE]] == pytest.approx(expected, rel=0.08)
    assert view[LABEL] == 7


def test_the_tally_names_the_box_that_fits_best_with_its_probability():
    evidence = detections((5, 5, 25, 25), sides_of_crate() + 9, sides_of_crate(), odds=2.0)
    window = window_on(BOXES_ONLY, evidence, CRATE, at(CRATE, *TRUE))
    _, (match,) = tally(CRATE.mesh, at(CRATE, *TRUE), BOXES_ONLY, window, TERMS)
    assert match == pytest.approx([2, 2 * DETECTION / (1 - DETECTION + 2 * DETECTION)])
