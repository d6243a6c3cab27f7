"""Where a coarse grid's samples lie in a picture."""

import numpy as np

from avitrack_ros.arrays import Array, Size


def nearest_places(size: Size, samples: Size) -> tuple[Array, Array]:
    """The rows and the columns that shrinking a picture to `samples` by its nearest pixels would take."""
    xs, ys = ((np.arange(count) * side // count).astype(np.uint32) for side, count in zip(size, samples, strict=True))
    return ys, xs
