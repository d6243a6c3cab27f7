"""The sun, thin cloud that drifts across it, and how they light a mesh."""

from dataclasses import dataclass

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.mesh import Mesh

_CLOUD_BAND_M, _LOW_M = 256.0, 1.3


@dataclass(frozen=True)
class LitMesh:
    """A mesh ready for any camera."""

    points_m: Array
    shadow_points_m: Array
    plan_points_m: Array
    colours: Array
    """Blue, green and red."""
    triangles: Array
    low_triangles: Array
    """Those near enough to the ground to keep the sky's light off it."""
    shadows: tuple[tuple[Array, Array, int], ...] | None = None
    """Points on the ground, triangles and the bits of light lost under them, in place of the sun's and the sky's."""


def low_triangles(mesh: Mesh) -> Array:
    """The triangles near enough to the ground to keep the sky's light off it."""
    low = mesh.points_m[:, 2] < _LOW_M
    return np.asarray(mesh.triangles[low[mesh.triangles[:, 0]] & low[mesh.triangles[:, 1]] & low[mesh.triangles[:, 2]]])


class Daylight:
    def __init__(self, rng: np.random.Generator) -> None:
        azimuth, elevation = rng.uniform(0, 2 * np.pi), np.radians(rng.uniform(38, 58))
        self.to_sun = np.array([np.cos(azimuth), np.sin(azimuth), np.tan(elevation)]) * np.cos(elevation)
        wind = rng.uniform(0, 2 * np.pi)
        self._downwind, self._wind_m_s = np.array([np.cos(wind), np.sin(wind)]), rng.uniform(2.0, 4.0)
        self._phases, self._periods_s = rng.uniform(0, 2 * np.pi, 3), rng.uniform((110, 45, 150), (170, 70, 260))

    def gains(self, time_s: float) -> Array:
        """Of blue, green and red: the light swells and fades, and warms and cools."""
        slow, quick, warmth = self._waves(time_s)
        return np.asarray((1 + 0.05 * slow + 0.015 * quick) * (1 + 0.015 * warmth * np.array([-1, 0, 1])))

    def shadow_depths(self, time_s: float) -> Array:
        """How much of each colour is lost without sun or sky. Shadows are bluish, and deepen as the sun comes out."""
        return np.asarray((0.6 + 0.1 * self._waves(time_s)[0]) * np.array([0.88, 1.0, 1.06]))

    def cloud_places(self, ground_m: Array) -> Array:
        """Where ground points lie in the repeating band of cloud, from 0 to 255."""
        return np.asarray(np.floor(ground_m @ self._downwind * 256 / _CLOUD_BAND_M) % 256, np.uint8)

    def cloud(self, time_s: float) -> Array:
        """The share of light that gets through at each of those places."""
        angle = 2 * np.pi * (np.arange(256) / 256 - self._wind_m_s * time_s / _CLOUD_BAND_M)
        return np.asarray(1 + 0.03 * np.sin(angle) + 0.015 * np.sin(3 * angle + self._phases[0]))

    def light(self, mesh: Mesh, overhead: Array | None = None) -> LitMesh:
        """Sky light, light from the concrete, and sun where none of the `overhead` solids is in its way."""
        sun = np.maximum(mesh.normals @ self.to_sun, 0.0)
        if overhead is not None and len(overhead):
            sun *= ~self.shaded(mesh.points_m, overhead).any(axis=1)
        level = 0.62 + 0.1 * mesh.normals[:, 2] + 0.4 * sun
        colours = np.ascontiguousarray(mesh.colours[:, ::-1] * level[:, None], np.float32)
        flattened = mesh.points_m - mesh.points_m[:, 2:] * self.to_sun / self.to_sun[2]
        low = low_triangles(mesh)
        return LitMesh(mesh.points_m, flattened, mesh.points_m * (1.0, 1.0, 0.0), colours, mesh.triangles, low)

    def shaded(self, points_m: Array, solids: Array, margin_m: float = 0.0) -> Array:
        """Points x solids: whether the way to the sun passes through the solid at its middle height."""
        x, y, heading, half_length, half_width, low, high = solids.T
        climb = ((low + high) / 2 - points_m[:, 2:]) / self.to_sun[2]
        dx, dy = points_m[:, :1] + climb * self.to_sun[0] - x, points_m[:, 1:2] + climb * self.to_sun[1] - y
        along, across = dx * np.cos(heading) + dy * np.sin(heading), dy * np.cos(heading) - dx * np.sin(heading)
        inside = (np.abs(along) < half_length + margin_m) & (np.abs(across) < half_width + margin_m)
        return np.asarray(inside & (climb > 0))

    def _waves(self, time_s: float) -> Array:
        return np.asarray(np.sin(self._phases + 2 * np.pi * time_s / self._periods_s))
