"""Which resting things carry passengers or baggage to and from the aircraft: stairs, buses, carts and dollies.

A thing is asked about only if it does none of the services of `work.py`, which have places of their own.
"""

import math
from collections.abc import Collection, Mapping

from avitrack_ros.activity.things import Thing
from avitrack_ros.activity.work import END_ON, Job, limit_passed, stance_of
from avitrack_ros.site.layout import BUILT_IN_BRIDGE
from avitrack_ros.site.rules import TRANSFERS, Work

_FORWARD_DOOR = 0.2
"""The share of the length within which it lies, at 0.1 to 0.15. Catering trucks come to the port doors behind it."""
_LOWEST_STAIRS_M = 3.0
"""A narrow-body's sill is 2.6 to 3.4 m high, and the rails stand a metre above it. Loaders and vans are lower."""
_SHORTEST_BUS_M = 10.5
"""Apron buses and coaches are 12 to 14 m long, and rigid trucks at most 10 m."""
_BUS_HEIGHTS_M = (2.6, 3.6)
"""Above a train of carts that is tracked as one, and below a box truck."""
_BESIDE_A_LOADER_M = 5.0
"""From a loader's end to the middle of a cart that it serves: a cart's length, and room to work."""


def transfer_of(
    thing: Thing,
    aircraft: Thing,
    types: Mapping[Work, Collection[str]],
    jobs: Mapping[Thing, Job],
    present: Collection[Thing],
) -> Job | None:
    """`types` lists the types that do each work, and `jobs` says what others are doing."""
    work = next((work for work in TRANSFERS if thing.kind in types.get(work, ())), None)
    # Carts and dollies are often taken for one another, and any of them will do.
    believed = thing.is_surely_of_its_kind or work == "baggage"
    if not believed:
        work = _work_by_size(thing, aircraft, jobs, present)
    if work is None or work not in types or limit_passed(work, stance_of(thing.track, aircraft), aircraft.track):
        return None
    if work == "baggage":
        at_work = any(job.work == "loading" and _is_beside(thing, other) for other, job in jobs.items())
    else:
        at_work = believed and (work == "stairs" or _has_stairs(jobs))
    return Job(work, 0.0 if at_work else 1.0)


def _work_by_size(thing: Thing, aircraft: Thing, jobs: Mapping[Thing, Job], present: Collection[Thing]) -> Work | None:
    """Where a bridge serves the door, what stands tall beside it is more likely a piece of that."""
    track = thing.track
    if track.length >= _SHORTEST_BUS_M:
        return "bus" if _BUS_HEIGHTS_M[0] <= track.height <= _BUS_HEIGHTS_M[1] and _has_stairs(jobs) else None
    if track.height < _LOWEST_STAIRS_M or any(other.kind == BUILT_IN_BRIDGE for other in present):
        return None
    stance = stance_of(track, aircraft)
    return "stairs" if stance.across >= END_ON and stance.station_m <= _FORWARD_DOOR * aircraft.track.length else None


def _has_stairs(jobs: Mapping[Thing, Job]) -> bool:
    return any(job.work == "stairs" for job in jobs.values())


def _is_beside(cart: Thing, loader: Thing) -> bool:
    return math.dist(cart.track.position, loader.track.position) <= loader.track.length / 2 + _BESIDE_A_LOADER_M
