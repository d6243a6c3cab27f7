"""The coarse grid over a picture in which verified ground is kept."""

import math
from functools import lru_cache

import numpy as np

from avitrack_ros.arrays import Array, Mask, Size
from avitrack_ros.camera.static.picture_cells_kernel import any_in_cells

_CELLS_ALONG = 192  # keeps the run-length coded mask small enough to travel with every frame


class PictureCells:
    """Square cells, `side` pixels wide. The last row and column may reach beyond the picture."""

    def __init__(self, size: Size) -> None:
        self.size, self.side = size, math.ceil(max(size) / _CELLS_ALONG)
        self.shape = -(-size[1] // self.side), -(-size[0] // self.side)

    def touched(self, mask: Mask) -> Array:
        """The cells that hold any part of a mask, which spans the picture at any size."""
        rows, columns = (_spans(*axis, self.side) for axis in zip(self.size[::-1], mask.shape, strict=True))
        return any_in_cells(np.ascontiguousarray(mask).view(np.uint8), rows, columns)

    def pixels(self, cells: Array) -> Array:
        """A mask of cells at the picture's size."""
        return np.asarray(cells.repeat(self.side, 0).repeat(self.side, 1)[: self.size[1], : self.size[0]])

    def centres(self) -> Array:
        """The pixel at the middle of each cell, row after row."""
        return np.asarray((np.indices(self.shape).reshape(2, -1).T[:, ::-1] + 0.5) * self.side - 0.5)


@lru_cache(maxsize=128)
def _spans(length: int, count: int, side: int) -> Array:
    """Along one axis, where each cell starts and ends in a mask that has `count` elements over `length` pixels."""
    starts = np.arange(0, length, side)
    return np.array([starts * count // length, -(-np.minimum(starts + side, length) * count // length)], np.uint32)
