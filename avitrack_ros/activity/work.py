"""Which service a resting vehicle gives, from where and how it stands at the aircraft, its size and its type.

Places are measured from the nose and the fuselage's side, which a camera finds better than the length. They are those
of airliners in general: holds and galleys to starboard, fuel under a wing, power beside the nose, a tractor before it.
"""

import cmath
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from avitrack_ros.activity.shortfalls import Condition, Shortfall, one_of
from avitrack_ros.activity.things import Thing
from avitrack_ros.records.track import Track
from avitrack_ros.site.layout import BUILT_IN_BRIDGE
from avitrack_ros.site.rules import TRANSFERS, Work

WORK_IN_WORDS: Mapping[Work, str] = {
    "docking": "docking",
    "power": "ground power",
    "loading": "loading",
    "catering": "catering",
    "fuelling": "fuelling",
    "pushback": "pushback",
    "stairs": "stairs",
    "bus": "a bus",
    "baggage": "baggage",
}
_OPPOSITES = {"behind the nose": "ahead of the nose", "to port": "to starboard", "to starboard": "to port"}
"""For the measures whose least value can be passed by a negative one."""
_AT_THE_SKIN_M = 2.0
"""A docked vehicle's gap, with the error of both shapes. Safety stops are made at about 5 m."""
_TOUCHING_M = 0.3
"""A docked bridge's gap, as several cameras measure it."""
_CLEARLY_SHORT_M = 1.2
"""A gap that several cameras do not measure on a docked bridge."""
END_ON = 0.7
"""The sine of the least angle, 45 degrees, at which a vehicle points at the fuselage."""
_IN_LINE = 0.5
"""The sine of the greatest angle, 30 degrees, between a tractor and the aircraft."""
_ON_THE_AXIS_M = 1.8
"""How far a tractor's middle may be from the centre line: its half width and an error."""
_NOSE_STATIONS_M = (-8.0, 7.0)
"""Behind the nose: from a tractor on a long tow bar to one that holds a wide-body's nose wheel."""
_CABLE_M = 8.0
"""How far from the fuselage's side a power unit stands at most."""
_WING_STATIONS = (0.3, 0.78)
"""Shares of the length, from the leading edge at the root to the trailing edge at the tip."""
_HOLD_STATIONS = (0.16, 0.75)
"""Shares of the length. The galley doors are before and behind."""
_LOW_WING_SPAN_M = 32.0
"""The wing of a smaller aircraft is too low for a tanker, which stands beside its tip."""
_BESIDE_THE_TIP_M = 3.0
"""From a wing tip to the middle of such a tanker."""
_WALK_M = 30.0
"""From the fuselage to a bus. It stands clear of the wing, whose tip is 16 m out on a narrow-body."""
_PAST_THE_ENDS_M = 8.0
"""How far before the nose or behind the tail a bus's middle may be: half its length. Beyond that are the roads."""
_BEHIND_A_LOADER_M = 14.0
"""From the fuselage to a cart: a loader of up to 10 m, and a train that passes behind it."""
_SPAN_TO_HALF_WIDTH = 19.0
"""Of an airliner's fuselage, for a track without parts: 18 on narrow-bodies and 21 on wide-bodies."""
_SHORTEST_TRUCK_M = 5.5
"""Loaders, catering trucks and fuellers are 7 m or longer; tugs, cars and most vans are shorter than this."""
_LONGEST_POWER_UNIT_M = 6.5
"""They are 3 to 5.5 m long."""
_LOW_VEHICLE_M = 2.8
"""Tractors and power units are lower."""
_FUELLER_HEIGHTS_M = (2.3, 3.6)
"""Above a train of carts, and below a box truck."""
_GALLEY_BOX_M = {True: 3.6, False: 3.0}
"""The least height of a catering truck, at a hold and at a door. It is 3.8 m with its box down, and loaders 2 to 3."""
_CONTAINER_DECK_M = 3.0
"""A container loader, which rises as high, is wider than this, and a road truck is not."""
_OTHER_SERVICES = frozenset(
    {"ambulift", "container_transporter", "de_icer", "lavatory_truck", "passenger_stairs", "water_truck"}
)
"""Types that have business of their own at the fuselage."""


@dataclass(frozen=True)
class Stance:
    """How something stands, in the aircraft's frame."""

    station_m: float
    """Of its middle, behind the nose."""
    port_m: float
    """Of its middle, from the centre line."""
    gap_m: float
    """From its nearest corner to the line of the fuselage's side."""
    across: float
    """The sine of its angle to the centre line, from 0 to 1."""


@dataclass(frozen=True)
class Job:
    work: Work
    doubt: float
    """From 0 if it is surely at work, to 1 if only its staying can show that it does not merely wait."""


@dataclass(frozen=True)
class Limit:
    """One measure of a stance, and the range in which a work can be done."""

    measured_m: float
    words: str
    """From what it is measured, as in "3 m from the fuselage"."""
    least_m: float = -math.inf
    most_m: float = math.inf

    @property
    def excess_m(self) -> float:
        return max(self.least_m - self.measured_m, self.measured_m - self.most_m)


def stance_of(track: Track, aircraft: Thing) -> Stance:
    forward = cmath.rect(1, aircraft.track.heading)
    middle = (complex(*track.position) - aircraft.place) / forward
    turn = cmath.rect(1, track.heading) / forward
    reach_m = (abs(turn.imag) * track.length + abs(turn.real) * track.width) / 2
    half_width_m = _half_width_m(aircraft.track)
    return Stance(-middle.real, middle.imag, abs(middle.imag) - reach_m - half_width_m, abs(turn.imag))


def towards_the_fuselage(thing: Thing, aircraft: Thing) -> complex:
    """A unit vector square to the aircraft's side."""
    to_port = 1j * cmath.rect(1, aircraft.track.heading)
    return -to_port if ((thing.place - aircraft.place) / to_port).real > 0 else to_port


def job_of(thing: Thing, aircraft: Thing, types: Mapping[Work, Collection[str]], towing: bool) -> Job | None:
    """`types` lists the types that do each work. A tug with carts behind it is `towing`."""
    track = thing.track
    if thing.kind == BUILT_IN_BRIDGE:
        return Job("docking", _doubt_of_docking(thing, aircraft))
    stance, known = stance_of(track, aircraft), thing.kind if thing.is_surely_of_its_kind else ""
    own = next((work for work, kinds in types.items() if known in kinds and work not in TRANSFERS), None)
    unhitched = track.category == "vehicle" and not (towing or track.towed_by)
    docked = _docked_work(track, stance, aircraft.track) if unhitched and known not in _OTHER_SERVICES else None
    if own and not limit_passed(own, stance, aircraft.track) and (docked is None or _share_a_place(own, docked)):
        return Job(own, 0.0)
    if docked:
        return Job(docked, 0.0)
    nearby = _nearby_work(track, stance, aircraft.track) if unhitched and (own or not known) else None
    return nearby and Job(nearby, 1.0)


def out_of_place(thing: Thing, aircraft: Thing, work: Work, condition: Condition) -> Shortfall | None:
    """The limit of a work's place that a thing is farthest beyond, in words."""
    if (limit := limit_passed(work, stance_of(thing.track, aircraft), aircraft.track)) is None:
        return None
    was = f"was {abs(limit.measured_m):.1f} m {limit.words if limit.measured_m >= 0 else _OPPOSITES[limit.words]}"
    reason = f"{one_of(thing.subject)} {was}, {limit.excess_m:.1f} m outside the place for {WORK_IN_WORDS[work]}"
    return Shortfall(condition, reason, limit.excess_m)


def _share_a_place(one: Work, other: Work) -> bool:
    return one == other or {one, other} == {"loading", "catering"}


def limit_passed(work: Work, stance: Stance, aircraft: Track) -> Limit | None:
    """The limit that a vehicle whose type is made for that work is farthest beyond. Its angle does not matter."""
    station, aside = partial(Limit, stance.station_m, "behind the nose"), abs(stance.port_m)
    gap, offset = partial(Limit, stance.gap_m, "from the fuselage"), partial(Limit, aside, "from the centre line")
    to_port = partial(Limit, stance.port_m, "to port")
    limits: tuple[Limit, ...]
    if work == "fuelling":
        wing_m = (share * aircraft.length for share in _WING_STATIONS)
        limits = station(*wing_m), offset(most_m=aircraft.width / 2 + _BESIDE_THE_TIP_M)
    elif work == "power":
        limits = station(most_m=_WING_STATIONS[0] * aircraft.length), gap(most_m=_CABLE_M)
    elif work == "pushback":
        limits = station(most_m=_NOSE_STATIONS_M[1]), offset(most_m=2 * _ON_THE_AXIS_M)
    elif work == "stairs":
        limits = station(0.0, aircraft.length), gap(most_m=_AT_THE_SKIN_M), to_port(least_m=0.0)
    elif work == "bus":
        limits = station(-_PAST_THE_ENDS_M, aircraft.length + _PAST_THE_ENDS_M), gap(most_m=_WALK_M), to_port(0.0)
    elif work == "baggage":
        side = Limit(-stance.port_m, "to starboard", 0.0 if aircraft.width >= _LOW_WING_SPAN_M else -math.inf)
        limits = station(0.0, aircraft.length), gap(most_m=_BEHIND_A_LOADER_M), side
    else:
        limits = station(least_m=0.0), gap(most_m=_AT_THE_SKIN_M)
    farthest = max(limits, key=lambda limit: limit.excess_m)
    return farthest if farthest.excess_m > 0 else None


def _docked_work(track: Track, stance: Stance, aircraft: Track) -> Work | None:
    """Nobody waits in line with the nose wheel, or end on against the fuselage."""
    if _is_at_the_nose(stance) and abs(stance.port_m) <= _ON_THE_AXIS_M and stance.across <= _IN_LINE:
        return "pushback" if track.height <= _LOW_VEHICLE_M else None
    end_on = stance.across >= END_ON and stance.gap_m <= _AT_THE_SKIN_M and track.length >= _SHORTEST_TRUCK_M
    if not (end_on and stance.port_m < -_ON_THE_AXIS_M and 0 < stance.station_m < aircraft.length):
        return None
    at_a_hold = _HOLD_STATIONS[0] < stance.station_m / aircraft.length < _HOLD_STATIONS[1]
    return "catering" if track.height >= _GALLEY_BOX_M[at_a_hold] and track.width < _CONTAINER_DECK_M else "loading"


def _nearby_work(track: Track, stance: Stance, aircraft: Track) -> Work | None:
    """Power and fuel come by cable and hose, from places where others may wait too."""
    if _is_at_the_nose(stance) and stance.gap_m <= _CABLE_M / 2:
        return "power" if track.length <= _LONGEST_POWER_UNIT_M and track.height <= _LOW_VEHICLE_M else None
    reach_m = aircraft.width / 2 + (_BESIDE_THE_TIP_M if aircraft.width < _LOW_WING_SPAN_M else 0.0)
    under_the_wing = _is_abeam_the_wing(stance, aircraft) and abs(stance.port_m) <= reach_m
    fueller = track.length >= _SHORTEST_TRUCK_M and _FUELLER_HEIGHTS_M[0] <= track.height <= _FUELLER_HEIGHTS_M[1]
    return "fuelling" if under_the_wing and fueller and stance.gap_m > _AT_THE_SKIN_M else None


def _is_at_the_nose(stance: Stance) -> bool:
    return _NOSE_STATIONS_M[0] <= stance.station_m <= _NOSE_STATIONS_M[1]


def _is_abeam_the_wing(stance: Stance, aircraft: Track) -> bool:
    return _WING_STATIONS[0] <= stance.station_m / aircraft.length <= _WING_STATIONS[1]


def _doubt_of_docking(bridge: Thing, aircraft: Thing) -> float:
    """One camera places a cab only to a metre or so, and a bridge may pause closer than that."""
    if max(len(bridge.track.cameras), len(aircraft.track.cameras)) < 2:
        return 1.0
    inwards = towards_the_fuselage(bridge, aircraft)
    corners = np.concatenate([[bridge.place], *(part.outline @ (1, 1j) for part in bridge.track.footprint)])
    nearest = corners[1:] if len(corners) > 1 else corners
    gap_m = ((aircraft.place - nearest) / inwards).real.min() - _half_width_m(aircraft.track)
    return float(np.interp(gap_m, (_TOUCHING_M, _CLEARLY_SHORT_M), (0.0, 1.0)))


@lru_cache(maxsize=1)
def _half_width_m(track: Track) -> float:
    """Of an aircraft's fuselage: the widest of the narrow parts that lie on the centre line."""
    middle, forward = complex(*track.position), cmath.rect(1, track.heading)
    offsets = (((part.outline @ (1, 1j) - middle) / forward).imag for part in track.footprint)
    widths = [np.ptp(y) for y in offsets if y.min() < 0 < y.max() and np.ptp(y) < track.width / 4]
    return float(max(widths) / 2 if widths else track.width / _SPAN_TO_HALF_WIDTH)
