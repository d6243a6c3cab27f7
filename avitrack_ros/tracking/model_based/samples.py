"""Points on a model's facets and edges, and which of them a camera sees."""

import math
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.shapes.model import Model
from avitrack_ros.shapes.projection import Window
from avitrack_ros.shapes.projection_mesh import mesh_of, normal

_POINTS, _EDGE_STEP_M, _PIECE_M = 500, 0.45, 1.4
_WINDOW_PIXELS, _BURIED_M, _GRAZING = 4000, 0.45, 0.15


@dataclass(frozen=True, eq=False)
class Samples:
    """In the model's own frame. A long facet is cut into pieces, since an occluder's edge takes seconds to cross it."""

    model: Model
    joints: Array
    vertices: Array
    points: Array
    normals: Array
    pieces: Array
    edges: Array
    """For each: a point on it, its direction, and the normals of the facets on either side."""
    creases: Array


@dataclass(frozen=True, eq=False)
class Showing:
    """The samples that face the camera and that the model itself does not hide."""

    points: Array
    edges: Array
    outline: Array
    """For each of `edges`: whether a facet that is turned away meets there."""


@lru_cache(maxsize=64)
def samples_of(model: Model, joints: tuple[float, ...]) -> Samples:
    mesh, vertices, rng = mesh_of(model), model.bent(np.array(joints)), np.random.default_rng(0)
    facets = [vertices[mesh.facet(index)] for index in range(len(mesh.starts) - 1)]
    normals = np.array([normal(facet) for facet in facets])
    fans = [
        (facet[[0, k, k + 1]], n) for facet, n in zip(facets, normals, strict=True) for k in range(1, len(facet) - 1)
    ]
    corners, facing = (np.array(column) for column in zip(*fans, strict=True))
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    areas *= facing[:, 2] > -0.7
    chosen = np.searchsorted(np.cumsum(areas), (np.arange(_POINTS) + 0.5) * areas.sum() / _POINTS)
    points = np.einsum("ij,ijk->ik", rng.dirichlet(np.ones(3), _POINTS), corners[chosen])
    cells = np.column_stack([np.floor(points / (_PIECE_M, 2 * _PIECE_M, _PIECE_M)), facing[chosen].round()])
    edges, creases = [], []
    for start, end, left, right, crease in mesh.edges:
        span = vertices[end] - vertices[start]
        count = round(float(np.linalg.norm(span)) / _EDGE_STEP_M)
        for share in (np.arange(count) + 0.5) / max(count, 1):
            edges.append([vertices[start] + share * span, span / np.linalg.norm(span), normals[left], normals[right]])
            creases.append(crease)
    pieces = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    return Samples(
        model,
        np.array(joints),
        vertices,
        points,
        facing[chosen],
        pieces,
        np.reshape(edges, (-1, 4, 3)),
        np.array(creases, bool),
    )


def placed(points: Array, pose: Array) -> Array:
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    return np.asarray(points @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) + (pose[0], pose[1], 0))


def showing(samples: Samples, pose: Array, camera: Camera) -> Showing | None:
    """None if the camera cannot show it."""
    pixels = camera.project(placed(samples.vertices, pose))
    box = np.concatenate([pixels.min(axis=0) - 1, np.ptp(pixels, axis=0) + 3])
    if not np.isfinite(box).all() or (window := Window.onto(camera, box, _WINDOW_PIXELS, zoom=2.0)) is None:
        return None
    nearness = window.draw(samples.model, np.concatenate([pose[:3], samples.joints]))[1]
    nearness = cv2.erode(nearness, np.ones((3, 3), np.uint8))
    eye = placed(camera.centre - (pose[0], pose[1], 0), np.array([0, 0, -pose[2]]))

    def is_bare(points: Array) -> Array:
        seen = placed(points, pose) @ window.matrix[:, :3].T + window.matrix[:, 3]
        columns, rows = np.rint(seen[:, :2] / seen[:, 2:]).clip(0, np.array(window.pinhole.size) - 1).astype(int).T
        return np.asarray(nearness[rows, columns] * (seen[:, 2] - _BURIED_M) < 1)

    towards = eye / np.linalg.norm(eye)
    left, right = (samples.edges[:, 2:] @ towards > 0).T
    edges = np.flatnonzero(((left != right) | (left & samples.creases)) & is_bare(samples.edges[:, 0]))
    points = np.flatnonzero((samples.normals @ towards > _GRAZING) & is_bare(samples.points))
    return Showing(points, edges, (left != right)[edges])


def draw(samples: Samples, pose: Array, camera: Camera, mask: Mask, value: int) -> None:
    pixels = camera.project(placed(samples.vertices, pose))
    ends = np.cumsum([len(part.vertices) for part in samples.model.parts])[:-1]
    for part in np.split(pixels, ends) if np.isfinite(pixels).all() else ():
        cv2.fillConvexPoly(mask, cv2.convexHull((8 * part).round().astype(np.int32)), (value,), shift=3)
