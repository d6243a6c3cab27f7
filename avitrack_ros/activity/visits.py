"""Things that come to rest in a place, and leave it. A visit belongs to the place, so it outlives a lost track."""

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from avitrack_ros.activity.airframe import NOSE_WHEEL_M
from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.things import Thing
from avitrack_ros.arrays import Array
from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.stamps import seconds
from avitrack_ros.site.rules import Milestone

_AT_THE_MARK_M = 5.0
_SAME_PLACE_M, _IN_STEP_M_S = 4.0, 1.0
_EMPTY_S, _RETURN_S, _FORGOTTEN_S = 5.0, 60.0, 6 * 3600.0
_GHOST_S = 20.0
_AROUND = [0, 0.5, -0.5, 0.5j, -0.5j]


@dataclass(eq=False)
class Visit:
    thing: Thing
    place: complex
    since: int
    carried: bool = False
    """It moves with the aircraft, as a tractor does."""
    started: tuple[int, bool] | None = None
    """When it began to move, and whether that was seen. A pause that is too short for an arrival does not undo it."""
    empty_since: int | None = None
    resumed: bool = False
    """It is from before a restart, and its thing has not been found since."""


@dataclass(frozen=True)
class Change:
    when: Literal["arrives", "departs"]
    thing: Thing
    stamp: int
    observed: bool


class Visits:
    def __init__(self, rule: Milestone, marks: Sequence[complex], attached: bool) -> None:
        self.rule, self._marks, self._attached = rule, marks, attached
        self.open: list[Visit] = []
        self._leaving: dict[Thing, int] = {}
        self._vacated: dict[complex, int] = {}

    def update(self, moment: Moment, once_empty: Coverage, off_block: bool = False) -> Iterator[Change]:
        """`once_empty` is covered wherever the ground has ever been seen bare. An aircraft off block is not served."""
        things = [thing for thing in moment.things.values() if thing.is_one_of(self.rule.who)]
        self._leaving = {
            thing: since
            for thing, since in self._leaving.items()
            if seconds(moment.stamp - since) < _RETURN_S and self._is_there(thing, moment)
        }
        self._vacated = {place: at for place, at in self._vacated.items() if seconds(moment.stamp - at) < _GHOST_S}
        for visit in list(self.open):
            if change := self._follow(visit, things, moment):
                self.open.remove(visit)
                self._leaving[visit.thing] = moment.stamp
                if visit.thing.heard == moment.stamp:
                    self._vacated[visit.place] = moment.stamp
                yield change
        self.open = [visit for visit in self.open if seconds(moment.stamp - visit.thing.heard) < _FORGOTTEN_S]
        for thing in () if off_block and self._attached else things:
            movement = thing.movement
            if movement.rest is not None and movement.steady and self._has_arrived(thing, moment):
                self.open.append(Visit(thing, movement.rest, movement.since))
                if movement.has_moved or _is_bare(once_empty, thing):  # else it was there before we were
                    yield Change("arrives", thing, movement.since, movement.observed)

    def _has_arrived(self, thing: Thing, moment: Moment) -> bool:
        if thing in self._leaving or seconds(moment.stamp - thing.movement.since) < self.rule.hold:
            return False
        if not thing.movement.has_moved and any(abs(place - thing.place) < _SAME_PLACE_M for place in self._vacated):
            return False  # what has driven off can leave its ghost in the cameras' backgrounds
        if any(visit.thing is thing or abs(visit.place - thing.place) < _SAME_PLACE_M / 2 for visit in self.open):
            return False
        return not (self._attached and moment.aircraft and moment.aircraft.movement.moving) and self._is_there(
            thing, moment
        )

    def _is_there(self, thing: Thing, moment: Moment) -> bool:
        if self.rule.zone is None:
            wheel = thing.place - cmath.rect(NOSE_WHEEL_M * (thing.track.category == "aircraft"), thing.track.heading)
            return not self._marks or any(abs(wheel - mark) <= _AT_THE_MARK_M for mark in self._marks)
        shape = moment.zones.get(self.rule.zone)
        return bool(shape) and moment.solids.gaps(shape, [thing.id]).get(thing.id) == 0

    def _follow(self, visit: Visit, things: list[Thing], moment: Moment) -> Change | None:
        if visit.thing.heard != moment.stamp and not self._adopt(visit, things, moment):
            if not _is_bare(moment.scene.coverage, visit.thing):
                visit.empty_since = None
                return None
            visit.empty_since = visit.empty_since or moment.stamp
            gone = seconds(moment.stamp - visit.empty_since) >= _EMPTY_S
            return Change("departs", visit.thing, visit.empty_since, False) if gone else None
        thing, movement, visit.empty_since = visit.thing, visit.thing.movement, None
        if not movement.moving:
            if movement.rest is not None and not visit.carried and abs(movement.rest - visit.place) >= _SAME_PLACE_M:
                return Change("departs", thing, moment.stamp, False)  # it has crept away, or moved while unseen
            rested = seconds(moment.stamp - movement.since) >= self.rule.hold
            if movement.rest is not None and (visit.carried or (visit.started and rested)):
                visit.place, visit.carried, visit.started = movement.rest, False, None
            return None
        started, observed = visit.started = visit.started or (movement.since, movement.observed)
        aircraft = moment.aircraft if self._attached else None
        if aircraft and aircraft.movement.moving and abs(aircraft.velocity - thing.velocity) < _IN_STEP_M_S:
            visit.carried = True
        if (visit.carried and (not aircraft or self._is_there(thing, moment))) or self._closes_up(thing, moment):
            visit.place, visit.started = thing.place, None
        elif abs(thing.place - visit.place) >= self.rule.distance:
            return Change("departs", thing, moment.stamp if visit.carried else started, observed)
        return None

    def _closes_up(self, thing: Thing, moment: Moment) -> bool:
        """An aircraft that stopped short rolls on to its mark."""
        forwards = (thing.velocity * cmath.rect(1, -thing.track.heading)).real > 0
        return self.rule.zone is None and bool(self._marks) and forwards and self._is_there(thing, moment)

    def _adopt(self, visit: Visit, things: list[Thing], moment: Moment) -> bool:
        taken, last = {one.thing for one in self.open}, complex(*visit.thing.track.position)
        for thing in things:
            near = min(abs(thing.origin - last), abs(thing.place - visit.place)) < _SAME_PLACE_M
            if near and thing not in taken and (thing.born > visit.since or not thing.movement.moving):
                visit.thing, visit.resumed = thing, False
                return True
        # During a restart the aircraft may have moved off, with its zones and its tractor.
        for thing in things if visit.resumed and self._attached else ():
            if thing not in taken and self._is_there(thing, moment):
                visit.thing, visit.resumed, visit.place, visit.carried = thing, False, thing.place, True
                return True
        return False


def _is_bare(coverage: Coverage, thing: Thing) -> bool:
    """The ground under an aircraft's middle can be seen while it stands there, but so is the aircraft."""
    centre = complex(*thing.track.position)
    cover: Array = coverage.at([((centre + step).real, (centre + step).imag) for step in _AROUND])
    return bool((cover == Cover.COVERED).all())
