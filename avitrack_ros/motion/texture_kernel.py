"""Compares the gradients of a frame and its background over regions."""

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.compiled import pixel_kernel

KEPT_SHARE, SOFTNESS, RESTLESS_VARIANCE = 0.6, 50.0, 24.0
F = np.float32


@pixel_kernel
def gradient_sums(grey: Image, background: Image, runs: Array, row_steps: Array) -> Array:
    """Seven sums over each region, on every so many of its rows or on none, leaving out the picture's outer pixels.

    They are: pixels; the frame's levels; the background's; and, of gradients shortened to less than unit length, the
    frame's squares, the background's squares, their products, and the squares of those products.
    """
    height, width = grey.shape
    sums = np.zeros((7, len(row_steps)))
    for run in range(len(runs)):
        y, start, end, region = runs[run, 0], max(runs[run, 1], 1), min(runs[run, 2], width - 1), runs[run, 3]
        if y == 0 or y == height - 1 or end <= start or not row_steps[region] or y % row_steps[region]:
            continue
        row, up, down = grey[y, start - 1 :], grey[y - 1, start:], grey[y + 1, start:]
        old_row, old_up, old_down = background[y, start - 1 :], background[y - 1, start:], background[y + 1, start:]
        now = before = own = old = shared = spread = F(0)
        for x in range(end - start):
            dx, dy = F(row[x + 2]) - F(row[x]), F(down[x]) - F(up[x])
            old_dx, old_dy = F(old_row[x + 2]) - F(old_row[x]), F(old_down[x]) - F(old_up[x])
            square, old_square = dx * dx + dy * dy, old_dx * old_dx + old_dy * old_dy
            length, old_length = square + F(100), old_square + F(100)
            product = (dx * old_dx + dy * old_dy) / np.sqrt(length * old_length)
            now += F(row[x + 1])
            before += F(old_row[x + 1])
            own += square / length
            old += old_square / old_length
            shared += product
            spread += product * product
        for index, total in enumerate((F(end - start), now, before, own, old, shared, spread)):
            sums[index, region] += total
    return sums


@pixel_kernel
def texture_loss(grey: Image, background: Image, changed: Image, variance: Array, steps: float, loss: Image) -> None:
    """Fills the inner pixels of `loss`: over 128 where the frame keeps too little of the background's gradient.

    A pixel that has `changed`, or whose `variance` is that of water or leaves, says nothing and gets 128. `variance` is
    twice the size of the other planes, and has so many `steps` to a squared grey level.
    """
    share, softness, restless = F(KEPT_SHARE), F(SOFTNESS), F(RESTLESS_VARIANCE * steps)
    for y in range(1, grey.shape[0] - 1):
        row, up, down, known, spread, out = grey[y], grey[y - 1], grey[y + 1], changed[y], variance[2 * y], loss[y]
        old_row, old_up, old_down = background[y], background[y - 1], background[y + 1]
        for left in range(grey.shape[1] - 2):
            x = left + 1
            dx, dy = F(row[left + 2]) - F(row[left]), F(down[x]) - F(up[x])
            old_dx, old_dy = F(old_row[left + 2]) - F(old_row[left]), F(old_down[x]) - F(old_up[x])
            square = old_dx * old_dx + old_dy * old_dy
            lost = (share * square - dx * old_dx - dy * old_dy) / (square + softness)
            silent = (known[x] > 0) | (F(spread[2 * x]) > restless)
            out[x] = 128 if silent else np.int32(min(max(F(128.5) + F(200) * lost, F(0)), F(255)))
