"""People against boxes, compared with a linearisation by the camera model."""

import numpy as np
import pytest
from kernel_scenes import BOX_ERROR, DETECTION, SOUTH, cameras_of, detections

from avitrack_ros.fusion.multi_bernoulli.box_sharing_kernel import compare
from avitrack_ros.fusion.multi_bernoulli.likelihood_kernel import log_student
from avitrack_ros.fusion.multi_bernoulli.window_kernel import ODDS

HEIGHT_M, COVARIANCE = 1.75, np.array([[0.09, 0.02], [0.02, 0.16]])


def sides_at(x, y):
    (u, bottom), (head_u, top) = SOUTH.project([(x, y, 0), (x, y, HEIGHT_M)]) + 0.5
    return np.array([(u + head_u) / 2 - 6, top, (u + head_u) / 2 + 6, bottom])


def compared(places, evidence):
    information = np.linalg.inv(COVARIANCE)
    known = np.array([(*information[[0, 0, 1], [0, 1, 1]], *information @ place) for place in places])
    people = np.array([(0.0, HEIGHT_M)] * len(places))
    return compare(cameras_of(SOUTH, cell=0), evidence.box_sets[0], evidence.boxes, people, known, 0.0)


def test_the_odds_and_the_information_of_a_box_are_those_of_the_linearised_projection():
    place, shift = np.array([1.0, 0.5]), np.array([4.0, 3.0])
    box = sides_at(*place) + np.tile(shift, 2)
    ((gain,),), ((said,),) = compared([place], detections(box, odds=20.0))
    jacobian = np.linalg.inv(SOUTH.ground_jacobians(SOUTH.project([(*place, 0)]))[0])
    noise = ((BOX_ERROR * (box[3] - box[1])) ** 2 + 1) * np.eye(2)
    spread = jacobian @ COVARIANCE @ jacobian.T + noise
    fit = np.log(np.linalg.det(noise) / np.linalg.det(spread)) / 2 + log_student(shift @ np.linalg.solve(spread, shift))
    assert gain == pytest.approx(np.log(20 * DETECTION / (1 - DETECTION)) + fit, abs=0.02)
    information = said[[0, 1, 1, 2]].reshape(2, 2)
    assert information == pytest.approx(jacobian.T @ np.linalg.solve(noise, jacobian), rel=0.02)
    assert np.linalg.solve(information, said[3:]) == pytest.approx(place + np.linalg.solve(jacobian, shift), abs=0.01)


def test_each_person_has_the_best_odds_for_their_own_box():
    places = np.array([(-0.5, 0.0), (0.3, 0.0), (0.3, 1.5)])
    gains, _ = compared(places, detections(*(sides_at(*place) for place in places[::-1])))
    assert gains.argmax(axis=1).tolist() == [2, 1, 0]


def test_a_box_of_another_class_and_a_person_behind_the_camera_are_passed_over():
    evidence = detections(sides_at(0, 0), sides_at(0, 0))
    evidence.boxes[1, ODDS] = 0
    gains, said = compared(np.array([(0.0, 0.0), (0.0, -30.0)]), evidence)
    assert (gains != 0).tolist() == said.any(axis=2).tolist() == [[True, False], [False, False]]
