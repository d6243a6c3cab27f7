"""Averages a picture over small squares, and flattens its rows."""

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.compiled import inner_kernel, kernel, pixel_kernel

BIN = 4
"""Pixels along a square that is averaged before texture is measured."""


@inner_kernel
def _mirrored(place: int, length: int) -> int:
    return max(length - 1 - abs(length - 1 - abs(place)), 0)


@kernel
def binned(grey: Image, ys: Array, xs: Array) -> tuple[Array, Array]:
    """At these rows and columns: the mean of a square around the pixel, and the pixel less that mean."""
    height, width = grey.shape
    means, grain = np.empty((len(ys), len(xs)), np.float32), np.empty((len(ys), len(xs)), np.float32)
    sums = np.empty(width + BIN, np.uint16)
    for row in range(len(ys)):
        y = int(np.int64(ys[row]))
        first, second = grey[_mirrored(y - 2, height)], grey[_mirrored(y - 1, height)]
        third, fourth = grey[y], grey[_mirrored(y + 1, height)]
        for x in range(width):
            sums[x + 2] = first[x] + second[x] + third[x] + fourth[x]
        for x in (-2, -1, width):
            sums[x + 2] = sums[_mirrored(x, width) + 2]
        for column in range(len(xs)):
            at = xs[column]
            mean = np.float32(sums[at] + sums[at + 1] + sums[at + 2] + sums[at + 3]) * np.float32(1 / BIN**2)
            means[row, column], grain[row, column] = mean, np.float32(third[at]) - mean
    return means, grain


@pixel_kernel
def flattened(rows: Array, kinds: Array, fits: Array, places: Array, kept: Array) -> Array:
    """Each row's mean, plus where it is `kept`, its difference from its parabola over `places`.

    A row's kind is its place in `kept` and in `fits`, which holds the weights that give the parabola's three
    coefficients, highest first, and the mean.
    """
    result = np.empty_like(rows)
    for y in range(len(rows)):
        row, weights, keep, out = rows[y], fits[kinds[y]], kept[kinds[y]], result[y]
        a = b = c = mean = np.float32(0)
        for x in range(len(row)):
            a, b = a + weights[0, x] * row[x], b + weights[1, x] * row[x]
            c, mean = c + weights[2, x] * row[x], mean + weights[3, x] * row[x]
        for x in range(len(row)):
            out[x] = keep[x] * (row[x] - (a * places[x] + b) * places[x] - c) + mean
    return result
