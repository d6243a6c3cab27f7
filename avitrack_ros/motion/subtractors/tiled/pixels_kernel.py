"""The work on the pixels of chosen blocks: relighting the background, weighing the frame against it, and learning.

The background's `mean` has planes of blue, green, red and grey, and its `variance` of brightness and colour. Both are
16-bit fixed point. Gains have a value for each tile, and are interpolated. Tints and deviations have one a block.
"""

import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.compiled import inner_kernel, kernel, pixel_kernel
from avitrack_ros.motion.adaptive_kernel import LEVEL, Limits
from avitrack_ros.motion.subtractors.tiled.grid import BLACK, BLOCK, SATURATED, TILE

F, U = np.float32, np.uint64
MEAN_UNIT, VARIANCE_UNIT = 64.0, 16.0
"""Steps to a grey level, and to a squared one."""
_MOST = F(400 * MEAN_UNIT)
FULL_SUPPORT = 30_000
"""The support of a pixel whose background has been seen for long enough."""


@kernel
def spans_of(blocks: Mask, width: int) -> Array:
    """Each run of set blocks as its row of tiles, its first column of pixels, and its last plus one."""
    spans, count = np.empty((blocks.size, 3), np.int64), 0
    for row in range(blocks.shape[0]):
        for column in range(blocks.shape[1]):
            if blocks[row, column]:
                if column == 0 or not blocks[row, column - 1]:
                    spans[count, 0], spans[count, 1] = row, BLOCK * column
                    count += 1
                spans[count - 1, 2] = min(BLOCK * column + BLOCK, width)
    return spans[:count]


@inner_kernel
def stretch_tiles(tiles: Array, start: int, end: int, pixels: Array) -> None:
    """Interpolates a row of tiles' values over the whole tiles from column `start` to `end`, into `pixels` from 0."""
    last = len(tiles) - 1
    for tile in range(start // TILE, (end + TILE - 1) // TILE):
        before, here, after = tiles[max(tile - 1, 0)], tiles[tile], tiles[min(tile + 1, last)]
        out = pixels[TILE * tile - start :]
        for x in range(TILE // 2):
            share = (x + 0.5) / TILE
            out[x] = before + (here - before) * (0.5 + share)
            out[TILE // 2 + x] = here + (after - here) * share


@inner_kernel
def _repeat_blocks(blocks: Array, start: int, end: int, pixels: Array) -> None:
    """The same for a row of blocks' values, which are not interpolated."""
    for block in range(start // BLOCK, (end + BLOCK - 1) // BLOCK):
        out, value = pixels[BLOCK * block - start :], blocks[block]
        for x in range(BLOCK):
            out[x] = value


@pixel_kernel
def relight(mean: Array, gains: Array, tints: Array, spans: Array, background: Image, grey: Image) -> None:
    """Fills `background` and its `grey` with the mean in the present light."""
    height, black, unit = len(grey), F(BLACK), F(1 / MEAN_UNIT)
    lit, tinted = np.empty((3, TILE * gains.shape[1]), np.float32), np.empty((3, TILE * gains.shape[1]), np.float32)
    to_blue, to_green, to_red = tinted[0], tinted[1], tinted[2]
    for row, start, end in spans:
        for n in range(3):
            stretch_tiles(gains[min(max(row + n - 1, 0), len(gains) - 1)], start, end, lit[n])
            _repeat_blocks(tints[row, :, n], start, end, tinted[n])
        for y in range(TILE * row, min(TILE * row + TILE, height)):
            place = min(max((y + 0.5) / TILE - 0.5, 0.0), len(gains) - 1.0)
            upper, lower = lit[int(place) - row + 1], lit[min(int(place) - row + 2, 2)]
            blue, green, red, level = mean[0, y, start:], mean[1, y, start:], mean[2, y, start:], mean[3, y, start:]
            share, out, out_grey = F(place - int(place)), background[y].reshape(-1)[3 * start :], grey[y, start:]
            for x in range(end - start):
                gain, low = upper[x] + share * (lower[x] - upper[x]), black - F(0.5)
                out[3 * x] = np.int32(min(max((F(blue[x]) * unit + black) * gain * to_blue[x] - low, F(0)), F(255)))
                out[3 * x + 1] = np.int32(
                    min(max((F(green[x]) * unit + black) * gain * to_green[x] - low, F(0)), F(255))
                )
                out[3 * x + 2] = np.int32(min(max((F(red[x]) * unit + black) * gain * to_red[x] - low, F(0)), F(255)))
                out_grey[x] = np.int32(min(max((F(level[x]) * unit + black) * gain - low, F(0)), F(255)))


@pixel_kernel
def weigh(
    seen: tuple[Image, Image],
    expected: tuple[Image, Image],
    variance: Array,
    deviations: Array,
    limits: Limits,
    spans: Array,
    evidence: Mask,
    shade: Mask,
) -> None:
    """Fills `evidence` of change, and `shade`, from the colour and the grey of the frame and of the background.

    `deviations` are those of the gains. Where a pixel could be the background in shadow, `shade` is 255, or 128 if the
    pixel lies on a new edge. The picture's outer pixels copy their neighbours.
    """
    scale, floor, black, unit = F(LEVEL / limits.threshold**2), F(limits.noise**2), F(BLACK), F(1 / VARIANCE_UNIT)
    darker, brighter, tinted = F(limits.darker**2), F(limits.brighter**2), F(limits.tinted**2)
    edge, texture = F(limits.edge**2), F(limits.texture)
    darkest, shade_tint = F(limits.darkest_shadow), F(limits.shadow_tint**2)
    height, width = evidence.shape
    if min(height, width) < 3:
        return
    colour, grey, old_colour, old_grey = seen[0].ravel(), seen[1].ravel(), expected[0].ravel(), expected[1].ravel()
    spread, tint_spread, out, shaded = variance[0].ravel(), variance[1].ravel(), evidence.ravel(), shade.ravel()
    one, two, three, stride = U(1), U(2), U(3), U(width)
    repeated = np.empty(BLOCK * deviations.shape[1], np.float32)
    for row, first, last in spans:
        start = max(first, 1)
        _repeat_blocks(deviations[row], first, last, repeated)
        count, doubts = min(last, width - 1) - start, repeated[start - first :]
        for y in range(max(TILE * row, 1), min(TILE * row + TILE, height - 1)):
            base = U(y * width + start)
            for x in range(count):
                n = base + U(x)
                now, before = F(grey[n]) + black, F(old_grey[n]) + black
                ratio, change = now / before, now - before
                bluer = F(colour[three * n]) + black - ratio * (F(old_colour[three * n]) + black)
                redder = F(colour[three * n + two]) + black - ratio * (F(old_colour[three * n + two]) + black)
                old_dx = F(old_grey[n + one]) - F(old_grey[n - one])
                old_dy = F(old_grey[n + stride]) - F(old_grey[n - stride])
                kept = min(ratio, F(1.5))
                dx = F(grey[n + one]) - F(grey[n - one]) - kept * old_dx
                dy = F(grey[n + stride]) - F(grey[n - stride]) - kept * old_dy
                slope, tint = old_dx * old_dx + old_dy * old_dy, bluer * bluer + redder * redder
                rough, level, doubt = dx * dx + dy * dy, before * before, doubts[x] * doubts[x]
                noise = floor + F(spread[n]) * unit + edge * slope
                tint_noise = floor + F(tint_spread[n]) * unit + F(0.1) * edge * slope
                of_change = noise + ((darker if change < 0 else brighter) + doubt) * level
                of_tint, of_rough = tint_noise + (tinted + doubt) * level, noise + (brighter + doubt) * level
                # Three fractions over one denominator, since division is what costs.
                total = (change * change * of_tint + tint * of_change) * of_rough
                total = (total + texture * rough * of_change * of_tint) / (of_change * of_tint * of_rough)
                out[n] = np.int32(min(scale * total, F(255)))
                dim = (ratio > darkest) & (ratio < F(0.92)) & (tint < F(4) * tint_noise + shade_tint * now * now)
                smooth = rough < F(6) * noise + F(0.01) * now * now
                shaded[n] = (255 if smooth else 128) if dim else 0
    for plane in (evidence, shade):
        for y in range(height):
            plane[y, 0], plane[y, width - 1] = plane[y, 1], plane[y, width - 2]
        for x in range(width):
            plane[0, x], plane[height - 1, x] = plane[1, x], plane[height - 2, x]


@pixel_kernel
def learn_mean(
    mean: Array,
    seen: tuple[Image, Image],
    gains: tuple[Array, Array],
    tints: Array,
    blocked: tuple[Mask, Mask],
    rows: Array,
    rates: Array,
) -> None:
    """In these rows of tiles, moves the mean towards the frame, or in either `blocked` mask, towards itself relit.

    `gains` are those of the present light, and the share of each that is to be learned.
    A pixel that the present light has clipped says nothing of the ground, and is left alone.
    """
    height, width = seen[1].shape
    closed = np.empty(width, np.uint8)
    black, unit = F(BLACK * MEAN_UNIT), F(MEAN_UNIT)
    steps, lit, kept = np.empty(width, np.float32), np.empty(width, np.float32), np.empty(width, np.float32)
    fields = np.empty((3, 3, TILE * gains[0].shape[1]), np.float32)  # either gain on three rows of tiles, and the tints
    for n, row in enumerate(rows):
        for k in range(3):
            near = min(max(row + k - 1, 0), len(gains[0]) - 1)
            stretch_tiles(gains[0][near], 0, width, fields[0, k])
            stretch_tiles(gains[1][near], 0, width, fields[1, k])
            _repeat_blocks(tints[row, :, k], 0, width, fields[2, k])
        for y in range(TILE * row, min(TILE * row + TILE, height)):
            place = min(max((y + 0.5) / TILE - 0.5, 0.0), len(gains[0]) - 1.0)
            above = int(place) - row + 1
            for out, field in ((lit, fields[0]), (kept, fields[1])):
                upper, lower, share = field[above], field[min(above + 1, 2)], F(place - int(place))
                for x in range(width):
                    out[x] = upper[x] + share * (lower[x] - upper[x])
            rate, grey, level, covered, held = F(rates[n]), seen[1][y], mean[3, y], blocked[0][y], blocked[1][y]
            for x in range(width):
                closed[x] = covered[x] | held[x]
            for x in range(width):
                gain, old, now = lit[x], F(level[x]), F(grey[x]) * unit
                clipped = (grey[x] > SATURATED) & (gain > F(1.1)) & (old * gain > F(0.9 * SATURATED) * unit)
                step = F(0) if clipped else rate
                relit = (old + black) * gain
                target = (relit if closed[x] else now + black) * kept[x] - black
                steps[x], level[x] = step, np.int32(min(max(old + step * (target - old), F(0)), _MOST) + F(0.5))
            for channel in range(3):
                plane, tint, colour = mean[channel, y], fields[2, channel], seen[0][y].ravel()[channel:]
                for x in range(width):
                    old, now = F(plane[x]), F(colour[3 * x]) * unit
                    relit = (old + black) * lit[x] * tint[x]
                    target = (relit if closed[x] else now + black) * kept[x] - black
                    plane[x] = np.int32(min(max(old + steps[x] * (target - old), F(0)), _MOST) + F(0.5))


@pixel_kernel
def learn_variance(
    variance: Array,
    seen: tuple[Image, Image],
    expected: tuple[Image, Image],
    masks: tuple[Mask, Mask, Mask],
    rows: Array,
    rates: Array,
    blink: float,
) -> None:
    """`masks` are what is covered, what has blinked and what is held. A covered pixel learns only if it has blinked."""
    height, width = variance.shape[1:]
    black, unit = F(BLACK), F(VARIANCE_UNIT)
    for n, row in enumerate(rows):
        outside, inside = F(rates[n]), F(rates[n] * blink)
        for y in range(TILE * row, min(TILE * row + TILE, height)):
            colour, old_colour, grey, old_grey = seen[0][y].ravel(), expected[0][y].ravel(), seen[1][y], expected[1][y]
            spread, tint_spread = variance[0, y], variance[1, y]
            covered, blinked, held = masks[0][y], masks[1][y], masks[2][y]
            for x in range(width):
                now, before = F(grey[x]) + black, F(old_grey[x]) + black
                ratio, change = now / before, now - before
                bluer = F(colour[3 * x]) + black - ratio * (F(old_colour[3 * x]) + black)
                redder = F(colour[3 * x + 2]) + black - ratio * (F(old_colour[3 * x + 2]) + black)
                rate = inside if blinked[x] else F(0)
                rate = rate if covered[x] else outside
                rate = F(0) if held[x] else rate
                old, old_tint = F(spread[x]), F(tint_spread[x])
                new = min(unit * change * change, F(9) * old + F(100) * unit)
                new_tint = min(unit * (bluer * bluer + redder * redder), F(9) * old_tint + F(100) * unit)
                spread[x] = np.int32(min(old + rate * (new - old) + F(0.5), F(65535)))
                tint_spread[x] = np.int32(min(old_tint + rate * (new_tint - old_tint) + F(0.5), F(65535)))


@pixel_kernel
def vote(support: Array, covered: Mask, hold: Mask, rows: Array, steps: Array, outvoted: Mask) -> bool:
    """A pixel's `support` gains twice its row's step while its background is seen, and loses one while it is not.

    Sets `outvoted` where none is left, and returns whether there is such a pixel.
    """
    left, lowest = np.empty(hold.shape[1], np.int32), np.int32(0)
    for n, row in enumerate(rows):
        step, loss = np.int32(2 * steps[n]), np.int32(3 * steps[n])
        for y in range(TILE * row, min(TILE * row + TILE, len(hold))):
            balance, found, held, lost = support[y], covered[y], hold[y], outvoted[y]
            for x in range(len(held)):
                change = np.int32(np.int32(held[x] == 0) * (step - np.int32(found[x] != 0) * loss))
                left[x] = min(np.int32(balance[x] + change), np.int32(FULL_SUPPORT))
            for x in range(len(held)):
                balance[x] = max(left[x], np.int32(0))
            for x in range(len(held)):
                lost[x] = left[x] >> 31
                lowest = min(lowest, left[x])
    return bool(lowest < 0)


@kernel
def absorb(mean: Array, seen: tuple[Image, Image], gains: Array, tints: Array, runs: Array, touched: Mask) -> None:
    """Takes the frame, without its light, as the mean along `runs`. Sets the blocks that they lie in."""
    width = seen[1].shape[1]
    upper, lower, made = np.empty(width + TILE, np.float32), np.empty(width + TILE, np.float32), -1
    for run in range(len(runs)):
        y = runs[run, 0]
        place = min(max((y + 0.5) / TILE - 0.5, 0.0), len(gains) - 1.0)
        if int(place) != made:
            made = int(place)
            stretch_tiles(gains[made], 0, width, upper)
            stretch_tiles(gains[min(made + 1, len(gains) - 1)], 0, width, lower)
        for x in range(runs[run, 1], runs[run, 2]):
            gain = upper[x] + (place - made) * (lower[x] - upper[x])
            for plane in range(4):
                level = seen[0][y, x, plane] if plane < 3 else seen[1][y, x]
                light = gain * tints[y // TILE, x // BLOCK, plane] if plane < 3 else gain
                mean[plane, y, x] = min(max(((level + BLACK) / light - BLACK) * MEAN_UNIT, 0.0), 65535.0)
            touched[y // TILE, x // BLOCK] = 1


@kernel
def restart_pixels(support: Array, variance: Array, runs: Array, first_support: int, most_variance: int) -> None:
    """Gives the pixels along `runs` the support of a new background, and no more than its variance."""
    for run in range(len(runs)):
        y = runs[run, 0]
        for x in range(runs[run, 1], runs[run, 2]):
            support[y, x] = first_support
            for plane in range(2):
                variance[plane, y, x] = min(variance[plane, y, x], most_variance)
