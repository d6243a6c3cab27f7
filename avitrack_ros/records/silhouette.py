"""An object's outline in one picture, small enough to travel with every observation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.records.runs_kernel import count_set, encode, paint, paint_bits


@dataclass(frozen=True, eq=False)
class Silhouette:
    """A run-length coded patch of a grid that lies over the picture, each cell `cell` pixels square."""

    left: int
    top: int
    width: int
    height: int
    """These four are in cells."""
    cell: int
    runs: Array
    """Unsigned 32-bit lengths, clear and set in turn, row after row. The first is clear, and may be 0."""

    @classmethod
    def of(cls, patch: Array, left: int = 0, top: int = 0, cell: int = 1) -> "Silhouette":
        flat = patch.ravel()
        return cls(
            left,
            top,
            patch.shape[1],
            patch.shape[0],
            cell,
            encode(flat.view(np.uint8) if flat.itemsize == 1 else (flat != 0).view(np.uint8)),
        )

    @classmethod
    def union(cls, parts: Sequence["Silhouette"]) -> "Silhouette":
        """Of silhouettes on the same grid."""
        if len(parts) == 1:
            return parts[0]
        left, top = min(part.left for part in parts), min(part.top for part in parts)
        patch = np.zeros(
            (max(p.top + p.height for p in parts) - top, max(p.left + p.width for p in parts) - left), np.uint8
        )
        for part in parts:
            paint(patch, part.runs, part.left - left, part.top - top, part.width, 255)
        return cls.of(patch, left, top, parts[0].cell)

    @staticmethod
    def bits_of(parts: Iterable["Silhouette"], shape: tuple[int, ...]) -> BitMask:
        """All of them on a picture of the whole grid. What lies outside is left out."""
        grid = BitMask.blank(shape)
        for part in parts:
            paint_bits(grid.words, grid.width, part.runs, part.left, part.top, part.width)
        return grid

    @property
    def window(self) -> tuple[slice, slice]:
        """Its rows and columns of the grid."""
        return slice(self.top, self.top + self.height), slice(self.left, self.left + self.width)

    @cached_property
    def area(self) -> int:
        """In pixels."""
        return int(self.runs[1::2].sum()) * self.cell**2

    def patch(self) -> Mask:
        patch = np.zeros((self.height, self.width), np.uint8)
        paint(patch, self.runs, 0, 0, self.width, 255)
        return patch

    def draw(self, grid: Mask, value: int = 255) -> None:
        """Sets its cells in a picture of the whole grid. What lies outside is left out."""
        paint(grid, self.runs, self.left, self.top, self.width, value)

    def shared_with(self, grid: Mask) -> int:
        """How many of its cells are set in a picture of the whole grid."""
        return count_set(grid, self.runs, self.left, self.top, self.width)

    def mask(self, shape: tuple[int, ...]) -> Mask:
        grid = np.zeros(shape, np.uint8)
        self.draw(grid)
        return grid

    def placed(self, across: int, down: int, factor: int) -> "Silhouette":
        """Moved by some cells, on a grid whose cells are `factor` times as large."""
        return Silhouette(self.left + across, self.top + down, self.width, self.height, self.cell * factor, self.runs)
