"""Puts one camera's detector results back with its observations, after the two have travelled apart."""

import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.observation import Observations
from avitrack_ros.records.stamps import SECOND

_LATEST = 5 * SECOND  # after the frame that should have carried it; by then a result says little of the present
_MOST_WAITING = 1024  # frames with results; far more than any consumer falls behind by


class ResultJoin:
    """Results go with the frame that carried them or, if they come too late for it or it is lost, with the next.

    A `lossless` join is told of every frame's results, even of none, and holds a frame back until it has been.
    Results may be added from any thread.
    """

    def __init__(self, lossless: bool = False) -> None:
        self._lossless, self._lock = lossless, threading.Lock()
        self._results: deque[tuple[int, Sequence[DetectorResult]]] = deque(maxlen=_MOST_WAITING)
        self._told_of: int | None = None
        self._held: deque[Observations] = deque()

    @property
    def is_holding(self) -> bool:
        return bool(self._held)

    def add_results(self, stamp: int, results: Sequence[DetectorResult]) -> None:
        """`stamp` is that of the frame that carried them."""
        with self._lock:
            self._told_of = stamp
            if results:
                self._results.append((stamp, results))

    def add_observations(self, observations: Observations) -> None:
        self._held.append(observations)

    def release(self) -> list[Observations]:
        """The frames that need wait no longer, in order, each with its results."""
        released = []
        with self._lock:
            while self._held and self._is_complete(stamp := self._held[0].view.stamp):
                due = [one for at, results in self._results if stamp - _LATEST <= at <= stamp for one in results]
                self._results = deque((entry for entry in self._results if entry[0] > stamp), _MOST_WAITING)
                released.append(replace(self._held.popleft(), detector_results=tuple(due)))
        return released

    def _is_complete(self, stamp: int) -> bool:
        return not self._lossless or (self._told_of is not None and self._told_of >= stamp)
