"""How a picture is divided: square tiles for the light, and wider blocks for the work on pixels."""

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Size

TILE = 8
"""A tile's side in pixels. A block is as high."""
BLOCK_TILES = 4
"""Tiles across a block: enough pixels to fill the processor's vectors."""
BLOCK = TILE * BLOCK_TILES
PROBED_ROWS = 2
"""The light's colour is measured at the middle of the blocks in one of so many rows."""
SAMPLES = TILE // 2
"""Along a tile's side, in a picture of half the size."""
BLACK = 8.0
"""Grey levels that are added before a ratio is taken, so that the ratio of nearly black pixels is not pure noise."""
SATURATED = 250
"""The grey level from which a pixel may have been clipped."""


class Grid:
    """The tiles and blocks of one picture size. They may reach beyond its right and lower edges."""

    def __init__(self, size: Size) -> None:
        self.size = size
        self.blocks = -(-size[1] // TILE), -(-size[0] // BLOCK)
        self.tiles = self.blocks[0], self.blocks[1] * BLOCK_TILES
        """Both are rows and columns."""
        rows = np.minimum(np.arange(self.blocks[0])[::PROBED_ROWS] * TILE + TILE // 2, size[1] - 1)
        self.probes: Array = rows[:, None] * size[0] + np.minimum(
            np.arange(0, size[0], BLOCK) + BLOCK // 2, size[0] - 1
        )
        """Flat indices of the pixels at which the light's colour is measured."""

    def halved(self, plane: Array) -> Array:
        """The means of two by two pixels, continued over all tiles and a border of one sample."""
        columns, rows = (max(side // 2, 1) for side in self.size)
        half = cv2.resize(plane[: 2 * rows, : 2 * columns], (columns, rows), interpolation=cv2.INTER_AREA)
        below, beside = SAMPLES * self.tiles[0] - rows, SAMPLES * self.tiles[1] - columns
        return np.asarray(cv2.copyMakeBorder(half, 1, below + 1, 1, beside + 1, cv2.BORDER_REPLICATE))
