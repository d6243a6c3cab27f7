"""The light on the scene, against the background's: a gain of brightness for each tile, and a smooth one of colour.

Light is told from objects by its edges. A headlight's pool or a cloud's shade fades out, and the ground's texture shows
through it; an object ends sharply. Under an object, the gain is carried across from the tiles around it.
"""

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.motion.subtractors.tiled import lighting_kernel as kernel
from avitrack_ros.motion.subtractors.tiled.grid import BLOCK_TILES, PROBED_ROWS, Grid
from avitrack_ros.motion.subtractors.tiled.lighting_kernel import OBJECT
from avitrack_ros.motion.subtractors.tiled.tiles_kernel import GROUND, LEVEL, PLANES, compare_tiles

_SURROUNDINGS = 15, 15
"""Tiles."""
_TINT_REACH = 0.15
"""The logarithm of a ratio of colours, from the picture's median, beyond which a tile shows an object."""
_LASTING = 0.12
"""The logarithm of the largest local gain that is learned as it is, while the picture's light is steady."""
_ROUNDED_UP = np.float32(1 / 8)
"""Grey levels that the mean of four pixels gains on average by rounding. Held ground would add them up."""


class Lighting:
    """Gains are of the frame over the background, with `BLACK` added to both."""

    def __init__(self, grid: Grid) -> None:
        self._sums = np.zeros((PLANES, *grid.tiles), np.float32)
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
        """Compares the set `blocks` anew. `covered` and `held` are the pixels that showed objects a frame before."""
        sums = self._sums
        compare_tiles(half, ground, noise, np.exp(self._usual), self.clarity, blocks, sums)
        measured = cv2.log((sums[LEVEL] - _ROUNDED_UP) / sums[GROUND])
        held = kernel.at_tiles(held, measured.shape)
        bare = kernel.sample_bare(measured, kernel.at_tiles(covered, measured.shape) | held)
        self._usual = _median(bare) if bare.size else self._usual
        edges = kernel.find_edges(sums, np.exp(self._usual), noise, self.clarity, self.brightness)
        self.labels = kernel.label_tiles(sums, edges, measured, self._usual, self.clarity, held)
        known, usual = (self.labels != OBJECT).view(np.uint8), np.float32(self._usual)
        self.log_gains = kernel.fill_gaps(measured, known, _smoothed(measured - usual, known) + usual)
        self.change = _median(np.abs(self.log_gains[self._sparse]).ravel())
        self.deviations = kernel.block_deviations(self.log_gains, self._usual)

    def measure_colour(self, ratios: Array, covered: Mask) -> None:
        """From each of the grid's probes: its colours in the frame over the background's, and whether it is covered."""
        ratios = np.asarray(cv2.log(ratios))
        ratios -= np.asarray(cv2.cvtColor(ratios, cv2.COLOR_BGR2GRAY))[..., None]
        bare = (covered == 0) & (self.labels[::PROBED_ROWS, BLOCK_TILES // 2 :: BLOCK_TILES] != OBJECT)
        if bare.any():
            usual = np.sort(picked := ratios[bare][::3], axis=0)[len(picked) // 2]
            ratios -= usual
            bare &= cv2.inRange(ratios, (-_TINT_REACH,) * 3, (_TINT_REACH,) * 3) > 0
            tints = cv2.exp(_smoothed(ratios, bare.view(np.uint8), (3, 7)) + usual)
            self.tints = tints.repeat(PROBED_ROWS, axis=0)[: len(self.labels)]

    def gains(self) -> Array:
        """Of each tile."""
        return np.asarray(cv2.exp(self.log_gains))

    def learned_shares(self) -> Array:
        """The share of each of those that the background may learn, so that a passing lamp leaves little trace."""
        local, most = self.log_gains - np.float32(self._usual), np.float32(_LASTING + 2 * self.change)
        return np.asarray(cv2.exp(np.minimum(np.maximum(local, -most), most) - local))


def _median(values: Array) -> float:
    """It reorders them."""
    values.partition(len(values) // 2)
    return float(values[len(values) // 2])


def _smoothed(values: Array, known: Mask, window: tuple[int, int] = _SURROUNDINGS) -> Array:
    """The mean of the known values around each place, which tends to 0 where there are few."""
    weights = known.astype(np.float32)
    total = cv2.blur(cv2.copyTo(values, known), window)
    count = cv2.blur(weights, window) + np.float32(0.02)
    return np.asarray(total / (count if values.ndim == 2 else count[..., None]))
