"""Finds the services that are late against the target off-block time."""

from collections.abc import Collection, Iterator, Mapping

from avitrack_ros.history.records import Turnaround
from avitrack_ros.history.stand_records import AIRCRAFT, StandReport

LATE = "service_late"
"""The alert's name."""
_KNOWN_WITHIN_S = 20.0
"""A milestone becomes known only after it has happened: by the built-in rules, at most this much later."""
DEADLINES_S: Mapping[str, float] = {
    "catering_departed": 600.0,
    "tanker_departed": 300.0,
    "loader_departed": 180.0,
    "pushback_arrived": 180.0,
    "bridge_withdrawn": 120.0,
    "stairs_departed": 120.0,
    "ground_power_departed": 60.0,
    "off_block": -300.0,
}
"""Seconds before the target by which each is due. They are starting points, for an airport to replace with its own."""


def late_milestones(
    turnaround: Turnaround,
    now: float,
    stand: StandReport,
    written: Mapping[str, float | None],
    usual: Collection[str],
) -> Iterator[tuple[str, float]]:
    """Each milestone that is overdue, with the time at which it was due. `written` are the site's own deadlines.

    A service that is under way is awaited. One that has not begun is awaited only if the stand usually has it, or
    the site gives its deadline. A deadline that had passed when the aircraft came is no fault of a service.
    """
    if turnaround.state != "on_block" or turnaround.schedule is None:
        return
    fired = {event.name for event in turnaround.milestones}
    under_way = {service.name for service in turnaround.services if service.ended_at is None} | {AIRCRAFT}
    for name, lead_s in {**DEADLINES_S, **written}.items():
        if lead_s is None or name not in stand.roles:
            continue
        role, due_at = stand.roles[name], turnaround.schedule.due_off_block_at - lead_s
        awaited = name not in fired and (name in usual or name in written)
        unfinished = role.when == "departs" and role.service in under_way
        in_time = role.service == AIRCRAFT or due_at > turnaround.began_at
        if (awaited or unfinished) and in_time and now >= due_at + _KNOWN_WITHIN_S:
            yield name, due_at
