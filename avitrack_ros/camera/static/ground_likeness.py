"""How each pixel of a background differs from the paving that fills most of it.

All is measured in logarithms of the colours, so that a difference of 0.1 is a tenth in any light.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image

_LOGARITHMS = np.log(np.arange(256, dtype=np.float32) + 8)  # the offset keeps noise in black from being contrast
_OPPONENTS = np.array([(0.25, 0.5, 0.25), (0, -1, 1), (1, -1, 0)], np.float32)  # of blue, green and red
_SAMPLE_STRIDE = 8  # pixels
_ROUNDS = 5  # of trimming and fitting again
_INLIER = 2.5  # standard deviations
_LEAST_SPREAD = 0.005  # about one grey level
_MOST_SPREAD = np.array([0.1, 0.025, 0.025])  # of each plane; concrete has up to 0.085, 0.016 and 0.018
_CANDIDATES = 48  # samples that are tried as the commonest colour
_DEVIATIONS_A_MEDIAN = 1.48  # of a normal distribution
_GRAIN_SIGMAS = (1.0, 2.5)  # pixels: the band that is coarser than noise and finer than shading
_NOISE_KERNEL = np.outer((1, -2, 1), (1, -2, 1)).astype(np.float32) / 6  # Immerkaer's; white noise keeps its level
_NOISE_IN_GRAIN = 0.22  # the norm of the band's filter
_GRAIN_UNIT = 2e-4  # of the 8-bit pictures of which medians are taken
_GRAIN_WINDOW = 7  # samples, at every second pixel
GRAIN_REACH = _GRAIN_WINDOW  # pixels: so far an edge lends its grain to a smooth surface beside it


@dataclass(frozen=True, eq=False)
class Likeness:
    """Pictures of the background's size."""

    brightness: Array
    """Above that of the paving."""
    tint: Array
    """The distance from the paving's colour, whatever the brightness."""
    grain: Array
    """The local median of the fine texture, less what noise explains. Paving has some, and painted metal has none."""
    share: float
    """Of the ground that is like the paving."""


def likeness(background: Image, ground: Array, known: Array) -> Likeness:
    """`ground` marks the pixels that may show paving, and `known` those among them to start the fit from."""
    planes = cv2.transform(cv2.LUT(background, _LOGARITHMS), _OPPONENTS)
    paving, share = _paving(planes, ground, known)
    brightness, red, blue = cv2.split(cv2.GaussianBlur(planes, (3, 3), 0.6) - paving)
    tint = cv2.magnitude(cv2.blur(red, (3, 3)), cv2.blur(blue, (3, 3)))
    return Likeness(brightness, tint, _grain(cv2.extractChannel(planes, 0)), share)


def _paving(planes: Array, ground: Array, known: Array) -> tuple[Array, float]:
    """A quadratic over the picture for each plane, which takes up vignetting and haze, by trimmed least squares."""
    height, width = ground.shape
    rows, columns = np.multiply(np.nonzero(ground[::_SAMPLE_STRIDE, ::_SAMPLE_STRIDE]), _SAMPLE_STRIDE)
    samples, terms = planes[rows, columns], _terms(columns / width, rows / height)
    residuals = samples - _commonest(samples, planes[known] if known.any() else samples)
    for _ in range(_ROUNDS):
        spread = np.clip(_DEVIATIONS_A_MEDIAN * np.median(np.abs(residuals), axis=0), _LEAST_SPREAD, _MOST_SPREAD)
        kept = (np.abs(residuals) < _INLIER * spread).all(axis=1)
        coefficients = np.linalg.lstsq(terms[kept], samples[kept], rcond=None)[0]
        residuals = samples - terms @ coefficients
    shape = -(-height // _SAMPLE_STRIDE), -(-width // _SAMPLE_STRIDE)
    down, across = (np.indices(shape).reshape(2, -1) + 0.5) / np.array(shape)[:, None]
    coarse = (_terms(across, down) @ coefficients).reshape(*shape, 3).astype(np.float32)
    return cv2.resize(coarse, (width, height)), float(kept.mean())


def _commonest(samples: Array, candidates: Array) -> Array:
    """The candidate that most samples are like."""
    tried = candidates[:: max(len(candidates) // _CANDIDATES, 1)]
    return np.asarray(max(tried, key=lambda colour: (np.abs(samples - colour) < _MOST_SPREAD).all(axis=1).sum()))


def _terms(x: Array, y: Array) -> Array:
    return np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])


def _grain(brightness: Array) -> Array:
    fine, coarse = (cv2.GaussianBlur(brightness, (0, 0), sigma) for sigma in _GRAIN_SIGMAS)
    band, noise = (
        _local_median(fine - coarse),
        _local_median(_NOISE_IN_GRAIN * cv2.filter2D(brightness, -1, _NOISE_KERNEL)),
    )
    return np.asarray(cv2.resize(np.sqrt(np.maximum(band**2 - noise**2, 0)), brightness.shape[::-1]))


def _local_median(values: Array) -> Array:
    """Of their magnitudes, at half size."""
    levels = cv2.convertScaleAbs(values[::2, ::2], alpha=1 / _GRAIN_UNIT)
    return np.asarray(cv2.medianBlur(levels, _GRAIN_WINDOW) * np.float32(_GRAIN_UNIT))
