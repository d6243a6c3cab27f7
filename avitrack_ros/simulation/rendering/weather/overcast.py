"""The light of a sky without sun, for rain and fog."""

import cv2
import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.mesh import Mesh
from avitrack_ros.simulation.rendering.light import Daylight, LitMesh, low_triangles

_PENUMBRA_PX = (13, 7)


class Overcast(Daylight):
    """Light comes from all the sky, and most from overhead, so that shade lies straight under things."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__(rng)
        self.to_sun = np.array([0.0, 0.0, 1.0])

    def light(self, mesh: Mesh, overhead: Array | None = None) -> LitMesh:
        linear = (0.62 + 0.38 * mesh.normals[:, 2]) * self.open_sky(mesh, overhead)
        return self._straight_down(mesh, painted(mesh, linear[:, None]))

    def open_sky(self, mesh: Mesh, overhead: Array | None) -> Array:
        """The share of the light from above that reaches each vertex past the `overhead` solids."""
        if overhead is None or not len(overhead):
            return np.ones(len(mesh.points_m))
        return np.asarray(1 - 0.35 * self.shaded(mesh.points_m, overhead).any(axis=1))

    @staticmethod
    def _straight_down(mesh: Mesh, colours: Array) -> LitMesh:
        plan_m = mesh.points_m * (1.0, 1.0, 0.0)
        return LitMesh(mesh.points_m, plan_m, plan_m, colours, mesh.triangles, low_triangles(mesh))


def painted(mesh: Mesh, linear: Array) -> Array:
    """The blue, green and red of the vertices under this much linear light: a column for all colours, or for each."""
    return np.ascontiguousarray(mesh.colours[:, ::-1] * np.sqrt(linear), np.float32)


def softened(shade: Array, bare: Array) -> Array:
    """Shade with a wide penumbra, kept to the bare ground."""
    return cv2.multiply(cv2.blur(cv2.blur(shade, _PENUMBRA_PX), _PENUMBRA_PX), bare, dtype=cv2.CV_8U)
