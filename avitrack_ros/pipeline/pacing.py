"""Which frames an overloaded machine skips."""

import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable
from itertools import pairwise
from statistics import median_low

from avitrack_ros.records.stamps import nanoseconds, seconds

_BEHIND_S = 0.11
"""Over the usual period, so that one slow instant costs no frame."""
_FAR_BEHIND_S = 0.25
_NOTICE_S = 0.015
"""What it takes for other processes to hear of a skip."""
_FIRST_GAP, LONGEST_GAP = nanoseconds(0.4), nanoseconds(0.8)
"""Between the frames that are admitted. A camera is taken for dead after 0.7 s and three of its recent periods."""
_USUAL_PERIOD = nanoseconds(0.08)


class Pacing:
    """Decides once for each instant, so that all cameras lose the same ones and fusion has every view of the rest.

    A process that is behind gives up the next instant ahead of time, so that the others can do the same. One that is
    far behind does not wait for that. Any thread may ask.
    """

    def __init__(self, longest_wait_s: Callable[[], float], clock: Callable[[], float] = time.monotonic) -> None:
        self._longest_wait_s, self._clock, self._lock = longest_wait_s, clock, threading.Lock()
        self._instants: deque[tuple[int, bool]] = deque(maxlen=50)
        self._verdicts: deque[bool] = deque(maxlen=200)
        self._latest: tuple[int, float] | None = None
        """The newest instant of which a frame has come, and when."""
        self._offered: dict[str, int] = {}
        self._admitted: dict[str, deque[int]] = defaultdict(lambda: deque(maxlen=6))
        self._periods: dict[str, int] = {}

    @property
    def share(self) -> float:
        """Of the recent frames, those that were admitted."""
        with self._lock:
            return sum(self._verdicts) / len(self._verdicts) if self._verdicts else 1.0

    def give_up_next(self) -> int | None:
        """Call it often. Returns the stamp of an instant that is to be skipped, for the other processes' `skip`."""
        with self._lock:
            if self._latest is None or (wait_s := self._longest_wait_s()) < _BEHIND_S:
                return None
            # One that is far behind may not be asked again in time, so it looks further ahead.
            notice_s = 3 * _NOTICE_S + (wait_s >= _FAR_BEHIND_S) * seconds(self.period)
            for ahead in (self.period, 2 * self.period):
                stamp, left_s = self._latest[0] + ahead, self._latest[1] + seconds(ahead) - self._clock()
                if _NOTICE_S <= left_s <= notice_s and self._decided(stamp) is None:
                    self._instants.append((stamp, False))
                    return stamp
            return None

    def skip(self, stamp: int) -> None:
        with self._lock:
            if self._decided(stamp) is None:
                self._instants.append((stamp, False))

    def skipped(self, after: int, until: int) -> list[int]:
        """The instants in between that no camera of this process is given, in order. Those to come are left out."""
        with self._lock:
            until = min(until, self._latest[0] + self.period // 2) if self._latest else until
            stamps = [at for at, admitted in self._instants if not admitted and after < at <= until]
            given = [stamp for own in self._admitted.values() for stamp in own] if stamps else []
            return sorted(at for at in stamps if all(abs(at - stamp) > self.period // 2 for stamp in given))

    def admits(self, camera: str, stamp: int) -> bool:
        with self._lock:
            if stamp > self._offered.get(camera, stamp):
                self._periods[camera] = stamp - self._offered[camera]
            self._offered[camera] = stamp
            if self._latest is None or not -_FIRST_GAP < stamp - self._latest[0] <= self.period // 2:
                self._latest = stamp, self._clock()
            if (admitted := self._decided(stamp)) is None:
                admitted = self._longest_wait_s() < _FAR_BEHIND_S
                self._instants.append((stamp, admitted))
            if admitted := admitted or self._is_overdue(camera, stamp):
                self._admitted[camera].append(stamp)
            self._verdicts.append(admitted)
            return admitted

    @property
    def period(self) -> int:
        """Of the fastest camera, with nothing skipped."""
        return min(list(self._periods.values()), default=_USUAL_PERIOD)

    def _is_overdue(self, camera: str, stamp: int) -> bool:
        """By a grid of the stamps, so that all cameras are overdue together."""
        stamps = self._admitted[camera]
        period = median_low([later - earlier for earlier, later in pairwise(stamps)] or [0])
        gap = LONGEST_GAP if period > 0.75 * _FIRST_GAP else _FIRST_GAP
        return not stamps or stamp // gap != stamps[-1] // gap

    def _decided(self, stamp: int) -> bool | None:
        reach = self.period // 2
        return next((admitted for at, admitted in reversed(self._instants) if abs(stamp - at) <= reach), None)
