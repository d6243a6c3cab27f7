"""What a driver does next: the graph of situated actions of Fexa and Nagel, section 4.

The paper lists the manoeuvres and tries only the following of a lane. The conditions and speeds here are ours.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum

from avitrack_ros.arrays import Array
from avitrack_ros.lanes.route import Route

_ACCELERATION_M_S2, _BRAKING_M_S2, _HARDEST_BRAKING_M_S2 = 0.8, 1.0, 3.0
_STANDING_GAP_M, _STANDING_M_S, _ROOM_TO_START_M = 2.0, 0.3, 1.0


class Manoeuvre(Enum):
    FOLLOW = "follow the lane"
    TURN = "turn"
    SLOW_BEHIND = "slow behind another"
    STOP = "stop"
    START = "start"


@dataclass(frozen=True)
class Situation:
    speed: float
    cruise: float
    bend_speed: float
    halt_m: float = math.inf
    """To a place that it does not pass."""
    gap_m: float = math.inf
    """To the back of the vehicle ahead."""
    leader_speed: float = 0.0

    @property
    def room_m(self) -> float:
        """To where it must stand, as things are."""
        return min(self.halt_m, self.gap_m - _STANDING_GAP_M if self.leader_speed < _STANDING_M_S else math.inf)

    @property
    def stopping_speed(self) -> float:
        return math.sqrt(2 * _BRAKING_M_S2 * max(self.room_m, 0))

    @property
    def following_speed(self) -> float:
        return math.sqrt(max(self.leader_speed**2 + 2 * _BRAKING_M_S2 * (self.gap_m - _STANDING_GAP_M), 0))


_Condition = Callable[[Situation], bool]
_MUST_STOP = (lambda s: s.stopping_speed <= s.speed), Manoeuvre.STOP
_CATCHES_UP = (lambda s: s.following_speed < s.cruise), Manoeuvre.SLOW_BEHIND
_MEETS_A_BEND = (lambda s: s.bend_speed < s.cruise), Manoeuvre.TURN
_IS_FREE = (lambda s: True), Manoeuvre.FOLLOW

GRAPH: Mapping[Manoeuvre, tuple[tuple[_Condition, Manoeuvre], ...]] = {
    Manoeuvre.FOLLOW: (_MUST_STOP, _CATCHES_UP, _MEETS_A_BEND),
    Manoeuvre.TURN: (_MUST_STOP, _CATCHES_UP, _MEETS_A_BEND, _IS_FREE),
    Manoeuvre.SLOW_BEHIND: (_MUST_STOP, _CATCHES_UP, _MEETS_A_BEND, _IS_FREE),
    Manoeuvre.STOP: ((lambda s: s.room_m > _ROOM_TO_START_M and s.stopping_speed > s.speed + 1, Manoeuvre.START),),
    Manoeuvre.START: (_MUST_STOP, _CATCHES_UP, (lambda s: s.speed >= min(s.cruise, s.bend_speed), Manoeuvre.FOLLOW)),
}
"""From each manoeuvre, the first edge whose condition holds is taken. If none does, the manoeuvre goes on."""

_WANTED_SPEED: Mapping[Manoeuvre, Callable[[Situation], float]] = {
    Manoeuvre.FOLLOW: lambda s: s.cruise,
    Manoeuvre.TURN: lambda s: s.bend_speed,
    Manoeuvre.SLOW_BEHIND: lambda s: min(s.following_speed, s.bend_speed),
    Manoeuvre.STOP: lambda s: min(s.stopping_speed, s.speed),
    Manoeuvre.START: lambda s: min(s.cruise, s.bend_speed),
}


@dataclass(eq=False)
class Drive:
    """A vehicle on one route."""

    route: Route
    along_m: float
    speed: float
    cruise: float
    manoeuvre: Manoeuvre = Manoeuvre.FOLLOW

    @property
    def pose(self) -> Array:
        return self.route.pose(self.along_m)

    def advance(
        self, elapsed_s: float, limit_m: float = math.inf, gap_m: float = math.inf, leader_speed: float = 0.0
    ) -> None:
        """It does not go beyond `limit_m` along its route."""
        bend_speed = self.route.bend_speed(self.along_m)
        now = Situation(self.speed, self.cruise, bend_speed, limit_m - self.along_m, gap_m, leader_speed)
        self.manoeuvre = next((then for holds, then in GRAPH[self.manoeuvre] if holds(now)), self.manoeuvre)
        change = _WANTED_SPEED[self.manoeuvre](now) - self.speed
        self.speed += min(max(change, -_HARDEST_BRAKING_M_S2 * elapsed_s), _ACCELERATION_M_S2 * elapsed_s)
        self.along_m += min(self.speed * elapsed_s, max(now.room_m, 0))
