"""The history of a running stand. Nothing that it is given waits for a disk, a database or a network."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.history.database import History, HistoryUnavailable
from avitrack_ros.history.delivery import Courier, Destination
from avitrack_ros.history.messages import Message, sender_at
from avitrack_ros.history.queue import DiskQueue
from avitrack_ros.history.records import HEARD_EVERY_S, Correction
from avitrack_ros.history.schedule import Schedule
from avitrack_ros.history.stand_log import StandLog
from avitrack_ros.output.evidence import wants_picture
from avitrack_ros.records.activity_status import ActivityStatus
from avitrack_ros.records.event import Event
from avitrack_ros.site.outside import LOCAL_DATABASE, SCHEDULE
from avitrack_ros.site.site import Site

_TICK_S = 0.5
_SILENT_S = 5.0
"""Without a status for so long, the stand is not being watched."""
_MOST_WAITING = 20_000
"""Events and statuses that the thread has not taken yet. Only a disk that hangs lets them gather."""
_LAST_DELIVERY_S = 0.5
"""At the end. What is left then stays in the queue, for the next run."""


@dataclass(frozen=True)
class Links:
    """What the history needs of the program that runs it. Its threads call these."""

    picture_of: Callable[[Event], bytes | None]
    announce: Callable[[Event | Correction], None]
    """Is given each late service and each correction."""
    warn: Callable[[str], None]


class HistoryService:
    def __init__(
        self, site: Site, mode: str, local: Path, queue: Path, destinations: Mapping[str, Destination], links: Links
    ) -> None:
        """`local` is the file of the destination `LOCAL_DATABASE`. Nothing is taken in until `begin`."""
        self._links, self._local = links, History.in_file(local)
        self.queue = DiskQueue(queue, destinations, 1e9 * site.file.history.queue_limit, links.warn)
        self.log = StandLog(site, mode, [*self.queue.latest("stand"), *self.queue.latest("outage")], sender_at(local))
        self.kept_until = self.taken_until = 0
        """When the latest event that is on the disk became known; and the latest that has been taken in at all."""
        self.troubles: Mapping[str, str] = {}
        """Why each destination, and the schedule, cannot be reached; empty for one that can."""
        self.waiting: Mapping[str, int] = {}
        self._inbox: deque[Event | ActivityStatus] = deque(maxlen=_MOST_WAITING)
        self._news, self._stop = threading.Event(), threading.Event()
        self._status: ActivityStatus | None = None
        self._heard_s, self._reported_s = time.monotonic(), -math.inf
        self._is_idle = True
        self._schedule = Schedule(site) if site.file.history.schedule else None
        self._schedule_every_s, self._schedule_trouble = site.file.history.schedule_every, ""
        self._couriers = [Courier(name, one, self.queue, self._put) for name, one in destinations.items()]
        self._thread = threading.Thread(target=self._keep, name="history", daemon=True)
        self._put(self.log.reports())
        for courier in self._couriers:
            courier.start()
        if self._schedule:
            threading.Thread(target=self._follow_schedule, args=[self._schedule], name=SCHEDULE, daemon=True).start()

    def begin(self, start: int, restarted: bool, expects_statuses: Callable[[], bool]) -> None:
        """`start` is what events' `time` counts from. While statuses are expected, their absence is an outage.

        A service that is `restarted` within a run is given that run's latest statuses again.
        """
        self.log.start = start
        self.log.repeated_until = self.log.watched_at if restarted else None
        self._expects_statuses, self._heard_s = expects_statuses, time.monotonic()
        self._thread.start()

    def add(self, item: Event | ActivityStatus) -> None:
        self._is_idle = False
        self._inbox.append(item)
        self._news.set()

    @property
    def has_failed(self) -> bool:
        """Whether its thread has ended by an exception."""
        return self._thread.ident is not None and not self._thread.is_alive() and not self._stop.is_set()

    def is_delivered(self, only_locally: bool = False) -> bool:
        """Whether each destination has all that was added, or cannot be reached."""
        couriers = [courier for courier in self._couriers if courier.name == LOCAL_DATABASE or not only_locally]
        idle = self._is_idle and not self._inbox
        return idle and all(courier.trouble or not self.queue.waiting(courier.name) for courier in couriers)

    def close(self) -> None:
        self._stop.set()
        self._news.set()
        if self._thread.ident is not None:
            self._thread.join(_SILENT_S)
        self._put(self.log.end())
        deadline_s = time.monotonic() + _LAST_DELIVERY_S
        while not self.is_delivered() and time.monotonic() < deadline_s:
            time.sleep(0.02)
        for courier in self._couriers:
            courier.stop()
        for courier in self._couriers:
            courier.join(max(deadline_s - time.monotonic(), 0.05))
        self.queue.close()
        self._local.close()

    def _keep(self) -> None:
        ticked_s, stopping = -math.inf, False
        while not stopping:
            self._news.wait(_TICK_S)
            self._news.clear()
            stopping = self._stop.is_set()
            self._take_in()
            if time.monotonic() - ticked_s >= _TICK_S and not stopping:
                ticked_s = time.monotonic()
                self._tick()
            if not self.queue.trouble:
                self.kept_until = self.taken_until
            self._is_idle = not self._inbox

    def _take_in(self) -> None:
        messages, taken_until = [], self.taken_until
        for _ in range(len(self._inbox)):
            if isinstance(item := self._inbox.popleft(), ActivityStatus):
                self._status, self._heard_s = item, time.monotonic()
                messages += self.log.status(item)
                continue
            taken_until = item.known_at
            if not self.queue.has(self.log.key_of(item)):
                messages.append(self.log.event(item, self._links.picture_of(item) if wants_picture(item) else None))
        # A database should know what the milestones waited for by the time that it has the one that ends the wait.
        has_milestone = any(message.body.get("kind") == "milestone" for message in messages)
        self._put([*(self.log.reports() if has_milestone else ()), *messages])
        self.taken_until = taken_until

    def _tick(self) -> None:
        silent_s = time.monotonic() - self._heard_s
        messages = self.log.silence() if silent_s > _SILENT_S and self._expects_statuses() else []
        troubles = {courier.name: courier.trouble for courier in self._couriers}
        if self.log.watched_at is not None:
            failing = {name: trouble for name, trouble in troubles.items() if trouble}
            messages += self.log.deliveries(failing, self.log.watched_at + silent_s)
        if messages or time.monotonic() - self._reported_s >= HEARD_EVERY_S:
            self._reported_s = time.monotonic()
            self._find_late_services()
            self._put([*messages, *self.log.reports()])
        self.queue.save()
        self.waiting = {name: self.queue.waiting(name) for name in troubles}
        self.troubles = troubles | ({SCHEDULE: self._schedule_trouble} if self._schedule else {})

    def _find_late_services(self) -> None:
        """Only while the local database is up to date, or a milestone that waits for it would count as late."""
        if self._schedule and self._status and not self.queue.waiting(LOCAL_DATABASE):
            with suppress(HistoryUnavailable):  # its courier tells of that
                for alert in self.log.late_alerts(self._local, self._status):
                    if not self.queue.has(self.log.key_of(alert)):
                        self._put([self.log.event(alert)])
                        self._links.announce(alert)

    def _follow_schedule(self, schedule: Schedule) -> None:
        """The last good one holds while it cannot be read."""
        told = None
        while not self._stop.is_set():
            try:
                flights = schedule.read()
            except (InputError, OSError) as error:
                self._schedule_trouble = str(error)
            else:
                self._schedule_trouble = schedule.doubt
                if flights != told:
                    self._put([self.log.schedule(told := flights)])
            self._stop.wait(self._schedule_every_s)

    def _put(self, messages: Sequence[Message]) -> None:
        new = self.queue.put(messages) if messages else []
        for courier in self._couriers if new else ():
            courier.wake()
        for message in new:
            if message.type == "correction":
                self._links.announce(Correction(**message.body))
