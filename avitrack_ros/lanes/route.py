"""One way that a vehicle may go."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from avitrack_ros.arrays import Array

STEP_M = 0.5
_SIDEWAYS_M_S2, _LOOK_AHEAD_M = 1.5, 6.0


def evenly(corners: Array) -> Array:
    """Points `STEP_M` apart along a line through the corners; at least two."""
    along = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(corners, axis=0).T))])
    places = np.arange(max(int(along[-1] / STEP_M), 1) + 1) * STEP_M
    return np.column_stack([np.interp(places, along, corners[:, axis]) for axis in (0, 1)])


@dataclass(frozen=True, eq=False)
class Route:
    points: Array
    """`STEP_M` apart. Distances along it count from the first."""
    lane: str = ""
    """The last that it takes. Empty for a straight line that follows none."""
    probability: float = 1.0
    width_m: float = 3.5

    @classmethod
    def straight(cls, position: Array, heading: float, behind_m: float, ahead_m: float) -> "Route":
        return cls(evenly(position + np.outer([-behind_m, ahead_m], [math.cos(heading), math.sin(heading)])))

    @property
    def length_m(self) -> float:
        return STEP_M * (len(self.points) - 1)

    @cached_property
    def headings(self) -> Array:
        dx, dy = np.gradient(self.points, axis=0).T
        return np.asarray(np.unwrap(np.arctan2(dy, dx)))

    def pose(self, along_m: float) -> Array:
        """x, y and heading. Beyond an end it is that end's."""
        place = min(max(along_m / STEP_M, 0), len(self.points) - 1.0001)
        index, share = int(place), place % 1
        return np.array([*(self.points[index] * (1 - share) + self.points[index + 1] * share), self.headings[index]])

    def locate(self, position: Array) -> tuple[float, float]:
        """How far along it the nearest point is, and how far from that."""
        squares = ((self.points - position) ** 2).sum(axis=1)
        index = int(squares.argmin())
        return index * STEP_M, math.sqrt(squares[index])

    def bend_speed(self, along_m: float) -> float:
        """The most at which the next few metres can be driven."""
        first = min(max(int(along_m / STEP_M), 0), len(self.points) - 1)
        turns = np.abs(np.diff(self.headings[first : first + int(_LOOK_AHEAD_M / STEP_M)]))
        return math.sqrt(_SIDEWAYS_M_S2 * STEP_M / max(turns.max(initial=0.0), 1e-6))
