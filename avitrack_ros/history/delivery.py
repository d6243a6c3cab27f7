"""Carries the queue's messages to a database or an output: at least once, in order, and in a thread for each."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from avitrack_ros.addresses import without_passwords
from avitrack_ros.history.database import History
from avitrack_ros.history.messages import FOR_OUTPUTS, Message, key_of
from avitrack_ros.history.queue import DiskQueue
from avitrack_ros.plugins.roles import Output

_IDLE_S = 1.0
"""Between two looks at a destination for which nothing waits. An operator's correction is found within it."""
_FIRST_RETRY_S, _LONGEST_RETRY_S = 0.25, 5.0
_TRIM_EVERY = 500
"""Events. Finding the oldest reads the whole index, so it is not done for each."""
_NAME_HELD_S = 30.0
"""After a stand was last heard: several reports, or a restart."""
_HUNG_S = 15.0
"""A destination that has not answered for so long is in trouble, though nothing has failed yet."""


class Destination(Protocol):
    batch: int
    """How many messages it takes at once."""

    def take(self, messages: Sequence[Message]) -> Sequence[Message]:
        """Raises unless it now has them all. Returns what the stand should tell everyone because of them."""

    def look(self) -> Sequence[Message]:
        """Raises if it is known to be away. Returns what the stand should tell everyone on its behalf."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class Room:
    """What a stand may keep in one database. Milestones and alerts have no limit."""

    picture_bytes: float = math.inf
    minor_events: float = math.inf
    """Those of zones and motion."""


class DatabaseDestination:
    batch = 200

    def __init__(self, history: History, stand: str, room: Room, tells_turnarounds: bool) -> None:
        self._history, self._stand, self._room = history, stand, room
        self._tells_turnarounds = tells_turnarounds
        self._untrimmed = 0

    def take(self, messages: Sequence[Message]) -> list[Message]:
        changed = self._history.add(messages)
        if math.isfinite(self._room.picture_bytes) and any(message.picture for message in messages):
            self._history.trim_pictures(self._stand, self._room.picture_bytes)
        self._untrimmed += sum(message.type == "event" for message in messages)
        if self._untrimmed >= min(self._room.minor_events / 10, _TRIM_EVERY) and math.isfinite(self._room.minor_events):
            self._history.trim_events(self._stand, int(self._room.minor_events))
            self._untrimmed = 0
        return [one for name in changed if self._tells_turnarounds and (one := self._turnaround_message(name))]

    def look(self) -> list[Message]:
        return self._history.untold(self._stand)

    def close(self) -> None:
        self._history.close()

    def _turnaround_message(self, turnaround_id: str) -> Message | None:
        """Once a turnaround is over, and again when its milestones or its flight change."""
        turnaround = self._history.turnaround(turnaround_id)
        if turnaround is None or turnaround.state not in ("departed", "incomplete"):
            return None
        course = [(event.key, len(event.corrections)) for event in (*turnaround.milestones, *turnaround.withdrawn)]
        key = key_of("turnaround", turnaround.id, turnaround.flight, course)
        return Message("turnaround", self._stand, key, turnaround.model_dump(mode="json"))


class SharedDatabaseDestination(DatabaseDestination):
    """Takes nothing while another installation reports under the same name, which would double each milestone."""

    def __init__(self, history: History, stand: str, room: Room, sender: str) -> None:
        super().__init__(history, stand, room, tells_turnarounds=False)
        self._sender = sender

    def look(self) -> list[Message]:
        report = self._history.report_of(self._stand)
        if report.sender not in ("", self._sender) and time.time() - (report.heard_at or 0) < _NAME_HELD_S:
            raise ConnectionRefusedError(
                f"another stand named '{self._stand}' is running on {self._history.name}; give each site its own name"
            )
        return super().look()


class OutputDestination:
    batch = 1

    def __init__(self, output: Output, only: Sequence[str]) -> None:
        self._output, self._only = output, only

    def take(self, messages: Sequence[Message]) -> list[Message]:
        for message in messages:
            kind = message.body["kind"] if message.type == "event" else message.type
            if message.type in FOR_OUTPUTS and (kind in self._only or not self._only):
                self._output.send(message.as_json())
        return []

    def look(self) -> list[Message]:
        self._output.check()
        return []

    def close(self) -> None:
        self._output.close()


class Courier:
    """It tries for ever, and never passes a message over."""

    def __init__(
        self, name: str, destination: Destination, queue: DiskQueue, tell: Callable[[Sequence[Message]], None]
    ) -> None:
        """`tell` is given what the destination has for the others."""
        self.name, self._destination, self._queue, self._tell = name, destination, queue, tell
        self._failure, self._busy_since_s, self._looked_at_s = "", math.inf, -math.inf
        self._news, self._stop = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    @property
    def trouble(self) -> str:
        """Why messages do not get through; empty if they do."""
        return self._failure or ("does not answer" if time.monotonic() - self._busy_since_s > _HUNG_S else "")

    def wake(self) -> None:
        self._news.set()

    def stop(self) -> None:
        self._stop.set()
        self._news.set()

    def join(self, limit_s: float) -> None:
        self._thread.join(limit_s)

    def _run(self) -> None:
        pause_s = _FIRST_RETRY_S
        while not self._stop.is_set():
            self._news.clear()
            self._busy_since_s = time.monotonic()
            try:
                carried = self._carry()
            except Exception as error:  # noqa: BLE001 - the thread's edge: a plugin can raise anything
                self._failure = without_passwords(str(error) if isinstance(error, OSError) else repr(error))
                self._busy_since_s, self._looked_at_s = math.inf, -math.inf
                self._stop.wait(pause_s)
                pause_s = min(2 * pause_s, _LONGEST_RETRY_S)
                continue
            self._failure, self._busy_since_s, pause_s = "", math.inf, _FIRST_RETRY_S
            if not carried:
                self._news.wait(_IDLE_S)
        self._destination.close()

    def _carry(self) -> bool:
        if time.monotonic() - self._looked_at_s >= _IDLE_S:
            self._tell(self._destination.look())
            self._looked_at_s = time.monotonic()
        if waiting := self._queue.next_for(self.name, self._destination.batch):
            self._tell(self._destination.take([message for _, message in waiting]))
            self._queue.taken(self.name, waiting[-1][0])
        return bool(waiting)
