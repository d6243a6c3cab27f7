"""Nearest-neighbour association: Thirde et al. 2007, section 2.5, step 2.

The paper lets each track take its own nearest observation. We solve the assignment as a whole, so that two tracks never
take the same one, and rank by likelihood, so that a vague track does not steal from a precise one.
"""

import numpy as np
import scipy

from avitrack_ros.arrays import Array
from avitrack_ros.plugins.context import SiteContext
from avitrack_ros.plugins.settings import NoSettings

_UNMATCHED_COST = 12.0


class NearestNeighbour:
    """Each track takes at most one observation from each camera."""

    Settings = NoSettings

    def __init__(self, settings: NoSettings, context: SiteContext) -> None:
        pass

    def weigh(self, distances: Array, log_likelihoods: Array) -> Array:
        gated = np.isfinite(distances)
        gains = np.where(gated, np.maximum(log_likelihoods + _UNMATCHED_COST, 1e-6), 0)
        weights = np.zeros(distances.shape)
        weights[scipy.optimize.linear_sum_assignment(gains, maximize=True)] = 1
        return np.asarray(weights * gated)
