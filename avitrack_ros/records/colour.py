"""The colour descriptor of an image track: the mean blue, green and red of four bands, from top to bottom."""

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.compiled import kernel

BANDS = 4
RIM_WEIGHT = 0.02
"""A pixel on the outline is partly background."""
_ENOUGH = 4000
"""A larger patch is sampled."""


@kernel
def describe(image: Image, patch: Array, left: int, top: int) -> Array:
    """`patch` says which pixels count, and lies at `left`, `top`. A band without any takes the mean of the rest."""
    sums = np.zeros((BANDS + 1, 4))
    height, width = patch.shape
    step = 1 + int((height * width / _ENOUGH) ** 0.5)
    for y in range(0, height, step):
        band = y * BANDS // height
        for x in range(0, width, step):
            if patch[y, x]:
                inner = 0 < x < width - 1 and 0 < y < height - 1 and patch[y, x - 1] and patch[y, x + 1]
                weight = 1.0 if inner and patch[y - 1, x] and patch[y + 1, x] else RIM_WEIGHT
                sums[band, 3] += weight
                for channel in range(3):
                    sums[band, channel] += weight * image[top + y, left + x, channel]
    for band in range(BANDS):
        sums[BANDS] += sums[band]
    descriptor = np.zeros(BANDS * 3, np.uint8)
    for band in range(BANDS):
        source = band if sums[band, 3] else BANDS
        for channel in range(3):
            descriptor[band * 3 + channel] = round(sums[source, channel] / max(sums[source, 3], RIM_WEIGHT))
    return descriptor


@kernel
def difference(first: Array, second: Array) -> float:
    """The root mean square over bands and channels, in grey levels. Tint counts double, since light changes it less."""
    total = 0.0
    for band in range(0, 3 * BANDS, 3):
        blue = float(first[band]) - float(second[band])
        green = float(first[band + 1]) - float(second[band + 1])
        red = float(first[band + 2]) - float(second[band + 2])
        light = (blue + green + red) / 3
        total += light**2 + 4 * ((blue - light) ** 2 + (green - light) ** 2 + (red - light) ** 2) / 3
    return float((total / BANDS) ** 0.5)
