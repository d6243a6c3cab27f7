"""Run-length coding of masks: lengths of clear and set cells in turn, starting with clear."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import kernel


@kernel
def encode(cells: Array) -> Array:
    runs, count, start = np.empty(len(cells) + 1, np.uint32), 0, 0
    words = cells[: len(cells) // 8 * 8].view(np.int64)
    for word in range(len(words) + 1):
        if 0 < word < len(words) and words[word] == words[word - 1] and start <= 8 * word - 8:
            continue  # as the eight cells before, which were all of one run
        for i in range(8 * word, min(8 * word + 8, len(cells))):
            if (cells[i] != 0) != (count % 2 == 1):
                runs[count], count, start = i - start, count + 1, i
    runs[count] = len(cells) - start
    return runs[: count + 1].copy()


@kernel
def paint(grid: Mask, runs: Array, left: int, top: int, width: int, value: int) -> None:
    """Runs that wrap after `width` cells, with their first cell at `left`, `top`."""
    position, lengths = 0, runs.astype(np.int64)
    for i in range(len(runs)):
        end = position + int(lengths[i])
        while i % 2 and position < end and width > 0:
            row, column = divmod(position, width)
            length = min(end - position, width - column)
            if 0 <= top + row < grid.shape[0]:
                cells = grid[top + row, max(left + column, 0) : max(left + column + length, 0)]
                for x in range(len(cells)):
                    cells[x] = value
            position += length
        position = end


@kernel
def pack(runs: Array) -> Array:
    """As unsigned LEB128 numbers, which take about a quarter of the room."""
    packed, count = np.empty(5 * len(runs), np.uint8), 0
    for run in runs:
        rest = np.int64(run)
        while rest > 127:
            packed[count], count, rest = rest & 127 | 128, count + 1, rest >> 7
        packed[count], count = rest, count + 1
    return packed[:count]


@kernel
def unpack(packed: Array) -> Array:
    runs, count, run, shift = np.empty(len(packed), np.uint32), 0, 0, 0
    for byte in packed:
        run, shift = run | int(np.int64(byte & 127)) << shift, min(shift + 7, 35)
        if byte < 128:
            runs[count], count, run, shift = run, count + 1, 0, 0
    return runs[:count].copy()
