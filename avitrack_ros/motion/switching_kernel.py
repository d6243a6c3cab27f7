"""Samples a picture's tints."""

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.compiled import kernel

_BLACK = np.float32(16)
"""Grey levels that are added before a ratio is taken."""


@kernel
def sample_tints(colour: Image, first: int, step: int) -> Array:
    """A row of blue over green, and one of red over green, at every `step` pixels each way from the `first`."""
    rows, columns = range(first, colour.shape[0], step), range(first, colour.shape[1], step)
    tints, n = np.empty((2, len(rows) * len(columns)), np.float32), 0
    for y in rows:
        for x in columns:
            green = np.float32(colour[y, x, 1]) + _BLACK
            tints[0, n] = (np.float32(colour[y, x, 0]) + _BLACK) / green
            tints[1, n] = (np.float32(colour[y, x, 2]) + _BLACK) / green
            n += 1
    return tints
