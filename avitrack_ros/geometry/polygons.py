"""Polygons on the ground and in pictures."""

import math
from collections.abc import Iterable

import cv2
import numpy as np
from numpy.typing import ArrayLike

from avitrack_ros.arrays import Array, Mask, Size


def distance_inside(polygon: ArrayLike, points: ArrayLike) -> Array:
    """Each point's distance from the outline: positive inside, negative outside."""
    outline = np.asarray(polygon, np.float32)
    return np.array([cv2.pointPolygonTest(outline, (x, y), True) for x, y in np.reshape(points, (-1, 2)).tolist()])


def rectangle(centre: ArrayLike, heading: float, length: float, width: float) -> Array:
    """The four corners of a footprint, anticlockwise from front left."""
    cos, sin, (x, y) = math.cos(heading), math.sin(heading), np.asarray(centre).tolist()
    along, across = length / 2, width / 2
    corners = (along, across), (-along, across), (-along, -across), (along, -across)
    return np.array([(ahead * cos - left * sin + x, ahead * sin + left * cos + y) for ahead, left in corners])


def picture_mask(polygons: Iterable[ArrayLike], size: Size) -> Mask:
    """Polygons in fractions of a picture's width and height, filled at `size`."""
    mask = np.zeros(size[::-1], np.uint8)
    for polygon in polygons:
        cv2.fillPoly(mask, [np.round(np.asarray(polygon) * size - 0.5).astype(np.int32)], (255,))
    return mask
