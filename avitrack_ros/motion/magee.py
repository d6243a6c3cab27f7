"""Magee's background model, section 2: a mixture of intensity cylinders at each pixel.

The paper's equations are lost in our copy, so they are derived from its prose and from Stauffer and Grimson, whom it
extends. A component is a Gaussian along the line from black through its mean, with a fixed radius around that line
(2.1.3), or only the Gaussian where it is very dark or very bright (2.2). A pixel is learned less often the longer it
has been background (2.1.1), and a component that has reached the weight limit learns no more (2.1.2).

It departs from the paper in four ways. Rates are in seconds. Under a tracked object nothing is learned, where the
paper learns slowly, since the pipeline removes ghosts itself. Lone pixels are cleared, for trackers that use regions.
Every component follows a change of exposure.
"""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Mask
from avitrack_ros.motion.exposure import Exposure
from avitrack_ros.motion.magee_kernel import AGE, FIRST_VARIANCE, MODIFIED, PARTS, VARIANCE, WEIGHT, Rules, explain
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import seconds


class MageeSettings(Settings):
    components: int = setting(4, "Cylinders at each pixel", "", 2, 8)
    threshold: float = setting(3.0, "Half the length of a cylinder", "deviations", 1, 20)
    noise: float = setting(6.0, "The least deviation of intensity", "grey levels", 0.1, 50)
    radius: float = setting(14.0, "The radius of a cylinder", "grey levels", 1, 100)
    dark: float = setting(25.0, "Below this, only intensity is compared", "grey levels", 0, 255)
    bright: float = setting(245.0, "And so it is if a colour is above this", "grey levels", 0, 255)
    weight_limit: float = setting(0.5, "A component that is heavier than this stops learning", "ratio", 0.1, 1)
    least_weight: float = setting(0.25, "A lighter component is a transient, and no background", "ratio", 0.01, 0.5)
    learning_time: float = setting(12.0, "Time constant of the weights at a pixel that has changed", "s", 0.1, 3600)
    slowest_update: float = setting(1.0, "A pixel that stays background is learned only this often", "s", 0, 60)


class Magee:
    """Mixtures of intensity cylinders that keep a long history, yet take in a new background within seconds."""

    Settings = MageeSettings

    def __init__(self, settings: MageeSettings, context: CameraContext) -> None:
        shape, self._settings = context.size[::-1], settings
        self._mixtures = np.zeros((*shape, settings.components, PARTS), np.float32)
        self._clocks = np.zeros((*shape, 2), np.float32)
        self._found, self._background = np.zeros(shape, np.uint8), np.zeros((*shape, 3), np.uint8)
        self._stamp: int | None = None
        self._exposure = Exposure()

    def apply(self, frame: Frame, hold_mask: Mask) -> Foreground:
        if self._stamp is None:
            self._stamp = frame.stamp
            self.absorb(frame, np.full_like(hold_mask, 255))
        s, elapsed_s, self._stamp = self._settings, seconds(frame.stamp - self._stamp), frame.stamp
        if (gain := self._exposure.gain(frame.colour, hold_mask)) is not None:
            self._mixtures[..., :3] *= gain
            self._background[:] = cv2.transform(self._background, np.diag(gain))
        rate = -math.expm1(-elapsed_s / s.learning_time)
        rules = Rules(s.threshold, s.noise, s.radius, s.dark, s.bright, s.weight_limit, s.least_weight, rate)
        timing = elapsed_s, s.slowest_update
        explain(frame.colour, hold_mask, self._mixtures, self._clocks, rules, timing, self._found, self._background)
        return Foreground(cv2.medianBlur(self._found, 3), self._background)

    def absorb(self, frame: Frame, mask: Mask) -> None:
        """The other components are left unmodified, with the rest of the weight."""
        chosen, count = mask > 0, self._settings.components
        fresh = np.zeros((int(chosen.sum()), count, PARTS), np.float32)
        weight = 0.9 * self._settings.weight_limit
        fresh[..., WEIGHT], fresh[..., VARIANCE] = (1 - weight) / (count - 1), FIRST_VARIANCE
        fresh[:, 0, :3], fresh[:, 0, WEIGHT], fresh[:, 0, MODIFIED] = frame.colour[chosen], weight, 1
        self._mixtures[chosen], self._background[chosen], self._clocks[chosen, AGE] = fresh, frame.colour[chosen], 0
