"""Cast shadows, told from dark objects by the ground's texture that shows through them.

Smooth, darkened patches of the right colour are judged whole, since the texture of concrete is too faint for a single
pixel's test. A patch that is too small or too plain to judge is a shadow if it is as dark as the proven ones.
"""

import math

import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.motion.texture import Likeness, likeness

AGREEMENT, _CERTAINTY = 0.3, 5.0
"""The correlation of gradients that proves a shadow, and the deviations by which it must beat chance."""
LEAST_AREA, _PENUMBRA = 12, 2
"""In pixels."""
EDGED = 128
"""In a plane of shade: darkened, but on a new edge. What is darkened and smooth is over it."""
_TONES, _MEMORY_S = 32, 10.0
_USUAL, _FAINT = 0.002, 0.1
"""A tone is usual once proven on this share of the picture. A patch of it needs only a faint agreement."""


class ShadowTones:
    """Remembers how dark one camera's recent shadows were."""

    def __init__(self) -> None:
        self._shares = np.zeros(_TONES)
        """The share of the picture that has lately been proven shadow, by its ratio of brightness."""

    def judge(self, patches: Likeness, pixels: int, elapsed_s: float) -> tuple[Array, Array]:
        """Which patches of a picture of so many `pixels` are proven to be shadow, and which have a usual tone."""
        proven = (patches.agreement > AGREEMENT) & (patches.certainty > _CERTAINTY)
        tones = np.minimum(patches.ratio * _TONES, _TONES - 1).astype(int)
        seen = np.convolve(np.bincount(tones, proven * patches.area / pixels, _TONES), np.ones(3), "same")
        self._shares = np.maximum(seen, self._shares * math.exp(-elapsed_s / _MEMORY_S))
        return proven, self._shares[tones] > _USUAL


class Shadows:
    def __init__(self) -> None:
        self._tones = ShadowTones()

    def find(self, changed: Mask, shade: Mask, grey: Image, background: Image, elapsed_s: float) -> Mask | None:
        """`shade` is 255 where a pixel is darkened and smooth, and 128 where it is darkened but lies on a new edge."""
        runs, regions = (BitMask.of(shade, EDGED) & BitMask.of(changed)).regions()
        alike = likeness(grey, background, runs, regions, LEAST_AREA)
        proven, usual = self._tones.judge(alike, grey.size, elapsed_s)
        shadows = with_penumbra(runs, proven | (usual & (alike.agreement > _FAINT)), BitMask.of(shade))
        return None if shadows is None else shadows.mask()


def with_penumbra(runs: Array, chosen: Array, darkened: BitMask) -> BitMask | None:
    """The chosen patches, and what is darkened just around them. None if none is chosen."""
    if not chosen.any():
        return None
    shadows = BitMask.blank(darkened.shape)
    shadows.paint(runs, chosen, True)
    return shadows.dilated(_PENUMBRA) & darkened
