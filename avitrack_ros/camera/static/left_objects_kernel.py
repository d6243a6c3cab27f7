"""Compares two sets of colours."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import kernel


@kernel
def total_nearest(colours: Array, others: Array) -> int:
    """The sum over `colours` of the city-block distance to the nearest of the `others`. Both have a row a channel."""
    total, blues, greens, reds = 0, others[0], others[1], others[2]
    for n in range(colours.shape[1]):
        blue, green, red, nearest = colours[0, n], colours[1, n], colours[2, n], np.int16(3 * 255)
        for k in range(len(blues)):
            nearest = min(nearest, np.int16(abs(blues[k] - blue) + abs(greens[k] - green) + abs(reds[k] - red)))
        total += int(nearest)
    return total
