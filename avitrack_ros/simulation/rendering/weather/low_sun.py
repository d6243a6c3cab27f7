"""A low, warm sun: long shadows, and glare in the cameras that face it."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation.mesh import Mesh
from avitrack_ros.simulation.rendering.light import Daylight, LitMesh
from avitrack_ros.simulation.rendering.view import View
from avitrack_ros.simulation.rendering.weather.depth import sight_lines
from avitrack_ros.simulation.rendering.weather.exposure import AutoExposureSensor, Layers, Look
from avitrack_ros.simulation.rendering.weather.overcast import painted
from avitrack_ros.simulation.rendering.weather.weather import Records, Weather

_LOOK = Look(mean_level=128.0, noise_levels=2.0, shadow_depths=(0.7, 0.86, 0.95), veil_levels=(185.0, 225.0, 255.0))
_ELEVATION_DEG = (8.0, 12.0)
_AZIMUTH_DEG = (15.0, 165.0)
"""From +x. The sun is over the airfield: from behind the terminal it would leave the whole stand in one shadow."""
_SUN, _SKY = np.array([0.55, 0.8, 1.05]), np.array([0.155, 0.14, 0.13])
"""Linear blue, green and red on a surface that faces the sun, and on one that faces the sky."""
_GLARE_AT_SUN, _GLARE_ALL_OVER, _GLARE_RADIUS_DEG = 0.55, 0.025, 11.0
"""Shares of the veil's linear light, and the angle from the sun at which the first has halved."""


class _LowSunlight(Daylight):
    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__(rng)
        azimuth, elevation = np.radians([rng.uniform(*_AZIMUTH_DEG), rng.uniform(*_ELEVATION_DEG)])
        self.to_sun = np.array([np.cos(azimuth), np.sin(azimuth), np.tan(elevation)]) * np.cos(elevation)

    def light(self, mesh: Mesh, overhead: Array | None = None) -> LitMesh:
        sun = np.maximum(mesh.normals @ self.to_sun, 0.0)
        if overhead is not None and len(overhead):
            sun *= ~self.shaded(mesh.points_m, overhead).any(axis=1)
        linear = _SKY * (0.85 + 0.15 * mesh.normals[:, 2:]) + _SUN * sun[:, None]
        return replace(super().light(mesh), colours=painted(mesh, linear))


class LowSun(Weather):
    def __init__(self, rng: np.random.Generator) -> None:
        self.light = _LowSunlight(rng)

    def recorder(self, camera: Camera, backdrop: Image, ground_m: Array, rng: np.random.Generator) -> Records:
        sunlit = (backdrop * np.sqrt(_SKY + _SUN * self.light.to_sun[2])).round().astype(np.uint8)
        sensor = AutoExposureSensor(rng, backdrop.shape[:2], _LOOK)
        return _LowSunRecorder(View(camera, sunlit), self.glare(camera, ground_m), sensor)

    def glare(self, camera: Camera, ground_m: Array) -> Array:
        """The veil over each pixel. It falls with the square of the angle from the sun, if that shines on the lens."""
        off_sun_deg = np.degrees(np.arccos(np.clip(sight_lines(camera, ground_m)[0] @ self.light.to_sun, -1, 1)))
        on_lens = np.clip(2 * camera.rotation[2] @ self.light.to_sun - 0.4, 0, 1)
        veil = _GLARE_ALL_OVER + _GLARE_AT_SUN / (1 + (off_sun_deg / _GLARE_RADIUS_DEG) ** 2)
        return np.asarray(on_lens * veil, np.float32)


class _LowSunRecorder:
    def __init__(self, view: View, glare: Array, sensor: AutoExposureSensor) -> None:
        self._view, self._glare, self._sensor, self._lit = view, glare, sensor, np.ones_like(glare)

    def record(self, meshes: Sequence[LitMesh], time_s: float) -> Image:
        planes, shade = self._view.draw(meshes)
        return self._sensor.record(Layers(planes, cv2.GaussianBlur(shade, (5, 5), 0), self._lit, self._glare), time_s)
