"""The picture of the empty scene, with its noise, and how it follows the frames.

Foreground is never blended in. A pixel is replaced once it has been covered for longer than it was seen, up to a limit.
"""

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.motion.scene import SceneSettings
from avitrack_ros.motion.subtractors.tiled import pixels_kernel as kernel
from avitrack_ros.motion.subtractors.tiled.grid import TILE, Grid
from avitrack_ros.motion.subtractors.tiled.lighting import Lighting
from avitrack_ros.motion.subtractors.tiled.lighting_kernel import choose_redrawn, probe_colours
from avitrack_ros.motion.subtractors.tiled.tiles_kernel import halve_rows
from avitrack_ros.motion.veil import clarities, usual_clarity
from avitrack_ros.records.frame import Frame

_FIRST_VARIANCE = 25.0
"""Squared grey levels, until the picture's own noise is known."""
_FIRST_SUPPORT_S, _DOUBTED_SUPPORT_S = 2.0, 1.0
"""For how long a pixel that has just been taken from a frame counts as seen; and where it may well show an object."""
_BLINK = 0.3
"""The share of the learning rate at which a blinking foreground pixel raises its variance."""
_GREY = 1.0
"""Grey levels by which the colours of a colourless picture differ, at most, on average."""
_DAYLIGHT = 100.0
"""The least mean grey level of a well lit picture."""
_NOTICEABLE = 0.015
"""The change of a gain, as a share of it, for which a block is relit."""


class Background:
    """The model of the empty scene, and its picture in the present light."""

    def __init__(self, settings: SceneSettings, grid: Grid, frame: Frame, starts_empty: bool) -> None:
        shape, seen_s = grid.size[::-1], _FIRST_SUPPORT_S if starts_empty else _DOUBTED_SUPPORT_S
        self._grid, self._absorbing_s = grid, settings.absorbing_time
        self._first_support = round(kernel.FULL_SUPPORT * min(seen_s / settings.absorbing_time, 1))
        self._mean = _planes(frame.colour, frame.grey)
        self._support = np.full(shape, self._first_support, np.int16)
        self.variance = np.full((2, *shape), _FIRST_VARIANCE * kernel.VARIANCE_UNIT, np.uint16)
        self.colour: Image = frame.colour.copy()
        self.grey: Image = frame.grey.copy()
        self.lighting = Lighting(grid)
        self._gains = self.lighting.gains()
        self._shown_gains, self._shown_tints = self.lighting.log_gains.copy(), self.lighting.tints.copy()
        self._stale = np.ones(grid.blocks, np.uint8)
        """The blocks whose mean has changed since the light on them was measured."""
        self._outvoted = np.zeros(shape, np.uint8)
        self._undrawn = self._stale.copy()
        """Those whose mean has changed since their picture was made."""
        self._ground = grid.halved(frame.grey).astype(np.float32)
        self._probes = grid.probes[..., None] + np.arange(3) * frame.grey.size
        self.noise: Array
        """Each block's variance of brightness."""
        self.is_colourless = False
        self._review()

    def relight(self, frame: Frame, half: Mask, blocks: Mask, covered: Mask, hold: Mask) -> None:
        """Measures the light in the set `blocks`, and adds to them those whose picture has to be made anew."""
        grid, lighting, stale = self._grid, self.lighting, self._stale
        halve_rows(self._mean[3], 1 / kernel.MEAN_UNIT, stale, self._ground)
        lighting.measure(half, self._ground, self._sample_noise, blocks | stale, covered, hold)
        lighting.measure_colour(*probe_colours(frame.colour, self._mean, 1 / kernel.MEAN_UNIT, covered, grid.probes))
        light, shown = (lighting.log_gains, lighting.tints), (self._shown_gains, self._shown_tints)
        redrawn = choose_redrawn(light, shown, _NOTICEABLE, blocks, stale, self._undrawn)
        self._gains = lighting.gains()
        spans = kernel.spans_of(redrawn, grid.size[0])
        kernel.relight(self._mean, self._gains, lighting.tints, spans, self.colour, self.grey)

    def learn(self, frame: Frame, masks: tuple[Mask, Mask, Mask], rows: Array, rates: Array, hurried: Array) -> None:
        """Learns these rows of tiles: the noise at `rates`, and the mean at `hurried` ones.

        `masks` are what is covered, what has blinked and what is held.
        """
        seen = frame.colour, frame.grey
        kernel.learn_variance(self.variance, seen, (self.colour, self.grey), masks, rows, rates, _BLINK)
        gains = self._gains, self.lighting.learned_shares()
        kernel.learn_mean(self._mean, seen, gains, self.lighting.tints, (masks[0], masks[2]), rows, hurried)
        self._stale[rows] = 1
        if rows[0] == 0:
            self._review()

    def outvoted(self, covered: Mask, hold: Mask, rows: Array, elapsed_s: Array) -> Mask | None:
        """The pixels of these rows of tiles whose background has now been covered for too long, if any."""
        steps = np.minimum(np.ceil(elapsed_s * kernel.FULL_SUPPORT / self._absorbing_s), 2 * kernel.FULL_SUPPORT)
        if not kernel.vote(self._support, covered, hold, rows, steps, self._outvoted):
            return None
        outvoted, self._outvoted = self._outvoted, np.zeros_like(covered)
        return outvoted

    def absorb(self, frame: Frame, mask: Mask) -> Mask:
        """Takes these pixels of the frame as background, and returns the blocks that they lie in."""
        touched = np.zeros(self._grid.blocks, np.uint8)
        runs, _ = BitMask.of(mask).regions()
        kernel.absorb(self._mean, (frame.colour, frame.grey), self._gains, self.lighting.tints, runs, touched)
        most_variance = round(_FIRST_VARIANCE * kernel.VARIANCE_UNIT)
        kernel.restart_pixels(self._support, self.variance, runs, self._first_support, most_variance)
        self._stale |= touched
        return touched

    def _review(self) -> None:
        """Sums up what changes slowly: the noise, the colours, the brightness and the fog."""
        samples = self.variance[0, min(1, len(self.grey) - 1) :: TILE // 2, :: TILE // 2].astype(np.float32)
        self.noise = cv2.resize(samples, self._grid.blocks[::-1], interpolation=cv2.INTER_AREA) / kernel.VARIANCE_UNIT
        # Two by two pixels average a sensor's noise, though by less than four since neighbours share some of it.
        self._sample_noise = (
            float(np.partition(self.noise.ravel(), self.noise.size // 4)[self.noise.size // 4]) / 3 + 0.5
        )
        self.is_colourless = bool(np.ptp(self._mean.take(self._probes), axis=-1).mean() < _GREY * kernel.MEAN_UNIT)
        self.lighting.brightness = min(float(self._ground[1::TILE, 1::TILE].mean()) / _DAYLIGHT, 1.0)
        self.lighting.clarity = usual_clarity(clarities(self._ground[1::TILE, ::3]))


def _planes(colour: Image, grey: Image) -> Array:
    return np.asarray(np.array([*cv2.split(colour), grey], np.uint16) * np.uint16(kernel.MEAN_UNIT))
