"""The horizontal runs of a mask of 0 and 255."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import kernel


@kernel
def row_runs(mask: Mask, value: int) -> Array:
    """Where the mask equals `value`. Each run is a row of y, first x, last x plus one, and its own number."""
    return _split_rows(_changes(mask.reshape(-1)), mask.shape, value)


@kernel
def _changes(flat: Array) -> Array:
    """The places where the level differs from the one before, from 0, and lastly the length. Skips 8 bytes at once."""
    words = flat[: flat.size // 8 * 8].view(np.int64)
    places, count, level = np.empty(flat.size + 1, np.int32), 0, 0
    for word in range(len(words) + 1):
        if word < len(words) and words[word] == -level:
            continue
        for place in range(np.uint32(8 * word), np.uint32(min(8 * word + 8, flat.size))):
            places[np.uint32(count)] = place
            count += (flat[place] & 1) ^ level
            level = flat[place] & 1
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
