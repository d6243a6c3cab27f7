"""Run-length coding of masks: lengths of clear and set cells in turn, starting with clear."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import kernel
from avitrack_ros.geometry.runs_kernel import changes_in
from avitrack_ros.imaging.bit_mask_kernel import paint_span


@kernel
def encode(cells: Array) -> Array:
    ends = changes_in(cells)
    runs = ends.astype(np.uint32)
    for i in range(1, len(ends)):
        runs[i] -= ends[i - 1]
    return runs


@kernel
def _spans(runs: Array, left: int, top: int, width: int, height: int) -> Array:
    """The set cells in the first `height` rows of a grid, each row's as y, first x, and last x plus one."""
    spans, count, y, column = np.empty((len(runs) // 2 + height, 3), np.int64), 0, top, 0
    lengths = runs.astype(np.int64)
    for i in range(len(runs) if width > 0 else 0):
        rest = lengths[i]
        while i % 2 and rest > 0 and y < height:
            length = min(rest, width - column)
            if y >= 0:
                spans[count, 0], spans[count, 1] = y, max(left + column, 0)
                spans[count, 2], count = max(left + column + length, 0), count + 1
            column, rest = column + length, rest - length
            if column == width:
                y, column = y + 1, 0
        column += rest
        if column >= width:
            y, column = y + column // width, column % width
    return spans[:count]


@kernel
def paint(grid: Mask, runs: Array, left: int, top: int, width: int, value: int) -> None:
    """Runs that wrap after `width` cells, with their first cell at `left`, `top`."""
    spans = _spans(runs, left, top, width, len(grid))
    for n in range(len(spans)):
        cells = grid[spans[n, 0], spans[n, 1] : spans[n, 2]]
        for x in range(len(cells)):
            cells[x] = value


@kernel
def paint_bits(words: Array, grid_width: int, runs: Array, left: int, top: int, width: int) -> None:
    """The same on the words of a `BitMask`."""
    spans = _spans(runs, left, top, width, words.shape[1])
    for n in range(len(spans)):
        paint_span(words, spans[n, 0], spans[n, 1], min(spans[n, 2], grid_width), True)


@kernel
def count_set(grid: Mask, runs: Array, left: int, top: int, width: int) -> int:
    """Of the cells that `paint` would reach."""
    spans, count = _spans(runs, left, top, width, len(grid)), 0
    for n in range(len(spans)):
        cells = grid[spans[n, 0], spans[n, 1] : spans[n, 2]]
        for x in range(len(cells)):
            count += cells[x] != 0
    return count
