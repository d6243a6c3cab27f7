"""Whether something rests or moves, and since when.

A change is noticed late, once it stands out from the noise. Its time is then found by looking back, and
fitting a steady acceleration or an abrupt change to the last few metres.
"""

from collections import deque
from itertools import pairwise
from typing import Literal

import numpy as np

from avitrack_ros.activity.settling import Settling
from avitrack_ros.records.stamps import nanoseconds, seconds

_KEPT_S, _STEP_S, _STILL_S = 15.0, 0.07, 1.5
_FITTED_M, _CREEPING_S = 2.5, 5.0
_LONGEST_GAP_S, _SLOWEST_M_S = 2.5, 0.1
_CRAWL_S = 6.0
"""Over this long, a bridge's travel at 0.1 m/s stands out from its noise."""
_FIRST_FEW = 3
"""Samples whose mean is where a crawl began."""
_JITTERS = 3.0
"""Standard deviations of a track's own jitter within which it is still."""
_MOST_NOISE_M = 0.6
"""Beyond this, walking pace would pass for jitter."""


class Movement:
    def __init__(self, noise_m: float, nimble: bool, slow: bool = False) -> None:
        """Only what is `nimble` can start or stop abruptly. For the rest, `noise_m` grows with the track's jitter.

        What is `slow` may travel its whole way by less than `noise_m` a second.
        """
        self._slow = slow
        self._first_rest = 0j
        self._noise_m, self._powers = noise_m, (1, 2) if nimble else (2,)
        self._least_noise_m = noise_m
        self._settling = None if nimble else Settling()
        self._places: deque[tuple[int, complex]] = deque()
        self.rest: complex | None = None
        """Where it rests, if it does."""
        self.moving = False
        """Neither this nor `rest` is set until it has shown which."""
        self.steady = False
        """Whether it has been still just now. One that rests may yet creep."""
        self.since = 0
        self.observed = False
        """Whether it was in sight at `since`. If not, that is when it was first seen as it is now."""
        self.has_moved = False

    def add(self, stamp: int, place: complex, held: bool = False) -> Literal["stop", "start"] | None:
        """While it is `held`, it is known to stand, and a change of place is a better estimate of the same place."""
        places = self._places
        if places and seconds(stamp - places[-1][0]) < _STEP_S:
            return None
        places.append((stamp, place))
        while len(places) > 3 and seconds(stamp - places[1][0]) > _KEPT_S:
            places.popleft()
        if self._settling:
            self._settling.add(stamp, place)
            self._noise_m = max(self._least_noise_m, min(_JITTERS * self._settling.jitter_m, _MOST_NOISE_M))
        crawling = self._slow and self._goes_on(_CRAWL_S, self._noise_m)
        still = None if crawling else self._still_place()
        self.steady = still is not None
        if still is not None:
            was_moving, resting = self.moving, self.rest
            self.rest, self.moving = still, False
            if resting is None:
                self._first_rest = still
                self.since, self.observed = self._stopped_at(still) if was_moving else (places[0][0], False)
            elif self.observed and seconds(stamp - self.since) < _CREEPING_S:
                self.since = self._stopped_at(still)[0]
            if self._slow and not self.has_moved and abs(still - self._first_rest) > 4 * self._least_noise_m:
                self.has_moved = self.observed = True
            return "stop" if was_moving else None
        origin = places[0][1] if self.rest is None else self.rest
        if crawling and self.rest is not None:  # its place of rest has been dragged along
            origin = complex(np.mean([one for at, one in places if at >= self.since][:_FIRST_FEW]))
        if (
            not (self.moving or held)
            and abs(place - origin) > 4 * self._noise_m
            and (crawling or self._goes_on(1.0, self._noise_m / 2))
        ):
            was_resting = self.rest is not None
            self.since, self.observed = self._started_at(origin) if was_resting else (places[0][0], False)
            self.rest, self.moving, self.has_moved = None, True, True
            return "start" if was_resting else None
        return None

    def settled_since(self, direction: complex) -> int:
        """When what rests came to its final place: `since`, or later if it has crept on along this unit vector."""
        return self._settling.crept_until(self.since, direction) if self._settling else self.since

    def may_be_creeping(self, direction: complex) -> bool:
        """Whether what rests seems to advance along this unit vector just now."""
        return bool(self._settling and self._settling.may_be_creeping(direction))

    def _latest(self, duration_s: float) -> list[tuple[int, complex]]:
        """Newest first, back to the first that is at least so old. Empty if there is none, or a gap."""
        found: list[tuple[int, complex]] = []
        for entry in reversed(self._places):
            if found and seconds(found[-1][0] - entry[0]) > _LONGEST_GAP_S:
                break
            found.append(entry)
            if seconds(found[0][0] - entry[0]) >= duration_s and len(found) >= 3:
                return found
        return []

    def _still_place(self) -> complex | None:
        places = [place for _, place in self._latest(_STILL_S)]
        middle = sum(places) / max(len(places), 1)
        return middle if places and all(abs(place - middle) <= self._noise_m for place in places) else None

    def _goes_on(self, duration_s: float, step_m: float) -> bool:
        """Whether it went a step the same way in both halves of the latest stretch. A single jump is no movement."""
        if not (latest := self._latest(duration_s)):
            return False
        first, second = (a[1] - b[1] for a, b in pairwise([latest[0], latest[len(latest) // 2], latest[-1]]))
        return min(abs(first), abs(second)) > step_m and (first * second.conjugate()).real > 0

    def _stopped_at(self, rest: complex) -> tuple[int, bool]:
        return self._change_of(list(reversed(self._places)), rest)

    def _started_at(self, rest: complex) -> tuple[int, bool]:
        return self._change_of([entry for entry in self._places if entry[0] >= self.since], rest)

    def _change_of(self, places: list[tuple[int, complex]], rest: complex) -> tuple[int, bool]:
        """When places that lead away from rest, forwards or backwards in time, begin to; and whether that was seen."""
        near = [n for n, (_, place) in enumerate(places) if abs(place - rest) <= 2 * self._noise_m]
        away = next((n for n, (_, place) in enumerate(places) if abs(place - rest) > _FITTED_M), len(places) - 1)
        last = max((n for n in near if n <= away), default=-1)
        if last < 0 or last == len(places) - 1:
            return places[0 if last < 0 else -1][0], False
        ends = places[last][0], places[last + 1][0]
        if abs(seconds(ends[1] - ends[0])) > _LONGEST_GAP_S:
            return max(ends), False
        return _fitted_change(places[: away + 1], ends[1], 2 * self._noise_m / _SLOWEST_M_S, self._powers), True


def _fitted_change(places: list[tuple[int, complex]], moving_at: int, longest_s: float, powers: tuple[int, ...]) -> int:
    """Least squares for a constant, and then a distance that grows with a power of the time."""
    sign = 1 if places[-1][0] > places[0][0] else -1
    times_s = np.array([sign * seconds(stamp - moving_at) for stamp, _ in places])
    points = np.array([place for _, place in places])
    along = (points / (points[-1] - points[0] or 1)).real
    changes_s = np.arange(0, max(times_s[0] - _STILL_S, -longest_s), -_STEP_S)
    since_s = np.maximum(times_s - changes_s[:, None], 0)
    curves = np.vstack([since_s**power for power in powers])
    curves -= curves.mean(axis=1, keepdims=True)
    explained = (curves @ along) ** 2 / (np.square(curves).sum(axis=1) + 1e-9)
    change_s = max(changes_s[explained.argmax() % len(changes_s)], times_s[0])
    return moving_at + sign * nanoseconds(float(change_s))
