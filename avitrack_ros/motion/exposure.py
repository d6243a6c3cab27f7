"""The change of light over the whole picture, for a background that has no measure of its own."""

import numpy as np

from avitrack_ros.arrays import Array, Mask

_SAMPLES = np.s_[4::9, 4::9]
_NOTICEABLE, _FEWEST, _BLACK = 0.02, 30, 2.0


class Exposure:
    def __init__(self) -> None:
        self._reference: Array | None = None

    def gain(self, image: Array, hold: Mask) -> Array | None:
        """For each channel, since the last that was given. None while that is too small to matter."""
        samples, free = np.maximum(image[_SAMPLES], np.float32(_BLACK)), hold[_SAMPLES] == 0
        if self._reference is None or self._reference.shape != samples.shape:
            self._reference = samples
        if free.sum() < _FEWEST:
            return None
        gain = np.median(samples[free] / self._reference[free], axis=0)
        if np.abs(gain - 1).max() < _NOTICEABLE:
            return None
        # Carried on and not replaced where it still fits, or each step's rounding would add up.
        expected = self._reference * gain
        self._reference = np.where(np.abs(samples - expected) < 0.1 * expected, expected, samples)
        return np.asarray(gain, np.float32)
