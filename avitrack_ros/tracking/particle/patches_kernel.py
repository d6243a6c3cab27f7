"""Cuts a patch for each particle, and weighs it by the likelihood ratio of Abdelkader's equation 3.22."""

import math

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.compiled import pixel_kernel

OUTLIER = 1e-6
"""The density of a colour that no model explains. It bounds what one hidden pixel can cost."""


@pixel_kernel
def cut(image: Image, states: Array, grid: Array) -> Array:
    """A state is a centre, the logarithms of width and height, a turn and a shear. `grid` spans -0.5 to 0.5."""
    patches = np.empty((len(states), len(grid), 3), np.float32)
    for j in range(len(states)):
        u, v, log_width, log_height, turn, shear = states[j]
        width, height, cos, sin = math.exp(log_width), math.exp(log_height), math.cos(turn), math.sin(turn)
        for i in range(len(grid)):
            down = height * grid[i, 1]
            across = width * grid[i, 0] + shear * down
            x = min(max(u + cos * across - sin * down, 0.0), image.shape[1] - 1.001)
            y = min(max(v + sin * across + cos * down, 0.0), image.shape[0] - 1.001)
            column, row = int(x), int(y)
            x, y = x - column, y - row
            for c in range(3):
                upper = (1 - x) * image[row, column, c] + x * image[row, column + 1, c]
                lower = (1 - x) * image[row + 1, column, c] + x * image[row + 1, column + 1, c]
                patches[j, i, c] = (1 - y) * upper + y * lower
    return patches


@pixel_kernel
def log_ratios(
    patches: Array, grounds: Array, means: Array, variances: Array, mixing: Array, ground_variance: float
) -> Array:
    """The mean over each patch's pixels. `grounds` are the same patches of the background.

    A mixture's density is taken as that of its best component, which needs no exponential and is several times faster.
    """
    ratios, floor = np.zeros(len(patches)), math.log(OUTLIER)
    peaks, steepness = np.log(mixing * (2 * math.pi * variances) ** -1.5), 0.5 / variances
    ground_peak, ground_steepness = -1.5 * math.log(2 * math.pi * ground_variance), 0.5 / ground_variance
    for j in range(len(patches)):
        total = 0.0
        for i in range(patches.shape[1]):
            own, b, g, r = floor, patches[j, i, 0], patches[j, i, 1], patches[j, i, 2]
            for k in range(len(means)):
                distance = (b - means[k, i, 0]) ** 2 + (g - means[k, i, 1]) ** 2 + (r - means[k, i, 2]) ** 2
                own = max(own, peaks[k, i] - steepness[k, i] * distance)
            unlike = (b - grounds[j, i, 0]) ** 2 + (g - grounds[j, i, 1]) ** 2 + (r - grounds[j, i, 2]) ** 2
            total += own - max(floor, ground_peak - ground_steepness * unlike)
        ratios[j] = total / patches.shape[1]
    return ratios
