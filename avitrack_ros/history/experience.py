"""What a stand's earlier turnarounds say of the present one: which milestones to expect, and when it will leave."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

REMEMBERED = 60
"""Turnarounds: about a week of a busy stand."""
_FEWEST = 3
"""With fewer earlier turnarounds, nothing is concluded from them."""
_FEWEST_OF_A_TYPE = 8
_QUICK = 0.3
"""The quantile of the time from a milestone to off-block that is taken as needed. The rest is mostly waiting for
other work or for the schedule. Chosen on the tuning seeds of benchmarks/off_block.py."""


@dataclass(frozen=True)
class Course:
    """How one turnaround has gone."""

    milestones: Mapping[str, float]
    """When each last fired."""
    aircraft_type: str | None = None
    target_at: float | None = None
    """The target off-block time, or else the scheduled one."""
    off_block_at: float | None = None


def usual_milestones(past: Sequence[Course]) -> set[str] | None:
    """Those that at least half of the earlier turnarounds had. None if there are too few to say."""
    counts = Counter(name for course in past for name in course.milestones)
    return {name for name, count in counts.items() if 2 * count >= len(past)} if len(past) >= _FEWEST else None


def estimate_off_block(present: Course, now: float, past: Sequence[Course]) -> float | None:
    """The latest of the target and of what each usual milestone still needs: the critical path, as it was learned.

    A milestone that has not fired yet cannot fire before `now`. None with too little history.
    """
    alike = [course for course in past if course.aircraft_type == present.aircraft_type]
    past = alike if len(alike) >= _FEWEST_OF_A_TYPE else past
    if not (usual := usual_milestones(past)):
        return None
    bounds = [now]
    if present.target_at is not None:
        bounds.append(present.target_at + _quick([_after(course, course.target_at) for course in past]))
    for name in usual:
        fired_at = present.milestones.get(name)
        if fired_at is not None or not _is_passed_over(name, present, past):
            needed_s = _quick([_after(course, course.milestones.get(name)) for course in past])
            bounds.append((now if fired_at is None else fired_at) + needed_s)
    return round(max(bounds), 3)


def _is_passed_over(name: str, present: Course, past: Sequence[Course]) -> bool:
    """Whether this turnaround does without it, or it was missed: something has fired that has always come after it."""
    for other in present.milestones:
        both = [course.milestones for course in past if name in course.milestones and other in course.milestones]
        if len(both) >= _FEWEST and all(times[name] < times[other] for times in both):
            return True
    return False


def _after(course: Course, at: float | None) -> float | None:
    return None if at is None or course.off_block_at is None else course.off_block_at - at


def _quick(durations_s: Sequence[float | None]) -> float:
    known = [duration_s for duration_s in durations_s if duration_s is not None]
    return float(np.quantile(known, _QUICK)) if known else 0.0
