"""What wet ground mirrors: the stage upside down against the sky, drawn at half size."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation.rendering import raster
from avitrack_ros.simulation.rendering.light import LitMesh
from avitrack_ros.simulation.rendering.view import View

_SKY_BGR = (255, 250, 246)
_SMEAR_PX = (3, 9)
"""At half size. Rough wet concrete smears a reflection towards the viewer."""


class Mirror:
    def __init__(self, camera: Camera, puddles: Array) -> None:
        """`puddles` is 1 at the pixels of standing water, where the image is sharp, and 0 on wet concrete."""
        self._size, self._half = camera.size, (camera.size[0] // 2, camera.size[1] // 2)
        width, height = (side + -side % (raster.TILE // raster.SAMPLES) for side in self._half)
        padded = replace(camera.scaled(self._half), size=(width, height))
        self._view = View(padded, np.full((height, width, 3), _SKY_BGR, np.uint8))
        self._sharp = cv2.resize(puddles, self._half, interpolation=cv2.INTER_AREA)
        self._smeared, self._planes = 1 - self._sharp, np.empty((3, *puddles.shape), np.uint8)
        self._images: dict[int, tuple[LitMesh, LitMesh]] = {}

    def draw(self, meshes: Sequence[LitMesh]) -> Array:
        """Planes of blue, green and red at full size. The next call reuses them."""
        # Each entry holds on to its original, so that no other mesh can take that id.
        self._images = {id(mesh): self._images.get(id(mesh)) or (mesh, _upside_down(mesh)) for mesh in meshes}
        drawn, _ = self._view.draw([image for _, image in self._images.values()])
        for plane, out in zip(drawn[:, : self._half[1], : self._half[0]], self._planes, strict=True):
            mixed = cv2.blendLinear(plane, cv2.blur(plane, _SMEAR_PX), self._sharp, self._smeared)
            cv2.resize(mixed, self._size, out)
        return self._planes


def _upside_down(mesh: LitMesh) -> LitMesh:
    triangles = np.ascontiguousarray(mesh.triangles[:, ::-1])
    return replace(mesh, points_m=mesh.points_m * (1.0, 1.0, -1.0), triangles=triangles, shadows=())
