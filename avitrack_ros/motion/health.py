"""Whether a camera's pictures are dark, dazzled or frozen, from sparse samples."""

import cv2
import numpy as np

from avitrack_ros.arrays import Image
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import CameraState

_SAMPLES = (48, 36)
_DARK_LEVEL, _DARK_SHARE = 16, 0.99
_DAZZLED_LEVEL, _DAZZLED_SHARE = 250, 0.7
_NOISY_SHARE, _REPEATED_SHARE = 0.25, 0.02
"""Of the samples that differ from the last frame's. A burnt-in clock stays under the second."""
_NOISY_FOR, _FROZEN_AFTER = nanoseconds(1), nanoseconds(2)
_REPEATED_FOR, _FEWEST_REPEATS = nanoseconds(1), 2
_CAPTION_SHARE = 0.125
"""Of the picture's height, at its top and at its bottom: where a clock may be burnt in."""


class Health:
    """A picture is frozen if it repeats exactly but for its captions, or if the sensor's noise stops dead."""

    def __init__(self) -> None:
        self._samples: Image | None = None
        self._noisy_since: int | None = None
        self._last_noisy = 0
        self._picture: Image | None = None
        self._changed_at, self._repeats = 0, 0

    def check(self, grey: Image, stamp: int) -> CameraState:
        samples, before = cv2.resize(grey, _SAMPLES, interpolation=cv2.INTER_NEAREST), self._samples
        self._samples = samples
        changed = 0.0 if before is None else np.count_nonzero(samples != before) / samples.size
        if changed > _NOISY_SHARE:
            if self._noisy_since is None or stamp - self._last_noisy > _FROZEN_AFTER:
                self._noisy_since = stamp
            self._last_noisy = stamp
        elif changed > _REPEATED_SHARE:
            self._noisy_since = None
        repeats = self._is_repeating(grey, stamp)
        if np.count_nonzero(samples < _DARK_LEVEL) > _DARK_SHARE * samples.size:
            return CameraState.DARK
        if np.count_nonzero(samples > _DAZZLED_LEVEL) > _DAZZLED_SHARE * samples.size:
            return CameraState.DAZZLED
        was_noisy = self._noisy_since is not None and self._last_noisy - self._noisy_since >= _NOISY_FOR
        silenced = was_noisy and stamp - self._last_noisy >= _FROZEN_AFTER
        return CameraState.FROZEN if repeats or silenced else CameraState.OK

    def _is_repeating(self, grey: Image, stamp: int) -> bool:
        margin = int(_CAPTION_SHARE * len(grey))
        picture, before = grey[margin : len(grey) - margin].copy(), self._picture
        self._picture, self._repeats = picture, self._repeats + 1
        if before is None or before.shape != picture.shape or cv2.norm(picture, before, cv2.NORM_INF):
            self._changed_at, self._repeats = stamp, 0
        return self._repeats >= _FEWEST_REPEATS and stamp - self._changed_at >= _REPEATED_FOR
