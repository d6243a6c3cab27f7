"""One zone: who is in it, whether it is free, and the events of both."""

from collections.abc import Iterator

import numpy as np
import shapely

from avitrack_ros.activity.cells import centres_within
from avitrack_ros.activity.latches import Latches
from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.things import Thing
from avitrack_ros.arrays import Array
from avitrack_ros.records.coverage import Cover
from avitrack_ros.records.event import Event
from avitrack_ros.records.outlook import Occupancy, ZoneState
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.site.rules import Zone

_CLEAR_M = 0.5
"""What has entered is inside until it is this far out."""
_ENTER_S, _LEAVE_S, _FREE_S = 0.2, 1.0, 0.5
_SPEEDING_S, _SLOWED_S = 0.4, 3.0
_UNDERFOOT_M = 1.0
_NOWHERE = np.empty((0, 2))


class ZoneWatch:
    def __init__(self, name: str, rule: Zone) -> None:
        self.name, self.rule = name, rule
        self._inside = Latches[Thing](_ENTER_S, _LEAVE_S)
        self._dwelling = Latches[Thing](0.0, _LEAVE_S)
        self._speeding = Latches[Thing](_SPEEDING_S, _SLOWED_S)
        self._intruding = Latches[Thing](_ENTER_S, _SLOWED_S)
        self._entries = self._exits = 0
        self._points: tuple[shapely.Geometry, Array] | None = None
        self._coverage, self._doubted = 0.0, 0
        self.state = ZoneState(name, Occupancy.UNKNOWN, 0, _NOWHERE)

    def update(self, moment: Moment, engines_armed: bool) -> list[Event]:
        rule, shape = self.rule, moment.zones.get(self.name)
        carrier = moment.aircraft if rule.attached_to == "aircraft" else None
        # What is not yet confirmed may turn out to be anything.
        counted = [
            track.id
            for track in moment.scene.tracks.tracks
            if (thing := moment.things.get(track.id)) is None or (thing is not carrier and thing.is_one_of(rule.who))
        ]
        gaps = moment.solids.gaps(shape, counted, rule.height) if shape else {}
        within = [n for n, gap in gaps.items() if gap <= _CLEAR_M * (moment.things.get(n) in self._inside.spells)]
        armed = bool(shape) and (rule.armed == "always" or (rule.armed == "engines" and engines_armed))
        events = list(self._events(moment, [moment.things[n] for n in sorted(within) if n in moment.things], armed))
        if moment.scene.surveyed or not shape:
            self._coverage = self._share_seen(moment, shape) if shape else 0.0
        state = self._occupancy(moment.stamp, bool(within))
        self.state = ZoneState(
            self.name,
            state,
            self.state.since if state == self.state.state else moment.stamp,
            shapely.get_coordinates(shapely.get_exterior_ring(shape))[:-1] if shape else _NOWHERE,
            armed,
            self._coverage,
            tuple(sorted(within)),
            carrier.id if carrier else 0,
            forward=self._entries,
            backward=self._exits,
        )
        return events

    def _events(self, moment: Moment, inside: list[Thing], armed: bool) -> Iterator[Event]:
        rule, stamp, zone = self.rule, moment.stamp, self.name
        for thing, began in self._inside.begin(stamp, inside):
            self._entries += 1
            if rule.events:
                yield thing.event(began, "zone", "enter", zone=zone, observed=began > thing.born)
        for thing, spell in self._inside.end(stamp):
            self._exits += 1
            if rule.events:
                stayed_s, seen = seconds(spell.last - spell.began), thing.heard > spell.last
                yield thing.event(spell.last, "zone", "leave", zone=zone, value=stayed_s, observed=seen)
        if rule.dwell:
            due = {thing: self._inside.spells[thing].began + nanoseconds(rule.dwell) for thing in inside}
            for thing, _ in self._dwelling.fire(stamp, [thing for thing in inside if due[thing] <= stamp]):
                yield thing.event(due[thing], "zone", "dwell", zone=zone, value=rule.dwell)
        fast = [thing for thing in inside if rule.speed_limit and abs(thing.velocity) > rule.speed_limit]
        for thing, began in self._speeding.fire(stamp, fast):
            yield thing.event(began, "motion", "speeding", zone=zone, value=abs(thing.velocity))
        for thing, began in self._intruding.fire(stamp, [thing for thing in inside if armed and thing.credible]):
            yield thing.event(began, "alert", "engine_zone" if rule.armed == "engines" else "intrusion", zone=zone)

    def _share_seen(self, moment: Moment, shape: shapely.Geometry) -> float:
        """The ground that a tracked thing stands on cannot hold anything else, so it need not be seen."""
        grid, solids = moment.scene.coverage, moment.solids
        if self._points is None or not shape.equals_exact(self._points[0], grid.cell_m / 4):
            self._points = shape, centres_within(shape, grid)
        points = self._points[1]
        unseen = points[grid.at(points) != Cover.COVERED.value]
        if len(unseen) and not moment.scene.is_blind:
            low = solids.shapes[solids.lowest < _UNDERFOOT_M]
            for solid in low[shapely.intersects(shape, low)]:
                unseen = unseen[~shapely.contains_xy(solid, unseen)]
        return 1 - len(unseen) / len(points)

    def _occupancy(self, stamp: int, occupied: bool) -> Occupancy:
        """It is occupied or unknown at once, and free only after a while."""
        if occupied or self._coverage < 1:
            self._doubted = stamp
            return Occupancy.OCCUPIED if occupied else Occupancy.UNKNOWN
        return Occupancy.FREE if seconds(stamp - self._doubted) >= _FREE_S else self.state.state
