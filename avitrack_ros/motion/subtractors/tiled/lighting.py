"""The light on the scene, against the background's: a gain of brightness for each tile, and a smooth one of colour.

Light is told from objects by its edges. A headlight's pool or a cloud's shade fades out, and the ground's texture shows
through it; an object ends sharply. Under an object, the gain is carried across from the tiles around it.
"""

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.motion.subtractors.tiled.grid import BLACK, BLOCK_TILES, PROBED_ROWS, TILE, Grid
from avitrack_ros.motion.subtractors.tiled.lighting_kernel import OBJECT, fill_gaps, label_tiles
from avitrack_ros.motion.subtractors.tiled.tiles_kernel import (
    ACROSS,
    DOWN,
    GROUND,
    LEVEL,
    OLD_SLOPES,
    PLANES,
    ROUGH,
    SLOPES,
    compare_tiles,
)

_SURROUNDINGS = 15, 15
"""Tiles."""
_TINT_REACH = 0.15
"""The logarithm of a ratio of colours, from the picture's median, beyond which a tile shows an object."""
_UNEVEN, _STEEP = 0.08, 0.15
"""The deviation of a gain, as shares of its distance from the picture's and of its range over the neighbours."""
_LASTING = 0.12
"""The logarithm of the largest local gain that is learned as it is, while the picture's light is steady."""
_ROUNDED_UP = np.float32(1 / 8)
"""Grey levels that the mean of four pixels gains on average by rounding. Held ground would add them up."""
_ROUGHEST = 2.5
"""Of a tile without a new edge. Noise alone gives about 1."""
_SLOPE_GAIN = 4.0
"""The variance of both central differences of white noise, over that of the noise."""
_LAMP_SHARE, _STEADY, _KEPT_SLOPES = 0.15, 0.06, 0.15
"""What light may add to a gradient: as shares of the largest rise nearby, of the level, and of the old one's square."""
_AROUND = np.ones((3, 3), np.uint8)


class Lighting:
    """Gains are of the frame over the background, with `BLACK` added to both."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._sums = grid, np.zeros((PLANES, *grid.tiles), np.float32)
        self._usual, self._sparse = 0.0, np.s_[min(1, grid.tiles[0] - 1) :: 3, 1::3]
        """The second picks the tiles from which medians are taken."""
        self.log_gains: Array = np.zeros(grid.tiles, np.float32)
        self.labels: Mask = np.zeros(grid.tiles, np.uint8)
        self.tints: Array = np.ones((*grid.blocks, 3), np.float32)
        """For each block, the gain of each colour over that of brightness."""
        self.deviations: Array = np.zeros(grid.blocks, np.float32)
        """How far each block's gain may be wrong, as a share of the level."""
        self.change = 0.0
        """How far most of the picture's light is from the background's, as a logarithm."""
        self.clarity = 1.0
        """The share of the level that comes from the ground, and not from fog."""
        self.brightness = 1.0
        """The picture's mean level, as a share of a well lit one's."""

    def measure(self, half: Mask, ground: Array, noise: float, blocks: Mask, covered: Mask, held: Mask) -> None:
        """Compares the set `blocks` anew. `covered` and `held` say which tiles showed objects in the frame before."""
        compare_tiles(half, ground, noise, np.exp(self._usual), self.clarity, blocks, self._sums)
        measured = cv2.log((self._sums[LEVEL] - _ROUNDED_UP) / self._sums[GROUND])
        bare = measured[self._sparse][(covered[self._sparse] | held[self._sparse]) == 0]
        self._usual = _median(bare) if bare.size else self._usual
        self.labels = label_tiles(self._sums, self._edges(noise), measured, self._usual, self.clarity, held)
        known = (self.labels != OBJECT).view(np.uint8)
        self.log_gains = fill_gaps(measured, known, _smoothed(measured - self._usual, known) + np.float32(self._usual))
        self.change = _median(np.abs(self.log_gains[self._sparse]).ravel())
        steepness = cv2.morphologyEx(self.log_gains, cv2.MORPH_GRADIENT, _AROUND)
        self.deviations = of_blocks(_STEEP * steepness + _UNEVEN * np.abs(self.log_gains - np.float32(self._usual)))

    def measure_colour(self, seen: Array, expected: Array, covered: Mask) -> None:
        """From each of the grid's probes: its colour in the frame and in the background, and whether it is covered."""
        ratios: Array = cv2.log((seen + np.float32(BLACK)) / (expected + np.float32(BLACK)))
        ratios -= cv2.cvtColor(ratios, cv2.COLOR_BGR2GRAY)[..., None]
        bare = (covered == 0) & (self.labels[::PROBED_ROWS, BLOCK_TILES // 2 :: BLOCK_TILES] != OBJECT)
        if bare.any():
            usual = np.sort(picked := ratios[bare][::3], axis=0)[len(picked) // 2]
            ratios -= usual
            bare &= cv2.inRange(ratios, (-_TINT_REACH,) * 3, (_TINT_REACH,) * 3) > 0
            tints = cv2.exp(_smoothed(ratios, bare.view(np.uint8), (3, 7)) + usual)
            self.tints = tints.repeat(PROBED_ROWS, axis=0)[: len(self.labels)]

    def stretched(self) -> Array:
        """The gain at each column of pixels, for each row of tiles."""
        return self._stretch(self.log_gains)

    def learned_shares(self) -> Array:
        """The share of each of those that the background may learn, so that a passing lamp leaves little trace."""
        local, most = self.log_gains - np.float32(self._usual), np.float32(_LASTING + 2 * self.change)
        return self._stretch(np.clip(local, -most, most) - local)

    def _edges(self, noise: float) -> Mask:
        """The tiles with a new edge. A Laplacian best tells it from light, and an uneven gradient from noise."""
        sums, usual = self._sums, np.float32(np.exp(self._usual))
        rise = cv2.dilate(np.maximum(sums[LEVEL] - usual * sums[GROUND], 0), _AROUND)
        steady = _STEADY * self.clarity * self.brightness * sums[LEVEL]
        allowed = _SLOPE_GAIN * noise + (_LAMP_SHARE * rise) ** 2 + steady**2
        bent = sums[SLOPES] - sums[ACROSS] ** 2 - sums[DOWN] ** 2
        bent /= allowed + _KEPT_SLOPES * sums[OLD_SLOPES]
        return np.asarray(np.maximum(sums[ROUGH], bent) > _ROUGHEST).view(np.uint8)

    def _stretch(self, logarithms: Array) -> Array:
        rows, columns = self._grid.tiles
        return np.asarray(cv2.resize(cv2.exp(logarithms), (columns * TILE, rows)))


def of_blocks(tiles: Array) -> Array:
    """The largest value among each block's tiles."""
    return np.asarray(np.maximum(np.maximum(tiles[:, ::4], tiles[:, 1::4]), np.maximum(tiles[:, 2::4], tiles[:, 3::4])))


def _median(values: Array) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def _smoothed(values: Array, known: Mask, window: tuple[int, int] = _SURROUNDINGS) -> Array:
    """The mean of the known values around each place, which tends to 0 where there are few."""
    weights = known.astype(np.float32)
    total = cv2.blur(cv2.copyTo(values, known), window)
    count = cv2.blur(weights, window) + np.float32(0.02)
    return np.asarray(total / (count if values.ndim == 2 else count[..., None]))
