"""Where a person of ordinary contrast would stand out in a camera's picture, tile by tile, and why not elsewhere.

A person's contrast is a share of the light that reaches the camera from the ground. Fog, dirt and glare add light that
comes from no ground, so that share is judged by how much of the ground's own texture still shows. Texture is what two
pictures have in common, and noise is what they do not. A tile is blind until its texture has been seen.
"""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask, Size
from avitrack_ros.imaging.sampling import nearest_places
from avitrack_ros.motion.restoration import Restoration
from avitrack_ros.motion.veil import Flattening, clarities, usual_clarity
from avitrack_ros.motion.visibility_kernel import BIN, binned
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.records.view import Impairment

TILE = 16
"""Pixels along a tile's side."""
_PERIOD, _BACKGROUND_PERIOD = nanoseconds(0.2), nanoseconds(1)
"""How often the picture is measured, and the clarity of its background."""
_AVERAGING_S, _PROVING_S, _REMEMBERING_S = 2.0, 10.0, 6 * 3600.0
"""Time constants: of the measured texture and noise, and of the rise and the fall of a tile's clearest texture."""
_PERSON_CONTRAST = 0.4
"""As a share of the ground's level. On PETS 2009, nine in ten people have more."""
_PLAINEST, _ROUGHEST = 0.005, 0.03
"""The range of textures, as shares of the level, that clear ground is taken to have."""
_DEVIATIONS, _LEAST_NOISE, _STEADY_LIGHT = 2.5, 2.5, 0.03
"""What the default subtractor suspects: deviations, each of at least these grey levels and this share of the level."""
_SMALL_PERSON = 30.0
"""A height in pixels. The evidence of someone so small adds up to half that of someone large."""
_BOLD = 3.0
"""How much more than a person a large object of full contrast stands out."""
_SURE = 1.0
"""Deviations of one tile's measurement that are taken off its texture; the neighbours' median is far steadier."""
_SATURATED, _DIM = 248, 60
"""Grey levels. A blind tile under the second is called dark."""
_COVERED_SHARE, _STEADY_SHARE = 0.1, 0.15
"""A tile is measured only while less of it is foreground, and its level changes by less, than these shares."""


def tiles_of(size: Size) -> Size:
    """How many tiles lie across a picture, and how many down."""
    return max(1, round(size[0] / TILE)), max(1, round(size[1] / TILE))


class Visibility:
    """Follows one camera's restored pictures."""

    def __init__(self, size: Size, statures: Array, built: Array) -> None:
        """For each tile: the height in pixels of someone who stands in it, and whether it shows a structure."""
        self._tiles = tiles_of(size)
        self._deviations = np.float32(_DEVIATIONS) * np.hypot(1, _SMALL_PERSON / statures, dtype=np.float32)
        self._bins = tuple(side * TILE // BIN for side in self._tiles)
        shape, unbuilt = self._tiles[::-1], ~built.repeat(TILE // BIN, 0).repeat(TILE // BIN, 1)
        self._places = nearest_places(size, (self._bins[0], self._bins[1]))
        self._flattenings = [Flattening(kept) for kept in (np.ones_like(unbuilt), unbuilt)[: 1 + bool(built.any())]]
        self._of_background: tuple[int, Array] | None = None
        self._before: tuple[int, Array, Array, Array, Array] | None = None
        self._shared, self._restless, self._noise, self._weight = np.zeros((4, *shape), np.float32)
        self._inverse_looks: Array = np.zeros(shape, np.float32)
        self._clearest: Array = np.full(shape, _PLAINEST, np.float32)
        self.causes: Mask = np.zeros(shape, np.uint8)
        """Each tile's `Impairment`; none before the second picture. A new array after each measurement."""
        self.blank: Array = np.zeros(shape, bool)
        """The blind tiles in which not even a bold vehicle would stand out."""
        self._judgements = 0

    def update(self, grey: Image, foreground: Foreground, restoration: Restoration, stamp: int) -> None:
        """A tile that is covered by foreground keeps the texture that it last showed."""
        if self._before and self._judgements and stamp - self._before[0] < _PERIOD:
            return
        bins, grain = binned(grey, *self._places)
        level = cv2.blur(bins, (3, 3))
        curve = bins - level  # a smear is curved too, but evenly
        detail = (curve - cv2.blur(curve, (3, 3))) / (level + np.float32(8))
        covered = cv2.resize(foreground.mask, self._bins, interpolation=cv2.INTER_NEAREST)
        bare = self._tile_means(covered) < 255 * _COVERED_SHARE
        levels = self._tile_means(bins)
        before, self._before = self._before, (stamp, detail, grain, bare, levels)
        if before:
            elapsed_s = seconds(stamp - before[0])
            steady = np.abs(levels - before[4]) < _STEADY_SHARE * levels + 1
            steady &= self._tile_means((bins > _SATURATED).astype(np.float32)) < _COVERED_SHARE
            self._average(elapsed_s, bare & before[3] & steady, (detail, before[1]), grain - before[2])
            clarity = self._clarities(bins, foreground.background, stamp)
            self.causes = self._judge(levels, clarity, restoration, elapsed_s)

    def note_ghosts(self, ghosts: Mask) -> None:
        """What has left the background takes its texture with it. A smear looks the same, so ordinary ground is due."""
        left = self._tile_means(ghosts) > 255 * _COVERED_SHARE
        self._clearest[left] = np.minimum(self._clearest[left], min(np.median(self._clearest), _ROUGHEST))

    def _clarities(self, bins: Array, background: Image | None, stamp: int) -> Array:
        """Of each row of tiles. Objects are nearer than the ground behind them, so the empty scene must agree."""
        found = self._clarities_of(bins)
        if background is not None:
            if self._of_background is None or stamp - self._of_background[0] >= _BACKGROUND_PERIOD:
                empty, _ = binned(cv2.cvtColor(background, cv2.COLOR_BGR2GRAY), *self._places)
                self._of_background = stamp, self._clarities_of(empty)
            found = np.minimum(found, self._of_background[1])
        # So are structures. One that is half as far as the ground beside it has the square root of its clarity.
        return np.asarray(np.maximum(found[0] ** 2, found[1]) if len(found) > 1 else found[0])

    def _clarities_of(self, bins: Array) -> Array:
        """A row for the whole picture; and if it shows structures, one without them."""
        return np.array([clarities(one.apply(bins).reshape(self._tiles[1], -1)[:, ::3]) for one in self._flattenings])

    def _average(self, elapsed_s: float, bare: Array, details: tuple[Array, Array], grain_change: Array) -> None:
        step = np.float32(-math.expm1(-elapsed_s / _AVERAGING_S)) * bare
        self._weight += step * (1 - self._weight)
        share = step / np.maximum(self._weight, np.float32(1e-6))
        self._inverse_looks = (1 - share) ** 2 * self._inverse_looks + share**2
        self._shared += share * (self._tile_means(details[0] * details[1]) - self._shared)
        self._restless += share * (self._tile_means((details[0] - details[1]) ** 2) / 2 - self._restless)
        self._noise += share * (self._tile_means(grain_change**2) / 2 - self._noise)

    def _judge(self, level: Array, clarity: Array, restoration: Restoration, elapsed_s: float) -> Mask:
        doubt = _SURE * self._restless * np.sqrt(self._inverse_looks) * (BIN / TILE)
        texture = np.sqrt(np.maximum(cv2.medianBlur(self._shared - doubt, 3), 0))
        faded = np.maximum(self._clearest * math.exp(-elapsed_s / _REMEMBERING_S), _PLAINEST)
        self._judgements += 1
        rise = max(-math.expm1(-elapsed_s / _PROVING_S), 1 / self._judgements)
        self._clearest = faded + np.float32(rise) * np.maximum(texture - faded, 0)
        # Strong texture may be a shadow's edge that moves on, so its loss counts only if the neighbours share it.
        kept = np.minimum(texture / np.minimum(self._clearest, _ROUGHEST), cv2.medianBlur(texture / self._clearest, 5))
        noise = cv2.medianBlur(self._noise, 3)
        needed = self._deviations * np.sqrt(
            _LEAST_NOISE**2 + noise + (_STEADY_LIGHT * usual_clarity(clarity) * level) ** 2
        )
        signal = _PERSON_CONTRAST * level * np.minimum(kept, clarity[:, None])
        blind, self.blank = signal < needed, (_BOLD * signal < needed) | (level > _SATURATED)
        raw = (level - restoration.offset) / restoration.gain
        noisy = _PERSON_CONTRAST * level < needed
        causes = np.where(raw < _DIM, Impairment.DARK, np.where(noisy, Impairment.NOISE, Impairment.VEILED)) * blind
        return np.asarray(np.where(level > _SATURATED, Impairment.GLARE, causes), np.uint8)

    def _tile_means(self, bins: Array) -> Array:
        return np.asarray(cv2.resize(bins, self._tiles, interpolation=cv2.INTER_AREA))
