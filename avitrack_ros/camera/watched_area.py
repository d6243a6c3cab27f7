"""The part of one camera's picture that matters: the site's area, without the ignored and private polygons."""

import numpy as np

from avitrack_ros.arrays import Array, Size
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.site.layout import Layout
from avitrack_ros.site.schema import CameraEntry

_SMALL_MARGIN_M = 1.0  # about the error of a person's place
_LARGE_MARGIN_M = 10.0  # the foot of a vehicle's or an aircraft's box may lie this far from its middle


class WatchedArea:
    def __init__(self, entry: CameraEntry, size: Size, model: Camera | None, layout: Layout) -> None:
        self._blind, self._size = (*entry.ignore, *entry.privacy), size
        self._model, self._area = model, layout.area

    def is_blind(self, box: Array) -> bool:
        """Whether the box stands in an ignored or a private polygon."""
        foot = np.clip(boxes.foot(box) / self._size, 0, 1)
        return any(distance_inside(polygon, foot)[0] >= 0 for polygon in self._blind)

    def holds(self, box: Array, is_small: bool) -> bool:
        """Whether the box stands in the site's area, or near it. Without a calibration, every box does."""
        if self._model is None:
            return True
        ground = self._model.to_ground(boxes.foot(box))
        if not np.isfinite(ground).all():
            return False
        margin_m = _SMALL_MARGIN_M if is_small else _LARGE_MARGIN_M
        return self._area is None or bool(distance_inside(self._area, ground)[0] >= -margin_m)
