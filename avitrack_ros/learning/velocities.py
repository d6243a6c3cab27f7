"""Learns the typical velocity over the ground from tracks: Magee, section 5.

The paper places its prototypes with Johnson and Hogg's quantiser, and we with k-means. Their widths follow Silverman's
adaptive kernel: wider where prototypes are sparse.
"""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.spatial import cKDTree

from avitrack_ros.output.reading import TrackRow
from avitrack_ros.tracking.ground_model.velocity_map import VelocityMap, contributions

FEWEST_ROWS = 50
_MOVING_M_S, _SPACING_M, _MOST_PROTOTYPES, _MOST_ROWS = 0.5, 2.0, 400, 20_000


def learn_velocities(paths: Sequence[Sequence[TrackRow]]) -> VelocityMap | None:
    """From whatever moves and is no person. None if that is too little."""
    rows = np.array([(r.x, r.y, r.vx, r.vy) for path in paths for r in path if r.category != "person"]).reshape(-1, 4)
    rows = rows[np.hypot(rows[:, 2], rows[:, 3]) >= _MOVING_M_S]
    if len(rows) < FEWEST_ROWS:
        return None
    rows = rows[:: len(rows) // _MOST_ROWS + 1]
    positions, velocities = rows[:, :2], rows[:, 2] + 1j * rows[:, 3]
    first = np.unique((positions / _SPACING_M).round(), axis=0, return_index=True)[1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a prototype that is left without rows stays where it was
        places = kmeans2(positions, positions[first[:: len(first) // _MOST_PROTOTYPES + 1]], minit="matrix")[0]
    gaps = np.clip(cKDTree(places).query(places, 3)[0][:, 1:].mean(axis=1), 0.1, 10 * _SPACING_M)
    radii = 0.5 * np.sqrt(gaps * np.exp(np.log(gaps).mean()))
    weights = contributions(positions, places, radii)
    weights /= np.maximum(weights.sum(axis=0), 1e-12)
    directions = (velocities / np.abs(velocities)) @ weights  # equations 16 and 17
    return VelocityMap(
        places, radii, np.angle(directions), np.abs(velocities) @ weights, np.minimum(np.abs(directions), 1)
    )
