"""Whether something rests or moves, and since when.

A change is noticed late, once it stands out from the noise. Its time is then found by looking back, and
fitting a steady acceleration or an abrupt change to the last few metres.
"""

from collections import deque
from itertools import pairwise
from typing import Literal

import numpy as np

from avitrack_ros.records.stamps import nanoseconds, seconds

_KEPT_S, _STEP_S, _STILL_S = 15.0, 0.07, 1.5
_FITTED_M, _CREEPING_S = 2.5, 5.0
_LONGEST_GAP_S, _SLOWEST_M_S = 2.5, 0.1


class Movement:
    def __init__(self, noise_m: float, nimble: bool) -> None:
        """Only what is `nimble` can start or stop abruptly."""
        self._noise_m, self._powers = noise_m, (1, 2) if nimble else (2,)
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

    def add(self, stamp: int, place: complex) -> Literal["stop", "start"] | None:
        places = self._places
        if places and seconds(stamp - places[-1][0]) < _STEP_S:
            return None
        places.append((stamp, place))
        while len(places) > 3 and seconds(stamp - places[1][0]) > _KEPT_S:
            places.popleft()
        still = self._still_place()
        self.steady = still is not None
        if still is not None:
            was_moving, resting = self.moving, self.rest
            self.rest, self.moving = still, False
            if resting is None:
                self.since, self.observed = self._stopped_at(still) if was_moving else (places[0][0], False)
            elif self.observed and seconds(stamp - self.since) < _CREEPING_S:
                self.since = self._stopped_at(still)[0]
            return "stop" if was_moving else None
        origin = places[0][1] if self.rest is None else self.rest
        if not self.moving and abs(place - origin) > 4 * self._noise_m and self._goes_on():
            was_resting = self.rest is not None
            self.since, self.observed = self._started_at(origin) if was_resting else (places[0][0], False)
            self.rest, self.moving, self.has_moved = None, True, True
            return "start" if was_resting else None
        return None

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

    def _goes_on(self) -> bool:
        """A single jump is no movement."""
        if not (latest := self._latest(1.0)):
            return False
        first, second = (a[1] - b[1] for a, b in pairwise([latest[0], latest[len(latest) // 2], latest[-1]]))
        return min(abs(first), abs(second)) > self._noise_m / 2 and (first * second.conjugate()).real > 0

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
