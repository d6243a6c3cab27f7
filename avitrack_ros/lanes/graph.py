"""The lanes as a graph. They join wherever they meet or cross, unless that would be turning back."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice, permutations

import numpy as np
import scipy

from avitrack_ros.arrays import Array
from avitrack_ros.lanes.route import STEP_M, Route, evenly
from avitrack_ros.site.layout import Lane

BEHIND_M = 8.0
"""A route begins this far behind the vehicle, where the lane reaches back so far."""
_BESIDE_M, _ASKEW, _SHARPEST_TURN = 1.0, math.radians(50), math.radians(135)
_ROUNDING_M, _SHORTEST_LEG_M = 2.6, 4.0
_TURNING = 0.35
"""The chance of taking each turning, where the lane also goes on."""
_MOST_ROUTES = 12


@dataclass(eq=False)
class _Way:
    """A lane in one direction."""

    route: Route
    turnings: list[tuple[int, "_Way", int]] = field(default_factory=list)
    """The point at which each leaves this way, the way that it joins, and the point at which it does."""


class LaneGraph:
    def __init__(self, lanes: Mapping[str, Lane]) -> None:
        self._ways = [
            _Way(Route(evenly(np.array(lane.points)[::step]), name, width_m=lane.width))
            for name, lane in lanes.items()
            for step in (1, -1)[: 1 + lane.two_way]
        ]
        for way, other in permutations(self._ways, 2):
            way.turnings = sorted([*way.turnings, *_turnings(way, other)], key=lambda turning: turning[0])

    def routes(self, position: Array, heading: float, ahead_m: float) -> list[Route]:
        """Those open to a vehicle, likeliest first. None if it is on no lane, or goes against it."""
        found: list[tuple[Array, _Way, float]] = []
        for way in self._ways:
            along_m, offset_m = way.route.locate(position)
            askew = abs(math.remainder(heading - way.route.pose(along_m)[2], math.tau))
            if offset_m <= way.route.width_m / 2 + _BESIDE_M and askew <= _ASKEW:
                first, now = max(round((along_m - BEHIND_M) / STEP_M), 0), round(along_m / STEP_M)
                fit = math.exp(-((offset_m / 2) ** 2) - (askew / 0.5) ** 2)
                branches = _branches(way, first, now - 2, now - first + round(ahead_m / STEP_M), fit)
                found += islice(branches, _MOST_ROUTES)
        found = sorted(found, key=lambda branch: -branch[2])[:_MOST_ROUTES]
        total = sum(chance for _, _, chance in found)
        return [
            Route(_rounded(points), last.route.lane, chance / total, last.route.width_m)
            for points, last, chance in found
            if len(points) > 1
        ]


def _turnings(way: _Way, other: _Way) -> Iterator[tuple[int, _Way, int]]:
    distances, nearest = scipy.spatial.cKDTree(other.route.points).query(way.route.points)
    near = np.flatnonzero(distances <= min(way.route.width_m, other.route.width_m) / 2)
    for stretch in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1) if len(near) else ():
        index = int(stretch[distances[stretch].argmin()])
        joins = int(nearest[index])
        turn = abs(math.remainder(other.route.headings[joins] - way.route.headings[index], math.tau))
        if turn <= _SHARPEST_TURN and other.route.length_m - joins * STEP_M >= _SHORTEST_LEG_M:
            yield index, other, joins


def _branches(way: _Way, first: int, after: int, count: int, chance: float) -> Iterator[tuple[Array, _Way, float]]:
    """Up to `count` points from `first`, with the turnings beyond the point `after`. Straight on comes first."""
    points = way.route.points
    turnings = [turning for turning in way.turnings if after < turning[0] < first + count]
    ends = bool(turnings) and (len(points) - turnings[-1][0]) * STEP_M < _SHORTEST_LEG_M + way.route.width_m
    if not ends:
        yield points[first : first + count], way, chance * (1 - _TURNING) ** len(turnings)
    for passed, (index, other, joins) in enumerate(turnings):
        share = (1 - _TURNING) ** passed * _TURNING
        leg = round(_SHORTEST_LEG_M / STEP_M)
        for rest, last, onwards in _branches(other, joins, joins + leg, count - (index - first), chance * share):
            yield np.vstack([points[first:index], rest]), last, onwards


def _rounded(points: Array) -> Array:
    """Nobody drives round a corner on the spot."""
    margin = round(4 * _ROUNDING_M / STEP_M)
    padded = np.pad(points, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
    return evenly(scipy.ndimage.gaussian_filter1d(padded, _ROUNDING_M / STEP_M, axis=0)[margin:-margin])
