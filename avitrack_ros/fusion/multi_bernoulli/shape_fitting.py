"""Fits a shape's dimensions as well as its pose."""

import cmath
import math
from collections.abc import Callable
from itertools import product

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.likelihood import LocalLikelihood
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, SCALE
from avitrack_ros.fusion.multi_bernoulli.search_kernel import Prior
from avitrack_ros.fusion.multi_bernoulli.shape_models import ShapeModel
from avitrack_ros.geometry.camera import Camera

_HEADINGS_FITTED = 3
_REFERENCE_NATS = 30.0


def tempering_of(score: float) -> float:
    """The share of a fit's evidence that counts. It falls for a strong fit: errors of shape repeat in every view."""
    return math.sqrt(_REFERENCE_NATS / max(score, _REFERENCE_NATS))


def search_pose(
    local: LocalLikelihood,
    around: Array,
    shape: ShapeModel,
    camera: Camera,
    log_prior: Callable[[ShapeModel, Array], float],
) -> tuple[Array, float]:
    """Tries all headings at places along and beside a camera's ray. Returns the best state, and its score and prior."""
    centre = complex(*around[:2])
    along = cmath.rect(1, cmath.phase(centre - complex(*camera.centre[:2])))
    if shape.kind == Kind.AIRCRAFT:
        steps, headings, reach_m = product((-16, -8, 0, 8, 16), (-6, -3, 0, 3, 6)), np.arange(12) * math.pi / 6, 25.0
    else:
        steps, headings, reach_m = product((-2, 0, 2), (-1, 0, 1)), np.arange(6) * math.pi / 6, 3.0
    places = [centre + along * complex(*step) for step in steps]
    starts = np.array(
        [(at.real, at.imag, turn + cmath.phase(along), *around[SCALE:]) for at in places for turn in headings]
    )
    scores = local.scores(shape, starts) + [log_prior(shape, start) for start in starts]
    best = scores.reshape(len(places), -1).argmax(axis=0) * len(headings) + np.arange(len(headings))
    tried = best[np.argsort(-scores[best], kind="stable")[:_HEADINGS_FITTED]]
    fits = [fit_pose(local, shape, start, reach_m)[:2] for start in starts[tried]]
    return max(((state, score + log_prior(shape, state)) for state, score in fits), key=lambda fit: fit[1])


def fit_pose(
    local: LocalLikelihood, shape: ShapeModel, start: Array, reach_m: float, turn: float = 0.5
) -> tuple[Array, float, float]:
    """A rough search of the pose alone. It takes and returns what `fit_shape` does."""
    return _fit(local, shape, start, reach_m, turn, shape.pose_moves * 2 * _step_m(shape, start), 3)


def fit_shape(
    local: LocalLikelihood, shape: ShapeModel, start: Array, reach_m: float, rounds: int, turn: float = 0.5
) -> tuple[Array, float, float]:
    """Returns the best state near `start`, its score, and the log prior of its dimensions, which is 0 for the usual.

    `reach_m` and `turn` are the deviations of the pose.
    """
    return _fit(local, shape, start, reach_m, turn, shape.moves(start, _step_m(shape, start), reshape=True), rounds)


def _step_m(shape: ShapeModel, state: Array) -> float:
    return 0.4 + 0.025 * float(shape.model.size[0] * state[SCALE])


def _fit(
    local: LocalLikelihood, shape: ShapeModel, start: Array, reach_m: float, turn: float, moves: Array, rounds: int
) -> tuple[Array, float, float]:
    mean, deviations = shape.state(start), np.array([1.0, 1.0, turn, *shape.spread])
    prior = Prior(np.array([[1.0, *start[:2], reach_m**2, 0.0, reach_m**2]]), mean, deviations, shape.limits)
    state, score = local.climb(shape, start, prior, moves, rounds)
    return state, score, -float((((state - mean) / deviations)[SCALE:] ** 2).sum()) / 2


def turned(shape: ShapeModel, state: Array, centre: Array, heading: float) -> Array:
    """A copy of a state with its footprint's centre and its heading as given."""
    state = state.copy()
    state[HEADING] = heading
    state[:2] += centre - shape.box(state)[0]
    return state
