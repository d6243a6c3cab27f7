"""How much of the ground's light gets through a fog, judged from one picture.

It is the dark channel prior (He et al. 2009) along rows: fog leaves nothing dark. A lower row is nearer, so it is no
less clear than any above it.
"""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.motion.visibility_kernel import flattened

_OUTLYING = 0.02
"""The share of a band that may be darker than its dark level, or brighter than its bright one."""
_CLEAR_DARKNESS = 0.75
"""In clear air, a band's dark level lies at least this share under its bright one."""
_CAPTION_SHARE = 0.125
"""Of the picture's height. A caption that is burnt in at the top says nothing about the bands below."""
LEAST_USUAL = 0.25
"""The least clarity by which any threshold is scaled."""


def clarity_between(dark: Array | float, bright: Array | float) -> Array:
    """From 0 to 1, for a part of a picture whose grey levels span this range."""
    return np.asarray(np.minimum(np.maximum((1 - dark / np.maximum(bright, 1)) / _CLEAR_DARKNESS, 0), 1))


def clarities(bands: Array) -> Array:
    """From 0 to 1 for each band of a picture. A row of `bands` holds one's grey levels, with the noise averaged out."""
    outlying = int(_OUTLYING * bands.shape[1])
    dark, bright = np.sort(bands, axis=1)[:, (outlying, -1 - outlying)].T
    caption = int(_CAPTION_SHARE * len(bands))
    clarity = clarity_between(dark, bright)
    clarity[caption:] = np.maximum.accumulate(clarity[caption:])
    return clarity


def usual_clarity(of_bands: Array) -> float:
    """That of the picture's middle, which a sky above it leaves alone. Shadows and lamps change only this share."""
    return max(float(of_bands[len(of_bands) // 2]), LEAST_USUAL)


class Flattening:
    """Takes from each row of a picture its parabola, since a lens's dark corners would pass for clear air."""

    def __init__(self, kept: Array) -> None:
        """Pixels that are not `kept` play no part, and come out at their row's mean."""
        patterns, self._kinds = np.unique(kept, axis=0, return_inverse=True)  # most rows keep the same pixels
        self._kept, fitted = patterns.astype(np.float32), patterns | ~patterns.any(axis=1, keepdims=True)
        self._places = np.linspace(-1, 1, kept.shape[1], dtype=np.float32)
        parabolas = np.linalg.pinv(fitted[..., None] * np.vander(self._places, 3))
        means = fitted / fitted.sum(axis=1, keepdims=True)
        self._fits = np.concatenate([parabolas, means[:, None]], axis=1, dtype=np.float32)

    def apply(self, rows: Array) -> Array:
        return flattened(rows, self._kinds.ravel(), self._fits, self._places, self._kept)
