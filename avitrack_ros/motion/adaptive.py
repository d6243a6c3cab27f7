"""The default subtractor: one relit background, compared in brightness, colour and texture.

From SuBSENSE (St-Charles et al. 2015) it takes a texture cue, and thresholds that a pixel raises when its label blinks.
It keeps a mean and variances instead of samples, which is cheaper and gives a picture of the empty scene.
"""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Mask
from avitrack_ros.motion.adaptive_kernel import LEVEL, Limits, edge_misfit, learn_variance, weigh
from avitrack_ros.motion.masks_kernel import MOST, grown, smoothed_above, where_set
from avitrack_ros.motion.scene import Scene, SceneSettings
from avitrack_ros.motion.shadows import Shadows
from avitrack_ros.motion.silhouettes import solidify
from avitrack_ros.motion.texture import hidden_texture
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import setting
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import nanoseconds

_DARKER, _BRIGHTER, _TINTED = 0.03, 0.024, 0.015
"""One deviation, as a share of the background's level, in steady light."""
_RELIT, _RELIT_TINT = 0.8, 0.25
"""How much of a change of light is added to those, since no two surfaces take it alike."""
_EDGE, _MISFIT = 0.15, 2.5
"""The share of a gradient that is forgiven: the least, and as a multiple of what shake or blur is seen to cause."""
_FIRST_VARIANCE = 25.0
_BLINK = 0.3
"""The share of the learning rate at which a blinking foreground pixel raises its variance."""
_CUT = 110
"""Of smoothed evidence; a little over a single pixel's threshold."""
_LARGE_SHARE, _CAMOUFLAGE_PERIOD = 0.03, nanoseconds(0.2)
"""Camouflaged parts are sought only once foreground fills this much of the picture, and only this often."""


class AdaptiveSettings(SceneSettings):
    threshold: float = setting(3.5, "How far from the background a pixel must be to have changed", "deviations", 1, 20)
    noise: float = setting(2.5, "The least deviation that a pixel is taken to have", "grey levels", 0.1, 50)
    darkest_shadow: float = setting(0.3, "A shadow keeps at least this much of the brightness", "ratio", 0.05, 1)


class Adaptive:
    """Brightness, colour and texture against a relit background, with thresholds that adapt at each pixel."""

    Settings = AdaptiveSettings

    def __init__(self, settings: AdaptiveSettings, context: CameraContext) -> None:
        shape = context.size[::-1]
        self._settings, self._scene, self._shadows = settings, Scene(settings, context.size), Shadows()
        self._variance = np.full((2, *shape), _FIRST_VARIANCE, np.float32)
        self._evidence, self._shade = np.zeros((2, *shape), np.uint8)
        self._hidden: tuple[int, Mask] | None = None
        self._flagged: Mask = np.zeros(shape, np.uint8)

    def apply(self, frame: Frame, hold_mask: Mask) -> Foreground:
        scene = self._scene
        scene.look(frame, hold_mask)
        grey, old_grey, limits = scene.seen[3], scene.expected[3], self._limits()
        weigh(scene.seen, scene.expected, self._variance, limits, self._evidence, self._shade)
        changed = smoothed_above(self._evidence, _CUT)
        shadows = self._shadows.find(changed, self._shade, grey, old_grey, scene.elapsed_s)
        objects = changed if shadows is None else where_set(cv2.subtract(changed, shadows), MOST)
        if limits.edge < 2 * _EDGE and cv2.countNonZero(objects) > _LARGE_SHARE * objects.size:
            objects = cv2.bitwise_or(objects, self._camouflaged(changed, frame.stamp))
        mask = solidify(objects, self._evidence, self._variance[0])
        covered = mask.copy() if shadows is None else cv2.bitwise_or(mask, shadows)
        if rate := scene.learn(frame, covered, hold_mask):
            flagged = cv2.threshold(self._evidence, LEVEL, 255, cv2.THRESH_BINARY)[1]
            blinked, self._flagged = cv2.bitwise_xor(flagged, self._flagged), flagged
            learn_variance(
                self._variance,
                scene.seen,
                scene.expected,
                grown(covered, 1),
                blinked,
                hold_mask,
                (rate, _BLINK * rate),
            )
        return Foreground(mask, scene.background)

    def absorb(self, frame: Frame, mask: Mask) -> None:
        self._scene.absorb(frame, mask)

    def _camouflaged(self, changed: Mask, stamp: int) -> Mask:
        if self._hidden is None or stamp - self._hidden[0] >= _CAMOUFLAGE_PERIOD:
            scene = self._scene
            self._hidden = stamp, hidden_texture(scene.seen[3], scene.expected[3], changed, self._variance[0])
        return self._hidden[1]

    def _limits(self) -> Limits:
        s, scene = self._settings, self._scene
        change, misfit = (
            scene.light.change,
            edge_misfit(scene.seen[3], scene.expected[3], scene.covered, scene.light.step),
        )
        darker, brighter = math.hypot(_DARKER, _RELIT * change), math.hypot(_BRIGHTER, _RELIT * change)
        tinted, edge = math.hypot(_TINTED, _RELIT_TINT * change), max(_EDGE, _MISFIT * misfit)
        return Limits(s.threshold, s.noise, darker, brighter, tinted, s.darkest_shadow, edge)
