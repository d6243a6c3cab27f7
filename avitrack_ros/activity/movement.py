"""Whether something rests or moves, and since when.

A change is noticed late, once it stands out from the noise. Its time is then found by looking back: under steady
acceleration, the root of the distance from the resting place is a straight line in time. After an abrupt
change the distance itself is, so both are tried.
"""

from collections import deque
from itertools import pairwise
from typing import Literal

import numpy as np

from avitrack_ros.records.stamps import nanoseconds, seconds

_KEPT_S, _STEP_S, _STILL_S = 15.0, 0.07, 1.5
_FITTED_M, _CREEPING_S = 2.5, 5.0
_LONGEST_GAP_S = 2.5


class Movement:
    def __init__(self, noise_m: float) -> None:
        self._noise_m = noise_m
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
                self.since = max(self.since, self._stopped_at(still)[0])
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
        backwards = list(reversed(self._places))
        last = next((n for n, (_, place) in enumerate(backwards) if abs(place - rest) > 2 * self._noise_m), None)
        if last is None or seconds(backwards[last - 1][0] - backwards[last][0]) > _LONGEST_GAP_S:
            return backwards[-1 if last is None else last - 1][0], False
        near_since = backwards[last - 1][0]
        return min(max(_zero_of(backwards[last:], rest) or near_since, near_since), backwards[0][0]), True

    def _started_at(self, rest: complex) -> tuple[int, bool]:
        places = list(self._places)
        first = 1 + max((n for n, (_, place) in enumerate(places) if abs(place - rest) <= self._noise_m), default=-1)
        if not first or seconds(places[first][0] - places[first - 1][0]) > _LONGEST_GAP_S:
            return places[first][0], False
        return _zero_of(places[first:], rest) or places[first - 1][0], True


def _zero_of(places: list[tuple[int, complex]], rest: complex) -> int | None:
    """When the distance was nothing, from places that lead away from rest, forwards or backwards in time."""
    near = next((places[:n] for n, (_, place) in enumerate(places) if abs(place - rest) > _FITTED_M), places)
    if len(near) < 3:
        return None
    times_s, distances = np.array([(seconds(stamp - near[0][0]), abs(place - rest)) for stamp, place in near]).T
    lines = {power: np.polyfit(times_s, distances ** (1 / power), 1) for power in (1, 2)}
    slope, root = lines[min(lines, key=lambda p: np.square(np.polyval(lines[p], times_s) ** p - distances).sum())]
    if slope * times_s[-1] <= 0:
        return None
    return near[0][0] - nanoseconds(float(np.clip(root / slope, -_LONGEST_GAP_S, _LONGEST_GAP_S)))
