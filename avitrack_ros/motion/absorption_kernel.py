"""Compares sparse samples of two frames, where foreground has cleared between them."""

import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.compiled import inner_kernel, kernel

JUMP = 10
"""The least change of a colour, in grey levels, that is taken for another surface."""


@kernel
def sample_mask(mask: Mask, ys: Array, xs: Array) -> Mask:
    samples = np.empty((len(ys), len(xs)), np.uint8)
    for row in range(len(ys)):
        line, out = mask[ys[row]], samples[row]
        for column in range(len(xs)):
            out[column] = line[xs[column]]
    return samples


@kernel
def sample_under(picture: Image, runs: Array, ys: Array, xs: Array, samples: Image) -> None:
    """Fills the colour `samples` along runs of them, and leaves the others."""
    for run in range(len(runs)):
        line, out = picture[ys[runs[run, 0]]], samples[runs[run, 0]]
        for column in range(np.uint32(runs[run, 1]), np.uint32(runs[run, 2])):
            x = xs[column]
            out[column, 0], out[column, 1], out[column, 2] = line[x, 0], line[x, 1], line[x, 2]


@inner_kernel
def _distance(colour: Array, other: Array) -> int:
    largest = 0
    for channel in range(3):
        largest = max(largest, abs(int(np.int64(colour[channel]) - np.int64(other[channel]))))
    return largest


@kernel
def mark_buried(
    cleared: Array, ys: Array, xs: Array, pictures: tuple[Image, Image], grounds: tuple[Image, Image], buried: Mask
) -> int:
    """Sets the samples along the `cleared` runs whose background has jumped, though the picture has not. Counts them.

    Both pairs are of now and before. The pictures are whole, and the grounds are samples: empty if there are none.
    """
    count = 0
    for run in range(len(cleared)):
        row = cleared[run, 0]
        for column in range(cleared[run, 1], cleared[run, 2]):
            jump = _distance(grounds[0][row, column], grounds[1][row, column]) if grounds[0].size else 2 * JUMP
            if jump > JUMP and jump > 2 * _distance(pictures[0][ys[row], xs[column]], pictures[1][ys[row], xs[column]]):
                buried[row, column], count = 255, count + 1
    return count
