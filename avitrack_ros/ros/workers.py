"""A fixed pool of threads that serves many queues, each in order and one item at a time."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from itertools import chain
from typing import Any, Generic, TypeVar

Item = TypeVar("Item")


class WorkerPool:
    """Queues take turns, one item each, so that a busy camera cannot starve another.

    Queues that begin new work wait for all the others. So under overload frames are dropped before anything has been
    spent on them, and what has been begun is not held up. Queues with the same owner are served one at a time,
    so a slow stage takes up one worker and no more.
    """

    def __init__(self, workers: int, patience_s: float = 0.0) -> None:
        """Another worker steps in only once every item in hand has taken `patience_s`."""
        self._patience_s = patience_s
        self.changed = threading.Condition()
        self.continuing: deque[Inbox[Any]] = deque()
        self.beginning: deque[Inbox[Any]] = deque()
        self.urgent: list[Inbox[Any]] = []
        self._busy: dict[object, float] = {}
        """Since when each owner has been served."""
        self._closed = False
        self._threads = [
            threading.Thread(target=self._serve, name=f"worker-{index}", daemon=True) for index in range(workers)
        ]
        for thread in self._threads:
            thread.start()

    def close(self, timeout_s: float = 0.4) -> None:
        """Let each worker finish the item in hand, and abandon the rest."""
        with self.changed:
            self._closed = True
            self.changed.notify_all()
        for thread in self._threads:
            thread.join(timeout_s)

    def longest_wait_s(self) -> float:
        """Of the urgent items that have not been begun."""
        with self.changed:
            return max((inbox.wait_s for inbox in self.urgent), default=0.0)

    def wake(self) -> None:
        """Hold the lock."""
        if self._next() is not None:
            self.changed.notify()

    def _next(self) -> "Inbox[Any] | None":
        if self._busy and time.monotonic() - max(self._busy.values()) < self._patience_s:
            return None
        return next((inbox for inbox in chain(self.continuing, self.beginning) if inbox.owner not in self._busy), None)

    def _serve(self) -> None:
        while True:
            with self.changed:
                while not self._closed and (inbox := self._next()) is None:
                    self.changed.wait(self._patience_s or None)
                if self._closed or inbox is None:
                    return
                inbox.turns.remove(inbox)
                self._busy[inbox.owner] = time.monotonic()
                item = inbox.take()
                self.wake()
            inbox.work(item)
            with self.changed:
                del self._busy[inbox.owner]
                if inbox.items:
                    inbox.turns.append(inbox)
                else:
                    inbox.scheduled = False


class Inbox(Generic[Item]):
    """Items for `work`, which must not raise. When full, the oldest is dropped and counted."""

    def __init__(
        self,
        pool: WorkerPool,
        work: Callable[[Item], None],
        depth: int,
        begins: bool = False,
        owner: object = None,
        urgent: bool = False,
        stale_s: float = math.inf,
    ) -> None:
        """An item that has waited for `stale_s` is dropped too, if there is a newer one."""
        self.work, self.owner = work, self if owner is None else owner
        self.turns = pool.beginning if begins else pool.continuing
        self.items: deque[tuple[float, Item]] = deque(maxlen=depth)
        self.scheduled = False
        self.dropped = 0
        self._pool, self._stale_s = pool, stale_s
        with pool.changed:
            pool.urgent += [self] * urgent

    @property
    def wait_s(self) -> float:
        """Of its oldest item. Hold the pool's lock."""
        return time.monotonic() - self.items[0][0] if self.items else 0.0

    def take(self) -> Item:
        """Hold the pool's lock."""
        while len(self.items) > 1 and self.wait_s > self._stale_s:
            self.items.popleft()
            self.dropped += 1
        return self.items.popleft()[1]

    def put(self, item: Item) -> None:
        with self._pool.changed:
            self.dropped += len(self.items) == self.items.maxlen
            self.items.append((time.monotonic(), item))
            if not self.scheduled:
                self.scheduled = True
                self.turns.append(self)
                self._pool.wake()
