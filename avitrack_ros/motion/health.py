"""Whether a camera's pictures are dark, dazzled or frozen, from sparse samples."""

import cv2
import numpy as np

from avitrack_ros.arrays import Image
from avitrack_ros.motion.freezing import Repetition, Silence
from avitrack_ros.records.view import CameraState

_SAMPLES = (48, 36)
_DARK_LEVEL, _DARK_SHARE = 16, 0.99
_DAZZLED_LEVEL, _DAZZLED_SHARE = 250, 0.7


class Health:
    """A picture is frozen if it repeats exactly but for its captions, or if the sensor's noise stops dead."""

    def __init__(self) -> None:
        self._samples: Image | None = None
        self._silence, self._repetition = Silence(), Repetition()

    def check(self, grey: Image, stamp: int) -> CameraState:
        samples, before = cv2.resize(grey, _SAMPLES, interpolation=cv2.INTER_NEAREST), self._samples
        self._samples = samples
        changed = 1.0 if before is None else np.count_nonzero(samples != before) / samples.size
        dark = np.count_nonzero(samples < _DARK_LEVEL) > _DARK_SHARE * samples.size
        if dark or np.count_nonzero(samples > _DAZZLED_LEVEL) > _DAZZLED_SHARE * samples.size:
            self._silence, self._repetition = Silence(), Repetition()  # a clipped picture repeats by itself
            return CameraState.DARK if dark else CameraState.DAZZLED
        frozen = self._silence.holds(changed, stamp) | self._repetition.holds(grey, changed, stamp)
        return CameraState.FROZEN if frozen else CameraState.OK
