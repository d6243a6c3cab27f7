"""A night as a thermal camera sees it. Temperatures are plausible, and are not computed from any physics.

Heat is drawn as a grey level, so the rasteriser is the daylight one. The sensor turns levels into its own numbers.
"""

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.simulation.mesh import Mesh
from avitrack_ros.simulation.rendering.light import LitMesh

_COLDEST_C, _STEP_C = -4.0, 0.16
_GROUND_C, _SKY_C = 8.0, -4.0
_NOISE_C, _PATTERN_C, _COOLING_C_S = 0.05, 0.04, 0.004
_WHITE_HOT_C = (2.0, 28.0)
AIR_LEVEL = (7.0 - _COLDEST_C) / _STEP_C
"""The grey level of air at 7 degrees Celsius."""


def warmed(mesh: Mesh, category: str) -> LitMesh:
    """Skin is warmer than clothes, tyres and chassis than paint, and a roof mirrors the cold sky. No shadows fall."""
    dark, height_m = 1 - mesh.colours.mean(axis=1) / 255, mesh.points_m[:, 2]
    if category == "person":
        celsius = 17 + 4 * dark + 9 * (height_m > 1.5)
    elif category:
        celsius = 10 + 5 * dark + 12 * dark * np.exp(-height_m / 0.8) - 6 * np.maximum(mesh.normals[:, 2], 0) ** 2
    else:
        celsius = _GROUND_C - 2 + 4 * dark
    colours = np.repeat(_levels(celsius)[:, None], 3, axis=1).astype(np.float32)
    buried = mesh.points_m * 0
    return LitMesh(mesh.points_m, buried, buried, colours, mesh.triangles, mesh.triangles[:0])


def cooled(backdrop: Image, ground_m: Array) -> Image:
    """Dark concrete has kept more of the day's heat than paint has."""
    celsius = _GROUND_C + (150 - backdrop.mean(axis=2)) / 35
    celsius += (_SKY_C - celsius) * np.clip(np.linalg.norm(ground_m, axis=2) / 900, 0, 1) ** 2
    return np.repeat(_levels(celsius).round().astype(np.uint8)[..., None], 3, axis=2)


def _levels(celsius: Array) -> Array:
    return np.asarray(np.clip((celsius - _COLDEST_C) / _STEP_C, 0, 255))


class ThermalSensor:
    """In 16 bits it gives hundredths of a kelvin, which fill a twentieth of the range; in 8 bits, white is hot."""

    def __init__(self, rng: np.random.Generator, shape: tuple[int, ...], bits: int) -> None:
        self._rng, self._bits = rng, bits
        self._pattern = _PATTERN_C * (rng.standard_normal(shape) + rng.standard_normal(shape[1]))

    def record(self, planes: Array, shade: Array, time_s: float) -> Image:
        celsius = _COLDEST_C + _STEP_C * cv2.GaussianBlur(planes[0].astype(np.float32), (5, 5), 0.7) + self._pattern
        celsius += _NOISE_C * self._rng.standard_normal(celsius.shape, np.float32) - _COOLING_C_S * time_s
        if self._bits == 16:
            return np.asarray((100 * (celsius + 273.15)).round(), np.uint16)
        return np.asarray(np.interp(celsius, _WHITE_HOT_C, (0, 255)).round(), np.uint8)
