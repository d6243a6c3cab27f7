"""Fog, by Koschmieder's law: a surface fades exponentially with its range, and airlight takes its place."""

from collections.abc import Sequence

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation.rendering.light import LitMesh
from avitrack_ros.simulation.rendering.weather.depth import DepthView
from avitrack_ros.simulation.rendering.weather.exposure import AutoExposureSensor, Layers, Look
from avitrack_ros.simulation.rendering.weather.overcast import Overcast, softened
from avitrack_ros.simulation.rendering.weather.weather import Records, Weather

_LOOK = Look(mean_level=150.0, noise_levels=2.0, shadow_depths=(0.45, 0.45, 0.45), veil_levels=(204.0, 201.0, 198.0))
_VISIBILITY_M, _SWINGS_M = 100.0, np.array([15.0, 5.0])
_CONTRAST_AT_VISIBILITY = 0.05
"""This defines the meteorological optical range."""
_THERMAL_REACH = 3.0
"""How many times as far long-wave infrared sees."""


class Fog(Weather):
    def __init__(self, rng: np.random.Generator) -> None:
        self.light = Overcast(rng)
        self._phases, self._periods_s = rng.uniform(0, 2 * np.pi, 2), rng.uniform((160, 50), (260, 80))

    def visibility_m(self, time_s: float) -> float:
        return float(_VISIBILITY_M + _SWINGS_M @ np.sin(self._phases + 2 * np.pi * time_s / self._periods_s))

    def transmission(self, ranges_m: Array, time_s: float) -> Array:
        return cv2.exp(ranges_m * np.float32(np.log(_CONTRAST_AT_VISIBILITY) / self.visibility_m(time_s)))

    def thermal_transmission(self, ranges_m: Array, time_s: float) -> Array:
        return self.transmission(ranges_m / _THERMAL_REACH, time_s)

    def recorder(self, camera: Camera, backdrop: Image, ground_m: Array, rng: np.random.Generator) -> Records:
        view = DepthView(camera, backdrop, ground_m)
        return _FogRecorder(self, view, AutoExposureSensor(rng, backdrop.shape[:2], _LOOK))


class _FogRecorder:
    def __init__(self, fog: Fog, view: DepthView, sensor: AutoExposureSensor) -> None:
        self._fog, self._view, self._sensor = fog, view, sensor

    def record(self, meshes: Sequence[LitMesh], time_s: float) -> Image:
        planes, shade = self._view.draw(meshes)
        through = self._fog.transmission(self._view.ranges_m, time_s)
        return self._sensor.record(Layers(planes, softened(shade, self._view.bare), through, 1 - through), time_s)
