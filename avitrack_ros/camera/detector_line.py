"""Whose turn it is with a live detector that has fallen behind its budget."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

_PLACE_KEPT_S = 2.0
"""A camera that has not asked for this long has lost its pictures, and its place in the line."""


class DetectorLine:
    """While a look is overdue, cameras wait in line instead of queueing frames that would be stale by their turn.

    So a slow machine looks less often, at fresh frames, and at every camera alike. Any thread may ask.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._overdue: list[Future[Any]] = []
        self._waiting: dict[str, float] = {}
        """In the order in which they came: when each last asked."""

    def note_overdue(self, look: Future[Any]) -> None:
        with self._lock:
            self._overdue.append(look)

    def admits(self, camera: str) -> bool:
        """Whether a camera whose look is due may hand in this frame."""
        with self._lock:
            self._overdue = [look for look in self._overdue if not look.done()]
            self._waiting[camera] = now_s = self._clock()
            self._waiting = {name: at for name, at in self._waiting.items() if now_s - at <= _PLACE_KEPT_S}
            if self._overdue or next(iter(self._waiting)) != camera:
                return False
            del self._waiting[camera]
            return True

    def note_begun(self, look: Future[Any]) -> None:
        """While others wait, each look is awaited before the next is admitted."""
        with self._lock:
            if self._waiting:
                self._overdue.append(look)
