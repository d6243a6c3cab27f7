"""Which tracks may raise alerts. The rest are mostly shadows, or pieces of the aircraft."""

import math
from collections.abc import Mapping

import shapely

from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.things import Thing
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.view import CameraState

_WHEELS_M, _AGAINST_M, _CLEAR_S = 0.3, 2.0, 0.3
_FEW_CAMERAS = 2


class Credibility:
    def __init__(self, models: Mapping[str, Camera]) -> None:
        self._models = models
        self._clear_since: dict[Thing, int] = {}

    def judge(self, moment: Moment) -> None:
        """What has once been credible stays so."""
        doubted = [thing for thing in moment.things.values() if not thing.credible]
        self._clear_since = {
            t: self._clear_since.get(t, moment.stamp) for t in doubted if not _may_be_a_piece(t, moment)
        }
        for thing, since in self._clear_since.items():
            if seconds(moment.stamp - since) >= _CLEAR_S:
                thing.credible = len(thing.track.cameras) >= 2 or self._cameras_on(thing, moment) <= _FEW_CAMERAS

    def _cameras_on(self, thing: Thing, moment: Moment) -> int:
        healthy = (model for name, model in self._models.items() if moment.scene.cameras.get(name) == CameraState.OK)
        return sum(bool(model.sees((*thing.track.position, 1.0))[0]) for model in healthy)


def _may_be_a_piece(thing: Thing, moment: Moment) -> bool:
    """A person at its wheels, or a vehicle of no known type at any part of it."""
    if moment.aircraft is None or moment.aircraft is thing or thing.kind:
        return False
    below_m = _WHEELS_M if thing.track.category == "person" else math.inf
    gaps = moment.solids.gaps(shapely.Point(thing.track.position), [moment.aircraft.id], below_m)
    return any(gap <= _AGAINST_M for gap in gaps.values())
