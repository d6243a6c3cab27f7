"""The coarse grid over a picture in which verified ground is kept."""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask, Size

_CELLS_ALONG = 192  # keeps the run-length coded mask small enough to travel with every frame


class PictureCells:
    """Square cells, `side` pixels wide. The last row and column may reach beyond the picture."""

    def __init__(self, size: Size) -> None:
        self.size, self.side = size, math.ceil(max(size) / _CELLS_ALONG)
        self.shape = -(-size[1] // self.side), -(-size[0] // self.side)

    def touched(self, mask: Mask) -> Array:
        """The cells that hold any part of a mask, which spans the picture at any size."""
        if not mask.any():
            return np.zeros(self.shape, bool)
        sums = cv2.integral((mask > 0).view(np.uint8))
        top, bottom = self._spans(self.size[1], mask.shape[0])
        left, right = self._spans(self.size[0], mask.shape[1])
        rows = sums.take(bottom, axis=0) - sums.take(top, axis=0)
        return np.asarray(rows.take(right, axis=1) > rows.take(left, axis=1))

    def pixels(self, cells: Array) -> Array:
        """A mask of cells at the picture's size."""
        return np.asarray(cells.repeat(self.side, 0).repeat(self.side, 1)[: self.size[1], : self.size[0]])

    def centres(self) -> Array:
        """The pixel at the middle of each cell, row after row."""
        return np.asarray((np.indices(self.shape).reshape(2, -1).T[:, ::-1] + 0.5) * self.side - 0.5)

    def _spans(self, length: int, count: int) -> tuple[Array, Array]:
        """Along one axis, where each cell starts and ends in a mask that has `count` elements over `length` pixels."""
        starts = np.arange(0, length, self.side)
        return starts * count // length, -(-np.minimum(starts + self.side, length) * count // length)
