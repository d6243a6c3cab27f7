"""Motion from temporal variance: Abdelkader 2005, sections 2.3 and 2.4.

A pixel's deviation over a short window says that something has passed. Its distance from a slow background gives a
confidence, which removes the trail. Their product is thresholded. Equation 2.5 divides by the root of a deviation; we
divide by the deviation, which its prose asks for. Pictures are worked on in their own depth.

It departs from the thesis in three ways. Each colour counts, and not one intensity. Under a tracked object confidence
alone decides, so that what stops does not vanish. A shift of the whole picture, as when a thermal camera closes its
shutter, is taken out first; held background follows the change of exposure instead.
"""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.motion.exposure import Exposure
from avitrack_ros.motion.temporal_variance_kernel import BACKGROUND_VARIANCE, Rules, detect
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import seconds

_CLOSING = np.ones((3, 3), np.uint8)
_SAMPLES = np.s_[4::9, 4::9]


class TemporalVarianceSettings(Settings):
    window: float = setting(1.0, "Time constant of the short window", "s", 0.01, 60)
    learning_time: float = setting(6.0, "Time constant of the background", "s", 0.1, 3600)
    threshold: float = setting(6.0, "The least deviation times confidence that is motion", "grey levels", 0.1, 100)
    distance: float = setting(4.5, "Confidence is a half this far from the background", "deviations", 1, 20)
    noise: float = setting(4.0, "The least deviation that the background is taken to have", "grey levels", 0.1, 50)


class TemporalVariance:
    """What has varied lately and differs from the background. For colour, and for 8- and 16-bit thermal cameras."""

    Settings = TemporalVarianceSettings

    def __init__(self, settings: TemporalVarianceSettings, context: CameraContext) -> None:
        shape, self._settings = context.size[::-1], settings
        self._means: Array = np.zeros((2, *shape, 0), np.float32)
        """Over the short window, and of the background."""
        self._variances, self._found = np.zeros((2, *shape), np.float32), np.zeros(shape, np.uint8)
        self._stamps, self._exposure = (0, 0), Exposure()

    def apply(self, frame: Frame, hold_mask: Mask) -> Foreground:
        s, image = self._settings, _in_grey_levels(frame)
        if self._means.shape[-1] != image.shape[-1]:
            self._means, self._stamps = np.array([image, image]), (frame.stamp, frame.stamp)
        age_s, elapsed_s = (seconds(frame.stamp - stamp) for stamp in self._stamps)
        self._stamps = self._stamps[0], frame.stamp
        held = np.nonzero(hold_mask)
        behind, gain = self._means[1][held], self._exposure.gain(image, hold_mask)
        self._means += np.median((image[_SAMPLES] - self._means[1][_SAMPLES]), axis=(0, 1))
        self._means[1][held] = behind if gain is None else behind * gain
        quick, slow = (-math.expm1(-elapsed_s / time_s) for time_s in (s.window, min(s.learning_time, 1 + age_s)))
        rules = Rules(min(quick, 0.5), slow, s.threshold, s.distance, s.noise)
        detect(image, hold_mask, self._means, self._variances, rules, self._found)
        mask = cv2.morphologyEx(cv2.medianBlur(self._found, 3), cv2.MORPH_CLOSE, _CLOSING)
        return Foreground(mask, self._background())

    def absorb(self, frame: Frame, mask: Mask) -> None:
        chosen = mask > 0
        self._means[:, chosen], self._variances[:, chosen] = _in_grey_levels(frame)[chosen], 0
        self._variances[BACKGROUND_VARIANCE, chosen] = self._settings.noise**2

    def _background(self) -> Image:
        shown: Image = cv2.convertScaleAbs(np.maximum(self._means[1], 0))
        return cv2.cvtColor(shown, cv2.COLOR_GRAY2BGR) if self._means.shape[-1] == 1 else shown


def _in_grey_levels(frame: Frame) -> Array:
    """On the scale of the frame's 8-bit view, but neither rounded nor clipped. It always has an axis of channels."""
    image = frame.image.astype(np.float32).reshape(*frame.image.shape[:2], -1)
    if frame.image.dtype != np.uint8:
        image = (image - np.float32(frame.levels.black)) * np.float32(frame.levels.gain)
    return image
