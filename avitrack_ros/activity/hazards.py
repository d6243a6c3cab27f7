"""What lies on the ground: someone who is down, and an object that is left where an aircraft will pass."""

import cmath
import math
from collections import deque
from collections.abc import Iterator, Mapping

import numpy as np
import shapely

from avitrack_ros.activity.airframe import NOSE_WHEEL_M
from avitrack_ros.activity.latches import Latches
from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.things import Thing
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Track, TrackState
from avitrack_ros.shapes.model import Model
from avitrack_ros.site.layout import Layout, StopMark
from avitrack_ros.site.rules import Alerts

_LYING_HEIGHT_M, _LYING_LENGTH_M = 0.5, 1.2
"""A person's track that is lower than the first and longer than the second lies. One who sits is 0.9 m high."""
_DOWN_S, _UP_S = 5.0, 10.0
"""How long someone must lie, and how long they must then have been up for a new fall to count."""
_FARTHEST_FALL_M = 3.0
"""What goes farther than this while it seems to lie is a low vehicle."""
_LEFT_S = 1.0
_HIGHEST_LEFT_M, _PUT_DOWN_M = 1.2, 1.0
"""A left object is no higher than the first, and has never been farther than the second from where it is."""
_LEAD_IN_M = 100.0
"""How far before a stop mark an aircraft follows its line."""
_LOW_PART_M = 1.5
"""Parts that hang lower than this can strike a left object or suck it in: the wheels and most engines."""
_BESIDE_M, _STANDING_M_S, _UPRIGHT_M, _REMEMBERED_S = 1.5, 0.5, 1.3, 15.0
"""Whoever left an object stood this near it, slower than this and taller than this, and did so this lately."""


def is_lying(track: Track) -> bool:
    return track.category == "person" and track.height < _LYING_HEIGHT_M and track.length > _LYING_LENGTH_M


class HazardWatch:
    """Raises `person_down` and `object_left`."""

    def __init__(self, layout: Layout, shapes: Mapping[str, Model]) -> None:
        aircraft = sorted((model for model in shapes.values() if model.category == "aircraft"), key=lambda m: m.size[1])
        marks = layout.stop_marks.values() if aircraft else ()
        paths = [_path(mark, shapes.get(mark.model or "", aircraft[len(aircraft) // 2])) for mark in marks]
        self._path = shapely.union_all(paths)
        self._down, self._left = Latches[Thing](_DOWN_S, _UP_S), Latches[Thing](_LEFT_S, 0.0)
        self._fell_at: dict[Thing, complex] = {}
        self._told: set[Thing] = set()
        self._stood: deque[tuple[int, complex]] = deque()
        """When and where people have lately stood still."""
        self._left_at: dict[Thing, int] = {}

    def update(self, moment: Moment, rule: Alerts, on_block: bool = False) -> Iterator[Event]:
        """Cones and chocks belong around an aircraft that is parked or `on_block`, so nothing counts as left then."""
        self._note_who_stands(moment)
        yield from self._people_down(moment, rule)
        yield from self._objects_left(moment, rule, on_block)

    def _people_down(self, moment: Moment, rule: Alerts) -> Iterator[Event]:
        lying = (thing for thing in moment.things.values() if rule.person_down and is_lying(thing.track))
        self._fell_at = {thing: self._fell_at.get(thing, thing.place) for thing in lying}
        down = [thing for thing, place in self._fell_at.items() if abs(thing.place - place) <= _FARTHEST_FALL_M]
        for thing, began in self._down.fire(moment.stamp, down):
            yield thing.event(began, "alert", "person_down")

    def _objects_left(self, moment: Moment, rule: Alerts, on_block: bool) -> Iterator[Event]:
        stamp, objects = moment.stamp, [thing for thing in moment.things.values() if _is_left(thing)]
        self._left_at = {t: at for t, at in self._left_at.items() if seconds(stamp - t.heard) < _REMEMBERED_S}
        self._left_at |= {thing: self._when_left(thing) for thing in objects if thing not in self._left_at}
        self._told.intersection_update(self._left_at)
        parked = on_block or (moment.aircraft is not None and moment.aircraft.track.state == TrackState.PARKED)
        new = [t.id for t in objects if t not in self._told and rule.object_left and not parked]
        gaps = {} if self._path.is_empty else moment.solids.gaps(self._path, new)
        for thing, began in self._left.fire(stamp, [moment.things[n] for n in gaps if gaps[n] <= rule.swept_margin]):
            self._told.add(thing)
            yield thing.event(self._left_at[thing] if began == thing.born else began, "alert", "object_left")

    def _note_who_stands(self, moment: Moment) -> None:
        people = (t for t in moment.things.values() if t.track.category == "person" and t.track.height > _UPRIGHT_M)
        self._stood.extend((moment.stamp, t.place) for t in people if abs(t.velocity) < _STANDING_M_S)
        while self._stood and seconds(moment.stamp - self._stood[0][0]) > _REMEMBERED_S:
            self._stood.popleft()

    def _when_left(self, thing: Thing) -> int:
        """The middle of the time for which someone stood beside it, or else when its track began."""
        stamps = [stamp for stamp, place in self._stood if abs(place - thing.place) < _BESIDE_M]
        return stamps[len(stamps) // 2] if stamps else thing.born


def _is_left(thing: Thing) -> bool:
    track = thing.track
    untyped = track.category == "equipment" and not thing.kind and track.height <= _HIGHEST_LEFT_M
    return untyped and track.state == TrackState.PARKED and abs(thing.place - thing.origin) <= _PUT_DOWN_M


def _path(mark: StopMark, model: Model) -> shapely.Geometry:
    """The ground that an aircraft's low parts pass over on its way to a stop mark."""
    direction = cmath.rect(1, math.radians(mark.heading_deg))
    origin = complex(*mark.position) + (NOSE_WHEEL_M - model.bounds()[1, 0]) * direction
    low = (part.vertices[:, :2] @ (1, 1j) for part in model.parts if part.vertices[:, 2].min() < _LOW_PART_M)
    swept = (origin + direction * np.concatenate([points, points - _LEAD_IN_M]) for points in low)
    return shapely.union_all([shapely.multipoints(p.view(float).reshape(-1, 2)).convex_hull for p in swept])
