"""Which facets an unknown body hides: Fexa and Nagel, sections 3.2 to 3.5.

Each piece of a facet has a Kalman filter over its colour and that colour's rate of change (equations 4 to 6), and a
filtered share of its pixels whose flow fits (OFC). It becomes occluded when that share is small and its colour changes
(equation 7), by the fuzzy conjunction of section 3.5, and stays so until the share recovers.

Two cues are ours, for a vehicle that creeps or stands. A pixel that is background has no fitting flow, and a colour
has also changed if it is far from the piece's own.
"""

import math

import numpy as np

from avitrack_ros.arrays import Array

_CHANGE_PER_S, _ANOTHER_COLOUR = 150.0, 35.0
_COLOUR_ACCELERATION, _COLOUR_NOISE = 1500.0, 6.0
_COVERAGE_S, _OWN_COLOUR_S = 0.1, 1.0
_OCCLUDED, _RECOVERED = 0.3, 0.5


class Facets:
    def __init__(self, count: int) -> None:
        self._colours, self._rates = np.zeros((2, count, 3))
        self._own = np.full((count, 3), np.nan)
        self._covariance = np.diag([_COLOUR_NOISE**2, _CHANGE_PER_S**2])
        """The same for every piece and colour, since all are measured alike."""
        self._coverage, self._followed = np.zeros(count), np.zeros(count, bool)
        self.occluded = np.zeros(count, bool)

    def update(self, pieces: Array, colours: Array, fitting: Array, elapsed_s: float) -> float:
        """Takes each visible point's piece, colour and whether its flow fits. Returns the share that is occluded."""
        counts = np.bincount(pieces, minlength=len(self.occluded))
        seen, new = counts > 0, ~self._followed
        sums = np.column_stack([np.bincount(pieces, column, len(counts)) for column in (*colours.T, fitting)])
        means = sums / np.maximum(counts, 1)[:, None]
        self._colours[new], self._rates[new], self._coverage[new] = means[new, :3], 0, means[new, 3]
        self._filter(means[:, :3], elapsed_s)
        self._coverage += -math.expm1(-elapsed_s / _COVERAGE_S) * (means[:, 3] - self._coverage)
        steady = np.exp(-(self._rates**2).sum(axis=1) / _CHANGE_PER_S**2)  # equation 7
        same = np.nan_to_num(np.exp(-((self._colours - self._own) ** 2).sum(axis=1) / _ANOTHER_COLOUR**2))
        onset = np.maximum(self._coverage, np.minimum(steady, same)) < _OCCLUDED
        self.occluded = np.where(seen, onset | (self.occluded & (self._coverage < _RECOVERED)), self.occluded)
        clear, share = seen & (self._coverage > 0.7), -math.expm1(-elapsed_s / _OWN_COLOUR_S)
        learned = np.where(np.isnan(self._own), self._colours, self._own + share * (self._colours - self._own))
        self._own[clear], self._followed = learned[clear], seen
        return float(self.occluded[pieces].mean()) if len(pieces) else 1.0

    def _filter(self, measured: Array, t: float) -> None:
        transition, push = np.array([[1, t], [0, 1]]), np.array([t * t / 2, t])
        covariance = transition @ self._covariance @ transition.T + _COLOUR_ACCELERATION**2 * np.outer(push, push)
        gain = covariance[:, 0] / (covariance[0, 0] + _COLOUR_NOISE**2)
        innovation = measured - (self._colours + t * self._rates)
        self._colours += t * self._rates + gain[0] * innovation
        self._rates += gain[1] * innovation
        self._covariance = covariance - np.outer(gain, covariance[0])
