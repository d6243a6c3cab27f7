"""The searches for a state, against scoring every place on a fine grid."""

import numpy as np
import pytest
from kernel_scenes import CRATE, EAST, SOUTH, TERMS, at, cameras_of, mask_of, silhouettes, window_on

from avitrack_ros.fusion.multi_bernoulli.likelihood_kernel import log_ratios
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING
from avitrack_ros.fusion.multi_bernoulli.search_kernel import Prior, climb, search_grid, variances

TRUE, START = (0.9, -0.6, 0.5), at(CRATE, 0, 0, 0.5)
PLACES = np.mgrid[-1.5:1.5:0.04, -1.5:1.5:0.04].reshape(2, -1).T


def view_of_crate(*models, shown=True, clear_depth=np.inf):
    """The arguments that the kernels take after a shape and a state."""
    cameras = cameras_of(*models)
    cameras.clear_depths[:] = clear_depth
    evidence = silhouettes(*(mask_of(model, *TRUE) * shown for model in models))
    return cameras, window_on(cameras, evidence, CRATE, START, reach_m=2.0), TERMS


def prior_of(deviation_m, limits=CRATE.limits):
    places = np.array([[1.0, 0, 0, deviation_m**2, 0, deviation_m**2]])
    return Prior(places, START, np.ones(len(START)), limits)


def most_probable(view, deviation_m):
    states = np.column_stack([PLACES, np.tile(START[2:], (len(PLACES), 1))])
    return PLACES[(log_ratios(CRATE.mesh, states, *view) - (PLACES**2).sum(axis=1) / deviation_m**2 / 2).argmax()]


@pytest.mark.parametrize("deviation_m", [0.5, 1.0])
def test_the_grid_search_ends_within_a_step_of_the_most_probable_place(deviation_m):
    view = view_of_crate(SOUTH, EAST)
    state, _ = search_grid(CRATE.mesh, START, *view, prior_of(deviation_m), 0.2)
    assert state[:2] == pytest.approx(most_probable(view, deviation_m), abs=0.2)


def test_only_what_is_out_of_sight_can_have_moved_unseen():
    hidden, in_view = (view_of_crate(SOUTH, shown=False, clear_depth=depth) for depth in (1, np.inf))
    assert search_grid(CRATE.mesh, START, *hidden, prior_of(0.3), 0.2)[1] == pytest.approx(0)
    expected = log_ratios(CRATE.mesh, START[None], *in_view)[0]
    assert search_grid(CRATE.mesh, START, *in_view, prior_of(0.3), 0.2)[1] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("deviation_m", [0.25, 2.0])
def test_the_climb_reaches_the_most_probable_place_and_returns_its_evidence_alone(deviation_m):
    view = view_of_crate(SOUTH, EAST)
    state, score, _ = climb(CRATE.mesh, START, *view, prior_of(deviation_m), 0.4 * CRATE.pose_moves[:2], 5)
    assert state[:2] == pytest.approx(most_probable(view, deviation_m), abs=0.08)
    assert score == pytest.approx(log_ratios(CRATE.mesh, state[None], *view)[0])


def test_the_climb_keeps_within_the_limits():
    limits, start = CRATE.limits.copy(), at(CRATE, *TRUE[:2], 0.0)
    limits[1, HEADING] = 0.2
    state, _, _ = climb(CRATE.mesh, start, *view_of_crate(SOUTH, EAST), prior_of(2.0, limits), CRATE.pose_moves / 4, 3)
    assert state[HEADING] == 0.2


def test_a_variance_is_that_of_a_gaussian_which_loses_as_much_in_one_move():
    view, peak, moves = view_of_crate(SOUTH, EAST), at(CRATE, *TRUE), 0.5 * CRATE.pose_moves[:1]
    along = np.pad(0.5 * np.array([np.cos(TRUE[2]), np.sin(TRUE[2])]), (0, len(peak) - 2))
    best, *beside = log_ratios(CRATE.mesh, np.array([peak, peak - along, peak + along]), *view)
    expected = np.mean(1 / np.sqrt(2 * (best - np.array(beside)))) ** 2
    assert variances(CRATE.mesh, peak, *view, moves) == pytest.approx([expected])


def test_where_nothing_can_be_seen_the_variance_is_vast():
    hidden = view_of_crate(SOUTH, clear_depth=1)
    assert variances(CRATE.mesh, at(CRATE, *TRUE), *hidden, 0.5 * CRATE.pose_moves).min() > 100
