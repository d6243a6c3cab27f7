"""From the tiles' comparisons to a gain of brightness for every tile."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import kernel
from avitrack_ros.motion.subtractors.tiled.tiles_kernel import OWN, SHARED, SPREAD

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
