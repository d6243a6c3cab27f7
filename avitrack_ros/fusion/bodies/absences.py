"""Vehicles that have gone out of sight on a lane: they are predicted along it, and known again when they come out.

The prediction is Fexa and Nagel's (`lanes`). It serves whichever tracker the cameras use, and whatever hides them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.outline_kernel import HEADING
from avitrack_ros.fusion.bodies.spot import Key
from avitrack_ros.fusion.settings import KalmanSettings
from avitrack_ros.fusion.sight import Sight
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.lanes.graph import LaneGraph
from avitrack_ros.lanes.hidden import HiddenTraffic, Mover
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Correction, CorrectionKind
from avitrack_ros.site.layout import Layout

_UNDER_WAY_M_S, _LATELY_S, _YOUNG_S = 1.0, 8.0, 3.0
_UNLIKE, _MOST_COST = 30.0, 5.0


@dataclass(frozen=True, eq=False)
class _Sighted:
    """When it was last seen under way, and its colours when the most of it showed."""

    stamp: int
    mover: Mover
    colours: Array | None
    pixels: int


class Absences:
    def __init__(self, settings: KalmanSettings, layout: Layout) -> None:
        self._area = layout.area
        self._hidden: HiddenTraffic[Body] = HiddenTraffic(
            LaneGraph(layout.lanes), settings.prediction, settings.absence
        )
        self._sighted: dict[Body, _Sighted] = {}
        self._has_lanes = bool(layout.lanes)

    def predict(self, bodies: Sequence[Body], stamp: int, elapsed_s: float) -> None:
        """Takes over from the filters of the bodies that are hidden."""
        hidden = self._hidden
        for body in bodies:
            if not body.hidden and body in hidden.vehicles:
                hidden.reveal(body)
            elif body.hidden and body not in hidden.vehicles and abs(body.velocity) > _UNDER_WAY_M_S:
                self.lose(body, stamp)
        hidden.advance(
            elapsed_s,
            [_mover(body) for body in bodies if body.confirmed and not body.hidden] if hidden.vehicles else [],
        )
        for body in bodies:
            if (one := hidden.vehicles.get(body)) and one.drives[0].route.lane:
                mover = one.mover
                body.state[HEADING] += math.remainder(mover.heading - body.state[HEADING], math.pi)
                body.filter.state = np.array(
                    [*mover.position, *(mover.speed * np.array([np.cos(mover.heading), np.sin(mover.heading)]))]
                )
                body.move_to(body.state, mover.position)

    def lose(self, body: Body, stamp: int) -> None:
        """Remembers a body that has vanished, if it did so on a lane within the area, or under a tracker's model."""
        if body in self._hidden.vehicles or not body.confirmed or body.is_aircraft or body.coupling or body.part_of:
            return
        sighted = self._sighted.get(body)
        lately = sighted is not None and seconds(stamp - sighted.stamp) <= _LATELY_S
        mover = sighted.mover if sighted and lately and not body.guide else _mover(body)
        inside = not self._area or distance_inside(self._area, body.centre)[0] > mover.length / 2
        if body.guide or (inside and lately and self._hidden.is_on_a_lane(mover)):
            self._hidden.hide(body, mover)

    def guided_by(self, key: Key) -> Body | None:
        return next((body for body in self._hidden.vehicles if body.guide == key), None)

    def forget(self, body: Body) -> None:
        if body in self._hidden.vehicles:
            self._hidden.reveal(body)

    def review(self, bodies: Sequence[Body], sights: Sequence[Sight], stamp: int) -> list[Correction]:
        """Gives an absent vehicle's id to the new body that it is."""
        if not self._has_lanes:
            return []
        self._sighted = {b: one for b, one in self._sighted.items() if b in self._hidden.vehicles or b in bodies}
        corrections = []
        for body in (body for body in bodies if not (body.hidden or body.is_aircraft or body.coupling)):
            if abs(body.velocity) > _UNDER_WAY_M_S:
                self._note(body, sights, stamp)
            young = body.confirmed and not body.guide and seconds(stamp - body.born) <= _YOUNG_S
            if young and self._hidden.vehicles and (known := self._recognise(body, bodies, sights)):
                corrections.append(Correction(CorrectionKind.RELABEL, body.born, (body.id,), (known.id,)))
                self._hidden.reveal(known, body.centre)
                body.id, body.born = known.id, known.born
        return corrections

    def _note(self, body: Body, sights: Sequence[Sight], stamp: int) -> None:
        (colours, pixels), mover = _look(body, sights), _mover(body)
        if earlier := self._sighted.get(body):
            mover = replace(mover, length=max(mover.length, earlier.mover.length))
            colours, pixels = (colours, pixels) if pixels > earlier.pixels else (earlier.colours, earlier.pixels)
        self._sighted[body] = _Sighted(stamp, mover, colours, pixels)

    def _recognise(self, body: Body, bodies: Sequence[Body], sights: Sequence[Sight]) -> Body | None:
        heading = _mover(body).heading if abs(body.velocity) > _UNDER_WAY_M_S else None
        colours, costs = _look(body, sights)[0], dict[Body, float]()
        for one in self._hidden.returns(body.centre, heading):
            known, sighted = one.hidden.who, self._sighted.get(one.hidden.who)
            if not any(other.id == known.id for other in bodies) and known.seen <= body.seen:
                unlike = _unlikeness(colours, sighted.colours if sighted else None)
                costs[known] = min(costs.get(known, math.inf), one.cost + unlike**2)
        best = min(costs, key=costs.__getitem__, default=None)
        return best if best and costs[best] <= _MOST_COST else None


def _mover(body: Body) -> Mover:
    velocity = body.velocity
    heading = math.atan2(velocity.imag, velocity.real) if abs(velocity) > 0.3 else float(body.state[HEADING])
    return Mover(body.centre, heading, abs(velocity), float(body.size[0]))


def _look(body: Body, sights: Sequence[Sight]) -> tuple[Array | None, int]:
    """The colours of its largest image track, and that track's area."""
    tracks = [one.track for sight in sights for one in sight.observations if (sight.camera, one.track.id) in body.keys]
    looks = [(track.colour, track.silhouette.area) for track in tracks if track.silhouette]
    return max(looks, key=lambda look: look[1], default=(None, 0))


def _unlikeness(first: Array | None, second: Array | None) -> float:
    """By tint alone, since another part of it may show, in another light."""
    if first is None or second is None:
        return 1.0
    means = np.array([first, second], float).reshape(2, -1, 3).mean(axis=1)
    tints = means - means.mean(axis=1, keepdims=True)
    return float(np.linalg.norm(tints[0] - tints[1])) / _UNLIKE
