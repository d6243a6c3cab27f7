"""Things that come to rest in a place, and leave it. A visit belongs to the place, so it outlives a lost track."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from avitrack_ros.activity.airframe import NOSE_WHEEL_M
from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.shortfalls import Condition, Shortfall, in_words, one_of
from avitrack_ros.activity.strangers import SAME_PLACE_M, Strangers, is_of_an_earlier_aircraft
from avitrack_ros.activity.things import Thing
from avitrack_ros.activity.work import WORK_IN_WORDS, out_of_place, towards_the_fuselage
from avitrack_ros.arrays import Array
from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.site.layout import BUILT_IN_BRIDGE
from avitrack_ros.site.rules import TRANSFERS, Milestone

_AT_THE_MARK_M = 5.0
_IN_STEP_M_S = 1.0
_EMPTY_S, _RETURN_S, _FORGOTTEN_S = 7.0, 60.0, 6 * 3600.0
_GHOST_S = 20.0
_FAR_M = 1e6
"""Farther than anything on a stand, and unlike infinity it can be saved as JSON."""
_DEPTH_ERROR_M = 1.5
"""By which one camera misplaces a bridge along its line of sight, since it must guess the bridge's height."""
_PARKED_AFTER = nanoseconds(1.5)
"""For which fusion waits before it calls a track parked."""
_AGAINST_THE_FUSELAGE = ("docking", "loading", "catering", "stairs")
_CLOSER_M = 0.5
"""A step towards the fuselage that is more than jitter."""
_STOOD_BY = "was parked there before the aircraft came, and did not move"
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
    middle: complex | None = None
    """Where its thing's middle was on arrival."""
    found_at: complex | None = None
    """Where its thing stood, if it was there before we were and so had no arrival."""
    unseen: str = ""
    """Why it had none, as the end of a sentence about its thing."""
    farthest_m: float = 0.0
    """The most that its thing has gone towards a departure."""
    strangers: Strangers | None = None
    """Of the latest time for which its thing was lost."""


@dataclass(frozen=True)
class Change:
    when: Literal["arrives", "departs"]
    thing: Thing
    stamp: int
    observed: bool
    displaced: bool = False
    """The departure is known from another's having taken the place."""


class Visits:
    def __init__(self, rule: Milestone, marks: Sequence[complex], attached: bool) -> None:
        self.rule, self._marks, self._attached = rule, marks, attached
        self.open: list[Visit] = []
        self._leaving: dict[Thing, int] = {}
        self._vacated: dict[complex, int] = {}
        self._found_by: int | None = None
        self._off_block = False
        self._unbelieved: Thing | None = None
        """What has left without a departure since `shortfalls` was last asked."""

    def update(
        self, moment: Moment, once_empty: Coverage, off_block: bool = False, found_by: int | None = None
    ) -> Iterator[Change]:
        """`once_empty` is covered wherever the ground has ever been seen bare. An aircraft off block is not served.

        What is first seen before the stamp `found_by`, and does not move, was there at start-up.
        """
        self._found_by = found_by
        self._off_block = off_block
        things = [thing for thing in moment.things.values() if self._concerns(thing, moment)]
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
                if self._is_believed_gone(visit):
                    yield change
                else:
                    self._unbelieved = visit.thing
        self.open = [visit for visit in self.open if seconds(moment.stamp - visit.thing.heard) < _FORGOTTEN_S]
        self.open = [visit for visit in self.open if not self._was_only_waiting(visit, moment)]
        for thing in () if self._lack_of_aircraft(moment) else things:
            if self._has_arrived(thing, moment):
                yield from self._begin_visit(thing, moment, once_empty)

    def end_services(self, off_block: int, moment: Moment) -> list[Change]:
        """Ends the visits to an aircraft that left at that stamp, whose things were lost before the next came."""
        if not self._attached or moment.aircraft is None:
            return []
        lost_by = min(max(off_block, moment.aircraft.born), moment.stamp - 1)
        ended = [visit for visit in self.open if visit.thing.heard <= lost_by]
        self.open = [visit for visit in self.open if visit not in ended]
        gone = (visit.thing for visit in ended if self._is_believed_gone(visit))
        return [Change("departs", thing, max(off_block, thing.heard), False) for thing in gone]

    def shortfalls(self, moment: Moment) -> Iterator[Shortfall]:
        """What keeps each candidate from the milestone just now. `moment` is that of the latest `update`."""
        if self.rule.when == "departs":
            yield from self._of_departures(moment)
        elif lack := self._lack_of_aircraft(moment):
            yield lack
        else:
            work = self.rule.work
            anyone = work and work not in ("docking", "baggage")
            nor = f", nor another vehicle in the place for {WORK_IN_WORDS[work]}" if work and anyone else ""
            yield Shortfall(Condition.CANDIDATE, f"No {in_words(self.rule.who)} was tracked{nor}")
            for thing in moment.things.values():
                leaving = self._off_block and thing is moment.aircraft
                if not leaving and (thing.is_one_of(self.rule.who) or self._concerns(thing, moment)):
                    yield from islice(filter(None, (test(thing, moment) for test in self._tests)), 1)

    def _of_departures(self, moment: Moment) -> Iterator[Shortfall]:
        yield Shortfall(Condition.CANDIDATE, "It had not arrived, so it could not depart")
        if unbelieved := self._unbelieved:
            self._unbelieved = None
            reason = "vanished without having been seen to move, so it may never have been there"
            yield Shortfall(Condition.REST, f"{one_of(unbelieved.subject)} {reason}")
        for visit in sorted(self.open, key=lambda visit: visit.farthest_m):
            if visit.thing.heard != moment.stamp:
                reason = f"was lost from sight, and its place was not seen empty for {_EMPTY_S:g} s"
            elif visit.carried:
                reason = "moved only together with the aircraft"
            elif visit.farthest_m >= self.rule.distance:
                reason = "moved, but did not leave the aircraft"
            elif visit.farthest_m:
                reason = f"moved {_short_of(visit.farthest_m)} m, and {self.rule.distance:g} m are needed"
            else:
                reason = "stayed in its place"
            yield Shortfall(Condition.WAIT, f"{one_of(visit.thing.subject)} {reason}")

    def _begin_visit(self, thing: Thing, moment: Moment, once_empty: Coverage) -> Iterator[Change]:
        movement, since = thing.movement, self._settled_since(thing, moment)
        assert movement.rest is not None
        if moment.aircraft and self._came_first(thing, moment):  # it cannot be at an aircraft before that is there
            since = max(since, moment.aircraft.movement.since)
        visit = Visit(thing, movement.rest, since, middle=complex(*thing.track.position))
        self.open.append(visit)
        visit.unseen = "" if movement.has_moved else self._why_no_arrival(thing, moment, once_empty)
        if visit.unseen:
            visit.found_at = movement.rest
        else:
            yield Change("arrives", thing, since, movement.observed)

    def _was_only_waiting(self, visit: Visit, moment: Moment) -> bool:
        """Whether what had no arrival is now closing up to the fuselage, by more than it can have been misplaced."""
        if visit.found_at is None or self.rule.work not in _AGAINST_THE_FUSELAGE or not visit.thing.movement.moving:
            return False
        return ((visit.thing.place - visit.found_at) / self._approach(visit.thing, moment)).real > _DEPTH_ERROR_M

    def _settled_since(self, thing: Thing, moment: Moment) -> int:
        """One camera takes a better fit of an aircraft for a creep. It sees a bridge's creep better than its place."""
        if thing.track.category == "aircraft" and len(thing.track.cameras) == 1:
            return thing.movement.since if thing.stirred is None else min(thing.movement.since, thing.stirred)
        since = thing.movement.settled_since(self._approach(thing, moment))
        if self._is_doubtful(thing, moment) and thing.kind == BUILT_IN_BRIDGE and thing.stirred is not None:
            return max(since, thing.stirred - _PARKED_AFTER)
        return since

    def _concerns(self, thing: Thing, moment: Moment) -> bool:
        if self.rule.work and (job := moment.jobs.get(thing)):
            return job.work == self.rule.work
        return thing.is_one_of(self.rule.who)

    def _is_believed_gone(self, visit: Visit) -> bool:
        return visit.thing.movement.has_moved or visit.resumed or self._is_of_its_type(visit.thing)

    def _is_of_its_type(self, thing: Thing) -> bool:
        """If not, and it has never moved, it may be a piece of the aircraft or a ghost."""
        return not self.rule.work or thing.is_one_of(self.rule.who)

    def _why_no_arrival(self, thing: Thing, moment: Moment, once_empty: Coverage) -> str:
        """For what was never seen to move. Empty if it must have come unseen, and was not there before we were."""
        if self._is_from_start_up(thing):
            return "was there at start-up, so its arrival was not seen"
        if self._stood_by(thing, moment):
            return _STOOD_BY
        if not self._is_of_its_type(thing):
            return "stood there, but was never seen to move and had no type that is made for the work"
        if not _is_bare(once_empty, thing):
            return "stood there, but was never seen to move, and its place had never been seen empty"
        return ""

    def _is_from_start_up(self, thing: Thing) -> bool:
        return self._found_by is not None and thing.born < self._found_by and not thing.movement.has_moved

    def _stood_by(self, thing: Thing, moment: Moment) -> bool:
        """Whether it was parked there before the aircraft was seen to come."""
        aircraft = moment.aircraft if self.rule.work else None
        if aircraft is None or not aircraft.movement.has_moved:
            return False
        return not thing.movement.has_moved and thing.movement.since < aircraft.movement.since

    def _came_first(self, thing: Thing, moment: Moment) -> bool:
        """Whether a bus or a cart stood ready before the aircraft was seen to stop, or merely stood there."""
        aircraft = moment.aircraft if self.rule.work in TRANSFERS else None
        return bool(aircraft and aircraft.movement.has_moved and thing.movement.since < aircraft.movement.since)

    def _wait_s(self, thing: Thing, moment: Moment) -> float:
        doubt = moment.jobs[thing].doubt if self.rule.work and not self._is_from_start_up(thing) else 0.0
        return self.rule.hold + doubt * max(self.rule.patience - self.rule.hold, 0.0)

    def _is_doubtful(self, thing: Thing, moment: Moment) -> bool:
        return self._wait_s(thing, moment) > 2 * self.rule.hold

    def _approach(self, thing: Thing, moment: Moment) -> complex:
        """The direction in which it would creep if it had not quite arrived."""
        if moment.aircraft and self.rule.work in _AGAINST_THE_FUSELAGE:
            return towards_the_fuselage(thing, moment.aircraft)
        return cmath.rect(1, thing.track.heading)

    def _lack_of_aircraft(self, moment: Moment) -> Shortfall | None:
        if moment.aircraft is None and (self._attached or self.rule.work):
            nowhere = f", so the zone '{self.rule.zone}' lay nowhere" if self._attached and self.rule.zone else ""
            return Shortfall(Condition.AIRCRAFT, f"No aircraft was on the stand{nowhere}")
        if self._attached and self._off_block:
            return Shortfall(Condition.AIRCRAFT, "The aircraft had gone off block")
        return None

    @property
    def _tests(self) -> tuple[Callable[[Thing, Moment], Shortfall | None], ...]:
        """All that an arrival must pass, in the order of their conditions."""
        return self._misplaced, self._restless, self._idle, self._not_new, self._too_brief, self._creeping

    def _has_arrived(self, thing: Thing, moment: Moment) -> bool:
        """The place and the creep cost most, so they are tested last."""
        misplaced, *cheap, creeping = self._tests
        return not any(test(thing, moment) for test in (*cheap, misplaced, creeping))

    def _misplaced(self, thing: Thing, moment: Moment) -> Shortfall | None:
        who, zone = one_of(thing.subject), self.rule.zone
        if zone is None and self.rule.work:
            if moment.aircraft is None:
                return self._lack_of_aircraft(moment)
            return out_of_place(thing, moment.aircraft, self.rule.work, Condition.PLACE)
        distance_m, allowed_m = self._distance_m(thing, moment)
        if distance_m <= allowed_m:
            return None
        if math.isinf(distance_m):
            return Shortfall(Condition.PLACE, f"The aircraft had no part for the zone '{zone}' to lie at", _FAR_M)
        place = f"the zone '{zone}'" if zone else f"a stop mark, and it must stop within {allowed_m:g} m"
        reason = f"{who} came no nearer than {math.ceil(10 * distance_m) / 10:.1f} m to {place}"
        return Shortfall(Condition.PLACE, reason, distance_m - allowed_m)

    def _restless(self, thing: Thing, moment: Moment) -> Shortfall | None:
        if thing.movement.rest is None or not thing.movement.steady:
            return Shortfall(Condition.REST, f"{one_of(thing.subject)} was {self._where}, but did not come to rest")
        if self._attached and moment.aircraft and moment.aircraft.movement.moving:
            return Shortfall(Condition.REST, f"{one_of(thing.subject)} was {self._where} only while the aircraft moved")
        return None

    def _idle(self, thing: Thing, moment: Moment) -> Shortfall | None:
        if not (self.rule.work and moment.aircraft):
            return None
        if (job := moment.jobs.get(thing)) is None:
            unsure = f"{one_of(thing.subject)} stood there, but was too often taken for another type to be believed"
            misplaced = out_of_place(thing, moment.aircraft, self.rule.work, Condition.WORK)
            return misplaced or Shortfall(Condition.WORK, unsure)
        if job.work != self.rule.work:
            reason = f"stood in the place for {WORK_IN_WORDS[job.work]}, and was counted as that"
            return Shortfall(Condition.WORK, f"{one_of(thing.subject)} {reason}")
        return None

    def _not_new(self, thing: Thing, moment: Moment) -> Shortfall | None:
        condition = Condition.NEWCOMER
        if own := next((visit for visit in self.open if visit.thing is thing), None):
            condition = Condition.SEEN if own.unseen else condition
            reason = own.unseen or "was there already, and did not leave and come again"
        elif thing in self._leaving:
            reason = f"stopped again within {_RETURN_S:g} s of departing, without having left the place"
        elif self._stood_by(thing, moment) and not self._is_of_its_type(thing):
            reason = _STOOD_BY
        elif self._came_first(thing, moment) and moment.jobs[thing].doubt:
            reason = "was parked there before the aircraft came, and nothing showed that it was at work"
        elif not thing.movement.has_moved and any(abs(place - thing.place) < SAME_PLACE_M for place in self._vacated):
            reason = "appeared where another had just driven off, and was taken for a trace of that in the pictures"
        elif any(abs(visit.place - thing.place) < SAME_PLACE_M / 2 for visit in self.open):
            reason = "stood in the place of another that was not seen to leave"
        else:
            return None
        return Shortfall(condition, f"{one_of(thing.subject)} {reason}")

    def _too_brief(self, thing: Thing, moment: Moment) -> Shortfall | None:
        return self._short_rest(thing, moment, thing.movement.since)

    def _creeping(self, thing: Thing, moment: Moment) -> Shortfall | None:
        if shortfall := self._short_rest(thing, moment, self._settled_since(thing, moment)):
            return shortfall
        if self._is_doubtful(thing, moment) and thing.movement.may_be_creeping(self._approach(thing, moment)):
            return Shortfall(Condition.WAIT, f"{one_of(thing.subject)} was {self._where}, but still seemed to creep on")
        return None

    def _short_rest(self, thing: Thing, moment: Moment, since: int) -> Shortfall | None:
        rested_s, wait_s = seconds(moment.stamp - since), self._wait_s(thing, moment)
        if rested_s >= wait_s:
            return None
        reason = f"rested {self._where} for {_short_of(max(rested_s, 0))} s, and {round(wait_s, 1):g} s are needed"
        return Shortfall(Condition.WAIT, f"{one_of(thing.subject)} {reason}", wait_s - rested_s)

    @property
    def _where(self) -> str:
        if self.rule.zone:
            return f"in '{self.rule.zone}'"
        return "at the aircraft" if self.rule.work else "at a stop mark" if self._marks else "on the stand"

    def _is_there(self, thing: Thing, moment: Moment) -> bool:
        return not self._misplaced(thing, moment)

    def _distance_m(self, thing: Thing, moment: Moment) -> tuple[float, float]:
        """From the milestone's zone or else the nearest stop mark, and the most that counts as there."""
        if self.rule.zone is None:
            wheel = thing.place - cmath.rect(NOSE_WHEEL_M * (thing.track.category == "aircraft"), thing.track.heading)
            return min((abs(wheel - mark) for mark in self._marks), default=0.0), _AT_THE_MARK_M
        shape = moment.zones.get(self.rule.zone)
        error_m = _DEPTH_ERROR_M * (thing.kind == BUILT_IN_BRIDGE and len(thing.track.cameras) == 1)
        return moment.solids.gaps(shape, [thing.id]).get(thing.id, math.inf) if shape else math.inf, error_m

    def _follow(self, visit: Visit, things: list[Thing], moment: Moment) -> Change | None:
        if visit.thing.heard != moment.stamp:
            strangers = self._strangers(visit, moment)
            if not self._adopt(visit, things, strangers, moment):
                return _displaced(visit, things, strangers) or _seen_gone(visit, moment)
        thing, movement, visit.empty_since = visit.thing, visit.thing.movement, None
        if not movement.moving:
            elsewhere = movement.rest is not None and not visit.carried and _is_elsewhere(visit, movement.rest)
            if elsewhere and self._has_left(visit, moment):
                return Change("departs", thing, moment.stamp, False)  # it has crept away, or moved while unseen
            rested = seconds(moment.stamp - movement.since) >= self.rule.hold
            if movement.rest is not None and (visit.carried or (visit.started and rested)):
                visit.place, visit.carried, visit.started = movement.rest, False, None
                visit.middle = complex(*thing.track.position)
            return None
        started, observed = visit.started = visit.started or (movement.since, movement.observed)
        aircraft = moment.aircraft if self._attached else None
        # After a gap in the aircraft's track, its velocity shows that it rolls sooner than its places do.
        rolls = aircraft and (aircraft.movement.moving or abs(aircraft.velocity) > _IN_STEP_M_S / 2)
        if aircraft and rolls and abs(aircraft.velocity - thing.velocity) < _IN_STEP_M_S:
            visit.carried = True
        if aircraft is None and self.rule.work == "pushback":  # it may be pushing an aircraft whose track is lost
            visit.carried = True
        if (visit.carried and (not aircraft or self._is_there(thing, moment))) or self._closes_up(visit, moment):
            visit.place, visit.started = thing.place, None
        elif (gone_m := abs(thing.place - visit.place)) >= self.rule.distance and self._has_left(visit, moment):
            return Change("departs", thing, moment.stamp if visit.carried else started, observed)
        else:
            visit.farthest_m = max(visit.farthest_m, gone_m)
        return None

    def _has_left(self, visit: Visit, moment: Moment) -> bool:
        """Whether what has gone far enough from where it stood has thereby departed."""
        return True

    def _closes_up(self, visit: Visit, moment: Moment) -> bool:
        """An aircraft that stopped short rolls on to its mark, and a bridge or a truck moves on to the fuselage."""
        thing = visit.thing
        if moment.aircraft and self.rule.work in _AGAINST_THE_FUSELAGE:
            return ((thing.place - visit.place) / towards_the_fuselage(thing, moment.aircraft)).real > _CLOSER_M
        forwards = (thing.velocity * cmath.rect(1, -thing.track.heading)).real > 0
        at_a_mark = not (self.rule.zone or self.rule.work) and bool(self._marks)
        return at_a_mark and forwards and self._is_there(thing, moment)

    def _strangers(self, visit: Visit, moment: Moment) -> Strangers:
        if visit.strangers is None or not visit.strangers.are_of(visit.thing):
            visit.strangers = Strangers(visit.thing)
        visit.strangers.note(moment)
        return visit.strangers

    def _adopt(self, visit: Visit, things: list[Thing], strangers: Strangers, moment: Moment) -> bool:
        taken, last = {one.thing for one in self.open}, complex(*visit.thing.track.position)
        for thing in (one for one in things if one not in strangers):
            near = min(abs(thing.origin - last), abs(thing.place - visit.place)) < SAME_PLACE_M
            if near and thing not in taken and (thing.born > visit.since or not thing.movement.moving):
                visit.thing, visit.resumed = thing, False
                return True
        # During a restart the aircraft may have moved off, with its zones and its tractor.
        if not (visit.resumed and self._attached) or is_of_an_earlier_aircraft(visit.thing, moment.aircraft):
            return False
        towed = moment.aircraft is not None and moment.aircraft.movement.has_moved
        for thing in (one for one in things if towed or one not in strangers):
            awaited = any(one.resumed and abs(thing.place - one.place) < SAME_PLACE_M for one in self.open)
            if thing not in taken and not awaited and self._is_there(thing, moment):
                visit.thing, visit.resumed, visit.place, visit.carried = thing, False, thing.place, True
                return True
        return False


def _displaced(visit: Visit, things: list[Thing], strangers: Strangers) -> Change | None:
    """The departure of a lost thing in whose place another has come to rest."""
    stamps = [at for thing in things if (at := strangers.took_the_place_at(thing, visit.place)) is not None]
    return Change("departs", visit.thing, min(stamps), False, displaced=True) if stamps else None


def _seen_gone(visit: Visit, moment: Moment) -> Change | None:
    """The departure of a lost thing whose place has been seen empty for long enough."""
    if not _is_bare(moment.scene.coverage, visit.thing):
        visit.empty_since = None
        return None
    visit.empty_since = visit.empty_since or moment.stamp
    gone = seconds(moment.stamp - visit.empty_since) >= _EMPTY_S
    return Change("departs", visit.thing, visit.empty_since, False) if gone else None


def _short_of(figure: float) -> str:
    """Rounded down to a tenth, so that what fell short does not read as enough."""
    return f"{math.floor(10 * figure) / 10:g}"


def _is_elsewhere(visit: Visit, rest: complex) -> bool:
    """A body that is refitted, or turned end for end, has one of its place and its middle where it was."""
    refitted = visit.middle is not None and abs(complex(*visit.thing.track.position) - visit.middle) < SAME_PLACE_M
    return abs(rest - visit.place) >= SAME_PLACE_M and not refitted


def _is_bare(coverage: Coverage, thing: Thing) -> bool:
    """The ground under an aircraft's middle can be seen while it stands there, but so is the aircraft."""
    centre = complex(*thing.track.position)
    cover: Array = coverage.at([((centre + step).real, (centre + step).imag) for step in _AROUND])
    return bool((cover == Cover.COVERED).all())
