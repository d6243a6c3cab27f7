"""Overlaps of boxes. They are few, so NumPy would spend its time in calls."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import kernel


@kernel
def shared_areas(first: Array, second: Array) -> Array:
    """For two flat lists of left, top, width and height: the area that each pair shares."""
    areas = np.empty((len(first) // 4, len(second) // 4))
    for a in range(0, len(first), 4):
        for b in range(0, len(second), 4):
            area = 1.0
            for axis in range(2):
                start, other = first[a + axis], second[b + axis]
                end = np.minimum(start + first[a + axis + 2], other + second[b + axis + 2])
                area *= np.maximum(end - np.maximum(start, other), 0.0)
            areas[a // 4, b // 4] = area
    return areas
