"""Bad light, weather and dirty glass, laid over real footage.

A condition is a function of the clean picture, in floats, and its time in seconds. It gives what reaches the sensor.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from avitrack_ros.arrays import Array

SIZE = 768, 576
_ACROSS, _DOWN = np.meshgrid(*(np.linspace(0, 1, side, dtype=np.float32) for side in SIZE))
_DISTANCE = (1.6 - 1.2 * _DOWN)[..., None]
"""From the camera, over that of the picture's middle."""


@dataclass(frozen=True)
class Condition:
    light: Callable[[Array, float], Array]
    noise: float = 1.5
    """The sensor's deviation, in grey levels."""
    stalls_at_s: float = math.inf
    """From then on, the sensor repeats its last picture."""


def _progress(time_s: float, begins_s: float, takes_s: float) -> float:
    return min(max((time_s - begins_s) / takes_s, 0.0), 1.0)


def _spot(across: float, down: float, width: float, height: float) -> Array:
    """1 at its centre, and falling off as a Gaussian. All four are shares of the picture."""
    columns, rows = np.exp(-(((_ACROSS[0] - across) / width) ** 2)), np.exp(-(((_DOWN[:, 0] - down) / height) ** 2))
    return np.outer(rows, columns)[..., None]


@cache
def _blotches(seed: int, count: int, share: float) -> Array:
    """Soft patches, about `count` across, that cover this share of the glass."""
    field = cv2.resize(np.random.default_rng(seed).random((count, count), np.float32), SIZE, interpolation=2)
    return np.asarray(np.clip((field - np.quantile(field, 1 - share)) * 12 + 0.5, 0, 1), np.float32)[..., None]


def _mixed(picture: Array, weights: tuple[float, float, float]) -> Array:
    return np.asarray(cv2.transform(picture, np.array([weights] * 3)))


def _night(picture: Array, _: float) -> Array:
    return _mixed(picture, (0.02, 0.07, 0.04))


def _dusk(picture: Array, time_s: float) -> Array:
    return np.asarray(picture * np.float32([0.16, 0.11, 0.09]) ** _progress(time_s, 5, 45))


def _veiled(picture: Array, depth: float) -> Array:
    """Koschmieder's law, with this optical depth at the picture's middle."""
    return np.asarray((picture - 195) * np.exp(-depth * _DISTANCE) + 195)


def _mud(picture: Array, time_s: float) -> Array:
    return np.asarray(picture + (np.float32([45, 62, 78]) - picture) * _blotches(1, 5, 0.3) * _progress(time_s, 8, 20))


def _drops(picture: Array, time_s: float) -> Array:
    if time_s < 10:
        return picture
    smeared = cv2.resize(cv2.GaussianBlur(picture[::8, ::8], (0, 0), 3), SIZE)
    return np.asarray(picture + (smeared - picture) * _blotches(2, 12, 0.2))


def _glare(picture: Array, time_s: float) -> Array:
    return np.asarray(picture + _spot(0.65, 0.3, 0.3, 0.35) * 330 * _progress(time_s, 10, 15))


def _snow(picture: Array, time_s: float) -> Array:
    flakes = np.zeros(SIZE[::-1], np.float32)
    for x, y in np.random.default_rng(round(1000 * time_s)).integers(0, SIZE, (400, 2)).tolist():
        cv2.line(flakes, (x, y), (x + 2, y + 6), (0.8,))
    picture = _veiled(picture, 0.4)
    return np.asarray(picture + (240 - picture) * cv2.GaussianBlur(flakes, (3, 3), 0)[..., None])


def _infrared(picture: Array, time_s: float) -> Array:
    """Leaves are bright in the near infrared, and the camera's own lamp lights the middle best."""
    if not 18 <= time_s < 42:
        return picture
    return np.asarray((_mixed(picture, (-0.9, 1.2, 0.35)).clip(0) + 40) * (0.5 + 0.7 * _spot(0.5, 0.6, 0.6, 0.6)))


def _headlights(picture: Array, time_s: float) -> Array:
    across = (time_s / 8) % 1.6 - 0.3
    beams = _spot(across, 0.45, 0.14, 0.06) + _spot(across + 0.04, 0.56, 0.14, 0.06)
    return np.asarray(picture * (0.4 + beams * np.float32([1.1, 1.3, 1.4])))


def _floodlights(picture: Array, time_s: float) -> Array:
    lamps = (_spot(0.25, 0.6, 0.35, 0.4) + _spot(0.8, 0.35, 0.3, 0.3)) * np.float32([0.35, 0.6, 0.8])
    return np.asarray(picture * (0.3 + lamps * (15 <= time_s < 45)))


CONDITIONS = {
    "clear": Condition(lambda picture, _: picture),
    "night": Condition(_night, noise=5),
    "fog": Condition(lambda picture, time_s: _veiled(picture, 3 * _progress(time_s, 8, 55)), noise=2),
    "mud": Condition(_mud),
    "frozen": Condition(lambda picture, _: picture, stalls_at_s=20),
    "infrared": Condition(_infrared, noise=2.5),
    "headlights": Condition(_headlights, noise=2.5),
    "floodlights": Condition(_floodlights, noise=2.5),
    "dusk": Condition(_dusk, noise=3),
    "standing fog": Condition(lambda picture, _: _veiled(picture, 1.8), noise=2),
    "drops": Condition(_drops),
    "glare": Condition(_glare),
    "snow": Condition(_snow),
}
