"""Sorts the pixels that could be shadow by whether their column of the picture also shows an object."""

import numpy as np

from avitrack_ros.arrays import Mask
from avitrack_ros.compiled import kernel

BESIDE, IN_LINE = 255, 128
_SMOOTH = 255
"""In `shade`."""


@kernel
def sort_shade(changed: Mask, closed: Mask, objects: Mask, shade: Mask) -> Mask:
    """Each changed and smoothly shaded pixel is `IN_LINE` if `closed` joins it straight up or down to `objects`."""
    height, width = changed.shape
    sorts, joined = np.empty_like(changed), np.zeros(width, np.uint8)
    for y in range(height):
        within, found, out = closed[y], objects[y], sorts[y]
        for x in range(width):
            out[x] = joined[x] = (joined[x] | found[x]) & within[x]
    joined[:] = 0
    for y in range(height - 1, -1, -1):
        within, out, different, shaded = closed[y], sorts[y], changed[y], shade[y]
        for x in range(width):
            joined[x] = (joined[x] | out[x]) & within[x]
            sort = np.uint8(IN_LINE) if joined[x] else np.uint8(BESIDE)
            out[x] = sort & different[x] if shaded[x] == _SMOOTH else np.uint8(0)
    return sorts
