"""Vehicles that are out of sight: where each is likely to be, and which of them has just come out.

Nobody has modelled what hides them. So its far side is learned from where earlier vehicles came out, and one that is
due there and does not show has stopped. Those behind it queue, and come out after it.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.lanes.behaviour import Drive
from avitrack_ros.lanes.graph import BEHIND_M, LaneGraph
from avitrack_ros.lanes.route import Route

Prediction = Literal["lanes", "constant_velocity"]
_Who = TypeVar("_Who")

_AHEAD_M, _LEAST_CRUISE_M_S, _LONGEST_STEP_S = 70.0, 2.5, 0.25
_BESIDE_M, _ASKEW, _LATE_M = 2.0, 0.7, 12.0
_OVERTAKING = 1.5
_STRAY_M, _STRAY_M_S = 4.0, 0.5
"""How far from a constant velocity a vehicle is looked for, at first and then more each second."""
_MOST_HIDDEN, _MOST_EXITS, _WORTH_AN_EXIT_S = 32, 32, 2.0


@dataclass(frozen=True, eq=False)
class Mover:
    position: Array
    heading: float
    """Of its travel."""
    speed: float
    length: float


@dataclass(eq=False)
class Hidden(Generic[_Who]):
    who: _Who
    last: Mover
    drives: list[Drive]
    """Likeliest first."""
    hidden_s: float = 0.0
    overtaken: bool = False
    claimed: bool = False
    """Something is on trial as this vehicle, so nothing else can be."""

    @property
    def mover(self) -> Mover:
        pose = self.drives[0].pose
        return Mover(pose[:2], float(pose[2]), self.drives[0].speed, self.last.length)


@dataclass(frozen=True, eq=False)
class Return(Generic[_Who]):
    hidden: Hidden[_Who]
    route: Route
    along_m: float
    cost: float
    """Like a squared distance in deviations."""


class HiddenTraffic(Generic[_Who]):
    def __init__(self, graph: LaneGraph, prediction: Prediction, memory_s: float) -> None:
        self._graph, self._by_lanes, self._memory_s = graph, prediction == "lanes", memory_s
        self.vehicles: dict[_Who, Hidden[_Who]] = {}
        """In the order in which they vanished."""
        self._exits: deque[Array] = deque(maxlen=_MOST_EXITS)

    def is_on_a_lane(self, mover: Mover) -> bool:
        return bool(self._graph.routes(mover.position, mover.heading, 1.0))

    def hide(self, who: _Who, mover: Mover, cruise: float = 0.0) -> None:
        """`cruise` is how fast it went before it began to slow. One that is on no lane goes straight on."""
        routes = self._graph.routes(mover.position, mover.heading, _AHEAD_M) if self._by_lanes else []
        routes = routes or [Route.straight(mover.position, mover.heading, BEHIND_M, _AHEAD_M)]
        cruise = max(cruise, mover.speed, _LEAST_CRUISE_M_S) if mover.speed > 0.3 else 0.0
        drives = [Drive(route, route.locate(mover.position)[0], mover.speed, cruise) for route in routes]
        self.vehicles = dict([*self.vehicles.items()][-_MOST_HIDDEN:]) | {who: Hidden(who, mover, drives)}

    def advance(self, elapsed_s: float, visible: Sequence[Mover]) -> None:
        ahead = list(visible)
        for hidden in self.vehicles.values():
            hidden.hidden_s += elapsed_s
            for drive in hidden.drives:
                if self._by_lanes:
                    self._drive(hidden, drive, ahead, min(elapsed_s, self._memory_s))
                else:
                    drive.along_m += drive.speed * elapsed_s
            ahead += [] if hidden.overtaken or hidden.claimed else [hidden.mover]
        self.vehicles = {who: one for who, one in self.vehicles.items() if one.hidden_s <= self._memory_s}

    def returns(self, position: Array, heading: float | None) -> list[Return[_Who]]:
        """Each way in which something that has appeared can be a hidden vehicle."""
        found: list[Return[_Who]] = []
        for hidden in (hidden for hidden in self.vehicles.values() if not hidden.claimed):
            earlier = {one.hidden for one in found if not one.hidden.overtaken}
            found += self._returns(hidden, position, heading, _OVERTAKING * len(earlier) * self._by_lanes)
        return found

    def reveal(self, who: _Who, position: Array | None = None) -> None:
        """With the `position` at which it came out, if it did."""
        if position is not None and self.vehicles[who].hidden_s >= _WORTH_AN_EXIT_S:
            self._exits.append(position)
            passed = {one.hidden for one in self.returns(position, None)}
            for hidden in list(self.vehicles.values())[: list(self.vehicles).index(who)]:
                hidden.overtaken |= hidden in passed
        del self.vehicles[who]

    def _drive(self, hidden: Hidden[_Who], drive: Drive, others: Sequence[Mover], elapsed_s: float) -> None:
        route = drive.route
        start_m = route.locate(hidden.last.position)[0]
        exits = [route.locate(place) for place in self._exits]
        limit_m = min([route.length_m, *(at for at, off in exits if off < route.width_m / 2 and at > start_m + 2)])
        gap_m, leader_speed = math.inf, 0.0
        for other in others:
            along_m, offset_m = route.locate(other.position)
            room_m = along_m - drive.along_m - (other.length + hidden.last.length) / 2
            if offset_m < route.width_m / 2 and along_m > drive.along_m - 1 and room_m < gap_m:
                gap_m, leader_speed = room_m, other.speed
        steps = max(math.ceil(elapsed_s / _LONGEST_STEP_S), 1)
        for _ in range(steps):
            before_m = drive.along_m
            drive.advance(elapsed_s / steps, limit_m, gap_m, leader_speed)
            gap_m += leader_speed * elapsed_s / steps - (drive.along_m - before_m)

    def _returns(
        self, hidden: Hidden[_Who], position: Array, heading: float | None, penalty: float
    ) -> Iterator[Return[_Who]]:
        half_m = hidden.last.length / 2
        for drive in hidden.drives:
            route = drive.route
            (along_m, offset_m), start_m = route.locate(position), route.locate(hidden.last.position)[0]
            askew = 0.0 if heading is None else abs(math.remainder(heading - route.pose(along_m)[2], math.tau))
            if not self._by_lanes:
                miss_m = max(float(np.hypot(*(position - drive.pose[:2]))) - half_m, 0)
                if (cost := (miss_m / (_STRAY_M + _STRAY_M_S * hidden.hidden_s)) ** 2) <= 1:
                    yield Return(hidden, route, along_m, cost)
                continue
            reach_m = start_m + half_m + 4 + 1.5 * max(drive.cruise, _LEAST_CRUISE_M_S) * hidden.hidden_s
            if start_m - half_m - 1 <= along_m <= reach_m and offset_m <= route.width_m / 2 + _BESIDE_M and askew < 1.2:
                late = min(abs(along_m - drive.along_m) / _LATE_M, 0.7)
                yield Return(
                    hidden, route, along_m, (offset_m / _BESIDE_M) ** 2 + (askew / _ASKEW) ** 2 + late**2 + penalty
                )
