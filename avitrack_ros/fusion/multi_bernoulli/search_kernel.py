"""Finds an object's most probable state in a window, and how sharply the evidence alone fixes it."""

import math
from typing import NamedTuple

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import inner_kernel, kernel
from avitrack_ros.fusion.multi_bernoulli.likelihood_kernel import Terms, log_ratio, scratch_for
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, Cameras, Mesh, X, Y
from avitrack_ros.fusion.multi_bernoulli.window_kernel import Window

_BETTER = 1e-4
"""Nats by which a step must gain, so that rounding decides nothing."""
_MOST_GRID_STEPS = 7
_GRID_DEVIATIONS = 2.6
_MOST_SWEEPS = 5


class Prior(NamedTuple):
    """What is believed of a state before the evidence."""

    places: Array
    """A mixture of Gaussians over x and y. Each row is a weight, a mean, and a covariance's xx, xy and yy."""
    mean: Array
    deviations: Array
    """These two are for the rest of the state."""
    limits: Array


@inner_kernel
def _log_prior(prior: Prior, state: Array) -> float:
    density = 1e-300
    for i in range(len(prior.places)):
        row = prior.places[i]
        dx, dy, determinant = state[X] - row[1], state[Y] - row[2], row[3] * row[5] - row[4] ** 2
        distance = (row[5] * dx * dx - 2 * row[4] * dx * dy + row[3] * dy * dy) / determinant
        density += row[0] / math.sqrt(determinant) * math.exp(-distance / 2)
    total = math.log(density)
    for i in range(HEADING, len(state)):
        total -= ((state[i] - prior.mean[i]) / prior.deviations[i]) ** 2 / 2
    return total


@kernel
def search_grid(
    mesh: Mesh, start: Array, cameras: Cameras, window: Window, terms: Terms, prior: Prior, step_m: float
) -> tuple[Array, float]:
    """Tries a grid of places over the prior's first Gaussian.

    Returns the best state, and the log of the mean likelihood ratio under that Gaussian, counting none above 1.
    """
    _, mean_x, mean_y, xx, xy, yy = prior.places[0]
    angle, middle, spread = math.atan2(2 * xy, xx - yy) / 2, (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
    major, minor = math.sqrt(middle + spread), math.sqrt(max(middle - spread, 1e-6))
    steps_a = min(int(_GRID_DEVIATIONS * major / step_m), _MOST_GRID_STEPS)
    steps_b = min(int(_GRID_DEVIATIONS * minor / step_m), _MOST_GRID_STEPS)
    step_a = max(step_m, _GRID_DEVIATIONS * major / (_MOST_GRID_STEPS + 1))
    step_b = max(step_m, _GRID_DEVIATIONS * minor / (_MOST_GRID_STEPS + 1))
    scratch, state, best_state = scratch_for(mesh, window), start.copy(), start.copy()
    best = log_ratio(mesh, state, cameras, window, terms, scratch) + _log_prior(prior, state)
    weights = ratios = 0.0
    for i in range(-steps_a, steps_a + 1):
        for j in range(-steps_b, steps_b + 1):
            a, b = i * step_a, j * step_b
            distance = (a / major) ** 2 + (b / minor) ** 2
            if distance <= _GRID_DEVIATIONS**2:
                state[X] = mean_x + a * math.cos(angle) - b * math.sin(angle)
                state[Y] = mean_y + a * math.sin(angle) + b * math.cos(angle)
                score = log_ratio(mesh, state, cameras, window, terms, scratch)
                weights += math.exp(-distance / 2)
                ratios += math.exp(min(score, 0.0) - distance / 2)
                score += _log_prior(prior, state)
                if score > best + _BETTER:
                    best, best_state[X], best_state[Y] = score, state[X], state[Y]
    return best_state, math.log(ratios / weights + 1e-30)


@inner_kernel
def _step(state: Array, move: Array, size: float, limits: Array, moved: Array) -> bool:
    """Makes a move, whose x and y are along and across the heading. False if the limits leave nothing of it."""
    cos, sin = math.cos(state[HEADING]), math.sin(state[HEADING])
    moved[X] = state[X] + size * (cos * move[X] - sin * move[Y])
    moved[Y] = state[Y] + size * (sin * move[X] + cos * move[Y])
    changed = move[X] != 0 or move[Y] != 0
    for i in range(HEADING, len(state)):
        moved[i] = min(max(state[i] + size * move[i], limits[0, i]), limits[1, i])
        changed |= moved[i] != state[i]
    return bool(changed)


@kernel
def climb(
    mesh: Mesh, start: Array, cameras: Cameras, window: Window, terms: Terms, prior: Prior, moves: Array, rounds: int
) -> tuple[Array, float, float]:
    """A pattern search along `moves`, which are halved in each round. Returns a state, its evidence and log prior."""
    scratch, state, trial, moves = scratch_for(mesh, window), start.copy(), start.copy(), moves.copy()
    best = log_ratio(mesh, state, cameras, window, terms, scratch) + _log_prior(prior, state)
    signs, size = np.ones(len(moves)), 1.0
    for _ in range(rounds):
        for _ in range(_MOST_SWEEPS):
            before = best
            for index in range(len(moves)):
                for _ in range(2):
                    if _step(state, moves[index], signs[index] * size, prior.limits, trial):
                        score = log_ratio(mesh, trial, cameras, window, terms, scratch) + _log_prior(prior, trial)
                        if score > best + _BETTER:
                            best, state, trial = score, trial, state
                            break
                    signs[index] = -signs[index]
            if best - before < 0.05:
                break
        size /= 2
    log_prior = _log_prior(prior, state)
    return state, best - log_prior, log_prior


@kernel
def variances(mesh: Mesh, state: Array, cameras: Cameras, window: Window, terms: Terms, moves: Array) -> Array:
    """Along each move, the variance in moves squared that the evidence alone leaves.

    A silhouette's likelihood is a peak and no parabola, so this is from how far the state goes on each side before one
    nat is lost. Where the evidence is flat it is very large, and a prediction is not taken for a measurement.
    """
    scratch = scratch_for(mesh, window)
    trial, found, limits = state.copy(), np.empty(len(moves)), np.empty((2, len(state)))
    limits[0], limits[1] = -np.inf, np.inf
    peak = log_ratio(mesh, state, cameras, window, terms, scratch)
    for index in range(len(moves)):
        width = 0.0
        for sign in (-1.0, 1.0):
            size = lost = 0.0
            while lost < 1 and size < 8:
                size = max(2 * size, 1.0)
                _step(state, moves[index], sign * size, limits, trial)
                lost = peak - log_ratio(mesh, trial, cameras, window, terms, scratch)
            width += size / math.sqrt(2 * max(lost, 0.02)) / 2
        found[index] = width**2
    return found
