"""Filters over 3 by 3 pixels that give a mask of 0 and 255. Each stands for one or two of OpenCV's general ones."""

import numpy as np

from avitrack_ros.arrays import Mask
from avitrack_ros.compiled import kernel

ANY, MOST, ALL = 1, 5, 9
"""For `where_set`: dilation, the median and erosion."""
_SET, _CLEAR = np.uint8(255), np.uint8(0)


@kernel
def where_set(mask: Mask, least: int) -> Mask:
    """Where at least so many of the nine are set. The outer pixels are repeated beyond the edge."""
    height, width = mask.shape
    out, sums, enough = np.empty_like(mask), np.empty(width + 2, np.uint8), np.uint8(least)
    for y in range(height):
        up, row, down, target = mask[max(y - 1, 0)], mask[y], mask[min(y + 1, height - 1)], out[y]
        for x in range(width):
            sums[x + 1] = np.uint8(up[x] != 0) + np.uint8(row[x] != 0) + np.uint8(down[x] != 0)
        sums[0], sums[width + 1] = sums[1], sums[width]
        for x in range(width):
            target[x] = _SET if np.uint8(sums[x] + sums[x + 1] + sums[x + 2]) >= enough else _CLEAR
    return out


@kernel
def smoothed_above(plane: Mask, level: int) -> Mask:
    """Where a plane is over `level` after a blur with weights 1, 2, 1. It is mirrored at the edge."""
    height, width = plane.shape
    out, sums, enough = np.empty_like(plane), np.empty(width + 2, np.uint16), np.uint16(16 * level + 8)
    for y in range(height):
        up, down = plane[min(abs(y - 1), height - 1)], plane[max(height - 1 - abs(height - 2 - y), 0)]
        row, target = plane[y], out[y]
        for x in range(width):
            sums[x + 1] = up[x] + row[x] + row[x] + down[x]
        sums[0], sums[width + 1] = sums[min(2, width)], sums[max(width - 1, 1)]
        for x in range(width):
            target[x] = _SET if np.uint16(sums[x] + sums[x + 1] + sums[x + 1] + sums[x + 2]) >= enough else _CLEAR
    return out


@kernel
def grown(mask: Mask, pixels: int) -> Mask:
    for _ in range(pixels):
        mask = where_set(mask, ANY)
    return mask
