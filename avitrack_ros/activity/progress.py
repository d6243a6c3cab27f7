"""How far a turnaround has got, in a form that outlasts the process."""

from dataclasses import dataclass

import numpy as np
from pydantic import NonNegativeInt

from avitrack_ros.activity.shortfalls import Outstanding
from avitrack_ros.activity.things import Thing
from avitrack_ros.activity.visits import Visit
from avitrack_ros.records.category import Category, certainly
from avitrack_ros.records.track import Track, TrackState


@dataclass(frozen=True)
class OpenVisit:
    since: int
    heard: int
    place: tuple[float, float]
    track: int
    position: tuple[float, float]
    category: Category
    has_moved: bool
    kind: str = ""

    @classmethod
    def of(cls, visit: Visit) -> "OpenVisit":
        thing, place = visit.thing, (visit.place.real, visit.place.imag)
        x, y = thing.track.position.tolist()
        category, has_moved = thing.track.category, thing.movement.has_moved
        return cls(visit.since, thing.heard, place, thing.id, (x, y), category, has_moved, thing.kind)

    def visit(self) -> Visit:
        """Its thing is a lost one, until a track is found in its place or the place is seen to be empty."""
        motion = np.array(self.position), np.zeros(2), np.eye(4), 0.0, 1.0
        categories = certainly(self.category)
        track = Track(self.track, TrackState.PARKED, *motion, 0, 0, 0, categories, 1.0, self.heard, (), ())
        thing = Thing(track, self.heard, self.kind)
        thing.movement.has_moved = self.has_moved
        return Visit(thing, complex(*self.place), self.since, resumed=True)


@dataclass(frozen=True)
class Progress:
    stamp: int
    on_block: tuple[OpenVisit, ...]
    visits: dict[str, tuple[OpenVisit, ...]]
    """By milestone."""
    given: tuple[str, ...] | None
    """The A-CDM names used since on-block."""
    bare_shape: tuple[int, int]
    bare: tuple[NonNegativeInt, ...]
    """The ground that has ever been seen bare, as a silhouette's runs."""
    outstanding: Outstanding | None = None
