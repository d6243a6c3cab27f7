"""Rain: dark wet concrete with puddles, reflections by Schlick's form of Fresnel's law, streaks and a slight haze."""

from collections.abc import Sequence

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation.rendering.light import LitMesh
from avitrack_ros.simulation.rendering.weather.depth import DepthView
from avitrack_ros.simulation.rendering.weather.exposure import AutoExposureSensor, Layers, Look
from avitrack_ros.simulation.rendering.weather.mirror import Mirror
from avitrack_ros.simulation.rendering.weather.overcast import Overcast, softened
from avitrack_ros.simulation.rendering.weather.streak_kernel import draw_streaks
from avitrack_ros.simulation.rendering.weather.weather import Records, Weather

_LOOK = Look(mean_level=112.0, noise_levels=2.4, shadow_depths=(0.5, 0.5, 0.5), veil_levels=(196.0, 191.0, 186.0))
_EXTINCTION_PER_M = 3.0 / 1200.0
"""A visibility of 1.2 km."""
_WET_ALBEDO, _PUDDLE_ALBEDO = 0.36, 0.25
"""As shares of dry concrete's."""
_WATER_REFLECTANCE, _FRESNEL_POWER = 0.06, 4
"""Still water has 0.02 and 5. These are chosen by eye for water that rain ruffles, under a sky brighter than white."""
_FILM_COVER = 0.55
"""The share of the concrete between puddles that is smooth with water."""
_PUDDLE_TEXELS, _PUDDLE_TEXEL_M, _PUDDLE_THRESHOLD_SIGMAS = 768, 0.2, 1.0
_STREAKS_PER_PIXEL, _STREAK_LEVEL = 1 / 700, 205.0
_THERMAL_CONTRAST = 0.6
"""The share of a difference in temperature that is left when everything is wet."""


class Rain(Weather):
    def __init__(self, rng: np.random.Generator) -> None:
        self.light = Overcast(rng)
        self._hollows = sum(weight * _bumps(rng, size_m) for size_m, weight in ((4.5, 1.0), (1.5, 0.4), (0.5, 0.12)))
        self._drift = np.append(rng.normal(0, 0.15, 2), -1.0)

    def thermal_transmission(self, ranges_m: Array, time_s: float) -> Array:
        return _THERMAL_CONTRAST * _transmission(ranges_m)

    def recorder(self, camera: Camera, backdrop: Image, ground_m: Array, rng: np.random.Generator) -> Records:
        puddles = self._puddles(ground_m)
        steepness = camera.centre[2] / np.hypot(np.linalg.norm(ground_m - camera.centre[:2], axis=2), camera.centre[2])
        fresnel = _WATER_REFLECTANCE + (1 - _WATER_REFLECTANCE) * (1 - steepness) ** _FRESNEL_POWER
        gloss = (fresnel * (_FILM_COVER + (1 - _FILM_COVER) * puddles)).astype(np.float32)
        albedo = (_WET_ALBEDO + (_PUDDLE_ALBEDO - _WET_ALBEDO) * puddles) * (1 - gloss)
        view = DepthView(camera, (backdrop * np.sqrt(albedo)[..., None]).round().astype(np.uint8), ground_m)
        return _RainRecorder(view, Mirror(camera, puddles), gloss, float(camera.rotation[0] @ self._drift), rng)

    def _puddles(self, ground_m: Array) -> Array:
        """1 for each pixel of standing water, and 0 for one of wet concrete. They lie alike for all cameras."""
        columns, rows = (ground_m / _PUDDLE_TEXEL_M + _PUDDLE_TEXELS / 2).astype(np.float32).transpose(2, 0, 1)
        hollows = cv2.remap(np.asarray(self._hollows), columns, rows, cv2.INTER_LINEAR, None, cv2.BORDER_WRAP)
        return cv2.GaussianBlur(np.clip(5 * (hollows - _PUDDLE_THRESHOLD_SIGMAS) + 0.5, 0, 1), (3, 3), 0)


class _RainRecorder:
    def __init__(self, view: DepthView, mirror: Mirror, gloss: Array, lean: float, rng: np.random.Generator) -> None:
        self._view, self._mirror, self._gloss, self._lean, self._rng = view, mirror, gloss, lean, rng
        self._sensor = AutoExposureSensor(rng, gloss.shape, _LOOK)

    def record(self, meshes: Sequence[LitMesh], time_s: float) -> Image:
        view = self._view
        (planes, shade), through = view.draw(meshes), _transmission(view.ranges_m)
        gloss = self._gloss * view.bare
        gloss *= through
        layers = Layers(planes, softened(shade, view.bare), through, 1 - through, self._mirror.draw(meshes), gloss)
        picture = self._sensor.record(layers, time_s)
        draw_streaks(picture, self._streaks(*shade.shape), _STREAK_LEVEL)
        return picture

    def _streaks(self, height: int, width: int) -> Array:
        """New drops for each picture. The few near the lens are longer and plainer than the many further off."""
        count = round(_STREAKS_PER_PIXEL * height * width)
        u, v, near = self._rng.random((3, count))
        length_px = height * (0.012 + 0.06 * near**3)
        lean = self._rng.normal(self._lean, 0.03, count)
        return np.column_stack([u * width, v * height - length_px / 2, length_px, lean, 0.1 + 0.2 * near**2])


def _transmission(ranges_m: Array) -> Array:
    return cv2.exp(ranges_m * np.float32(-_EXTINCTION_PER_M))


def _bumps(rng: np.random.Generator, size_m: float) -> Array:
    """Smooth noise over the map of puddles."""
    knots = round(_PUDDLE_TEXELS * _PUDDLE_TEXEL_M / size_m)
    noise = rng.standard_normal((knots, knots), np.float32)
    return cv2.resize(noise, (_PUDDLE_TEXELS, _PUDDLE_TEXELS), interpolation=cv2.INTER_CUBIC)
