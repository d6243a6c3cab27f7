"""The gate, the combination of covariances, the association plugins and the motion models, each on its own."""

import itertools

import numpy as np
import pytest

from avitrack_ros.fusion import gate
from avitrack_ros.fusion.combination import estimates, inform
from avitrack_ros.fusion.jpda import Jpda, JpdaSettings
from avitrack_ros.fusion.jpda_kernel import exact_marginals, propagated_marginals
from avitrack_ros.fusion.motion import GroundFilter
from avitrack_ros.fusion.nearest import NearestNeighbour
from avitrack_ros.geometry.prisms import Prisms

FAR_ABOVE = np.array([0.0, 0.0, np.inf])
PERSON, VEHICLE = (1, 0, 0), (0, 1, 0)


def row(x, y=0, covariance=(0.04, 0, 0.04), vx=0, category=PERSON, radius=0.3):
    return [x, y, *covariance, vx, 0, 0.05, 0, 0.05, *category, radius, 0]


def associate(track, *observations):
    compared = gate.compare(np.array([track], float), np.array(observations, float), FAR_ABOVE)
    return gate.weigh(*compared, 13.8, NearestNeighbour(None, None))[0].tolist()


@pytest.mark.parametrize("wrong", [{"vx": -2}, {"category": VEHICLE, "radius": 1}], ids=["velocity", "category"])
def test_the_extended_gate_prefers_what_agrees_and_is_relaxed_when_nothing_does(wrong):
    assert associate(row(0), row(0.5, **wrong), row(0.8)) == [0, 1]
    assert associate(row(0), row(0.5, **wrong)) == [1]


def test_the_gate_is_wider_for_large_objects_and_shut_between_them_and_people():
    truck = {"category": VEHICLE, "radius": 4}
    assert associate(row(0), row(3)) == [0]
    assert associate(row(0, **truck), row(3, **truck)) == [1]
    assert associate(row(0, **truck), row(0.1)) == [0]


@pytest.mark.parametrize("accumulate", [True, False])
def test_combination_follows_equations_16_and_17(accumulate):
    seen, confidences = np.array([row(1, 2, (0.5, 0.2, 0.1)), row(2, 1, (0.1, -0.1, 0.9))], float), np.array([1, 0.6])
    told = sum(inform(seen[:1], seen, confidences, np.eye(2)[[n]], FAR_ABOVE, accumulate) for n in (0, 1))
    fused = estimates(seen[:1], 0, told, accumulate)[0]
    weights = np.ones(2) if accumulate else confidences / confidences.sum()
    information = weights[:, None, None] * np.linalg.inv(seen[:, [2, 3, 3, 4]].reshape(2, 2, 2))
    covariance = np.linalg.inv(information.sum(axis=0))
    assert fused[[2, 3, 3, 4]] == pytest.approx(covariance.ravel())
    assert fused[:2] == pytest.approx(covariance @ np.einsum("nij,nj->i", information, seen[:, :2]))


def test_jpda_sums_every_feasible_hypothesis():
    odds = np.random.default_rng(0).uniform(0, 6, (4, 3)) * (np.random.default_rng(1).random((4, 3)) < 0.8)
    expected, total = np.zeros((4, 4)), 0
    for choice in itertools.product(range(4), repeat=4):  # 3 is a miss
        if all(choice.count(column) <= 1 for column in range(3)):
            likelihood = np.column_stack([odds, np.ones(4)])[range(4), choice].prod()
            expected[range(4), choice] += likelihood
            total += likelihood
    assert exact_marginals(odds) == pytest.approx(expected[:, :3] / total)
    assert propagated_marginals(odds) == pytest.approx(expected[:, :3] / total, abs=0.05)


def test_jpda_answers_for_a_crowd_with_more_hypotheses_than_could_ever_be_listed():
    crowd = np.array([row(0.6 * x, 0.6 * y) for x in range(15) for y in range(15)], float)
    near, _, likelihood = gate.compare(crowd, crowd, FAR_ABOVE)
    weights = Jpda(JpdaSettings(), None).weigh(np.where(near < 13.8, near, np.inf), likelihood)
    assert (weights.argmax(axis=1) == range(225)).all()
    assert max(weights.sum(axis=0).max(), weights.sum(axis=1).max()) < 1.01


def doubt_after_a_second(kind, speed):
    moving = GroundFilter(np.zeros(2), 0.01 * np.eye(2), np.array([speed, 0.0]), 0.01 * np.eye(2), kind == "person")
    for step in range(1, 31):
        moving.predict(0.1, kind, True)
        moving.update(np.array([speed * step / 10, 0]), 0.01 * np.eye(2))
    for _ in range(10):
        moving.predict(0.1, kind, False)
    return np.diag(moving.covariance)[:2]


def test_a_person_may_go_any_way_a_slow_vehicle_hardly_sideways_and_what_stands_stays():
    assert np.divide(*doubt_after_a_second("person", 1.3)) == pytest.approx(1)
    assert np.divide(*doubt_after_a_second("vehicle", 1.3)) > 3
    assert doubt_after_a_second("vehicle", 0).sum() < 0.1 * doubt_after_a_second("any", 0).sum()


def test_a_prism_hides_what_sampling_the_line_finds_inside_it():
    eye, points = np.array([-8.0, -3, 7]), np.random.default_rng(0).uniform((-4, -4, 0), (8, 6, 2), (300, 3))
    line = eye + np.linspace(0, 1, 4000)[:, None, None] * (points - eye)
    expected = ((line > (0, 0, 1.5)) & (line < (2, 3, 4))).all(axis=2).any(axis=0)
    assert expected.sum() > 20
    assert (Prisms.of([([(0, 0), (2, 0), (2, 3), (0, 3)], 1.5, 4)]).hide(eye, points) == expected).all()
