"""Which cells of a grid a convex quadrilateral touches, however thin it is: conservative rasterisation.

Corners are x and y in cells, so that cell (row, column) spans x from column to column + 1.
"""

import math

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import inner_kernel, kernel

_GRAZE = 1e-6  # cells: an overlap no deeper than this is rounding error


@kernel
def touched_cells(quads: Array, rows: int, columns: int) -> Array:
    """The cells that any of the quadrilaterals overlaps."""
    touched = np.zeros((rows, columns), np.bool_)
    for quad in range(len(quads)):
        top, bottom = _bounds(quads, quad, 1, 0.0, rows)
        for row in range(top, bottom):
            left, right = _span(quads, quad, row, 0.0, columns)
            for column in range(left, right):
                touched[row, column] = True
    return touched


@kernel
def touching(quads: Array, margins: Array, chosen: Array, grid: Mask, windows: Array, cell: int) -> Array:
    """Whether each chosen quadrilateral, grown by its margin along both axes, overlaps a set cell of the grid.

    All set cells lie within the `windows`: left, top, width and height. Here the corners and margins are in pixels,
    of which `cell` make a side of the grid's cells.
    """
    found, scaled = np.empty(len(chosen), np.bool_), np.empty((1, 4, 2))
    for index in range(len(chosen)):
        for corner in range(4):
            for axis in range(2):
                scaled[0, corner, axis] = quads[chosen[index], corner, axis] / cell
        found[index] = _touches(scaled, 0, margins[chosen[index]] / cell, grid, windows)
    return found


@inner_kernel
def _touches(quads: Array, quad: int, margin: float, grid: Mask, windows: Array) -> bool:
    """Each row is tried across the bounding box first, since most hold nothing."""
    first, last = _bounds(quads, quad, 0, margin, grid.shape[1])
    top, bottom = _bounds(quads, quad, 1, margin, grid.shape[0])
    if not _meets_any(windows, first, top, last, bottom):
        return False
    for row in range(top, bottom):
        if _holds_any(grid, row, first, last):
            left, right = _span(quads, quad, row, margin, grid.shape[1])
            if _holds_any(grid, row, left, right):
                return True
    return False


@inner_kernel
def _meets_any(windows: Array, left: int, top: int, right: int, bottom: int) -> bool:
    met = False
    for window in range(len(windows)):
        x, y, width, height = windows[window, 0], windows[window, 1], windows[window, 2], windows[window, 3]
        met |= (x < right) & (left < x + width) & (y < bottom) & (top < y + height)
    return met


@inner_kernel
def _holds_any(grid: Mask, row: int, left: int, right: int) -> bool:
    column = left
    while column < right and not grid[row, column]:
        column += 1
    return column < right


@inner_kernel
def _bounds(quads: Array, quad: int, axis: int, margin: float, count: int) -> tuple[int, int]:
    a, b, c, d = quads[quad, 0, axis], quads[quad, 1, axis], quads[quad, 2, axis], quads[quad, 3, axis]
    return _cells(min(a, b, c, d) - margin, max(a, b, c, d) + margin, count)


@inner_kernel
def _span(quads: Array, quad: int, row: int, margin: float, columns: int) -> tuple[int, int]:
    """The columns that it overlaps in one row."""
    low, high, left, right = row - margin, row + 1 + margin, math.inf, -math.inf
    for corner in range(4):
        ax, ay = quads[quad, corner, 0], quads[quad, corner, 1]
        bx, by = quads[quad, (corner + 1) % 4, 0], quads[quad, (corner + 1) % 4, 1]
        if low <= ay <= high:
            left, right = min(left, ax), max(right, ax)
        for y in (low, high):
            if (ay < y) != (by < y):
                x = ax + (y - ay) * (bx - ax) / (by - ay)
                left, right = min(left, x), max(right, x)
    return _cells(left - margin, right + margin, columns)


@inner_kernel
def _cells(low: float, high: float, count: int) -> tuple[int, int]:
    """The first cell that an interval overlaps, and the one after its last."""
    return int(min(max(low + _GRAZE, 0.0), count)), math.ceil(min(max(high - _GRAZE, 0.0), count))
