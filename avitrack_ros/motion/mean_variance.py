"""Colour mean and variance: Thirde et al. 2007, section 2.1, and AVITRACK report D3.6, section 2.2.

Each pixel is one Gaussian over normalised red, normalised green and brightness. A change of brightness alone, within
limits, is a shadow or a highlight. The paper gives no update rule: the mean is a `Scene`, which also follows the light.
Its quad-tree is off by default, because testing every pixel with vector instructions is cheaper than choosing.
"""

import cv2
import numpy as np

from avitrack_ros.arrays import Mask
from avitrack_ros.motion import mean_variance_kernel as kernel
from avitrack_ros.motion.scene import Scene, SceneSettings
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import setting
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame


class MeanVarianceSettings(SceneSettings):
    threshold: float = setting(3.5, "How far from the mean a pixel must be to have changed", "deviations", 1, 20)
    noise: float = setting(3.0, "The least deviation that a pixel is taken to have", "grey levels", 0.1, 50)
    darkest_shadow: float = setting(0.6, "A shadow keeps at least this much of the brightness", "ratio", 0.05, 1)
    brightest_highlight: float = setting(1.2, "A highlight has at most this much of the brightness", "ratio", 1, 10)
    quad_tree: bool = setting(False, "Test the corners and centre of 9x9 blocks, and divide only those that disagree")


class MeanVariance:
    """One Gaussian per pixel in normalised colour, with shadow and highlight suppression."""

    Settings = MeanVarianceSettings
    reconfigurable = ("threshold", "noise", "darkest_shadow", "brightest_highlight")

    def __init__(self, settings: MeanVarianceSettings, context: CameraContext) -> None:
        self._scene = Scene(settings, context.size)
        self._label = kernel.label_by_quad_tree if settings.quad_tree else kernel.label_all
        self.reconfigure(settings)
        self._variance = np.zeros((3, *context.size[::-1]), np.float32)
        self._labels = np.zeros(context.size[::-1], np.uint8)

    def reconfigure(self, settings: MeanVarianceSettings) -> None:
        self._limits = (settings.threshold, settings.noise, settings.darkest_shadow, settings.brightest_highlight)

    def apply(self, frame: Frame, hold_mask: Mask) -> Foreground:
        scene = self._scene
        scene.look(frame, hold_mask)
        self._label(scene.seen, scene.expected, self._variance, self._limits, self._labels)
        mask = cv2.medianBlur(cv2.threshold(self._labels, kernel.FOREGROUND - 1, 255, cv2.THRESH_BINARY)[1], 3)
        if rate := scene.learn(frame, mask, hold_mask):
            kernel.learn_variance(scene.seen, scene.expected, self._variance, self._labels | hold_mask, rate)
        return Foreground(mask.copy(), scene.background)

    def absorb(self, frame: Frame, mask: Mask) -> None:
        self._scene.absorb(frame, mask)
