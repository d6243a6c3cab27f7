"""The default subtractor: one relit background, worked on only in the blocks where the picture has changed.

Its test of a pixel is that of `adaptive`: brightness, colour and gradient against the pixel's own variance, which
grows where its label blinks, as in SuBSENSE (St-Charles et al. 2015). It departs from `adaptive` in following the light
tile by tile, and in keeping a block's result for as long as the block looks the same.
"""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.imaging.masks import grown
from avitrack_ros.motion.adaptive import AdaptiveSettings
from avitrack_ros.motion.adaptive_kernel import LEVEL, Limits, edge_misfit
from avitrack_ros.motion.silhouettes import solidified
from avitrack_ros.motion.subtractors.tiled.background import Background
from avitrack_ros.motion.subtractors.tiled.grid import TILE, Grid
from avitrack_ros.motion.subtractors.tiled.pixels_kernel import VARIANCE_UNIT, spans_of, weigh
from avitrack_ros.motion.subtractors.tiled.shadows import CastShadows
from avitrack_ros.motion.subtractors.tiled.tiles_kernel import mark_changed, note_worked
from avitrack_ros.motion.subtractors.tiled.trimming import drop_streaks, trim_halos
from avitrack_ros.motion.texture import hidden_texture
from avitrack_ros.motion.tolerances import CAMOUFLAGE_PERIOD, CUT, limits_for, may_be_camouflaged
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import seconds

_LEAST_ARTEFACTS = 0.4
"""The `noise` setting allows for an encoder's errors. Fog and darkness shrink them, to this share at least."""
_SUSPECT = 50
"""Of evidence averaged over some six pixels each way, which noise alone leaves under 20."""
_MARGIN = 4
"""Rows of pixels by which a silhouette may outgrow its evidence."""
_REFRESH_S = 1.0
"""Every row of tiles is worked on, and learned, this often."""
_YOUNG_LESSONS = 24
"""Until it has been learned this many times, more often."""
_FAST, _RELIT_RATE = 0.03, 2.0
"""While the light is further than the first from the background's, all is learned, by the second times as much."""
_LEAST_CHANGE, _CHANGE_DEVIATIONS = 5.0, 3.0
"""A block has changed once a sample has by both: in grey levels, and in deviations of one pixel."""
_MOST_CHANGE = 16.0
"""Grey levels that always count, however restless the block."""


class Tiled:
    """Brightness, colour and texture against a background whose light and noise are followed tile by tile."""

    Settings = AdaptiveSettings
    reconfigurable = ("learning_time", "threshold", "noise", "darkest_shadow")
    wants_restored_frames = True

    def __init__(self, settings: AdaptiveSettings, context: CameraContext) -> None:
        shape = context.size[::-1]
        self._settings, self._grid, self._shadows = settings, Grid(context.size), CastShadows(math.prod(shape))
        self._background: Background | None = None
        self._empty = context.layout.starts_empty
        self._evidence, self._shade, self._covered, self._blinked, self._spared = np.zeros((5, *shape), np.uint8)
        self._found = BitMask.blank(shape)
        """The last frame's foreground, with its streaks."""
        self._worked = self._grid.halved(self._covered)
        """Each block's samples when it was last worked on."""
        self._pending = np.zeros(self._grid.blocks, np.uint8)
        self._stamp, self._turn = 0, 0.0
        self._untaught_s, self._lessons = np.zeros((2, self._grid.blocks[0]))
        self._hidden: tuple[int, BitMask] | None = None

    def reconfigure(self, settings: AdaptiveSettings) -> None:
        self._settings = settings

    def apply(self, frame: Frame, hold_mask: Mask) -> Foreground:
        if self._background is None:
            self._background, self._stamp = Background(self._settings, self._grid, frame, self._empty), frame.stamp
        background, elapsed_s = self._background, seconds(frame.stamp - self._stamp)
        self._stamp, half = frame.stamp, self._grid.halved(frame.grey)
        rows = self._rows_due(elapsed_s)
        lines = np.s_[TILE * rows.start : TILE * rows.stop]
        flagged = self._evidence[lines] > LEVEL
        blocks = self._changed_blocks(half, background.noise, rows)
        background.relight(frame, half, blocks, self._covered, hold_mask)
        limits = self._limits(frame, background)
        self._weigh(frame, background, limits, blocks)
        note_worked(half, blocks, self._worked)
        mask = self._segment(frame, background, limits, elapsed_s)
        if rows:
            self._blinked[lines] = flagged != (self._evidence[lines] > LEVEL)
            self._learn(frame, background, hold_mask, rows)
        return Foreground(mask, background.colour, self._suspect())

    def absorb(self, frame: Frame, mask: Mask) -> None:
        if self._background:
            self._pending |= self._background.absorb(frame, mask)

    def _rows_due(self, elapsed_s: float) -> range:
        """The rows of tiles whose turn it is: all of them while the light changes."""
        count, first = len(self._lessons), self._turn
        self._untaught_s += elapsed_s
        period_s = _REFRESH_S * min((self._lessons.min() + 2) / _YOUNG_LESSONS, 1)
        if elapsed_s >= period_s or (self._background and self._background.lighting.change >= _FAST):
            return range(count)
        last = min(first + count * elapsed_s / period_s, count)
        self._turn = last % count
        return range(int(first), int(last))

    def _changed_blocks(self, half: Mask, noise: Array, rows: range) -> Mask:
        blocks, self._pending = self._pending, np.zeros_like(self._pending)
        blocks[rows.start : rows.stop] = 1
        limits = np.clip(_CHANGE_DEVIATIONS * np.sqrt(noise), _LEAST_CHANGE, _MOST_CHANGE).astype(np.uint8)
        mark_changed(half, self._worked, limits, blocks)
        return blocks

    def _limits(self, frame: Frame, background: Background) -> Limits:
        s, change, clarity = self._settings, background.lighting.change, background.lighting.clarity
        step = max(1, round((frame.grey.size / 3000) ** 0.5))
        misfit = edge_misfit(frame.grey, background.grey, self._covered, step)
        noise = s.noise * max(clarity * background.lighting.brightness, _LEAST_ARTEFACTS)
        return limits_for(s.threshold, noise, s.darkest_shadow, change, misfit, clarity)

    def _weigh(self, frame: Frame, background: Background, limits: Limits, blocks: Mask) -> None:
        seen, expected = (frame.colour, frame.grey), (background.colour, background.grey)
        deviations, spans = background.lighting.deviations, spans_of(blocks, self._grid.size[0])
        weigh(seen, expected, background.variance, deviations, limits, spans, self._evidence, self._shade)

    def _segment(self, frame: Frame, background: Background, limits: Limits, elapsed_s: float) -> Mask:
        """From each pixel's evidence to silhouettes without their shadows, in the rows that hold any."""
        everywhere, (height, width) = BitMask.smoothed_above(self._evidence, CUT), self._evidence.shape
        top, bottom = everywhere.set_rows()
        lines = np.s_[max(top - _MARGIN, 0) : bottom + _MARGIN]
        changed, grey, ground = everywhere.rows(lines), frame.grey[lines], background.grey[lines]
        shadows = self._shadows.find(changed, self._shade[lines], grey, ground, elapsed_s)
        objects = changed if shadows is None else (changed - shadows).median()
        if may_be_camouflaged(objects.count(), height * width, limits):
            objects |= self._camouflaged(frame, background, everywhere).rows(lines)
        found = solidified(objects, self._evidence[lines], background.variance[0, lines], VARIANCE_UNIT, height * width)
        before, self._found = self._found.rows(lines), found.placed(lines, height)
        drop_streaks(found, before, grey, ground, elapsed_s)
        self._covered = (found if shadows is None else found | shadows).placed(lines, height).mask()
        mask = found.placed(lines, height).mask()
        if background.is_colourless:
            trim_halos(mask[lines], frame.colour[lines], grey, ground)
        return mask

    def _camouflaged(self, frame: Frame, background: Background, changed: BitMask) -> BitMask:
        if self._hidden is None or frame.stamp - self._hidden[0] >= CAMOUFLAGE_PERIOD:
            solid = changed.eroded().dilated().mask()  # a hidden joint shows as a thin change
            hidden = hidden_texture(frame.grey, background.grey, solid, background.variance[0], VARIANCE_UNIT)
            self._hidden = frame.stamp, BitMask.of(hidden)
        return self._hidden[1]

    def _suspect(self) -> Mask:
        """At a quarter of the size: where faint evidence adds up, whether or not it makes a silhouette."""
        coarse = cv2.pyrDown(cv2.resize(self._evidence, [max(side // 2, 1) for side in self._grid.size]))
        return cv2.threshold(coarse, _SUSPECT, 255, cv2.THRESH_BINARY)[1]

    def _learn(self, frame: Frame, background: Background, hold: Mask, due: range) -> None:
        rows, lines = np.array(due), np.s_[max(TILE * due.start - 1, 0) : TILE * due.stop + 1]
        elapsed_s = self._untaught_s[rows]
        self._untaught_s[rows] = 0
        self._lessons[rows] += 1
        rates = np.maximum(-np.expm1(-elapsed_s / self._settings.learning_time), 1 / (self._lessons[rows] + 1))
        hurried = np.maximum(rates, min(_RELIT_RATE * background.lighting.change, 1))
        self._spared[lines] = grown(self._covered[lines], 1)
        background.learn(frame, (self._spared, self._blinked, hold), rows, rates, hurried)
        if (outvoted := background.outvoted(self._covered, hold, rows, elapsed_s)) is not None:
            self.absorb(frame, outvoted)
