"""From the rasteriser's samples to a range for each pixel."""

import numpy as np
from numba import njit

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.rendering.raster import SAMPLES, TILE


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def resolve_ranges(
    dirty: Array, nearness: Array, slant: Array, ground_ranges_m: Array, ranges_m: Array, bare: Array
) -> None:
    """In the dirty tiles, sets each pixel's range (the harmonic mean of its samples) and its share of bare ground.

    `slant` is the ratio of range to depth along each pixel's ray.
    """
    side = TILE // SAMPLES
    for y in range(ranges_m.shape[0]):
        for column in range(dirty.shape[1]):
            if not dirty[y // side, column]:
                continue
            for x in range(np.uint32(column * side), np.uint32((column + 1) * side)):
                total, count = np.float32(0), np.float32(0)
                for v in range(np.uint32(SAMPLES * y), np.uint32(SAMPLES * y + SAMPLES)):
                    for u in range(np.uint32(SAMPLES * x), np.uint32(SAMPLES * x + SAMPLES)):
                        total += nearness[v, u]
                        count += np.float32(nearness[v, u] == 0)
                ranges_m[y, x] = np.float32(SAMPLES**2) / (total / slant[y, x] + count / ground_ranges_m[y, x])
                bare[y, x] = count / np.float32(SAMPLES**2)
