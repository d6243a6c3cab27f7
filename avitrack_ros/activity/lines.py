"""One counting line."""

import numpy as np

from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.things import Thing
from avitrack_ros.records.coverage import Cover
from avitrack_ros.records.event import Event
from avitrack_ros.records.outlook import Occupancy, ZoneState
from avitrack_ros.records.stamps import seconds
from avitrack_ros.site.rules import Line

_BAND_M, _FORGOTTEN_S, _SAMPLES = 0.4, 3.0, 40
"""A centre within the band is on neither side."""


class LineWatch:
    def __init__(self, name: str, rule: Line) -> None:
        self.name, self.rule = name, rule
        self._last: dict[Thing, tuple[int, complex]] = {}
        """When and where each was last clear of the line: along it, and to its left."""
        self._forward = self._backward = 0
        self.state = ZoneState(name, Occupancy.UNKNOWN, 0, np.array(rule.points), is_line=True)

    def change(self, rule: Line) -> None:
        if rule.points != self.rule.points:  # a line that moves over someone has not been crossed
            self._last = {}
        self.rule = rule

    def update(self, moment: Moment) -> list[Event]:
        start, end = (complex(*point) for point in self.rule.points)
        events, on_it, stamp, length_m = [], [], moment.stamp, abs(end - start)
        for thing in (thing for thing in moment.things.values() if thing.is_one_of(self.rule.who)):
            place = (complex(*thing.track.position) - start) * length_m / (end - start)
            if abs(place.imag) < _BAND_M:
                on_it += [thing.id] * (0 <= place.real <= length_m)
                continue
            then, before = self._last.get(thing, (stamp, place))
            self._last[thing] = stamp, place
            if before.imag * place.imag < 0:
                share = before.imag / (before.imag - place.imag)
                if 0 <= (before + share * (place - before)).real <= length_m:
                    forward, when = before.imag > 0, then + round(share * (stamp - then))
                    self._forward, self._backward = self._forward + forward, self._backward + (not forward)
                    events.append(thing.event(when, "zone", "cross", zone=self.name, value=1.0 if forward else -1.0))
        self._last = {thing: last for thing, last in self._last.items() if seconds(stamp - thing.heard) <= _FORGOTTEN_S}
        self._note_state(moment, on_it)
        return events

    def _note_state(self, moment: Moment, on_it: list[int]) -> None:
        ends = np.array(self.rule.points)
        coverage = float(np.mean(moment.scene.coverage.at(np.linspace(ends[0], ends[1], _SAMPLES)) == Cover.COVERED))
        state = Occupancy.OCCUPIED if on_it else Occupancy.FREE if coverage == 1 else Occupancy.UNKNOWN
        since = self.state.since if state == self.state.state else moment.stamp
        counts = self._forward, self._backward
        self.state = ZoneState(self.name, state, since, ends, False, coverage, tuple(on_it), 0, True, *counts)
