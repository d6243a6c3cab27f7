"""Cast shadows, told from dark objects by the ground's texture, by their tone, and by where they lie.

A smooth, darkened patch is proven to be shadow if the ground's texture shows through it. One that is too plain to judge
is shadow if it is as dark as the proven ones and lies beside the objects. Straight above or below an object it is more
often a windscreen or a pair of trousers, so there some of the texture must show.
"""

import numpy as np

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.motion.shadows import AGREEMENT, EDGED, LEAST_AREA, ShadowTones, with_penumbra
from avitrack_ros.motion.subtractors.tiled.shadows_kernel import joined_in_column
from avitrack_ros.motion.texture import likeness


class CastShadows:
    """Remembers the tones of one camera's recent shadows."""

    def __init__(self, pixels: int) -> None:
        """The whole picture has so many `pixels`, though `find` may be given only some of its rows."""
        self._pixels, self._tones = pixels, ShadowTones()

    def find(self, changed: BitMask, shade: Mask, grey: Image, background: Image, elapsed_s: float) -> BitMask | None:
        """`shade` is 255 where a pixel is darkened and smooth, and 128 where it is darkened but lies on a new edge."""
        darkened, smooth = BitMask.of(shade), BitMask.of(shade, EDGED) & changed
        objects, closed = (changed - darkened).median(), changed.dilated().eroded()
        joined = BitMask(joined_in_column(closed.words, objects.words), closed.width)
        (beside, first), (in_line, others) = (smooth - joined).regions(), (smooth & joined).regions()
        in_line[:, 3] += first
        runs = np.concatenate([beside, in_line])
        alike = likeness(grey, background, runs, first + others, LEAST_AREA)
        proven, usual = self._tones.judge(alike, self._pixels, elapsed_s)
        possible = (np.arange(first + others) < first) | (alike.agreement > AGREEMENT)
        return with_penumbra(runs, proven | (possible & usual & (alike.area >= LEAST_AREA)), darkened)
