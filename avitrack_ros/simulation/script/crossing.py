"""The scripts of `traffic`, `unusual` and `thermal`: vehicles keep to their lanes and people to their footways.

In `unusual` a few do not: they go the wrong way, cut across, or loiter.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.simulation import layout
from avitrack_ros.simulation.bodies.body import X, Y
from avitrack_ros.simulation.bodies.person import Person
from avitrack_ros.simulation.grounds import CROSSING, EASTBOUND_Y_M, NORTHBOUND_X_M, SOUTHBOUND_X_M, WESTBOUND_Y_M
from avitrack_ros.simulation.script.paths import FPS, Point
from avitrack_ros.simulation.script.timeline import Actor, BlockedError, Milestone, Timeline
from avitrack_ros.simulation.script.traffic import any_vehicle, in_the_wings, travel
from avitrack_ros.simulation.script.walking import walk

_HORIZON_S, _LAST_START_S = 340.0, 215.0
_FAR_M, _NORTH_M = 48.0, 62.0
_ROADS: tuple[tuple[Point, ...], ...] = (
    ((-_FAR_M, EASTBOUND_Y_M), (_FAR_M, EASTBOUND_Y_M)),
    ((_FAR_M, WESTBOUND_Y_M), (-_FAR_M, WESTBOUND_Y_M)),
    ((-_FAR_M, EASTBOUND_Y_M), (NORTHBOUND_X_M, EASTBOUND_Y_M), (NORTHBOUND_X_M, _NORTH_M)),
    ((SOUTHBOUND_X_M, _NORTH_M), (SOUTHBOUND_X_M, WESTBOUND_Y_M), (-_FAR_M, WESTBOUND_Y_M)),
)
_FOOTWAYS: tuple[tuple[Point, ...], ...] = (
    ((-27.0, 0.0), (27.0, 0.0)),
    ((-27.0, 14.0), (-2.0, 14.0), (-2.0, 35.0)),
)
_VEHICLE_GAP_S, _PERSON_GAP_S = (5.0, 8.0), (5.0, 9.0)
_EACH_KIND = 3


def write_traffic(rng: np.random.Generator) -> Timeline:
    return _Crossing(rng).write(unusual=False)


def write_unusual(rng: np.random.Generator) -> Timeline:
    return _Crossing(rng).write(unusual=True)


class _Crossing:
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng, self.timeline = rng, Timeline(_HORIZON_S, layout.POSTS)

    def write(self, unusual: bool) -> Timeline:
        """Whoever is written first has right of way."""
        kinds = [self._wrong_way, self._short_cut, self._loiter] * _EACH_KIND * unusual
        for turn, index in enumerate(self.rng.permutation(len(kinds))):
            self._note(kinds[index](8.0 + 21.0 * turn + self.rng.uniform(0, 6)))
        for time_s, route in self._departures(_VEHICLE_GAP_S, _ROADS):
            with suppress(BlockedError):  # someone is coming the wrong way, so this one stays at home
                self._drive(route, time_s)
        for time_s, route in self._departures(_PERSON_GAP_S, (*_FOOTWAYS, *(way[::-1] for way in _FOOTWAYS))):
            with suppress(BlockedError):
                self._stroll(route, time_s)
        return self.timeline.finish()

    def _departures(
        self, gap_s: tuple[float, float], routes: Sequence[Sequence[Point]]
    ) -> list[tuple[float, Sequence[Point]]]:
        """Each route is taken once, in any order, before any is taken again."""
        times_s = np.cumsum(self.rng.uniform(*gap_s, 60)) - gap_s[0]
        order = np.concatenate([self.rng.permutation(len(routes)) for _ in range(len(times_s))])
        return [(float(t), routes[i]) for t, i in zip(times_s, order, strict=False) if t < _LAST_START_S]

    def _drive(self, route: Sequence[Point], time_s: float) -> Actor:
        actor = in_the_wings(self.timeline, any_vehicle(self.rng))
        travel(self.timeline, actor, self._beside(route, 0.3), self.rng.uniform(3.5, 5.5), time_s, exits=True)
        return actor

    def _stroll(self, route: Sequence[Point], time_s: float, exits: bool = True) -> Actor:
        actor = in_the_wings(self.timeline, Person(self.rng))
        travel(self.timeline, actor, self._beside(route, 0.8), self.rng.uniform(1.15, 1.6), time_s, exits)
        return actor

    def _beside(self, route: Sequence[Point], most_m: float) -> list[Point]:
        dx, dy = self.rng.uniform(-most_m, most_m, 2)
        return [(x + dx, y + dy) for x, y in route]

    def _wrong_way(self, time_s: float) -> Actor:
        return self._drive(_ROADS[self.rng.integers(len(_ROADS))][::-1], time_s)

    def _short_cut(self, time_s: float) -> Actor:
        x, y = self.rng.uniform(-14, -6), self.rng.uniform(20, 28)
        if self.rng.random() < 0.5:
            corners = [(x, EASTBOUND_Y_M), (NORTHBOUND_X_M, y)]
            return self._drive([(-_FAR_M, EASTBOUND_Y_M), *corners, (NORTHBOUND_X_M, _NORTH_M)], time_s)
        return self._stroll([(-27.0, 14.0), (x - 3, 14.0), (-2.0, y + 2), (-2.0, 35.0)], time_s)

    def _loiter(self, time_s: float) -> Actor:
        """Someone steps off the footway, stands about and paces for 20 s, and goes on."""
        spot = np.array([self.rng.uniform(-12, 12), -2.6])
        actor = self._stroll([(-27.0, 0.0), (spot[0] - 2, 0.0), (spot[0], spot[1])], time_s, exits=False)
        until_s = actor.free_s + 20
        while actor.free_s < until_s:
            x, y = spot + self.rng.uniform(-1, 1, 2) * (1.8, 0.6)
            walk(self.timeline, [actor], [(x, y)], 0.7, actor.free_s + self.rng.uniform(1, 5))
        x, y = actor.resting[[X, Y]]
        travel(self.timeline, actor, [(x, y), (x + 3, 0.0), (27.0, 0.0)], 1.35, exits=True)
        return actor

    def _note(self, actor: Actor) -> None:
        """The truth dates an unusual path from when it enters the area."""
        entered = np.argmax(distance_inside(CROSSING.area_m, actor.states[:, [X, Y]]) >= 0)
        self.timeline.milestones.append(Milestone(float(entered / FPS), "unusual_path", actor.id, "alert"))
