"""Refuses a corrected time that cannot be right, since a slip of the hour or the date is easily made."""

import time

from avitrack_ros.errors import InputError
from avitrack_ros.history.records import StoredEvent, Turnaround
from avitrack_ros.history.stand_records import StandReport
from avitrack_ros.history.times import time_text

_FARTHEST_S = 86400.0
"""From the time at which the milestone was seen."""
_CLOCKS_APART_S = 60.0
"""By which an operator's watch may be ahead."""


def check_time(event: StoredEvent, at: float, stand: StandReport) -> None:
    if not abs(at - event.original_at) <= _FARTHEST_S:
        seen = time_text(event.original_at, stand.time_zone)
        raise InputError("", "time", f"is more than a day from {seen}, when {event.name} was seen")
    if at > max(time.time(), stand.watched_at or 0, event.original_at) + _CLOCKS_APART_S:
        raise InputError("", "time", f"{time_text(at, stand.time_zone)} has not come yet")


def check_course(name: str, before: Turnaround, after: Turnaround) -> None:
    """Of the turnaround that has the milestone, without the correction and with it."""
    if _members(before) != _members(after):
        span = " to ".join(time_text(at, before.time_zone) for at in (before.began_at, before.ended_at))
        raise InputError(
            "", "time", f"would part {name} from other milestones of its turnaround, which runs from {span}"
        )
    if _whole_stays(after) < _whole_stays(before):
        raise InputError("", "time", f"of {name} would put a departure before its arrival")


def _members(turnaround: Turnaround) -> set[str]:
    return {event.key for event in (*turnaround.milestones, *turnaround.withdrawn)}


def _whole_stays(turnaround: Turnaround) -> int:
    return sum(service.duration_s is not None for service in turnaround.services)
