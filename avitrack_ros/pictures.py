"""Views of a picture for code that takes only one depth or one number of channels."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from avitrack_ros.arrays import Image

_FULL, _NARROWEST, _HEADROOM = 65536, 2048, 2.5


@dataclass(frozen=True)
class Levels:
    """The part of 16 bits that is shown in 8. A thermal camera's scene fills only a sliver of its range."""

    black: float = 0.0
    span: int = _FULL

    @classmethod
    def of(cls, image: Image) -> "Levels":
        step = max(1, min(image.shape[:2]) // 40)
        low, middle, high = np.percentile(image[::step, ::step], (1, 50, 99)).tolist()
        span = min(2 ** math.ceil(math.log2(max(_HEADROOM * (high - low), _NARROWEST))), _FULL)
        return cls(min(max(middle - span / 2, 0), _FULL - span), span)

    @property
    def gain(self) -> float:
        return 256 / self.span


def eight_bit(image: Image, levels: Levels | None = None) -> Image:
    """Without `levels`, a deep picture is shown in those that suit it."""
    if image.dtype == np.uint8:
        return image
    levels = levels or Levels.of(image)
    return np.asarray(((image - np.float32(levels.black)) * np.float32(levels.gain)).clip(0, 255), np.uint8)


def colour(image: Image, levels: Levels | None = None) -> Image:
    """8-bit BGR."""
    image = eight_bit(image, levels)
    return image if image.ndim == 3 else cv2.cvtColor(image, cv2.COLOR_GRAY2BGR)


def grey(image: Image, levels: Levels | None = None) -> Image:
    """8-bit, one channel."""
    image = eight_bit(image, levels)
    return image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
