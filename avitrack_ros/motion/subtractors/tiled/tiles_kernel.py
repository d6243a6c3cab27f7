"""What each tile shows at half the picture's size: whether it has changed, and whether only its light has."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import pixel_kernel
from avitrack_ros.motion.subtractors.tiled.grid import BLACK, BLOCK_TILES, SAMPLES, SATURATED

F = np.float32
PLANES = 10
LEVEL, GROUND, ROUGH, SHARED, OWN, SPREAD, ACROSS, DOWN, SLOPES, OLD_SLOPES = range(PLANES)
"""The planes of `compare_tiles`."""
_LAPLACIAN_GAIN = 20.0
"""The variance of a Laplacian of white noise, over that of the noise."""
_EDGE_SHARE, _LEVEL_SHARE, _CHANGE_SHARE = 0.35, 0.03, 0.1
"""What light may add to a Laplacian, as shares of the background's own, of the level, and of a rise in level."""


@pixel_kernel
def mark_changed(half: Mask, worked: Mask, limits: Mask, blocks: Mask) -> None:
    """Sets each block that has a sample, or touches one, that is further from `worked` than the block's limit."""
    span = SAMPLES * BLOCK_TILES
    most = np.empty(half.shape[1], np.uint8)
    for row in range(blocks.shape[0]):
        most[:] = 0
        for y in range(SAMPLES * row, SAMPLES * row + SAMPLES + 2):
            now, before = half[y], worked[y]
            for x in range(len(most)):
                most[x] = max(most[x], np.uint8(max(now[x], before[x]) - min(now[x], before[x])))
        for column in range(blocks.shape[1]):
            largest = np.uint8(0)
            for x in range(np.uint32(span * column), np.uint32(span * column + span + 2)):
                largest = max(largest, most[x])
            blocks[row, column] |= largest > limits[row, column]


@pixel_kernel
def note_worked(half: Mask, blocks: Mask, worked: Mask) -> None:
    """Copies the samples of the set blocks, and the picture's border, into `worked`."""
    span = SAMPLES * BLOCK_TILES
    for x in range(half.shape[1]):
        worked[0, x], worked[-1, x] = half[0, x], half[-1, x]
    for y in range(len(half)):
        worked[y, 0], worked[y, -1] = half[y, 0], half[y, -1]
    for row in range(blocks.shape[0]):
        for column in range(blocks.shape[1]):
            if blocks[row, column]:
                for y in range(np.uint32(SAMPLES * row + 1), np.uint32(SAMPLES * row + SAMPLES + 1)):
                    for x in range(np.uint32(span * column + 1), np.uint32(span * column + span + 1)):
                        worked[y, x] = half[y, x]


@pixel_kernel
def halve_rows(plane: Array, unit: float, blocks: Mask, half: Array) -> None:
    """Does what `Grid.halved` does, times `unit`, in the rows of tiles with a set block, and the border beside them."""
    height, width = plane.shape
    last, count, scale = max(height // 2 - 1, 0), max(width // 2, 1), F(unit / 4)
    for row in range(len(blocks)):
        if not blocks[row].any():
            continue
        for y in range(
            SAMPLES * row + (row > 0), SAMPLES * row + SAMPLES + 1 + (SAMPLES * row + SAMPLES + 2 == len(half))
        ):
            source = 2 * min(max(y - 1, 0), last)
            upper, lower, out = plane[source], plane[min(source + 1, height - 1)], half[y, 1:]
            for x in range(width // 2):
                out[x] = (F(upper[2 * x]) + F(upper[2 * x + 1]) + F(lower[2 * x]) + F(lower[2 * x + 1])) * scale
            half[y, 0] = out[0]
            for x in range(count, len(out)):
                out[x] = out[count - 1]


@pixel_kernel
def compare_tiles(
    half: Mask, ground: Array, noise: float, usual_gain: float, clarity: float, blocks: Mask, sums: Array
) -> None:
    """Fills the means of the planes of `sums`, in each run of set blocks. `noise` is a sample's variance.

    They are the frame's level and the background's; the squared Laplacian that is new, over what noise and a change of
    light allow; and, of the Laplacians under one weight, their product, the background's square, and the product's
    square. Light is smooth, so it adds nothing to the third, and leaves the fourth as large as the fifth.
    The rest are the gradient that is new, across and down; its square; and the square of the background's.
    """
    span, usual, black, steady = SAMPLES * BLOCK_TILES, F(usual_gain), F(BLACK), F(_LEVEL_SHARE * clarity)
    rows, columns = blocks.shape
    lines, floor = np.empty((PLANES, span * columns), np.float32), F(_LAPLACIAN_GAIN * noise)
    level, old_level, rough, shared, own, spread = lines[0], lines[1], lines[2], lines[3], lines[4], lines[5]
    across, downward, slopes, old_slopes = lines[ACROSS], lines[DOWN], lines[SLOPES], lines[OLD_SLOPES]
    for row in range(rows):
        end = 0
        while end < columns:
            first = end
            while end < columns and blocks[row, end]:
                end += 1
            count, start = span * (end - first), span * first
            if count:
                lines[:, :count] = 0
                for y in range(SAMPLES * row + 1, SAMPLES * row + SAMPLES + 1):
                    up, line, down = half[y - 1, start + 1 :], half[y, start:], half[y + 1, start + 1 :]
                    old_up, old, old_down = ground[y - 1, start + 1 :], ground[y, start:], ground[y + 1, start + 1 :]
                    for x in range(count):
                        now, before = F(line[x + 1]) + black, old[x + 1] + black
                        curve = F(4) * F(line[x + 1]) - F(line[x]) - F(line[x + 2]) - F(up[x]) - F(down[x])
                        kept = (F(4) * old[x + 1] - old[x] - old[x + 2] - old_up[x] - old_down[x]) * now / before
                        lit = steady * now + F(_CHANGE_SHARE) * max(now - usual * before, F(0))
                        weight = F(1) / (floor + lit * lit + F(_EDGE_SHARE**2) * kept * kept)
                        level[x] += now
                        old_level[x] += before
                        rough[x] += (curve - kept) * (curve - kept) * weight
                        weight = weight if now < F(SATURATED + BLACK) else F(0)
                        product = curve * kept * weight
                        shared[x] += product
                        own[x] += kept * kept * weight
                        spread[x] += product * product
                    for x in range(count):
                        gain = min((F(line[x + 1]) + black) / (old[x + 1] + black), F(2) * usual)
                        old_dx, old_dy = (old[x + 2] - old[x]) * gain, (old_down[x] - old_up[x]) * gain
                        dx, dy = F(line[x + 2]) - F(line[x]) - old_dx, F(down[x]) - F(up[x]) - old_dy
                        across[x] += dx
                        downward[x] += dy
                        slopes[x] += dx * dx + dy * dy
                        old_slopes[x] += old_dx * old_dx + old_dy * old_dy
                for plane in range(PLANES):
                    source, target = lines[plane], sums[plane, row, BLOCK_TILES * first :]
                    for n in range(count // SAMPLES):
                        target[n] = (source[4 * n] + source[4 * n + 1] + source[4 * n + 2] + source[4 * n + 3]) * F(
                            1 / 16
                        )
            end += 1
