"""An interacting multiple-model filter over x, y, vx and vy (Blom and Bar-Shalom 1988).

An object moves, stands, or stands and is part of the cameras' backgrounds, where no silhouette shows it. `modes` has a
row for each: its probability, its mean, and its covariance row by row.
"""

import math
from typing import NamedTuple

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import kernel

MOVING, STANDING, ABSORBED = range(3)
MEAN, COVARIANCE, COLUMNS = 1, 5, 21
_STRAY_M, _STRAY_PROBABILITY = 1.0, 0.1


class Dynamics(NamedTuple):
    """How one kind of object moves. parameters.yaml says what each means."""

    acceleration: float
    steering: float
    sway: float
    moves_for_s: float
    stands_for_s: float
    absorbed_after_s: float
    first_speed: float
    stopping_speed: float
    first_step: float


@kernel
def merged(modes: Array, weights: Array) -> Array:
    """One row with the mean and covariance of a mixture of rows."""
    row, total = np.zeros(COLUMNS), max(weights.sum(), 1e-300)
    row[0] = total
    for mode in range(len(modes)):
        for i in range(4):
            row[MEAN + i] += weights[mode] / total * modes[mode, MEAN + i]
    for mode in range(len(modes)):
        for i in range(4):
            for j in range(4):
                apart = (modes[mode, MEAN + i] - row[MEAN + i]) * (modes[mode, MEAN + j] - row[MEAN + j])
                row[COVARIANCE + 4 * i + j] += weights[mode] / total * (modes[mode, COVARIANCE + 4 * i + j] + apart)
    return row


@kernel
def _with_speed_variance(modes: Array, first: int, variance: float) -> Array:
    """A copy in which the rows from `first` on have no velocity, and this variance of it."""
    copy = modes.copy()
    for mode in range(first, 3):
        for i in range(2, 4):
            copy[mode, MEAN + i] = 0
            for j in range(4):
                copy[mode, COVARIANCE + 4 * i + j] = copy[mode, COVARIANCE + 4 * j + i] = variance * (i == j)
    return copy


@kernel
def predict(modes: Array, t: float, dynamics: Dynamics, heading: float, turn: float, kept: float) -> Array:
    """Mixes the modes and moves each on by `t` seconds.

    The velocity turns by `turn`, and the share `kept` of it lasts. Only what is slow can come to stand.
    """
    vx, vy = modes[MOVING, MEAN + 2], modes[MOVING, MEAN + 3]
    speed, slow = math.hypot(vx, vy), dynamics.stopping_speed + t * dynamics.acceleration
    stops = -math.expm1(-t / dynamics.moves_for_s) * math.exp(-((speed / slow) ** 2) / 2)
    starts, fades = -math.expm1(-t / dynamics.stands_for_s), -math.expm1(-t / dynamics.absorbed_after_s)
    moving, standing, absorbed = modes[MOVING, 0], modes[STANDING, 0], modes[ABSORBED, 0]
    stays, starts_absorbed = standing * (1 - starts), starts / 8
    started, still = (
        _with_speed_variance(modes, STANDING, dynamics.first_speed**2),
        _with_speed_variance(modes, 0, 1e-4),
    )
    for mode in (STANDING, ABSORBED):
        started[mode, COVARIANCE] += dynamics.first_step**2
        started[mode, COVARIANCE + 5] += dynamics.first_step**2
    result = np.empty((3, COLUMNS))
    rows = (
        merged(started, np.array([moving * (1 - stops), standing * starts, absorbed * starts_absorbed]) + 1e-12),
        merged(still, np.array([moving * stops, stays * (1 - fades), absorbed * fades]) + 1e-12),
        merged(still, np.array([0.0, stays * fades + 1e-12, absorbed * (1 - starts_absorbed) * (1 - fades)])),
    )
    for mode in range(3):
        for column in range(COLUMNS):
            result[mode, column] = rows[mode][column]
    for diagonal in (COVARIANCE, COVARIANCE + 5):
        result[STANDING, diagonal] += dynamics.sway**2 * t
        result[ABSORBED, diagonal] += dynamics.sway**2 * t / 8
    across = dynamics.acceleration if dynamics.steering == 0 else min(dynamics.steering * (speed + 0.5), 1.5)
    _advance(result[MOVING], t, turn, kept, heading, dynamics.acceleration, across)
    return result


@kernel
def _advance(row: Array, t: float, turn: float, kept: float, heading: float, along: float, across: float) -> None:
    transition, noise, step = np.zeros((4, 4)), np.zeros((4, 4)), t * (1 + kept) / 2
    transition[0, 0] = transition[1, 1] = 1
    for first, angle, gain in ((0, turn / 2, step), (2, turn, kept)):
        transition[first, 2] = transition[first + 1, 3] = gain * math.cos(angle)
        transition[first, 3], transition[first + 1, 2] = -gain * math.sin(angle), gain * math.sin(angle)
    axis, integrals = (math.cos(heading), math.sin(heading)), (t**3 / 3, t**2 / 2, t)
    old = row.copy()
    for i in range(4):
        row[MEAN + i] = 0
        for j in range(4):
            noise[i, j] = (along**2 - across**2) * axis[i % 2] * axis[j % 2] + across**2 * (i % 2 == j % 2)
            total = noise[i, j] * integrals[i // 2 + j // 2]
            for a in range(4):
                for b in range(4):
                    total += transition[i, a] * old[COVARIANCE + 4 * a + b] * transition[j, b]
            row[COVARIANCE + 4 * i + j] = total
            row[MEAN + i] += transition[i, j] * old[MEAN + j]


@kernel
def innovation(row: Array, measured: Array) -> tuple[float, float]:
    """The squared Mahalanobis distance of a measured place from a mode, and the determinant of their covariance.

    `measured` is x, y, and a covariance's xx, xy and yy.
    """
    xx, xy, yy = row[COVARIANCE] + measured[2], row[COVARIANCE + 1] + measured[3], row[COVARIANCE + 5] + measured[4]
    dx, dy, determinant = measured[0] - row[MEAN], measured[1] - row[MEAN + 1], xx * yy - xy * xy
    return (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / determinant, determinant


@kernel
def log_likelihoods(modes: Array, measured: Array) -> Array:
    """For each mode, the log of the mean under it of a Gaussian likelihood whose peak is 1."""
    found, own = np.empty(3), measured[2] * measured[4] - measured[3] ** 2
    for mode in range(3):
        distance, determinant = innovation(modes[mode], measured)
        found[mode] = math.log(own / determinant) / 2 - 5 * math.log1p(distance / 8)  # Student's, for sudden moves
    return found


@kernel
def log_predictive(modes: Array, measured: Array, shift: Array) -> float:
    """The same for all modes together, for a measurement that was taken `shift` away from where the object now is."""
    moved = measured.copy()
    moved[0], moved[1] = measured[0] - shift[0], measured[1] - shift[1]
    return math.log((modes[:, 0] * np.exp(log_likelihoods(modes, moved))).sum() + 1e-30)


@kernel
def weigh(modes: Array, measured: Array, ratios: Array, informed: int) -> float:
    """Bayes' rule for the modes, given each one's log-likelihood ratio. Returns the ratio of all together.

    `measured` is empty, or a place that corrects the first `informed` modes and shares out their probability.
    """
    weights = modes[:, 0] + 1e-30
    if len(measured):
        fits, before, after = np.exp(log_likelihoods(modes, measured)) + 1e-30, 0.0, 0.0
        for mode in range(informed):
            before, after = before + weights[mode], after + weights[mode] * fits[mode]
        for mode in range(informed):
            weights[mode] *= fits[mode] * before / after
        correct(modes, measured, informed)
    largest = ratios.max()
    weights *= np.exp(ratios - largest)
    for mode in range(3):
        modes[mode, 0] = weights[mode] / weights.sum()
    return float(largest + math.log(weights.sum()))


@kernel
def estimate(modes: Array) -> Array:
    """The mean and covariance to report, in which the likelier modes count for more than their share."""
    return merged(modes, modes[:, 0] ** 2)


@kernel
def prior_places(modes: Array, shift: Array, widening: float) -> Array:
    """The modes as a mixture over x and y, moved and widened, with a broad Gaussian for a track that has strayed."""
    places = np.empty((4, 6))
    for mode in range(4):
        row = modes[mode % 3]
        extra = widening + (shift[0] ** 2 + shift[1] ** 2) / 9 + _STRAY_M**2 * (mode == 3)
        places[mode, 0] = row[0] if mode < 3 else _STRAY_PROBABILITY
        places[mode, 1], places[mode, 2] = row[MEAN] + shift[0], row[MEAN + 1] + shift[1]
        places[mode, 3], places[mode, 5] = row[COVARIANCE] + extra, row[COVARIANCE + 5] + extra
        places[mode, 4] = row[COVARIANCE + 1]
    return places


@kernel
def probability_within(modes: Array, x: float, y: float, radius: float) -> float:
    total = 0.0
    for row in modes:
        spread = row[COVARIANCE] + row[COVARIANCE + 5] + (row[MEAN] - x) ** 2 + (row[MEAN + 1] - y) ** 2
        total -= row[0] * math.expm1(-(radius**2) / spread)
    return total


@kernel
def correct(modes: Array, measured: Array, count: int) -> None:
    """A Kalman update of the first `count` modes."""
    for mode in range(count):
        row, old = modes[mode], modes[mode].copy()
        xx, xy, yy = old[COVARIANCE] + measured[2], old[COVARIANCE + 1] + measured[3], old[COVARIANCE + 5] + measured[4]
        determinant = xx * yy - xy * xy
        for i in range(4):
            with_x, with_y = old[COVARIANCE + 4 * i], old[COVARIANCE + 4 * i + 1]
            gain_x, gain_y = (with_x * yy - with_y * xy) / determinant, (with_y * xx - with_x * xy) / determinant
            row[MEAN + i] += gain_x * (measured[0] - old[MEAN]) + gain_y * (measured[1] - old[MEAN + 1])
            for j in range(4):
                row[COVARIANCE + 4 * i + j] -= gain_x * old[COVARIANCE + j] + gain_y * old[COVARIANCE + 4 + j]
        for i in range(4):  # rounding would otherwise grow into a covariance that is none
            for j in range(i):
                row[COVARIANCE + 4 * i + j] = row[COVARIANCE + 4 * j + i]
