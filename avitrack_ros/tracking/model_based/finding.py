"""Finds a hidden vehicle again in the first part of it that comes out.

The paper waits for its ordinary initialisation. We place the model that we know on the route that it may have taken,
just far enough along to cover what shows.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.lanes.hidden import HiddenTraffic, Return
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.tracking.model_based.samples import placed
from avitrack_ros.tracking.model_based.vehicle import Vehicle

_MIDDLE_M, _SEARCH_M, _MOVING_M_S = 1.2, np.arange(-12.0, 8.0, 0.4), 0.7
_COVERED, _UNLIKE, _MOST_COST, _COLOURS = 0.6, 14.0, 9.0, 80


@dataclass(frozen=True, eq=False)
class Finding:
    vehicle: Vehicle
    pose: Array
    cost: float


def candidates(hidden: HiddenTraffic[Vehicle], camera: Camera, box: Array, velocity: Array) -> list[Return[Vehicle]]:
    heading = math.atan2(velocity[1], velocity[0]) if math.hypot(*velocity) > _MOVING_M_S else None
    return hidden.returns(camera.to_ground(box[:2] + box[2:] / 2, _MIDDLE_M)[0], heading)


def find_again(returns: list[Return[Vehicle]], camera: Camera, image: Image, shown: Silhouette) -> Finding | None:
    pixels = np.argwhere(shown.patch())[:, ::-1] + (shown.left, shown.top)
    hull = cv2.convexHull(pixels.astype(np.float32))
    columns, rows = pixels[:: max(len(pixels) // _COLOURS, 1)].T
    findings = []
    for one in returns:
        vehicle = one.hidden.who
        vanished_m = one.route.locate(one.hidden.last.position)[0]
        poses = np.array([one.route.pose(max(one.along_m + step, vanished_m - 1)) for step in _SEARCH_M])
        poses[:, 2] += math.pi * (math.cos(one.hidden.last.heading - vehicle.pose[2]) < 0)
        covers = np.array([_cover(camera.project(placed(vehicle.samples.vertices, pose)), hull) for pose in poses])
        if covers.max() >= _COVERED:
            cost = one.cost + _unlikeness(image[rows, columns], vehicle.palette) ** 2 + 10 * (1 - covers.max())
            findings.append(Finding(vehicle, poses[np.argmax(covers >= 0.96 * covers.max())], cost))
    best = min(findings, key=lambda finding: finding.cost, default=None)
    return best if best and best.cost <= _MOST_COST else None


def _cover(vertices: Array, hull: Array) -> float:
    if not np.isfinite(vertices).all():
        return 0.0
    return cv2.intersectConvexConvex(cv2.convexHull(vertices.astype(np.float32)), hull)[0] / max(
        cv2.contourArea(hull), 1
    )


def _unlikeness(colours: Array, palette: Array) -> float:
    """How far what shows is from anything that the vehicle has shown. It need not show everything."""
    if not len(palette):
        return 1.0
    return float(np.minimum(np.linalg.norm(colours[:, None] - palette, axis=2).min(axis=1), 60).mean()) / _UNLIKE
