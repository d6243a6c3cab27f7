"""One camera's picture of the stage, kept from frame to frame and drawn again only where something changed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation.rendering import raster
from avitrack_ros.simulation.rendering.light import LitMesh
from avitrack_ros.simulation.rendering.project import project

_WIDEST_SQUARED = 1.3
"""Of the tangent of the angle off the axis; it lies beyond every picture's corner."""


@dataclass(frozen=True)
class _Projected:
    source: LitMesh
    vertices: Array
    triangles: Array
    shadows: list[tuple[Array, Array, int]]
    """Vertices, triangles, and the light lost under them."""
    tiles: Array


class View:
    """Both sides of the camera's picture must be multiples of 16."""

    def __init__(self, camera: Camera, backdrop: Array) -> None:
        width, height = (raster.SAMPLES * side for side in camera.size)
        if width % raster.TILE or height % raster.TILE:
            raise ValueError(f"a picture of {camera.size} is not made of whole tiles")
        (fx, _, cx), (_, fy, cy), _ = camera.scaled((width, height)).matrix
        self._optics = np.array([fx, fy, cx, cy, *camera.lens.coefficients[:4], _WIDEST_SQUARED])
        self._pose = np.column_stack([camera.rotation, camera.translation])
        self._nearness, self._packed = np.zeros((height, width), np.float32), np.zeros((height, width), np.int32)
        self._shadow = np.zeros((height, width), np.uint8)
        self._tiles = (height // raster.TILE, width // raster.TILE)
        self._backdrop = np.ascontiguousarray(backdrop.transpose(2, 0, 1))
        self._planes, self._shade = self._backdrop.copy(), np.zeros(backdrop.shape[:2], np.uint8)
        self._dirty = np.zeros(self._tiles, bool)
        self._shown: dict[int, _Projected] = {}

    def draw(self, meshes: Sequence[LitMesh]) -> tuple[Array, Array]:
        """Planes of blue, green and red, and how deep each pixel's ground is in shadow. The next call reuses both."""
        shown = {id(mesh): self._shown.get(id(mesh)) or self._project(mesh) for mesh in meshes}
        dirty = np.zeros(self._tiles, bool)
        for key in shown.keys() ^ self._shown.keys():
            dirty |= (shown.get(key) or self._shown[key]).tiles
        self._shown, self._dirty = shown, dirty
        raster.clear(dirty, self._nearness, self._shadow)
        for item in shown.values():
            if (item.tiles & dirty).any():
                raster.draw(item.vertices, item.source.colours, item.triangles, dirty, self._nearness, self._packed)
                for vertices, triangles, loss in item.shadows:
                    raster.darken(vertices, triangles, dirty, self._shadow, loss)
        raster.resolve(dirty, self._nearness, self._packed, self._shadow, self._backdrop, self._planes, self._shade)
        return self._planes, self._shade

    def _project(self, mesh: LitMesh) -> _Projected:
        tiles = np.zeros(self._tiles, bool)

        def flatten(points_m: Array, triangles: Array) -> tuple[Array, Array]:
            vertices = project(points_m, self._pose, self._optics)
            return vertices, raster.visible(vertices, triangles, tiles)

        by_day = (
            (mesh.shadow_points_m, mesh.triangles, raster.NO_SUN),
            (mesh.plan_points_m, mesh.low_triangles, raster.NO_SKY),
        )
        cast = by_day if mesh.shadows is None else mesh.shadows
        shadows = [(*flatten(points_m, triangles), loss) for points_m, triangles, loss in cast]
        return _Projected(mesh, *flatten(mesh.points_m, mesh.triangles), shadows, tiles)
