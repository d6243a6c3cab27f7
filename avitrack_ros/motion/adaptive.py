"""One relit background, compared in brightness, colour and texture.

From SuBSENSE (St-Charles et al. 2015) it takes a texture cue, and thresholds that a pixel raises when its label blinks.
It keeps a mean and variances instead of samples, which is cheaper and gives a picture of the empty scene.
"""

import cv2
import numpy as np

from avitrack_ros.arrays import Mask
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.imaging.masks import grown
from avitrack_ros.motion.adaptive_kernel import LEVEL, Limits, edge_misfit, learn_variance, weigh
from avitrack_ros.motion.scene import Scene, SceneSettings
from avitrack_ros.motion.shadows import Shadows
from avitrack_ros.motion.silhouettes import solidify
from avitrack_ros.motion.texture import hidden_texture
from avitrack_ros.motion.tolerances import CAMOUFLAGE_PERIOD, CUT, limits_for, may_be_camouflaged
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import setting
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame

_FIRST_VARIANCE = 25.0
_BLINK = 0.3
"""The share of the learning rate at which a blinking foreground pixel raises its variance."""


class AdaptiveSettings(SceneSettings):
    threshold: float = setting(3.5, "How far from the background a pixel must be to have changed", "deviations", 1, 20)
    noise: float = setting(2.5, "The least deviation that a pixel is taken to have", "grey levels", 0.1, 50)
    darkest_shadow: float = setting(0.3, "A shadow keeps at least this much of the brightness", "ratio", 0.05, 1)


class Adaptive:
    """Brightness, colour and texture against a relit background, with thresholds that adapt at each pixel."""

    Settings = AdaptiveSettings
    reconfigurable = ("threshold", "noise", "darkest_shadow")

    def __init__(self, settings: AdaptiveSettings, context: CameraContext) -> None:
        shape = context.size[::-1]
        self._settings, self._scene, self._shadows = settings, Scene(settings, context.size), Shadows()
        self._variance = np.full((2, *shape), _FIRST_VARIANCE, np.float32)
        self._evidence, self._shade = np.zeros((2, *shape), np.uint8)
        self._hidden: tuple[int, Mask] | None = None
        self._flagged: Mask = np.zeros(shape, np.uint8)

    def reconfigure(self, settings: AdaptiveSettings) -> None:
        self._settings = settings

    def apply(self, frame: Frame, hold_mask: Mask) -> Foreground:
        scene = self._scene
        scene.look(frame, hold_mask)
        grey, old_grey, limits = scene.seen[3], scene.expected[3], self._limits()
        weigh(scene.seen, scene.expected, self._variance, limits, self._evidence, self._shade)
        changed = BitMask.smoothed_above(self._evidence, CUT).mask()
        shadows = self._shadows.find(changed, self._shade, grey, old_grey, scene.elapsed_s)
        objects = changed if shadows is None else BitMask.of(cv2.subtract(changed, shadows)).median().mask()
        if may_be_camouflaged(cv2.countNonZero(objects), objects.size, limits):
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
        if self._hidden is None or stamp - self._hidden[0] >= CAMOUFLAGE_PERIOD:
            scene = self._scene
            self._hidden = stamp, hidden_texture(scene.seen[3], scene.expected[3], changed, self._variance[0])
        return self._hidden[1]

    def _limits(self) -> Limits:
        s, scene = self._settings, self._scene
        misfit = edge_misfit(scene.seen[3], scene.expected[3], scene.covered, scene.light.step)
        return limits_for(s.threshold, s.noise, s.darkest_shadow, scene.light.change, misfit)
