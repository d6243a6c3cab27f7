"""Sorts the pixels that could be shadow by whether their column of the picture also shows an object."""

import numpy as np

from avitrack_ros.arrays import Mask
from avitrack_ros.compiled import kernel

_SMOOTH = 255
"""In `shade`."""


@kernel
def sort_shade(changed: Mask, closed: Mask, objects: Mask, shade: Mask) -> tuple[Mask, Mask]:
    """Of the changed and smoothly shaded pixels: those that no column of `closed` joins to `objects`, and the rest."""
    height, width = changed.shape
    beside, in_line, joined = np.empty_like(changed), np.empty_like(changed), np.zeros(width, np.uint8)
    for y in range(height):
        within, found, out = closed[y], objects[y], in_line[y]
        for x in range(width):
            joined[x] = (joined[x] | found[x]) & within[x]
        for x in range(width):
            out[x] = joined[x]
    joined[:] = 0
    for y in range(height - 1, -1, -1):
        within, different, shaded, apart, out = closed[y], changed[y], shade[y], beside[y], in_line[y]
        for x in range(width):
            joined[x] = (joined[x] | out[x]) & within[x]
        for x in range(width):
            apart[x] = different[x] & np.uint8(0 - (shaded[x] == _SMOOTH))
        for x in range(width):
            out[x] = apart[x] & joined[x]
        for x in range(width):
            apart[x] ^= out[x]
    return beside, in_line
