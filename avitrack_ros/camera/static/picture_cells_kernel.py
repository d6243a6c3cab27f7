"""Reduces a mask to coarse cells, without losing any part of it."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import kernel


@kernel
def any_in_cells(mask: Mask, rows: Array, columns: Array) -> Array:
    """Whether each cell holds a set pixel. `rows` and `columns` are the cells' starts, and under them their ends."""
    cells, line = np.zeros((rows.shape[1], columns.shape[1]), np.bool_), np.empty(mask.shape[1], np.uint8)
    counts = np.zeros(len(line) + 1, np.uint32)
    for row in range(len(cells)):
        found = np.uint8(0)
        for x in range(len(line)):
            line[x] = 0
        for y in range(rows[0, row], rows[1, row]):
            pixels = mask[y]
            for x in range(len(line)):
                line[x] |= pixels[x]
        for x in range(len(line)):
            found = np.uint8(found | line[x])
        if found:
            count = np.uint32(0)
            for x in range(len(line)):
                count = counts[x + 1] = count + np.uint32(line[x] != 0)
            for column in range(cells.shape[1]):
                cells[row, column] = counts[columns[1, column]] > counts[columns[0, column]]
    return cells
