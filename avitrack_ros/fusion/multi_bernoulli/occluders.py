"""Learns what blocks a camera's view although the site does not list it, from the vehicles that drive behind it."""

from collections.abc import Iterable

import cv2
import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.sensors import Measurements, Sensor
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.lanes.hidden import Mover
from avitrack_ros.records.stamps import nanoseconds

_PERIOD = nanoseconds(0.13)
_WIDTH_M, _HEIGHT_M = 3.0, 4.2
"""Of the largest vehicle on a lane."""
_IN_FRONT_M = 5.0
"""How far before the lane the obstacle is put. It hides nothing that is nearer."""


class Occluders:
    """A part of a picture is blocked if a vehicle should have shown there, and nothing ever has."""

    def __init__(self) -> None:
        self._shown: dict[Sensor, Array] = {}
        """For each camera, on the grid of its `clear_depths`: where there has been foreground."""
        self._blocked: set[Sensor] = set()
        """Those for which anything has been learned."""
        self._learned = -(2**62)

    def learn(self, measurements: Measurements, vanished: Iterable[Mover]) -> None:
        """`vanished` are the predictions of vehicles that went out of sight under way."""
        if measurements.stamp - self._learned < _PERIOD:
            return
        self._learned, boxes = measurements.stamp, [_corners(mover) for mover in vanished]
        for sensor, labels in zip(measurements.sensors, measurements.evidence.labels, strict=True):
            if not sensor.cell:
                continue
            (rows, columns), (width, height) = sensor.clear_depths.shape, sensor.view.size
            cells = labels[: height // sensor.cell, : width // sensor.cell]
            now = cv2.resize(cells, (columns, rows), interpolation=cv2.INTER_NEAREST) > 0
            shown = self._shown[sensor] = now | self._shown.get(sensor, now)
            for corners in boxes:
                if sensor.model.sees(corners).any() and np.isfinite(pixels := sensor.model.project(corners)).all():
                    hull = cv2.convexHull((pixels * (columns / width, rows / height)).round().astype(np.int32))
                    inside = cv2.fillConvexPoly(np.zeros((rows, columns), np.uint8), hull, (1,)) > 0
                    depth_m = (corners @ sensor.model.rotation[2]).min() + sensor.model.translation[2] - _IN_FRONT_M
                    sensor.clear_depths[inside] = np.minimum(sensor.clear_depths[inside], depth_m)
                    self._blocked.add(sensor)
            if sensor in self._blocked:
                np.copyto(sensor.clear_depths, sensor.listed_depths, where=shown)


def _corners(mover: Mover) -> Array:
    outline = rectangle(mover.position, mover.heading, mover.length, _WIDTH_M)
    return np.array([(x, y, z) for x, y in outline.tolist() for z in (0.0, _HEIGHT_M)])
