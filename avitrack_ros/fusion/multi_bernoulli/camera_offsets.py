"""Each camera's standing error, from where it shows people whom the other cameras see too.

The error is kept in pixels, since that is what a camera that has turned a little has everywhere.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.render_kernel import JOINTS
from avitrack_ros.fusion.multi_bernoulli.sensors import Sensor
from avitrack_ros.geometry import boxes
from avitrack_ros.records.category import PERSON
from avitrack_ros.records.observation import Observation
from avitrack_ros.records.stamps import nanoseconds

_PERIOD = nanoseconds(0.4)
_MEMORY_S = 60.0
_PRIOR_SIGHTINGS, _SHRINKAGE = 10.0, 0.15
"""These hold the offsets near zero, so that the cameras cannot drift off together."""
_KNOWN_AFTER = 25.0
"""Sightings, after which an error is reported."""
_OUTLIER = 0.4
"""A foot that is farther off than this share of the person's height is not theirs."""
_BOX_BIAS = 0.008
"""Of the picture's height. So much of an offset may be only the bias of boxes, and does not move silhouettes."""


@dataclass(eq=False)
class _Sums:
    """Sums over recent sightings, which fade."""

    count: float = 0.0
    pixels: Array = field(default_factory=lambda: np.zeros(2))
    metres: Array = field(default_factory=lambda: np.zeros(2))


class CameraOffsets:
    """Learns the offsets, and sets them in the sensors."""

    def __init__(self, sensors: Mapping[str, Sensor]) -> None:
        self._sensors, self._sums, self._learned = sensors, dict[str, _Sums](), -(2**62)

    def learn(self, objects: Iterable[Bernoulli], stamp: int) -> None:
        if stamp - self._learned < _PERIOD or len(self._sensors) < 2:
            return
        kept, self._learned = math.exp(-min((stamp - self._learned) / 1e9, 1.0) / _MEMORY_S), stamp
        feet: dict[str, list[tuple[Array, Observation]]] = {}
        for one in objects:
            if one.kind == Kind.PERSON and one.confirmed and one.seen == stamp and one.latest and not one.state[JOINTS]:
                for view in one.latest.sightings if len(one.latest.sightings) > 1 else ():
                    if view.observation and _shows_feet(view.observation, view.share):
                        feet.setdefault(view.camera, []).append((one.latest.state[:2], view.observation))
        for name, sensor in self._sensors.items():
            sums = self._sums.setdefault(name, _Sums())
            sums.count, sums.pixels, sums.metres = kept * sums.count, kept * sums.pixels, kept * sums.metres
            if name in feet:
                _add(sums, sensor, feet[name])
            offset = sums.pixels / (_PRIOR_SIGHTINGS + (1 + _SHRINKAGE) * sums.count)
            bias, length = _BOX_BIAS * sensor.view.size[1] * (not sensor.gives_boxes), math.hypot(*offset.tolist())
            sensor.offset = offset * (1 - (bias / length) ** 2 if length > bias else 0.0)

    def on_the_ground(self) -> dict[str, tuple[float, float]]:
        """How far, in world x and y, each camera places people from where all together do."""
        known = ((name, sums.metres / sums.count) for name, sums in self._sums.items() if sums.count >= _KNOWN_AFTER)
        return {name: (float(error[0]), float(error[1])) for name, error in known}


def _add(sums: _Sums, sensor: Sensor, feet: list[tuple[Array, Observation]]) -> None:
    places, seen = np.array([(*place, 0.0) for place, _ in feet]), np.array([one.track.box for _, one in feet])
    errors = boxes.foot(seen) - sensor.model.project(places)
    good = np.hypot(*errors.T) < _OUTLIER * seen[:, 3]
    sums.count += int(good.sum())
    sums.pixels += errors[good].sum(axis=0)
    sums.metres += (np.array([one.ground.position for _, one in feet]) - places[:, :2])[good].sum(axis=0)


def _shows_feet(seen: Observation, share: float) -> bool:
    return share > 0.4 and seen.track.confidence > 0.5 and bool(seen.categories[PERSON] > 0.5)
