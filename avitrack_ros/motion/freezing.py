"""Whether a camera's picture has stopped, even if an encoder goes on sending it and a clock is burnt into it."""

from collections import deque
from statistics import median_low

import cv2
import numpy as np

from avitrack_ros.arrays import Image
from avitrack_ros.records.stamps import nanoseconds

_NOISY_SHARE, _REPEATED_SHARE = 0.25, 0.02
"""Of the samples that differ from the last frame's. A burnt-in clock stays under the second."""
_SPAN, _SILENT_FOR = nanoseconds(1), nanoseconds(1.5)
_FEWEST_FRAMES = 3
_CAPTION_SHARE = 0.125
"""Of the picture's height, at its top and at its bottom: where a clock may be burnt in."""
_STIRRING = 12
"""Grey levels. An encoder that refines a still picture changes it by less."""
_SOON = nanoseconds(0.6)
"""Key frames are further apart."""


class Silence:
    """Notices that a sensor's noise stops dead. It takes the median over a second, which a key frame does not move."""

    def __init__(self) -> None:
        self._shares: deque[tuple[int, float]] = deque()
        self._noisy_since: int | None = None
        self._last_noisy = 0

    def holds(self, changed_share: float, stamp: int) -> bool:
        self._shares.append((stamp, changed_share))
        while len(self._shares) > _FEWEST_FRAMES and stamp - self._shares[0][0] >= _SPAN:
            self._shares.popleft()
        usual, silent = median_low(share for _, share in self._shares), stamp - self._last_noisy >= _SILENT_FOR
        if min(usual, changed_share) > _NOISY_SHARE:
            self._noisy_since = stamp if self._noisy_since is None or silent else self._noisy_since
            self._last_noisy, silent = stamp, False
        elif usual > _REPEATED_SHARE and stamp - self._last_noisy >= 2 * _SILENT_FOR:  # the noise has only faded
            self._noisy_since = None
        was_noisy = self._noisy_since is not None and self._last_noisy - self._noisy_since >= _SPAN
        return silent and was_noisy and usual <= _REPEATED_SHARE


class Repetition:
    """Notices a picture that repeats exactly for a second, until it changes in a way that no encoder would cause."""

    def __init__(self) -> None:
        self._picture: Image | None = None
        self._frozen = False
        self._alike_since, self._alike = 0, 0
        """The latest frames that all repeated, or all changed: when they began, and how many they are."""
        self._repeated, self._stirred, self._stirred_at = False, False, -_SOON

    def holds(self, grey: Image, changed_share: float, stamp: int) -> bool:
        margin = int(_CAPTION_SHARE * len(grey))
        picture, before = grey[margin : len(grey) - margin], self._picture
        self._picture = np.array(picture)
        largest = 255 if before is None else cv2.norm(picture, before, cv2.NORM_INF)
        if (largest == 0) != self._repeated:
            self._repeated, self._alike_since, self._alike = largest == 0, stamp, 0
        self._alike += 1
        if self._alike >= _FEWEST_FRAMES - 1 and stamp - self._alike_since >= _SPAN:
            self._frozen = self._repeated
        stirred = largest > _STIRRING or changed_share > _NOISY_SHARE
        if stirred and (self._stirred or stamp - self._stirred_at < _SOON):
            self._frozen = False
        self._stirred, self._stirred_at = stirred, stamp if stirred else self._stirred_at
        return self._frozen
