"""From the tiles' comparisons to a gain of brightness for every tile."""

import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.compiled import kernel
from avitrack_ros.motion.subtractors.tiled.grid import BLACK, BLOCK_TILES, SAMPLES, TILE
from avitrack_ros.motion.subtractors.tiled.tiles_kernel import (
    ACROSS,
    DOWN,
    GROUND,
    LEVEL,
    OLD_SLOPES,
    OWN,
    ROUGH,
    SHARED,
    SLOPES,
    SPREAD,
)

OBJECT, USUAL, RELIT, _UNDECIDED = range(4)
"""What a tile shows: new edges or the inside of them; the ground in the picture's usual light; or in another."""
_USUAL_GAIN = 0.06
"""The logarithm of the ratio by which a tile's light may differ from the picture's, and be usual."""
_KEPT_TEXTURE, _SURE = 0.25, 2.0
"""The share of the ground's texture that shows in a relit patch at least, and the deviations that prove it."""
_OPEN_WITH_TEXTURE, _OPEN_WITHOUT = 0.3, 0.6
"""The shares of its border over which a relit patch must fade into the usual light."""
_FAR_TILES = 8.0
"""Across a gap this long, the gains at its ends count as much as the average of the surroundings."""
_ROUGHEST = 2.5
"""Of a tile without a new edge. Noise alone gives about 1."""
_SLOPE_GAIN = 4.0
"""The variance of both central differences of white noise, over that of the noise."""
_LAMP_SHARE, _STEADY, _KEPT_SLOPES = 0.15, 0.06, 0.15
"""What light may add to a gradient: as shares of the largest rise nearby, of the level, and of the old one's square."""
_UNEVEN, _STEEP = 0.08, 0.15
"""The deviation of a gain, as shares of its distance from the picture's and of its range over the neighbours."""
F = np.float32


@kernel
def at_tiles(plane: Mask, tiles: tuple[int, int]) -> Mask:
    """The pixel at the centre of each tile, or of the nearest tile whose centre is in the picture."""
    height, width = plane.shape
    top, left = min(SAMPLES, height - 1), min(SAMPLES, width - 1)
    bottom, right = top + (height - 1 - top) // TILE * TILE, left + (width - 1 - left) // TILE * TILE
    centres = np.empty(tiles, np.uint8)
    for row in range(tiles[0]):
        line = plane[min(top + TILE * row, bottom)]
        for column in range(tiles[1]):
            centres[row, column] = line[min(left + TILE * column, right)]
    return centres


@kernel
def sample_bare(values: Array, covered: Mask) -> Array:
    """The values of one in nine tiles, less those that are covered."""
    samples, count = np.empty(values.size, np.float32), 0
    for row in range(min(1, len(values) - 1), len(values), 3):
        for column in range(1, values.shape[1], 3):
            samples[count] = values[row, column]
            count += covered[row, column] == 0
    return samples[:count]


@kernel
def _largest_around(values: Array, sign: float) -> Array:
    """The largest of `sign` times the values in the 3 by 3 tiles around each."""
    rows, columns = values.shape
    largest, line, factor = np.empty_like(values), np.empty(columns + 2, np.float32), F(sign)
    for row in range(rows):
        up, here, down, out = values[max(row - 1, 0)], values[row], values[min(row + 1, rows - 1)], largest[row]
        for x in range(columns):
            line[x + 1] = max(factor * up[x], factor * here[x], factor * down[x])
        line[0], line[columns + 1] = line[1], line[columns]
        for x in range(columns):
            out[x] = max(line[x], line[x + 1], line[x + 2])
    return largest


@kernel
def find_edges(sums: Array, usual_gain: float, noise: float, clarity: float, brightness: float) -> Mask:
    """The tiles with a new edge. A Laplacian best tells it from light, and an uneven gradient from noise."""
    rises, edges = np.empty_like(sums[LEVEL]), np.empty(sums[LEVEL].shape, np.uint8)
    planes, rise, out = sums.reshape(len(sums), -1), rises.ravel(), edges.ravel()
    level, ground, rough, across, down = planes[LEVEL], planes[GROUND], planes[ROUGH], planes[ACROSS], planes[DOWN]
    slopes, old_slopes = planes[SLOPES], planes[OLD_SLOPES]
    for n in range(len(out)):
        rise[n] = max(level[n] - F(usual_gain) * ground[n], F(0))
    rise, floor, share = _largest_around(rises, 1.0).ravel(), F(_SLOPE_GAIN * noise), F(_STEADY * clarity * brightness)
    for n in range(len(out)):
        lamp, steady = F(_LAMP_SHARE) * rise[n], share * level[n]
        allowed = floor + lamp * lamp + steady * steady + F(_KEPT_SLOPES) * old_slopes[n]
        bent = (slopes[n] - across[n] * across[n] - down[n] * down[n]) / allowed
        out[n] = (rough[n] > F(_ROUGHEST)) | (bent > F(_ROUGHEST))
    return edges


@kernel
def label_tiles(sums: Array, edges: Mask, log_gains: Array, usual: float, clarity: float, held: Mask) -> Mask:
    """A patch of smooth tiles is relit if it fades into the usual light, and the ground's texture is not lost in it.

    A patch is all brighter or all darker, and all held or none, so that a vehicle is judged apart from its lamp's pool.
    """
    rows, columns = log_gains.shape
    labels, kinds = np.empty((rows, columns), np.uint8), np.zeros((rows, columns), np.uint8)
    for y in range(rows):
        for x in range(columns):
            smooth = USUAL if abs(log_gains[y, x] - usual) < _USUAL_GAIN * clarity else _UNDECIDED
            labels[y, x] = OBJECT if edges[y, x] else smooth
            kinds[y, x] = (labels[y, x] == _UNDECIDED) * (1 + (log_gains[y, x] > usual) + 2 * (held[y, x] > 0))
    patch = np.empty((rows * columns, 2), np.int64)
    for first_y in range(rows):
        for first_x in range(columns):
            if labels[first_y, first_x] != _UNDECIDED:
                continue
            patch[0, 0], patch[0, 1], labels[first_y, first_x] = first_y, first_x, RELIT
            count, done, fading, sharp, kind = 1, 0, 0, 0, kinds[first_y, first_x]
            shared = own = spread = 0.0
            while done < count:
                y, x, done = patch[done, 0], patch[done, 1], done + 1
                shared, own, spread = shared + sums[SHARED, y, x], own + sums[OWN, y, x], spread + sums[SPREAD, y, x]
                for near_y, near_x in ((y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)):
                    if 0 <= near_y < rows and 0 <= near_x < columns:
                        label = labels[near_y, near_x]
                        if kinds[near_y, near_x] != kind:
                            fading, sharp = fading + (label == USUAL), sharp + (label != USUAL)
                        elif label == _UNDECIDED:
                            patch[count, 0], patch[count, 1], labels[near_y, near_x] = near_y, near_x, RELIT
                            count += 1
            surplus, doubt = shared - _KEPT_TEXTURE * own, _SURE * np.sqrt(spread / 16)
            if surplus > doubt:
                relit = fading >= _OPEN_WITH_TEXTURE * (fading + sharp)
            else:
                relit = surplus >= -doubt and fading >= _OPEN_WITHOUT * (fading + sharp) and not held[first_y, first_x]
                relit &= log_gains[first_y, first_x] > usual  # a lamp may clip the texture, but shade leaves it
            for n in range(0 if relit else count):
                labels[patch[n, 0], patch[n, 1]] = OBJECT
    return labels


@kernel
def fill_gaps(values: Array, known: Mask, surroundings: Array) -> Array:
    """Interpolates the unknown values along their row and their column, the shorter gap counting for more."""
    totals = surroundings * np.float32(1 / _FAR_TILES**2)
    weights = np.full(values.shape, 1 / _FAR_TILES**2, np.float32)
    _bridge(values, known, totals, weights)
    _bridge(values.T, known.T, totals.T, weights.T)
    filled = values.copy()
    for y in range(values.shape[0]):
        for x in range(values.shape[1]):
            if not known[y, x]:
                filled[y, x] = totals[y, x] / weights[y, x]
    return filled


@kernel
def _bridge(values: Array, known: Mask, totals: Array, weights: Array) -> None:
    for y in range(values.shape[0]):
        last = -1
        for x in range(values.shape[1]):
            if known[y, x]:
                for between in range(last + 1, x if last >= 0 else 0):
                    weight = 1 / (x - last) ** 2
                    rise = (values[y, x] - values[y, last]) * (between - last) / (x - last)
                    totals[y, between] += weight * (values[y, last] + rise)
                    weights[y, between] += weight
                last = x


@kernel
def block_deviations(log_gains: Array, usual: float) -> Array:
    """How far each block's gain may be wrong: the most of its tiles."""
    highest, negated_lowest = _largest_around(log_gains, 1.0).ravel(), _largest_around(log_gains, -1.0).ravel()
    gains = log_gains.ravel()
    for n in range(len(gains)):
        highest[n] = F(_STEEP) * (highest[n] + negated_lowest[n]) + F(_UNEVEN) * abs(gains[n] - F(usual))
    deviations = np.zeros(len(gains) // BLOCK_TILES, np.float32)
    for block in range(len(deviations)):
        for tile in range(BLOCK_TILES):
            deviations[block] = max(deviations[block], highest[BLOCK_TILES * block + tile])
    return deviations.reshape(len(log_gains), -1)


@kernel
def probe_colours(colour: Image, mean: Array, unit: float, covered: Mask, probes: Array) -> tuple[Array, Mask]:
    """At the pixels with these flat indices: the frame's colours over `unit` times the mean's, and `covered`."""
    rows, columns = probes.shape
    ratios, hidden = np.empty((rows, columns, 3), np.float32), np.empty((rows, columns), np.uint8)
    seen, expected, mask = colour.ravel(), mean.ravel(), covered.ravel()
    for row in range(rows):
        for column in range(columns):
            n = probes[row, column]
            hidden[row, column] = mask[n]
            for channel in range(3):
                before = F(expected[channel * len(mask) + n]) * F(unit) + F(BLACK)
                ratios[row, column, channel] = (F(seen[3 * n + channel]) + F(BLACK)) / before
    return ratios, hidden


@kernel
def choose_redrawn(
    light: tuple[Array, Array], shown: tuple[Array, Array], noticeable: float, blocks: Mask, stale: Mask, undrawn: Mask
) -> Mask:
    """The blocks whose picture is made anew: their light differs from the `shown`, or they are set and out of date.

    A light is the tiles' log gains and the blocks' tints. Takes the chosen as shown, adds the relit to `blocks`, and
    moves the `stale` ones that are not chosen to `undrawn`.
    """
    redrawn = np.empty_like(blocks)
    gains, tints, old_gains, old_tints = light[0].ravel(), light[1].ravel(), shown[0].ravel(), shown[1].ravel()
    worked, changed, waiting, out = blocks.ravel(), stale.ravel(), undrawn.ravel(), redrawn.ravel()
    for n in range(len(out)):
        relit = False
        for tile in range(BLOCK_TILES * n, BLOCK_TILES * n + BLOCK_TILES):
            relit |= abs(gains[tile] - old_gains[tile]) > F(noticeable)
        for channel in range(3 * n, 3 * n + 3):
            relit |= abs(tints[channel] - old_tints[channel]) > F(noticeable)
        worked[n] |= relit
        outdated = changed[n] | waiting[n]
        out[n] = relit or outdated & worked[n]
        waiting[n], changed[n] = outdated and not out[n], 0
        if out[n]:
            for tile in range(BLOCK_TILES * n, BLOCK_TILES * n + BLOCK_TILES):
                old_gains[tile] = gains[tile]
            for channel in range(3 * n, 3 * n + 3):
                old_tints[channel] = tints[channel]
    return redrawn
