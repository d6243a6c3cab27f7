"""Cast shadows, told from dark objects by the ground's texture, by their tone, and by where they lie.

A smooth, darkened patch is proven to be shadow if the ground's texture shows through it. One that is too plain to judge
is shadow if it is as dark as the proven ones and lies beside the objects. Straight above or below an object it is more
often a windscreen or a pair of trousers, so there some of the texture must show.
"""

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.motion.masks_kernel import ALL, ANY, MOST, where_set
from avitrack_ros.motion.runs_kernel import find_runs
from avitrack_ros.motion.shadows import AGREEMENT, LEAST_AREA, ShadowTones, with_penumbra
from avitrack_ros.motion.subtractors.tiled.shadows_kernel import sort_shade
from avitrack_ros.motion.texture import likeness


class CastShadows:
    """Remembers the tones of one camera's recent shadows."""

    def __init__(self, pixels: int) -> None:
        """The whole picture has so many `pixels`, though `find` may be given only some of its rows."""
        self._pixels, self._tones = pixels, ShadowTones()

    def find(self, changed: Mask, shade: Mask, grey: Image, background: Image, elapsed_s: float) -> Mask | None:
        """`shade` is 255 where a pixel is darkened and smooth, and 128 where it is darkened but lies on a new edge."""
        dim = cv2.threshold(shade, 0, 255, cv2.THRESH_BINARY)[1]
        objects, closed = where_set(cv2.subtract(changed, dim), MOST), where_set(where_set(changed, ANY), ALL)
        sorts = sort_shade(changed, closed, objects, shade)
        (beside, first), (in_line, others) = (find_runs(sort, 255) for sort in sorts)
        in_line[:, 3] += first
        runs = np.concatenate([beside, in_line])
        alike = likeness(grey, background, runs, first + others, LEAST_AREA)
        proven, usual = self._tones.judge(alike, self._pixels, elapsed_s)
        possible = (np.arange(first + others) < first) | (alike.agreement > AGREEMENT)
        return with_penumbra(runs, proven | (possible & usual & (alike.area >= LEAST_AREA)), shade)
