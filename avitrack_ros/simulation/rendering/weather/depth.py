"""A view that also knows how far away each pixel is."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation.rendering.light import LitMesh
from avitrack_ros.simulation.rendering.view import View
from avitrack_ros.simulation.rendering.weather.depth_kernel import resolve_ranges


def sight_lines(camera: Camera, ground_m: Array) -> tuple[Array, Array]:
    """The unit vector from the camera to each pixel's ground point, and the range. The sky counts as the horizon."""
    offsets_m = np.dstack([ground_m, np.zeros(ground_m.shape[:2])]) - camera.centre
    ranges_m = np.linalg.norm(offsets_m, axis=2)
    return (offsets_m / ranges_m[..., None]).astype(np.float32), ranges_m.astype(np.float32)


class DepthView(View):
    """After `draw`, `ranges_m` holds each pixel's range, and `bare` the share of it that shows the ground."""

    def __init__(self, camera: Camera, backdrop: Array, ground_m: Array) -> None:
        super().__init__(camera, backdrop)
        self.rays, self._ground_ranges_m = sight_lines(camera, ground_m)
        self._slant = (1 / (self.rays @ camera.rotation[2])).astype(np.float32)
        self.ranges_m, self.bare = self._ground_ranges_m.copy(), np.ones_like(self._slant)

    @property
    def dirty(self) -> Array:
        """The tiles that the last `draw` drew again."""
        return self._dirty

    @property
    def shadow_bits(self) -> Array:
        """The lights that each sample of the ground has lost."""
        return self._shadow

    def draw(self, meshes: Sequence[LitMesh]) -> tuple[Array, Array]:
        drawn = super().draw(meshes)
        resolve_ranges(self._dirty, self._nearness, self._slant, self._ground_ranges_m, self.ranges_m, self.bare)
        return drawn
