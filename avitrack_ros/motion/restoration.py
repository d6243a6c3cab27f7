"""Gives a dim, veiled or noisy picture the contrast and the noise that every later stage expects.

A good picture passes untouched. A poor one is smoothed, which adds up the evidence of neighbouring pixels, and its
levels are spread. Neither adds information: `visibility` says where too little is left.
"""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Size
from avitrack_ros.motion.restoration_kernel import measure_patches
from avitrack_ros.motion.veil import LEAST_USUAL, clarity_between
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import seconds

_SAMPLES = 1500
_OUTLYING = 0.005
"""The share of the picture that may lie beyond either end of its range."""
_ENOUGH_RANGE = 100.0
"""Grey levels. The plainest views of a stand in daylight span about as many."""
_BULK_FROM, _WIDENING_S = 0.1, 60.0
"""The bulk of the levels lacks this share at either end, where a vehicle's lie. A view that once had a wider bulk for
about so long is taken to be veiled."""
_KEPT_BULK = 0.8
"""Of its own bulk, a view is given back this share, so that slight changes leave it untouched."""
_MOST_GAIN = 8.0
_ENOUGH_NOISE = 3.5
"""Grey levels of noise that a restored picture may keep."""
_BRIGHT, _LEAST_SHARE = 200.0, 0.5
"""A picture whose levels end under the first may keep that much less, down to the second share. Fog lessens it too."""
_BLURS = np.linspace(0.35, 2.0, 34)
"""Deviations of the smoothing, in pixels. More would wipe out a distant person."""
_CALMING = np.array([1 / np.square(cv2.getGaussianKernel(17, blur)).sum() for blur in _BLURS])
"""The factor by which each lessens white noise."""
_FOLLOWING_S = 2.0
_NORMAL_MEDIAN = 0.6745
"""The median size of a normal variable, in deviations."""


@dataclass(frozen=True)
class Restoration:
    """Smoothing by `blur` pixels, and then `gain` times the level, plus `offset`."""

    blur: float = 0.0
    gain: float = 1.0
    offset: float = 0.0

    def apply(self, frame: Frame, factor: int = 1) -> Frame:
        """The frame restored, once its pixels are asked for. It is `factor` times as large as the measured ones."""
        return frame if self == NONE else replace(frame, pixels=_Restored(frame, self, factor, frame.size))


NONE = Restoration()


@dataclass(eq=False)
class _Restored:
    frame: Frame
    restoration: Restoration
    factor: int
    size: Size

    def image(self, size: Size) -> Image:
        how, picture = self.restoration, (self.frame if size == self.size else self.frame.shrunk(size)).colour
        if blur := how.blur * self.factor * size[0] / self.size[0]:
            # In 16 bits, since the gain would show the steps of 8.
            picture = cv2.GaussianBlur(cv2.multiply(picture, (16,) * 4, dtype=cv2.CV_16S), (0, 0), blur)
        return np.asarray(
            cv2.addWeighted(picture, how.gain / (16 if blur else 1), picture, 0, how.offset, dtype=cv2.CV_8U)
        )


class Restorer:
    """Measures a camera's range of levels and its noise on sparse samples, and follows them slowly."""

    def __init__(self, size: Size) -> None:
        self._step = max(3, round((size[0] * size[1] / _SAMPLES) ** 0.5))
        count = math.prod(len(range(1, side - 1, self._step)) for side in size)
        lower = np.array([int(_OUTLYING * count), int(_BULK_FROM * count), count // 4])
        self._ranks = np.column_stack([lower, count - 1 - lower]).ravel()
        """Of the patches' levels: the ends of the range, of the bulk, and of the middle half."""
        self._curvatures = np.zeros(count, np.int64)
        self._stamp, self._frames, self._bulk, self._own_bulk = 0, 0, 0.0, 0.0
        self.low, self.high, self.noise = 0.0, 0.0, 0.0
        """The ends of the picture's range and its noise, in grey levels."""

    def measure(self, frame: Frame) -> Restoration:
        if frame.is_deep or not len(self._curvatures):  # the levels of a 16-bit picture are already spread
            return NONE
        levels, curvature, change = measure_patches(frame.grey, self._step, self._ranks, self._curvatures)
        noise = curvature / _NORMAL_MEDIAN
        if self._frames:  # fine texture stays, and moving water is smooth
            noise = min(noise, change / _NORMAL_MEDIAN / math.sqrt(2))
        self._frames += 1
        elapsed_s = seconds(frame.stamp - self._stamp) if self._frames > 1 else math.inf
        share = max(-math.expm1(-elapsed_s / _FOLLOWING_S), 1 / self._frames)
        self._stamp = frame.stamp
        low, high, _, _, darker, brighter = levels.tolist()
        self.low, self.high = self.low + share * (low - self.low), self.high + share * (high - self.high)
        self.noise += share * (noise - self.noise)
        self._bulk += share * (float(levels[3] - levels[2]) - self._bulk)
        self._own_bulk -= math.expm1(-elapsed_s / _WIDENING_S) * max(self._bulk - self._own_bulk, 0)
        restoration = self._restoration()
        darker, brighter = (level * restoration.gain + restoration.offset for level in (darker, brighter))
        if darker < 0 or brighter > 255:  # the light has changed, and not just one object
            self.low, self.high = min(self.low, low), max(self.high, high)
            restoration = self._restoration()
        return restoration

    def _restoration(self) -> Restoration:
        quietest = max(self.noise / _CALMING[-1], 1e-3)
        unveiled = min(_KEPT_BULK * self._own_bulk / max(self._bulk, 1), _ENOUGH_RANGE / max(self.high - self.low, 1))
        wanted = max(_ENOUGH_RANGE / max(self.high, 1), unveiled)
        gain = max(min(wanted, _MOST_GAIN, _ENOUGH_NOISE / quietest), 1.0)
        offset = self.low / gain - self.low * gain
        clarity = max(float(clarity_between(self.low / gain, self.high * gain + offset)), LEAST_USUAL)
        allowed = _ENOUGH_NOISE * min(max(self.high * gain / _BRIGHT, _LEAST_SHARE), 1) * clarity
        excess = self.noise * gain / allowed
        blur = float(np.interp(excess, _CALMING, _BLURS)) if excess >= _CALMING[0] else 0.0
        return Restoration(blur, gain, offset)
