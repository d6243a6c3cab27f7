"""A camera with automatic exposure, and the layers of light that it is shown."""

from dataclasses import dataclass

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.simulation.rendering.weather.develop_kernel import compose, digitise

Bgr = tuple[float, float, float]

_SETTLING_S = 1.5
"""The time constant of the automatic exposure."""
_METER_STEP_PX = 61


@dataclass(frozen=True)
class Look:
    """How a camera shows one of the conditions."""

    mean_level: float
    """The grey level that the exposure aims at."""
    noise_levels: float
    """The standard deviation in one colour at black."""
    shadow_depths: Bgr
    """The share of linear light that is lost in full shade."""
    veil_levels: Bgr
    """The colour of fog or glare."""


@dataclass(frozen=True)
class Layers:
    """What reaches the lens. Weights are of linear light, in 32-bit floats, one for each pixel."""

    planes: Array
    shade: Array
    """From 0 to 252, as a view gives it."""
    lit: Array
    """The weight of `planes`. Shade takes none of the weight above 1, which is the light of headlights."""
    veil: Array
    mirrored: Array | None = None
    """Planes of what the ground mirrors."""
    gloss: Array | None = None
    """The weight of `mirrored`."""


class AutoExposureSensor:
    """A soft lens, vignetting, a colour cast and noise, with a gain that follows the picture's mean."""

    def __init__(self, rng: np.random.Generator, shape: tuple[int, ...], look: Look) -> None:
        self._rng, self._shape, self._look = rng, shape, look
        self._cast = rng.uniform(0.94, 1.06) * rng.uniform(0.985, 1.015, 3)
        across, down = np.meshgrid(*(np.linspace(-1, 1, side) for side in shape[::-1]))
        self._vignette = (1.03 - rng.uniform(0.04, 0.08) * (across**2 + down**2)).astype(np.float32).ravel()
        self._noise = rng.standard_normal(2 * across.size, np.float32)
        self._levels, self._matt = np.empty((3, across.size), np.float32), np.zeros(across.size, np.float32)
        self._gain, self._metered_s = 0.0, -np.inf

    def record(self, layers: Layers, time_s: float) -> Image:
        look, shade, lit, veil = self._look, layers.shade.ravel(), layers.lit.ravel(), layers.veil.ravel()
        gloss = self._matt if layers.gloss is None else layers.gloss.ravel()
        for index, levels in enumerate(self._levels):
            plane = cv2.GaussianBlur(layers.planes[index], (3, 3), 0.5).ravel()
            mirrored = plane if layers.mirrored is None else layers.mirrored[index].ravel()
            compose(
                plane, shade, lit, mirrored, gloss, veil, look.shadow_depths[index], look.veil_levels[index], levels
            )
        self._meter(time_s)
        shared, *owns = (self._noise[start:] for start in self._rng.integers(shade.size, size=4))
        return cv2.merge(
            [
                digitise(levels, self._vignette, shared, own, gain, look.noise_levels).reshape(self._shape)
                for levels, own, gain in zip(self._levels, owns, self._gain * self._cast, strict=True)
            ]
        )

    def _meter(self, time_s: float) -> None:
        """Moves the gain towards the one that gives the wanted mean. The first picture is exposed correctly."""
        wanted = self._look.mean_level / max(float(self._levels[:, ::_METER_STEP_PX].mean()), 1.0)
        self._gain += (wanted - self._gain) * (1 - np.exp(-abs(time_s - self._metered_s) / _SETTLING_S))
        self._metered_s = time_s
