"""Cast shadows, told from dark objects by the ground's texture that shows through them.

Smooth, darkened patches of the right colour are judged whole, since the texture of concrete is too faint for a single
pixel's test. A patch that is too small or too plain to judge is a shadow if it is as dark as the proven ones.
"""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.motion.masks_kernel import grown
from avitrack_ros.motion.runs_kernel import find_runs, paint_runs
from avitrack_ros.motion.texture import likeness

_AGREEMENT, _CERTAINTY = 0.3, 5.0
_LEAST_AREA = 12
_PENUMBRA = 2  # pixels
_TONES, _MEMORY_S = 32, 10.0
_USUAL, _FAINT = 0.002, 0.1
"""A tone is usual once proven on this share of the picture. A patch of it needs only a faint agreement."""


class Shadows:
    def __init__(self) -> None:
        self._tones = np.zeros(_TONES)
        """The share of the picture that has lately been proven shadow, by its ratio of brightness."""

    def find(self, changed: Mask, shade: Mask, grey: Image, background: Image, elapsed_s: float) -> Mask | None:
        """`shade` is 255 where a pixel is darkened and smooth, and 128 where it is darkened but lies on a new edge."""
        runs, regions = find_runs(cv2.threshold(cv2.bitwise_and(shade, changed), 200, 255, cv2.THRESH_BINARY)[1], 255)
        alike = likeness(grey, background, runs, regions, _LEAST_AREA)
        proven = (alike.agreement > _AGREEMENT) & (alike.certainty > _CERTAINTY)
        tones = np.minimum(alike.ratio * _TONES, _TONES - 1).astype(int)
        seen = np.convolve(np.bincount(tones, proven * alike.area / grey.size, _TONES), np.ones(3), "same")
        self._tones = np.maximum(seen, self._tones * math.exp(-elapsed_s / _MEMORY_S))
        chosen = proven | ((self._tones[tones] > _USUAL) & (alike.agreement > _FAINT))
        if not chosen.any():
            return None
        shadows = np.zeros_like(changed)
        paint_runs(shadows, runs, chosen, 255)
        return cv2.bitwise_and(grown(shadows, _PENUMBRA), cv2.threshold(shade, 0, 255, cv2.THRESH_BINARY)[1])
