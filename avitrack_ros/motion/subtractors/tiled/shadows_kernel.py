"""Sorts the pixels that could be shadow by whether their column of the picture also shows an object."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import kernel


@kernel
def joined_in_column(within: Array, seeds: Array) -> Array:
    """The pixels of `within` that an unbroken column of it joins to one of the `seeds`. All are a `BitMask`'s words."""
    joined = np.empty_like(within)
    for strip in range(len(within)):
        reached = np.uint64(0)
        for y in range(within.shape[1]):
            reached = joined[strip, y] = (reached | seeds[strip, y]) & within[strip, y]
        reached = np.uint64(0)
        for y in range(within.shape[1] - 1, -1, -1):
            reached = joined[strip, y] = (reached | joined[strip, y]) & within[strip, y]
    return joined
