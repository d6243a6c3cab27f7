"""The wandering, stable and fixed appearance model: Abdelkader 2005, section 3.5.1.

The thesis leaves the update to its references. This is the on-line EM of Jepson, Fleet and El-Maraghi 2003.
"""

import math

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.tracking.particle.patches_kernel import OUTLIER

WANDERING, STABLE, FIXED = range(3)
_FIRST_VARIANCES, _FIRST_MIXING = (20.0**2, 14.0**2, 20.0**2), (0.4, 0.3, 0.3)
_STABLE_VARIANCES, _LEAST_MIXING = (8.0**2, 25.0**2), 0.08
_OUTLYING = 3.0**2


class Appearance:
    """Each array has a row for each component, and a column for each pixel. A variance is that of one colour."""

    def __init__(self, patch: Array) -> None:
        self.means = np.array([patch] * 3, np.float32)
        self.variances, self.mixing = (np.outer(row, np.ones(len(patch))) for row in (_FIRST_VARIANCES, _FIRST_MIXING))

    def error(self, patch: Array) -> float:
        """The mean squared distance from the model, in deviations."""
        return float((self.mixing * np.minimum(self._distances(patch), 2 * _OUTLYING)).sum(axis=0).mean())

    def outliers(self, patch: Array) -> float:
        """The share of the pixels that no component explains."""
        return float((self._distances(patch).min(axis=0) > _OUTLYING / 2).mean())

    def learn(self, patch: Array, elapsed_s: float, half_life_s: float) -> None:
        rate, distances = -math.expm1(-elapsed_s * math.log(2) / half_life_s), self._distances(patch)
        owners = self.mixing * (2 * math.pi * self.variances) ** -1.5 * np.exp(-1.5 * distances)
        owners /= owners.sum(axis=0) + OUTLIER
        mixing = np.maximum(self.mixing + rate * (owners - self.mixing), _LEAST_MIXING)
        step = rate * np.maximum(owners[STABLE], _LEAST_MIXING) / mixing[STABLE]
        self.variances[STABLE] = np.clip(
            self.variances[STABLE] * (1 + step * (distances[STABLE] - 1)), *_STABLE_VARIANCES
        )
        self.means[STABLE] += np.minimum(step, 1)[:, None] * (patch - self.means[STABLE])
        self.means[WANDERING], self.mixing = patch, mixing / mixing.sum(axis=0)

    def _distances(self, patch: Array) -> Array:
        return np.asarray(((patch - self.means) ** 2).mean(axis=2) / self.variances)
