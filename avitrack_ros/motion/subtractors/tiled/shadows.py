"""Cast shadows, told from dark objects by the ground's texture, by their tone, and by where they lie.

A smooth, darkened patch is proven to be shadow if the ground's texture shows through it. One that is too plain to judge
is shadow if it is as dark as the proven ones and lies beside the objects. Straight above or below an object it is more
often a windscreen or a pair of trousers, so there some of the texture must show.
"""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.motion.masks_kernel import ALL, ANY, MOST, grown, where_set
from avitrack_ros.motion.runs_kernel import find_runs, paint_runs
from avitrack_ros.motion.subtractors.tiled.shadows_kernel import sort_shade
from avitrack_ros.motion.texture import likeness

_AGREEMENT, _CERTAINTY = 0.3, 5.0
"""The correlation of gradients that proves a shadow, and the deviations by which it must beat chance."""
_LEAST_AREA, _PENUMBRA = 12, 2
"""In pixels."""
_TONES, _MEMORY_S = 32, 10.0
_USUAL = 0.002
"""A tone is usual once it has been proven on this share of the picture."""


class CastShadows:
    """Remembers the tones of one camera's recent shadows."""

    def __init__(self, pixels: int) -> None:
        """The whole picture has so many `pixels`, though `find` may be given only some of its rows."""
        self._pixels = pixels
        self._tones = np.zeros(_TONES)
        """The share of the picture that has lately been proven shadow, by its ratio of brightness."""

    def find(self, changed: Mask, shade: Mask, grey: Image, background: Image, elapsed_s: float) -> Mask | None:
        """`shade` is 255 where a pixel is darkened and smooth, and 128 where it is darkened but lies on a new edge."""
        dim = cv2.threshold(shade, 0, 255, cv2.THRESH_BINARY)[1]
        objects, closed = where_set(cv2.subtract(changed, dim), MOST), where_set(where_set(changed, ANY), ALL)
        sorts = sort_shade(changed, closed, objects, shade)
        (beside, first), (in_line, others) = (find_runs(sort, 255) for sort in sorts)
        in_line[:, 3] += first
        runs = np.concatenate([beside, in_line])
        alike = likeness(grey, background, runs, first + others, _LEAST_AREA)
        is_beside = np.arange(first + others) < first
        proven = (alike.agreement > _AGREEMENT) & (alike.certainty > _CERTAINTY)
        possible = is_beside | (alike.agreement > _AGREEMENT)
        tones = np.minimum(alike.ratio * _TONES, _TONES - 1).astype(int)
        seen = np.convolve(np.bincount(tones, proven * alike.area / self._pixels, _TONES), np.ones(3), "same")
        self._tones = np.maximum(seen, self._tones * math.exp(-elapsed_s / _MEMORY_S))
        chosen = proven | (possible & (self._tones[tones] > _USUAL) & (alike.area >= _LEAST_AREA))
        if not chosen.any():
            return None
        shadows = np.zeros_like(changed)
        paint_runs(shadows, runs, chosen, 255)
        return cv2.bitwise_and(grown(shadows, _PENUMBRA), dim)
