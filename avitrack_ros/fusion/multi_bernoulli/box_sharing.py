"""Shares out the boxes among all people together, so that nobody takes a neighbour's for having been placed first.

Each camera's boxes are assigned by global nearest neighbour, against the predictions sharpened by the other cameras.
"""

import numpy as np
import scipy

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.box_sharing_kernel import compare
from avitrack_ros.fusion.multi_bernoulli.likelihood import SceneLikelihood
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.render_kernel import JOINTS, SCALE
from avitrack_ros.fusion.multi_bernoulli.search_kernel import Prior
from avitrack_ros.fusion.multi_bernoulli.window_kernel import FIRST_BOX

_ROUNDS = 2
_NEW_VARIANCE_M2 = 1.5**2
"""Of the place of someone who has only just been proposed."""


def share_boxes(
    scene: SceneLikelihood, priors: dict[Bernoulli, Prior], starts: dict[Bernoulli, Array]
) -> dict[Bernoulli, Array]:
    """Gives each person their boxes. Returns the state that those boxes suggest, for everyone who has any.

    `starts` are the states from an earlier sharing. Someone who has one and no prior is new.
    """
    people = [one for one in priors | starts if one.kind == Kind.PERSON]
    evidence, cameras = scene.measurements.evidence, scene.measurements.cameras
    if not (people and len(evidence.boxes)):
        return {}
    states = np.array([starts[one] if one in starts else priors[one].mean for one in people])
    figures = np.column_stack([states[:, JOINTS], people[0].shape.model.size[2] * states[:, SCALE + 2]])
    predicted = np.array([_information(priors.get(one), state) for one, state in zip(people, states, strict=True)])
    exists = -np.logaddexp(0, [-one.log_odds if one in priors else 1.0 for one in people])
    said, chosen = (
        np.zeros((len(evidence.box_sets), *predicted.shape)),
        np.full((len(evidence.box_sets), len(people)), -1),
    )
    for _ in range(_ROUNDS if len(said) > 1 else 1):
        for index, box_set in enumerate(evidence.box_sets):
            said[index], chosen[index] = 0, -1
            known, others = predicted + said.sum(axis=0), (chosen >= 0).sum(axis=0)
            gains, offers = compare(
                cameras, box_set, evidence.boxes, figures, known, scene.parameters.calibration_error_m
            )
            gains = np.maximum(gains + np.where(others, 0.0, exists)[:, None], 0.0) * (gains != 0)
            rows, columns = scipy.optimize.linear_sum_assignment(gains, maximize=True)
            rows, columns = rows[gains[rows, columns] > 0], columns[gains[rows, columns] > 0]
            said[index, rows], chosen[index, rows] = offers[rows, columns], columns + int(box_set[FIRST_BOX])
    scene.give_boxes({one: rows[rows >= 0].tolist() for one, rows in zip(people, chosen.T, strict=True)})
    xx, xy, yy, x, y = (predicted + said.sum(axis=0)).T
    states[:, :2] = np.column_stack([yy * x - xy * y, xx * y - xy * x]) / (xx * yy - xy**2)[:, None]
    return {one: state for one, state, rows in zip(people, states, chosen.T, strict=True) if rows.max() >= 0}


def _information(prior: Prior | None, state: Array) -> list[float]:
    """The prediction in information form, as if the person moved."""
    _, x, y, xx, xy, yy = prior.places[0].tolist() if prior else (1, *state[:2], _NEW_VARIANCE_M2, 0, _NEW_VARIANCE_M2)
    determinant = xx * yy - xy**2
    return [value / determinant for value in (yy, -xy, xx, yy * x - xy * y, xx * y - xy * x)]
