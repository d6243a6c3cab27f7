"""The per-pixel comparison of a picture with a stopped object's layer.

A layer keeps only its own pixels, in one row, so that the comparison vectorises. `spans` says where they lie: each is
a start and an end in the flattened picture.
"""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import inner_kernel, kernel, pixel_kernel
from avitrack_ros.geometry.runs_kernel import changes_in

_DARKEST_SHADOW = 0.55
F, U = np.float32, np.uint64


@inner_kernel
def _copy(source: Array, start: int, target: Array, to: int, count: int) -> None:
    for n in range(U(count)):
        target[U(to) + n] = source[U(start) + n]


@kernel
def gather(flat: Array, spans: Array, depth: int) -> Array:
    """From a picture with `depth` bytes to a pixel."""
    count = 0
    for span in range(len(spans)):
        count += depth * (spans[span, 1] - spans[span, 0])
    packed, count = np.empty(count, np.uint8), 0
    for span in range(len(spans)):
        length = depth * (spans[span, 1] - spans[span, 0])
        _copy(flat, depth * spans[span, 0], packed, count, length)
        count += length
    return packed


@kernel
def scatter(packed: Array, spans: Array, depth: int, flat: Array) -> None:
    count = 0
    for span in range(len(spans)):
        length = depth * (spans[span, 1] - spans[span, 0])
        _copy(packed, count, flat, depth * spans[span, 0], length)
        count += length


@kernel
def light_change(colours: Array, appearance: Array, samples: Array) -> Array:
    """The median ratio of picture to appearance in each channel, or ones if the samples do not agree on it."""
    ratios, gains = np.empty((3, len(samples))), np.ones(3)
    if len(samples) >= 8:
        for channel in range(3):
            for n, place in enumerate(samples):
                ratios[channel, n] = (colours[3 * place + channel] + 4.0) / (appearance[channel, place] + 4.0)
            gains[channel] = np.median(ratios[channel])
        if np.median(np.abs(ratios[1] / gains[1] - 1)) > 0.08:
            gains[:] = 1
    return gains


@pixel_kernel
def explain(
    colours: Array, appearance: Array, tolerance: Mask, body: Mask, mask: Mask, rest: Mask, gains: Array, rate: float
) -> tuple[int, int]:
    """Clears in `rest` the pixels that look like the layer, in light or in shade, and learns from the former.

    Returns how many pixels of the body differ from it, and how many of those show the background of `mask`.
    """
    blues, greens, reds, differs = appearance[0], appearance[1], appearance[2], np.empty_like(body)
    g0, g1, g2, part = F(gains[0]), F(gains[1]), F(gains[2]), F(rate)
    for n in range(len(body)):
        b, g, r, limit = blues[n] * g0, greens[n] * g1, reds[n] * g2, F(tolerance[n])
        db, dg = F(colours[3 * n]) - min(b, F(255)), F(colours[3 * n + 1]) - min(g, F(255))
        dr = F(colours[3 * n + 2]) - min(r, F(255))
        alike, shade = max(abs(db), abs(dg), abs(dr)) <= limit, (db + dg + dr) / (b + g + r + F(1))
        tint = max(abs(db - shade * b), abs(dg - shade * g), abs(dr - shade * r))
        shaded = (shade >= F(_DARKEST_SHADOW - 1)) & (shade < F(0)) & (tint <= F(0.4) * limit)
        step = part if alike else F(0)
        blues[n], greens[n], reds[n] = b + step * db, g + step * dg, r + step * dr
        rest[n] &= np.uint8(0) if alike | shaded else np.uint8(255)
        differs[n] = not alike
    differing = uncovered = 0
    for n in range(len(body)):
        differing += differs[n] & body[n]
        uncovered += differs[n] & body[n] & (mask[n] == 0)
    return differing, uncovered


@kernel
def clear_specks(rest: Mask, packed: Mask, spans: Array) -> None:
    """Of the layer's pixels, which `packed` repeats, those that have fewer than four neighbours in `rest`."""
    (height, width), turns = rest.shape, changes_in(packed)
    specks, count, span, offset = np.empty(len(packed), np.int64), 0, 0, 0
    for turn in range(0, len(turns) - 1, 2):
        for n in range(turns[turn], turns[turn + 1]):
            while n - offset >= spans[span, 1] - spans[span, 0]:
                offset, span = offset + spans[span, 1] - spans[span, 0], span + 1
            place = spans[span, 0] + n - offset
            y, x = divmod(place, width)
            left, right, around = max(x - 1, 0), min(x + 1, width - 1), 0
            for row in (max(y - 1, 0), y, min(y + 1, height - 1)):
                around += (rest[row, left] != 0) + (rest[row, x] != 0) + (rest[row, right] != 0)
            specks[count], count = place, count + (around < 5)
    rest.reshape(-1)[specks[:count]] = 0
