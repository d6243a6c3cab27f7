"""The interacting multiple-model filter, against its textbook equations."""

import numpy as np
import pytest

from avitrack_ros.fusion.multi_bernoulli import motion_kernel as motion
from avitrack_ros.fusion.multi_bernoulli.motion_kernel import ABSORBED, COVARIANCE, MEAN, MOVING, STANDING
from avitrack_ros.fusion.multi_bernoulli.parameters import shipped_parameters

DYNAMICS = shipped_parameters().person.dynamics._replace(
    acceleration=0.7,
    steering=0.0,
    sway=0.05,
    moves_for_s=4.0,
    stands_for_s=10.0,
    absorbed_after_s=1000.0,
    first_speed=0.7,
    stopping_speed=0.3,
)
MEASURED, NOISE = np.array([0.4, -0.2, 0.05, 0.01, 0.08]), np.array([[0.05, 0.01], [0.01, 0.08]])


def modes_of(*probabilities, velocity=(2.0, 1.0)):
    random = np.random.default_rng(0)
    roots, means = random.normal(0, 0.3, (3, 4, 4)), random.normal(0, 0.3, (3, 4))
    means[MOVING, 2:] = velocity
    return np.column_stack([probabilities, means, (roots @ roots.transpose(0, 2, 1)).reshape(3, 16)])


def gaussian(row):
    return row[MEAN:COVARIANCE].copy(), row[COVARIANCE:].reshape(4, 4).copy()


def test_a_merged_row_has_the_moments_of_the_mixture():
    modes, weights = modes_of(0.5, 0.3, 0.2), np.array([0.1, 0.3, 0.2])
    means, covariances = map(np.array, zip(*map(gaussian, modes), strict=True))
    mean, covariance = gaussian(motion.merged(modes, weights))
    assert mean == pytest.approx(np.average(means, 0, weights))
    assert covariance == pytest.approx(np.average(covariances, 0, weights) + np.cov(means.T, aweights=weights, ddof=0))


def test_what_moves_fast_is_predicted_at_constant_velocity_with_white_acceleration():
    modes, t = modes_of(1, 0, 0, velocity=(6, 3)), 0.4
    mean, covariance = gaussian(modes[MOVING])
    transition = np.eye(4) + t * np.eye(4, k=2)
    noise = DYNAMICS.acceleration**2 * np.kron([[t**3 / 3, t**2 / 2], [t**2 / 2, t]], np.eye(2))
    found = motion.predict(modes, t, DYNAMICS, 0.3, 0.0, 1.0)
    assert found[:, 0] == pytest.approx([1, 0, 0], abs=1e-6)
    assert gaussian(found[MOVING])[0] == pytest.approx(transition @ mean)
    assert gaussian(found[MOVING])[1] == pytest.approx(transition @ covariance @ transition.T + noise)


def test_a_turn_rotates_the_velocity_and_only_the_kept_share_of_it_lasts():
    found = motion.predict(modes_of(1, 0, 0, velocity=(6, 0)), 0.4, DYNAMICS, 0.0, 0.5, 0.8)
    assert gaussian(found[MOVING])[0][2:] == pytest.approx(4.8 * np.array([np.cos(0.5), np.sin(0.5)]))


def test_what_stands_stays_in_place_and_sets_off_at_its_rate():
    modes = modes_of(0, 1, 0)
    found = motion.predict(modes, 2.0, DYNAMICS, 0.0, 0.0, 1.0)
    assert found[:, 0].sum() == pytest.approx(1)
    assert found[MOVING, 0] == pytest.approx(1 - np.exp(-2 / DYNAMICS.stands_for_s))
    assert gaussian(found[STANDING])[0] == pytest.approx([*modes[STANDING, MEAN : MEAN + 2], 0, 0], abs=1e-6)


def test_the_chance_of_coming_to_stand_falls_smoothly_with_speed():
    speeds = np.arange(0, 2, 0.005)
    stops = [motion.predict(modes_of(1, 0, 0, velocity=(v, 0)), 0.2, DYNAMICS, 0.0, 0.0, 1.0)[1, 0] for v in speeds]
    assert stops[-1] < stops[0] / 100
    assert (-stops[0] / 20 < np.diff(stops)).all() and (np.diff(stops) < 0).all()


def test_a_correction_is_a_kalman_update_of_the_informed_modes_alone():
    before, modes = modes_of(0.5, 0.3, 0.2), modes_of(0.5, 0.3, 0.2)
    motion.correct(modes, MEASURED, ABSORBED)
    for mode in (MOVING, STANDING):
        mean, covariance = gaussian(before[mode])
        gain = covariance[:, :2] @ np.linalg.inv(covariance[:2, :2] + NOISE)
        assert gaussian(modes[mode])[0] == pytest.approx(mean + gain @ (MEASURED[:2] - mean[:2]))
        assert gaussian(modes[mode])[1] == pytest.approx(covariance - gain @ covariance[:2])
    assert (modes[ABSORBED] == before[ABSORBED]).all()


def test_the_innovation_is_a_squared_mahalanobis_distance():
    row = modes_of(1, 0, 0)[MOVING]
    error, covariance = MEASURED[:2] - gaussian(row)[0][:2], gaussian(row)[1][:2, :2] + NOISE
    expected = error @ np.linalg.solve(covariance, error), np.linalg.det(covariance)
    assert motion.innovation(row, MEASURED) == pytest.approx(expected)


def test_weighing_is_bayes_rule_even_for_ratios_that_would_overflow():
    modes, ratios = modes_of(0.5, 0.3, 0.2), np.array([1.0, -2.0, 0.0])
    posterior = modes[:, 0] * np.exp(ratios)
    assert motion.weigh(modes, np.empty(0), ratios + 900, 3) == pytest.approx(np.log(posterior.sum()) + 900)
    assert modes[:, 0] == pytest.approx(posterior / posterior.sum())


def test_a_place_shares_out_the_probability_of_the_informed_modes_and_says_nothing_of_existence():
    modes = modes_of(0.5, 0.3, 0.2)
    shares = (modes[:, 0] * np.exp(motion.log_likelihoods(modes, MEASURED)))[:ABSORBED]
    assert motion.weigh(modes, MEASURED, np.zeros(3), ABSORBED) == pytest.approx(0)
    assert modes[:, 0] == pytest.approx([*(0.8 * shares / shares.sum()), 0.2])


def test_a_late_measurement_is_compared_with_where_the_object_then_was():
    modes, shift = modes_of(0.5, 0.3, 0.2), np.array([3.0, -1.0])
    expected = np.log(modes[:, 0] @ np.exp(motion.log_likelihoods(modes, MEASURED)))
    assert motion.log_predictive(modes, MEASURED + np.pad(shift, (0, 3)), shift) == pytest.approx(expected)


def test_the_chance_of_being_within_a_radius_is_that_of_samples():
    modes, deviations = modes_of(0.6, 0.4, 0), np.array([1.5, 0.3, 1.0])
    modes[:, MEAN : MEAN + 2], modes[:, COVARIANCE:] = (2, 3), np.outer(deviations**2, np.eye(4))
    distances = np.hypot(*np.random.default_rng(0).normal(size=(2, 50_000, 3))) * deviations
    expected = (distances < 1).mean(axis=0) @ modes[:, 0]
    assert motion.probability_within(modes, 2.0, 3.0, 1.0) == pytest.approx(expected, abs=0.01)
