"""Who stands in the path that an entering aircraft will sweep."""

import cmath
import math
from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from avitrack_ros.activity.airframe import NOSE_WHEEL_M
from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.solids import parts_of
from avitrack_ros.activity.things import Thing
from avitrack_ros.records.track import TrackState
from avitrack_ros.site.layout import StopMark

_ROLLING_M_S = 0.4
_LEAD_IN_WIDTH_M, _ASKEW = 20.0, math.radians(60)
_WITHOUT_A_MARK_S, _HEADROOM_M, _LEAST_HEIGHT_M = 10.0, 0.3, 2.0


def in_the_path(moment: Moment, marks: Iterable[StopMark], margin_m: float) -> Iterator[tuple[Thing, float]]:
    """Each with the seconds that the aircraft needs to reach it. A wing passes over a person, and not over a truck."""
    aircraft = moment.aircraft
    if aircraft is None or not aircraft.movement.moving or aircraft.track.state == TrackState.PARKED:
        return
    heading = cmath.rect(1, aircraft.track.heading)
    if (speed := (aircraft.velocity / heading).real) < _ROLLING_M_S:
        return
    start, end, direction = _lead_in(aircraft, marks) or (
        aircraft.place,
        aircraft.place + _WITHOUT_A_MARK_S * speed * heading,
        heading,
    )
    parts, solids = parts_of(aircraft.track), moment.solids
    own = [(part.outline @ (1, 1j) - aircraft.place) * direction / heading for part in parts]
    hulls = [shapely.multipoints(np.concatenate([o + start, o + end]).view(float).reshape(-1, 2)) for o in own]
    swept, lowest = shapely.convex_hull(hulls), np.array([part.lowest for part in parts])
    near = shapely.distance(swept[:, None], solids.shapes) <= margin_m
    hit = (
        near
        & (lowest[:, None] < np.maximum(solids.highest, _LEAST_HEIGHT_M) + _HEADROOM_M)
        & (solids.owners != aircraft.id)
    )
    for number in sorted(set(solids.owners[hit.any(axis=0)].tolist()) & set(moment.things)):
        thing = moment.things[number]
        in_step = abs(thing.velocity - aircraft.velocity) <= speed / 2  # it tows the aircraft, or is a piece of it
        if thing.credible and not in_step:
            ahead_m = ((thing.place - start) / direction).real
            fronts = [
                (own[n] / direction).real.max() for n in np.flatnonzero(hit[:, solids.owners == number].any(axis=1))
            ]
            yield thing, max(float(ahead_m - max(fronts)), 0.0) / speed


def _lead_in(aircraft: Thing, marks: Iterable[StopMark]) -> tuple[complex, complex, complex] | None:
    """The nose's place on the line to the nearest mark ahead, its place at the stop, and that line's direction."""
    found = []
    for mark in marks:
        direction = cmath.rect(1, math.radians(mark.heading_deg))
        stop = complex(*mark.position) + NOSE_WHEEL_M * direction
        offset = (aircraft.place - stop) / direction
        askew = abs(math.remainder(aircraft.track.heading - math.radians(mark.heading_deg), math.tau))
        if offset.real < NOSE_WHEEL_M and abs(offset.imag) <= _LEAD_IN_WIDTH_M and askew <= _ASKEW:
            own = mark.model in (None, aircraft.kind)
            line = stop + offset.real * direction, stop + max(offset.real, 0) * direction, direction
            found.append(((not own, round(abs(offset.imag)), offset.real), line))
    return min(found, key=lambda one: one[0])[1] if found else None
