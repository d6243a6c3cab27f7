"""The horizontal runs of a mask of 0 and 255."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import kernel
from avitrack_ros.geometry.bits import lowest_bit, set_cells


@kernel
def row_runs(mask: Mask, value: int) -> Array:
    """Where the mask equals `value`. Each run is a row of y, first x, last x plus one, and its own number."""
    return _split_rows(changes_in(mask.reshape(-1)), mask.shape, value)


@kernel
def changes_in(flat: Array) -> Array:
    """The places where bytes turn from clear to set or back, starting clear, and lastly the length."""
    places, count, level, one = np.empty(flat.size + 1, np.int32), 0, np.uint64(0), np.uint64(1)
    whole = flat.size // 64 * 64
    for start in range(0, whole, 64):
        cells = set_cells(flat, start)
        turns, level = cells ^ (cells << one | level), cells >> np.uint64(63)
        while turns:
            places[count], count, turns = start + lowest_bit(turns), count + 1, turns & (turns - one)
    for place in range(whole, flat.size):
        if (flat[place] != 0) != (count % 2 == 1):
            places[count], count = place, count + 1
    places[count] = flat.size
    return places[: count + 1]


@kernel
def _split_rows(changes: Array, shape: tuple[int, ...], value: int) -> Array:
    height, width = shape
    runs, count, y = np.empty((len(changes) // 2 + height + 1, 4), np.int32), 0, 0
    for index in range(1 if value else 0, len(changes), 2):
        start, end = changes[index - 1] if index else 0, changes[index]
        while start < end:
            while start >= (y + 1) * width:
                y += 1
            stop = min(end, (y + 1) * width)
            runs[count, 0], runs[count, 1], runs[count, 2], runs[count, 3] = (
                y,
                start - y * width,
                stop - y * width,
                count,
            )
            count, start = count + 1, stop
    return runs[:count]
