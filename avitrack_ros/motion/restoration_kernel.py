"""A picture's levels and noise, from patches of 3 by 3 pixels. Their sums are whole numbers, so ranks need no sort."""

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.compiled import inner_kernel, kernel

_CURVATURE_NORM = 6
"""Of Immerkaer's mask (1996), the outer product of 1, -2, 1: it passes white noise whole, and little of a scene."""
_LARGEST = 16 * 255
"""Of any sum of a patch, and of the change of one."""


@inner_kernel
def _at_rank(counts: Array, rank: int) -> int:
    value = 0
    while rank >= counts[value]:
        rank, value = rank - counts[value], value + 1
    return value


@kernel
def measure_patches(grey: Image, step: int, ranks: Array, curvatures: Array) -> tuple[Array, float, float]:
    """Of a patch every `step` pixels: the mean levels at `ranks`, and the median size of the curvature and its change.

    `curvatures` holds each patch's from the frame before, and is filled anew.
    """
    counts, n = np.zeros((3, _LARGEST + 1), np.int32), 0
    for y in range(1, grey.shape[0] - 1, step):
        for x in range(1, grey.shape[1] - 1, step):
            total = curvature = np.int64(0)
            for row in range(y - 1, y + 2):
                sides, middle = np.int64(grey[row, x - 1]) + np.int64(grey[row, x + 1]), np.int64(grey[row, x])
                total += sides + middle
                curvature += (sides - 2 * middle) * (-2 if row == y else 1)
            counts[0, total] += 1
            counts[1, abs(curvature)] += 1
            counts[2, abs(curvature - curvatures[n])] += 1
            curvatures[n], n = curvature, n + 1
    levels = np.empty(len(ranks), np.float32)
    for i in range(len(ranks)):
        levels[i] = np.float32(_at_rank(counts[0], ranks[i])) / np.float32(9)
    return levels, _at_rank(counts[1], n // 2) / _CURVATURE_NORM, _at_rank(counts[2], n // 2) / _CURVATURE_NORM
