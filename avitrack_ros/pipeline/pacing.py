"""Which frames an overloaded process skips."""

import threading
from collections import deque
from collections.abc import Callable

from avitrack_ros.records.stamps import nanoseconds

_LONGEST_WAIT_S = 0.13
"""Over the usual period, so that one slow instant costs no frame."""
LONGEST_GAP = nanoseconds(0.4)
"""Well under the silence after which a camera is taken for dead."""
_USUAL_PERIOD = nanoseconds(0.08)


class Pacing:
    """Decides once for each instant, so that all cameras lose the same ones and fusion has every view of the rest.

    An instant is skipped if work that came before it is still waiting. Any thread may ask.
    """

    def __init__(self, longest_wait_s: Callable[[], float]) -> None:
        self._longest_wait_s, self._lock = longest_wait_s, threading.Lock()
        self._instants: deque[tuple[int, bool]] = deque(maxlen=50)
        self._offered: dict[str, int] = {}
        self._admitted: dict[str, int] = {}
        self._periods: dict[str, int] = {}

    @property
    def share(self) -> float:
        """Of the recent instants, those that were admitted."""
        with self._lock:
            return sum(admitted for _, admitted in self._instants) / len(self._instants) if self._instants else 1.0

    def admits(self, camera: str, stamp: int) -> bool:
        with self._lock:
            if stamp > self._offered.get(camera, stamp):
                self._periods[camera] = stamp - self._offered[camera]
            self._offered[camera] = stamp
            reach = min(self._periods.values(), default=_USUAL_PERIOD) // 2
            admitted = next((known for at, known in reversed(self._instants) if abs(stamp - at) <= reach), None)
            if admitted is None:
                admitted = self._longest_wait_s() < _LONGEST_WAIT_S
                self._instants.append((stamp, admitted))
            admitted |= camera not in self._admitted or not 0 <= stamp - self._admitted[camera] < LONGEST_GAP
            if admitted:
                self._admitted[camera] = stamp
            return admitted
