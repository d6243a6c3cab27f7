"""Crew who walk and wait shoulder to shoulder, and from whom one steps out now and then to work."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation import layout
from avitrack_ros.simulation.bodies.body import X, Y
from avitrack_ros.simulation.bodies.person import Person
from avitrack_ros.simulation.script.paths import Point
from avitrack_ros.simulation.script.timeline import Actor, Interval, Timeline
from avitrack_ros.simulation.script.turnaround import ENGINE_RUN_DOWN_S
from avitrack_ros.simulation.script.walking import crouch, face, walk

_SPACING_M = (0.72, 0.9)
"""Between the middles of neighbours: from shoulders that nearly touch to a hand's breadth more."""
_OUTSIDE_DOOR_Y_M = layout.TERMINAL_Y_M + 3.5


class _Colleague(Person):
    """Keeps only the trunk clear of others."""

    def boxes_m(self, work: Array) -> Array:
        return np.array([(-0.22, 0.22, -0.22, 0.22, 0.0, self.height_m)])


class Crews:
    """Each method writes one group, from its door and back. A group's first member is at its north-west corner."""

    def __init__(self, timeline: Timeline, rng: np.random.Generator, on_block_s: float, crowded: bool) -> None:
        self._timeline, self._rng = timeline, rng
        self._on_block_s, self._crowded = on_block_s, crowded

    def at_the_nose(self, chocks_m: Point, unchock_s: float) -> float:
        """Returns when the chocks are away and everyone is clear."""
        group = self._group(layout.DOORS_X_M[1], 5 if self._crowded else 3)
        first, post_m = group[0], self._near(3.9, 0.6)
        self._go_out(group, [self._near(4.6, -3.0)], self._about(4, 3))
        self._walk(group, [post_m], self._on_block_s + self._about(1.5, 1))
        for chocking_s in (0.0, unchock_s):
            self._walk([first], [chocks_m], chocking_s)
            crouch(self._timeline, first, self._about(4, 1))
            self._walk([first], [(post_m[0], post_m[1] + 0.9), post_m])
            self._chat(group)
        clear_s = first.free_s
        self._go_in(group, [], clear_s + self._about(22, 5))
        return clear_s

    def at_the_hold(self, loading: Interval, train_x_m: float, foremost_y_m: float) -> None:
        group = self._group(layout.DOORS_X_M[0], 4 if self._crowded else 3)
        first, post_m = group[0], self._near(-10.6, foremost_y_m - 2.7)
        self._go_out(group, [self._near(-10.6, -2.6)], self._about(14, 8))
        self._walk(group, [post_m], max(loading.start_s - 10, self._on_block_s + ENGINE_RUN_DOWN_S))
        self._chat(group)
        while first.free_s < loading.end_s - 14:
            self._walk([first], [(train_x_m + 1.6, self._about(post_m[1], 0.6))], loading.start_s)
            crouch(self._timeline, first, self._about(1.5, 1.0))
            self._walk([first], [post_m])
            first.free_s += self._about(4, 3)
        self._go_in(group, [], loading.end_s + self._about(8, 3))

    def at_the_wing(self, fuelling: Interval, tanker_m: Point) -> None:
        group = self._group(layout.DOORS_X_M[2], 3 if self._crowded else 2)
        x, y = tanker_m[0] + 2.3, tanker_m[1]
        by_m = [(21.3, -8.0), (21.3, 3.0), (x, 11.0)]
        self._go_out(group, [*by_m, (x, y)], self._on_block_s - self._about(9, 3))
        self._chat(group)
        crouch(self._timeline, group[0], self._about(10, 4), fuelling.start_s + 3)
        self._go_in(group, by_m[::-1], fuelling.end_s + self._about(8, 2))

    def visitors(self) -> None:
        """Four or five who come to look at the port engine."""
        group = self._group(layout.DOORS_X_M[2], int(self._rng.integers(4, 6)), depth_m=5.0)
        by_m = [(17.0, -5.0), (14.0, 5.0), (11.0, 9.8)]
        self._go_out(group, [*by_m, self._near(6.5, 10.0)], self._on_block_s + self._about(38, 5))
        self._chat(group)
        self._go_in(group, by_m[::-1], group[0].free_s + self._about(18, 6))

    def _about(self, value: float, spread: float) -> float:
        return float(value + self._rng.uniform(-spread, spread))

    def _near(self, x_m: float, y_m: float) -> Point:
        return self._about(x_m, 0.25), self._about(y_m, 0.25)

    def _group(self, door_x_m: float, count: int, depth_m: float = 1.6) -> list[Actor]:
        """Out of sight behind a door of the terminal, in two ranks."""
        across_m, behind_m = self._rng.uniform(*_SPACING_M, 2)
        x, y, abreast = door_x_m - 1.0, layout.TERMINAL_Y_M - depth_m, max((count + 1) // 2, 2)
        places = [
            (x + across_m * (n % abreast + n // abreast / 2), y - behind_m * (n // abreast)) for n in range(count)
        ]
        return [self._timeline.add(_Colleague(self._rng), place, np.pi / 2) for place in places]

    def _walk(self, group: Sequence[Actor], corners_m: Sequence[Point], earliest_s: float = 0.0) -> Interval:
        return walk(self._timeline, group, corners_m, self._about(1.3, 0.2), earliest_s)

    def _go_out(self, group: Sequence[Actor], corners_m: Sequence[Point], earliest_s: float) -> None:
        self._walk(group, [(group[0].resting[X], _OUTSIDE_DOOR_Y_M), *corners_m], earliest_s)

    def _go_in(self, group: Sequence[Actor], by_m: Sequence[Point], earliest_s: float) -> None:
        x, y = group[0].states[0, [X, Y]]
        self._walk(group, [*by_m, (x, _OUTSIDE_DOOR_Y_M), (x, y)], earliest_s)

    def _chat(self, group: Sequence[Actor]) -> None:
        x, y = np.mean([person.resting[[X, Y]] for person in group], axis=0)
        for person in group:
            face(self._timeline, person, self._near(x, y), person.free_s + self._about(1, 1))
