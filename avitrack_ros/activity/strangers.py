"""Tells what has come to a lost thing's place from elsewhere, and so is not that thing found again."""

import cmath

from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.things import SAME_BODY, Thing
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.site.layout import BUILT_IN_BRIDGE

SAME_PLACE_M = 4.0
_ELSEWHERE_M = 2 * SAME_PLACE_M
"""Beyond what a poor first fit of a vehicle explains. A bridge's middle goes only half as far as its cab."""
_REMEMBERED_S = 60.0
"""Longer than a track can be lost and still come back as the same thing."""
_BEFORE_THE_STOP = nanoseconds(1.0)
"""More than the time of a stop is revised by, once it has been noticed."""
_AHEAD_S = 2.0
"""A taxiing aircraft covers `SAME_PLACE_M` in this, so it is known for one from its first instant."""


class Strangers:
    """The things that have been seen elsewhere since one was lost."""

    def __init__(self, lost: Thing) -> None:
        self._lost, self._heard, self._last = lost, lost.heard, _middle(lost)
        self._elsewhere_at: dict[Thing, int] = {}

    def are_of(self, lost: Thing) -> bool:
        """Whether that is the thing, and it has not been heard of in between."""
        return lost is self._lost and lost.heard == self._heard

    def note(self, moment: Moment) -> None:
        """What first appeared in the place is no stranger, wherever it goes."""
        known = self._elsewhere_at.items()
        self._elsewhere_at = {one: at for one, at in known if seconds(moment.stamp - one.heard) < _REMEMBERED_S}
        for thing in moment.things.values():
            alike = (thing.track.category == "aircraft") == (self._lost.track.category == "aircraft")
            far = abs(_middle(thing) - self._last) >= _elsewhere_m(thing)
            if alike and far and abs(thing.origin - self._last) >= SAME_PLACE_M:
                self._elsewhere_at[thing] = moment.stamp

    def __contains__(self, thing: Thing) -> bool:
        """Whether it was elsewhere and has been seen to drive, rather than been misplaced at first."""
        driven = thing.movement.has_moved and abs(_middle(thing) - thing.origin) >= _elsewhere_m(thing)
        return driven and thing in self._elsewhere_at

    def took_the_place_at(self, thing: Thing, place: complex) -> int | None:
        """When a stranger that now rests at `place`, or over the lost thing's middle, closed in."""
        if thing not in self or thing.movement.rest is None:
            return None
        offset = (self._last - _middle(thing)) / cmath.rect(1, thing.track.heading)
        covers = abs(offset.real) <= thing.track.length / 2 and abs(offset.imag) <= thing.track.width / 2
        if not covers and abs(thing.place - place) >= SAME_PLACE_M:
            return None
        return max(self._heard, min(self._elsewhere_at[thing], thing.movement.since - _BEFORE_THE_STOP))


def is_of_an_earlier_aircraft(lost: Thing, aircraft: Thing | None) -> bool:
    """Whether the aircraft has appeared since the thing was lost, and has taxied in rather than been pushed back."""
    if aircraft is None or aircraft.born <= lost.heard:
        return False
    way = _middle(aircraft) + _AHEAD_S * aircraft.velocity - aircraft.origin
    return (way / cmath.rect(1, aircraft.track.heading)).real >= SAME_PLACE_M


def _middle(thing: Thing) -> complex:
    return complex(*thing.track.position)


def _elsewhere_m(thing: Thing) -> float:
    return _ELSEWHERE_M / 2 if thing.kind == BUILT_IN_BRIDGE else max(_ELSEWHERE_M, SAME_BODY * thing.track.length)
