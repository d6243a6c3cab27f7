"""The per-pixel test and update of the adaptive subtractor. Pictures are planes of blue, green, red and grey."""

from typing import NamedTuple

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import pixel_kernel

LEVEL = 100
"""The evidence of a pixel that lies just at the threshold."""
F = np.float32


class Limits(NamedTuple):
    threshold: float
    """In deviations."""
    noise: float
    """The least deviation, in grey levels."""
    darker: float
    """A further deviation for a pixel that has darkened, as a share of the background's level."""
    brighter: float
    tinted: float
    darkest_shadow: float
    edge: float
    """A further deviation, as a share of the background's gradient: it forgives a slight shift or blur."""
    texture: float = 0.3
    """The weight of a change of gradient, against those of brightness and colour."""
    shadow_tint: float = 0.12
    """How far a shadow's colour may stray, as a share of its level."""


@pixel_kernel
def weigh(seen: Array, expected: Array, variance: Array, limits: Limits, evidence: Mask, shade: Mask) -> None:
    """Fills `evidence` of change, and `shade`. `variance` has a plane for brightness and one for colour.

    Where a pixel could be the background in shadow, `shade` is 255, or 128 if the pixel lies on a new edge. The outer
    pixels copy their neighbours.
    """
    scale, floor = F(LEVEL / limits.threshold**2), F(limits.noise**2)
    darker, brighter, tinted = F(limits.darker**2), F(limits.brighter**2), F(limits.tinted**2)
    edge, texture = F(limits.edge**2), F(limits.texture)
    darkest, shade_tint = F(limits.darkest_shadow), F(limits.shadow_tint**2)
    height, width = evidence.shape
    if min(height, width) < 3:
        return
    # One loop over all rows vectorises best. What it makes of the outer columns is overwritten.
    first, now_planes, old_planes = width + 1, seen.reshape(4, -1), expected.reshape(4, -1)
    blue, red, grey = now_planes[0, first:], now_planes[2, first:], now_planes[3, width:]
    old_blue, old_red, old_grey = old_planes[0, first:], old_planes[2, first:], old_planes[3, width:]
    up, down = now_planes[3, 1:], now_planes[3, first + width :]
    old_up, old_down = old_planes[3, 1:], old_planes[3, first + width :]
    spread, tint_spread = variance[0].reshape(-1)[first:], variance[1].reshape(-1)[first:]
    out, shaded = evidence.reshape(-1)[first:], shade.reshape(-1)[first:]
    for x in range(evidence.size - 2 * first):
        now, before = F(grey[x + 1]) + F(8), F(old_grey[x + 1]) + F(8)
        ratio, change = now / before, now - before
        bluer = F(blue[x]) + F(8) - ratio * (F(old_blue[x]) + F(8))
        redder = F(red[x]) + F(8) - ratio * (F(old_red[x]) + F(8))
        old_dx, old_dy = F(old_grey[x + 2]) - F(old_grey[x]), F(old_down[x]) - F(old_up[x])
        kept = min(ratio, F(1.5))
        dx, dy = F(grey[x + 2]) - F(grey[x]) - kept * old_dx, F(down[x]) - F(up[x]) - kept * old_dy
        slope, tint, rough = old_dx * old_dx + old_dy * old_dy, bluer * bluer + redder * redder, dx * dx + dy * dy
        noise, level = floor + spread[x] + edge * slope, before * before
        tint_noise = floor + tint_spread[x] + F(0.1) * edge * slope
        of_change = noise + (darker if change < 0 else brighter) * level
        of_tint, of_rough = tint_noise + tinted * level, noise + brighter * level
        # Three fractions over one denominator, since division is what costs.
        total = (change * change * of_tint + tint * of_change) * of_rough + texture * rough * of_change * of_tint
        total /= of_change * of_tint * of_rough
        out[x] = np.int32(min(scale * total, F(255)))
        dim = (ratio > darkest) & (ratio < F(0.92)) & (tint < F(4) * tint_noise + shade_tint * now * now)
        smooth = rough < F(6) * noise + F(0.01) * now * now
        shaded[x] = (255 if smooth else 128) if dim else 0
    for plane in (evidence, shade):
        for y in range(height):
            plane[y, 0], plane[y, width - 1] = plane[y, 1], plane[y, width - 2]
        for x in range(width):
            plane[0, x], plane[height - 1, x] = plane[1, x], plane[height - 2, x]


@pixel_kernel
def learn_variance(
    variance: Array, seen: Array, expected: Array, found: Mask, blinked: Mask, hold: Mask, rates: tuple[float, float]
) -> None:
    """Learns at the first rate outside `found`, and at the second inside it where the pixel has `blinked`."""
    outside, inside = F(rates[0]), F(rates[1])
    for y in range(hold.shape[0]):
        blue, red, grey = seen[0, y], seen[2, y], seen[3, y]
        old_blue, old_red, old_grey = expected[0, y], expected[2, y], expected[3, y]
        spread, tint_spread, covered, flipped, held = variance[0, y], variance[1, y], found[y], blinked[y], hold[y]
        for x in range(len(held)):
            now, before = F(grey[x]) + F(8), F(old_grey[x]) + F(8)
            ratio, change = now / before, now - before
            bluer = F(blue[x]) + F(8) - ratio * (F(old_blue[x]) + F(8))
            redder = F(red[x]) + F(8) - ratio * (F(old_red[x]) + F(8))
            rate = inside if flipped[x] else F(0)
            rate = rate if covered[x] else outside
            rate = F(0) if held[x] else rate
            spread[x] += rate * (min(change * change, F(9) * spread[x] + F(100)) + F(0.01) - spread[x])
            tint = min(bluer * bluer + redder * redder, F(9) * tint_spread[x] + F(100))
            tint_spread[x] += rate * (tint + F(0.01) - tint_spread[x])


@pixel_kernel
def edge_misfit(grey: Mask, background: Mask, covered: Mask, step: int) -> float:
    """The median change of level at the background's uncovered edges, as a share of their gradient, from samples."""
    height, width = grey.shape
    counts = np.zeros(51, np.int64)
    for y in range(1, height - 1, step):
        row, up, down = background[y], background[y - 1], background[y + 1]
        for x in range(np.uint32(1), np.uint32(width - 1), np.uint32(step)):
            slope = abs(F(row[x + 1]) - F(row[x - 1])) + abs(F(down[x]) - F(up[x]))
            if slope > 30 and not covered[y, x]:
                counts[min(int(50 * abs(F(grey[y, x]) - F(row[x])) / slope + 0.5), 50)] += 1
    return float(np.searchsorted(np.cumsum(counts), counts.sum() / 2) / 50) if counts.sum() >= 20 else 0.0
