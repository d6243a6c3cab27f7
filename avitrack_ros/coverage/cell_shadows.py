"""The cells of the ground that prisms hide from a camera, in whole or in part."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.coverage.camera_sight import shadowed
from avitrack_ros.coverage.ground_grid import GroundGrid
from avitrack_ros.coverage.quads_kernel import touched_cells
from avitrack_ros.coverage.shadows_kernel import wall_shadows
from avitrack_ros.geometry.prisms import Prisms


class CellShadows:
    """The rim of a prism's shadow is that of its walls' shadows. So a cell that touches none is like its centre."""

    def __init__(self, prisms: Prisms, grid: GroundGrid) -> None:
        self._prisms, self._grid = prisms, grid
        ends = prisms.extents[:, 0].astype(int)
        counts = np.diff(ends, prepend=0)
        following = np.arange(1, len(prisms.corners) + 1)
        following[ends[counts > 0] - 1] = (ends - counts)[counts > 0]
        walls = np.stack([prisms.corners, prisms.corners[following]], axis=1)
        heights = np.repeat(prisms.extents[:, 1:], counts, axis=0).clip(min=0)
        solid = (heights[:, 1] > heights[:, 0]) & (walls[:, 0] != walls[:, 1]).any(axis=1)
        self._walls, self._heights = walls[solid], heights[solid]

    def clear(self, eye: Array, cells: Array) -> Array:
        """Whether the prisms hide no part of each cell. Cells are indices into the grid's `points`."""
        if not len(self._walls) or not len(cells):
            return np.ones(len(cells), bool)
        grid, quads = self._grid, wall_shadows(self._walls, self._heights, eye)
        clear = ~touched_cells((quads - grid.origin) / grid.cell_m, *grid.shape).take(grid.watched.take(cells))
        rest = cells[clear]
        clear[clear] = ~shadowed(self._prisms, eye, grid.points[:, 0][rest], grid.points[:, 1][rest])
        return np.asarray(clear)
