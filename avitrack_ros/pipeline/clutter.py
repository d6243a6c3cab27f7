"""Where a background may show an object, and not only ground."""

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry.camera import Camera

_WIDTH, _MEDIAN = 360, 5
"""Pixels: the background is shrunk to the first, and a median of the second removes what is half as thick."""
_THICKEST_LINE_M = 0.3
_FAR_WIDTH, _FAR_MEDIAN = 640, 3
"""Also used where the first two would remove more than a line, and so could remove a dolly."""
_STEP, _LEAST_STEP = 0.22, 14
"""An edge is a step of this share of the brighter side, and of this many grey levels."""
_CLEARANCE_M = 0.6
_CHAMFER_ERROR = 1.05
"""The most by which a true distance exceeds that of OpenCV's 3 by 3 transform, as a factor."""
_AROUND = np.ones((3, 3), np.uint8)


class Clutter:
    """Ground is taken to be plain but for thin joints and lines. Broad paint and shadows' rims are clutter."""

    def __init__(self, model: Camera, shape: tuple[int, ...], cell: int) -> None:
        """For a grid of this `shape`, whose cells are `cell` pixels square."""
        centres = (np.indices(shape).reshape(2, -1).T[:, ::-1] + 0.5) * cell - 0.5
        ground = np.column_stack([model.to_ground(centres), np.zeros(len(centres))])
        self._size, self._centres = model.size, centres.reshape(*shape, 2)
        self._scale = model.pixels_per_metre(ground).reshape(shape)
        self._clearance = np.maximum(_CLEARANCE_M * self._scale, cell)
        self._far = self._scale * _THICKEST_LINE_M < _MEDIAN / 2 * model.size[0] / _WIDTH

    def plain(self, background: Image) -> Array:
        """The cells that have no strong edge near them."""
        plain = self._is_clear(background, _WIDTH, _MEDIAN, np.ones_like(self._far)).reshape(self._far.shape)
        if (unsure := self._far & plain).any():
            plain[unsure] = self._is_clear(background, _FAR_WIDTH, _FAR_MEDIAN, unsure)
        return plain

    def _is_clear(self, background: Image, width: int, median: int, cells: Array) -> Array:
        """For each of the set cells: whether no edge is within its clearance. Only the rows near them are looked at."""
        size, shrink = (width, max(1, round(width * self._size[1] / self._size[0]))), width / self._size[0]
        xs, ys = np.minimum((self._centres[cells] * shrink).astype(int), np.subtract(size, 1)).T
        clearances = self._clearance[cells]
        reach = int(min(_CHAMFER_ERROR * shrink * np.nan_to_num(clearances).max(), size[1])) + median + 1
        top, bottom = max(ys.min() - reach, 0), ys.max() + reach + 1
        small = cv2.medianBlur(cv2.resize(background, size, interpolation=cv2.INTER_AREA)[top:bottom], median)
        high, low = cv2.dilate(small, _AROUND), cv2.erode(small, _AROUND)
        excess = cv2.subtract(cv2.subtract(high, low), np.maximum(cv2.convertScaleAbs(high, alpha=_STEP), _LEAST_STEP))
        distances = cv2.distanceTransform(cv2.inRange(excess, (0, 0, 0), (0, 0, 0)), cv2.DIST_L2, 3)
        return np.asarray(distances[ys - top, xs].astype(float) / shrink > clearances)
