"""A picture of the empty scene that follows the light, for the subtractors that keep one background.

Foreground is never blended in. A pixel is replaced once it has been covered for longer than it was seen, up to a limit.
"""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Mask, Size
from avitrack_ros.imaging.masks import grown
from avitrack_ros.motion.light import Light
from avitrack_ros.motion.scene_kernel import vote
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import seconds

_FIRST_SUPPORT_S = 2.0
_LESSON_S = 0.3
"""The model learns no more often than this, unless the light is more than `_FAST` from its own."""
_FAST = 0.03
_RELIT_RATE = 2.0
"""Light never changes evenly, so each pixel learns faster by this much of the change."""


class SceneSettings(Settings):
    learning_time: float = setting(5.0, "Time constant with which the background follows the scene", "s", 0.1, 3600)
    absorbing_time: float = setting(8.0, "How long foreground lasts when no track holds it", "s", 0.1, 36000)


class Scene:
    def __init__(self, settings: SceneSettings, size: Size) -> None:
        shape = size[::-1]
        self.seen, self.expected = np.zeros((2, 4, *shape), np.uint8)
        """The frame, and the background in the frame's light, as planes of blue, green, red and grey."""
        self.background = np.zeros((*shape, 3), np.uint8)
        self.covered = np.zeros(shape, np.uint8)
        """By foreground or shadow, in the frame before."""
        self.light, self.elapsed_s = Light(size), 0.0
        self._settings, self._first_support_s = settings, min(_FIRST_SUPPORT_S, settings.absorbing_time)
        self._mean, self._support_s = np.zeros((3, *shape), np.float32), np.zeros(shape, np.float32)
        self._outvoted = np.zeros(shape, np.uint8)
        self._image: Image = self.background
        self._stamp: int | None = None
        self._untaught_s, self._lessons, self._stale = 0.0, 0, True

    def look(self, frame: Frame, hold: Mask) -> None:
        """Fills `seen`, `expected` and `background`."""
        image = self._image = frame.colour
        if self._stamp is None:
            self._stamp = frame.stamp
            self._mean[:], self._support_s[:] = image.transpose(2, 0, 1), self._first_support_s
        self.elapsed_s, self._stamp = seconds(frame.stamp - self._stamp), frame.stamp
        cv2.split(image, list(self.seen[:3]))
        self.seen[3] = frame.grey
        self.light.measure(image, self._mean, self.covered, hold)
        if self.light.relight(self._mean, self.expected, self._stale):
            cv2.merge(list(self.expected[:3]), self.background)
            cv2.cvtColor(self.background, cv2.COLOR_BGR2GRAY, self.expected[3])
        self._stale = False

    def learn(self, frame: Frame, covered: Mask, hold: Mask) -> float:
        """Returns the rate at which the rest of the model should learn from this frame, which is often 0."""
        self.covered = covered
        self._untaught_s += self.elapsed_s
        if self._untaught_s < _LESSON_S and self.light.change < _FAST:
            return 0.0
        elapsed_s, self._untaught_s, self._lessons = self._untaught_s, 0.0, self._lessons + 1
        rate = max(-math.expm1(-elapsed_s / self._settings.learning_time), 1 / (self._lessons + 1))
        hurried = min(max(rate, _RELIT_RATE * self.light.change), 1.0)
        blocked = cv2.bitwise_or(grown(covered, 1), hold)
        self.light.learn(self._image, self.seen, self._mean, blocked, hurried)
        self._stale = True
        vote(self._support_s, covered, hold, elapsed_s, self._settings.absorbing_time, self._outvoted)
        self.absorb(frame, self._outvoted)
        return rate

    def absorb(self, frame: Frame, mask: Mask) -> None:
        if cv2.countNonZero(mask):
            places, self._stale = np.flatnonzero(mask > 0), True
            colours = frame.colour.reshape(-1, 3)[places]
            self._mean.reshape(3, -1)[:, places] = self.light.undo(colours, places).T
            self._support_s.reshape(-1)[places] = self._first_support_s
