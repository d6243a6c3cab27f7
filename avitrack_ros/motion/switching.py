"""A camera's switch between colour and infrared, or any other change after which its background no longer holds."""

import cv2
import numpy as np

from avitrack_ros import pictures
from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.motion.switching_kernel import sample_tints
from avitrack_ros.records.stamps import nanoseconds

_FIRST_SAMPLE, _SAMPLE_STEP = 5, 17  # pixels
_COLOURFUL, _SUDDEN = 0.004, 4.0
"""The least spread of a colour picture's tints, as a share of the level, and the factor of a switch's change."""
_KEPT = 0.8
"""The spread is the mean of this share of the tints' deviations, so that one coloured vehicle does not move it."""
_NEAR, _FAR, _FAR_WEIGHT = 0.07, 0.4, 0.01
"""Windows, as shares of the picture's height. The far one counts only where the near one is all covered."""
_FLAT = 25.0
"""Squared grey levels. Where the old background varies less than this, its detail is kept in proportion."""
_STILL_FOR, _SETTLED_AFTER = nanoseconds(0.5), nanoseconds(10)


class ColourSwitch:
    """Notices that a picture has lost its colours, or has got them back."""

    def __init__(self) -> None:
        self._spread: float | None = None

    def has_happened(self, colour: Image) -> bool:
        """Since the picture before."""
        tints = sample_tints(colour, _FIRST_SAMPLE, _SAMPLE_STEP)
        if not (count := tints.shape[1]):
            return False
        tints.partition(count // 2)
        deviations, rank = np.abs(tints - tints[:, count // 2, None]), int(_KEPT * count)
        deviations.partition(rank)
        spread = cv2.mean(deviations[:, : rank + 1])[0]
        low, high = sorted((spread, spread if self._spread is None else self._spread))
        self._spread = spread
        return high > _COLOURFUL and high > _SUDDEN * low


class Guess:
    """The background that was guessed under moving objects at a switch, until they have gone and it can be seen."""

    def __init__(self, guessed: Mask, stamp: int) -> None:
        self._left, self._stirred = guessed, np.zeros_like(guessed)
        self._since = self._looked = stamp

    def is_over(self, stamp: int) -> bool:
        return stamp - self._since > _SETTLED_AFTER or not cv2.countNonZero(self._left)

    def revealed(self, moving: Mask, stamp: int) -> Mask | None:
        """The guessed pixels at which nothing has been `moving` for a while. Each is given once."""
        self._stirred |= moving
        if stamp - self._looked < _STILL_FOR:
            return None
        revealed, self._left = cv2.subtract(self._left, self._stirred), cv2.bitwise_and(self._left, self._stirred)
        self._looked, self._stirred = stamp, np.zeros_like(moving)
        return revealed


def carried_over(background: Image, picture: Image, covered: Mask) -> Image:
    """The picture, with the old background in its new look wherever something covers the ground.

    The new look is a linear function of the old that is fitted nearby, as in the guided filter (He et al. 2010).
    """
    bare = (covered == 0).astype(np.float32)[..., None]
    old, new = pictures.grey(background).astype(np.float32)[..., None], picture.astype(np.float32)
    total = _pooled(bare) + np.float32(1e-9)
    old_mean, new_mean = _pooled(bare * old) / total, _pooled(bare * new) / total
    variance, covariance = _pooled(bare * old * old) / total - old_mean**2, _pooled(bare * old * new) / total
    slope = (covariance - old_mean * new_mean + _FLAT * new_mean / (old_mean + 1)) / (np.abs(variance) + _FLAT)
    predicted = np.clip(new_mean + slope * (old - old_mean), 0, 255).astype(np.uint8)
    return np.asarray(np.where(covered[..., None] > 0, predicted, picture))


def _pooled(planes: Array) -> Array:
    near, far = (max(1, round(share * len(planes))) for share in (_NEAR, _FAR))
    pooled = cv2.blur(cv2.blur(planes, (near, near)), (near, near)) + _FAR_WEIGHT * cv2.blur(planes, (far, far))
    return np.asarray(pooled.reshape(planes.shape) + np.float32(_FAR_WEIGHT**2) * planes.mean(axis=(0, 1)))
