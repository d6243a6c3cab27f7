"""What a stand's earlier turnarounds say of the present one: which milestones to expect, and when it will leave."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from avitrack_ros.arrays import Array

REMEMBERED = 60
"""Turnarounds: about a week of a busy stand."""
_FEWEST = 3
"""With fewer earlier turnarounds, nothing is concluded from them."""
_MOMENTS = 16
"""At which each earlier turnaround is asked how long it still had."""
_SHRINKAGE = 200.0
"""How strongly the estimate is drawn to the timetable. Chosen on the tuning seeds of benchmarks/off_block.py."""
_ROUNDS, _EXACT = 8, 0.02
"""Of reweighting, which turns least squares into least absolute error; and the share of a stay that is no error."""


@dataclass(frozen=True)
class Course:
    """How one turnaround has gone."""

    milestones: Mapping[str, float]
    """When each last fired."""
    began_at: float
    """Its on-block."""
    aircraft_type: str | None = None
    target_at: float | None = None
    """The target off-block time, or else the scheduled one."""
    scheduled_s: float | None = None
    """The length of its stay in the schedule."""
    off_block_at: float | None = None


def usual_milestones(past: Sequence[Course]) -> set[str] | None:
    """Those that at least half of the earlier turnarounds had. None if there are too few to say."""
    counts = Counter(name for course in past for name in course.milestones)
    return {name for name, count in counts.items() if 2 * count >= len(past)} if len(past) >= _FEWEST else None


def estimate_off_block(present: Course, now: float, past: Sequence[Course]) -> float | None:
    """None with too little history. Each of `past` has an off-block."""
    return round(OffBlockModel(past).estimate(present, now), 3) if len(past) >= _FEWEST else None


class OffBlockModel:
    """A median regression of the time until off-block, fitted to a stand's whole turnarounds.

    It corrects what the timetable says, by which milestones are still to come and how long ago the others were. Times
    are shares of the planned stay, so that small and large aircraft learn from each other.
    """

    def __init__(self, past: Sequence[Course]) -> None:
        ends = [course.off_block_at or course.began_at for course in past]
        stays_s = [(course.aircraft_type, end - course.began_at) for course, end in zip(past, ends, strict=True)]
        self._usual_stay_s = float(np.median([stay_s for _, stay_s in stays_s]))
        self._stays_s = {kind: float(np.median([s for own, s in stays_s if own == kind])) for kind, _ in stays_s}
        self._names = sorted(usual_milestones(past) or ())
        before = [(end - self._times(one)) / self._planned_s(one) for one, end in zip(past, ends, strict=True)]
        self._leads = np.nanmedian(before, axis=0) if self._names else np.empty(0)
        """How long before off-block each usual milestone fires."""
        features, misfits = [], []
        for course, end in zip(past, ends, strict=True):
            moments = np.linspace(course.began_at, end, _MOMENTS, endpoint=False)
            timetable, told = self._features(course, moments)
            features.append(told)
            misfits.append((end - moments) / self._planned_s(course) - timetable)
        self._weights = _median_regression(np.vstack(features), np.concatenate(misfits))

    def estimate(self, present: Course, now: float) -> float:
        timetable, told = self._features(present, np.array([now]))
        return now + self._planned_s(present) * max(float((timetable + told @ self._weights)[0]), 0.0)

    def _planned_s(self, course: Course) -> float:
        """By the schedule, or else as its type usually stays."""
        return max(course.scheduled_s or self._stays_s.get(course.aircraft_type, self._usual_stay_s), 1.0)

    def _times(self, course: Course) -> Array:
        return np.array([course.milestones.get(name, np.nan) for name in self._names], float)

    def _features(self, course: Course, moments: Array) -> tuple[Array, Array]:
        """For each moment: what is left by the timetable, and what was known by then."""
        planned_s, times = self._planned_s(course), self._times(course)
        by_arrival = ((course.began_at - moments) / planned_s + 1).clip(0)
        by_target = by_arrival if course.target_at is None else ((course.target_at - moments) / planned_s).clip(0)
        timetable = np.maximum(by_arrival, by_target)
        fired = times <= moments[:, None]
        left = np.where(fired, (times - moments[:, None]) / planned_s + self._leads, self._leads).clip(0)
        # The last to fire says most, and passes over whatever usually comes before it.
        nearest = np.where(fired, self._leads, np.inf).min(axis=1, initial=np.inf)
        latest = np.where(fired & (self._leads == nearest[:, None]), left, 0).max(axis=1, initial=0)
        awaited = ~fired & (self._leads < nearest[:, None])
        path = np.maximum(latest, np.where(awaited, left, 0).max(axis=1, initial=0))
        return timetable, np.column_stack(
            [np.ones(len(moments)), by_arrival, by_target, timetable, path, np.maximum(path, by_target), awaited]
        )


def _median_regression(features: Array, targets: Array) -> Array:
    trust, ridge = np.full(len(targets), 1 / _EXACT), _SHRINKAGE * np.eye(features.shape[1])
    for _ in range(_ROUNDS):
        weights = np.linalg.solve((features.T * trust) @ features + ridge, (features.T * trust) @ targets)
        trust = 1 / np.maximum(np.abs(targets - features @ weights), _EXACT)
    return weights
