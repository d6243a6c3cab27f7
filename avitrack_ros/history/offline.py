"""The history of an offline run, which goes into its output folder and nowhere else."""

from collections.abc import Callable
from pathlib import Path

from avitrack_ros.history.database import History
from avitrack_ros.history.messages import Message
from avitrack_ros.history.stand_log import StandLog
from avitrack_ros.history.stand_records import StandSchedule
from avitrack_ros.output.evidence import wants_picture
from avitrack_ros.output.file_names import HISTORY
from avitrack_ros.records.activity_status import ActivityStatus
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.site.site import Site

_STORE_EVERY = 10 * SECOND
"""Of footage. Late services are looked for as often."""


class OfflineHistory:
    def __init__(
        self,
        site: Site,
        folder: Path,
        start: int,
        schedule: StandSchedule | None,
        picture_of: Callable[[Event], bytes | None],
    ) -> None:
        self._history, self._picture_of = History.in_file(folder / HISTORY), picture_of
        self._log = StandLog(site, "simulated" if site.file.simulated else "replayed")
        self._log.start = start
        self._has_flights = bool(schedule and schedule.flights)
        self._most_picture_bytes = 1e9 * site.file.history.picture_limit
        self._waiting: list[Message] = [*self._log.reports(), *([self._log.schedule(schedule)] if schedule else [])]
        self._stored_at: int | None = None

    def write(self, result: Event | ActivityStatus) -> None:
        if isinstance(result, Event):
            self._waiting.append(self._log.event(result, self._picture_of(result) if wants_picture(result) else None))
            return
        self._waiting += self._log.status(result)
        if self._stored_at is None or abs(result.stamp - self._stored_at) >= _STORE_EVERY:
            self._stored_at = result.stamp
            self._history.add(self._waiting)
            late = self._log.late_alerts(self._history, result) if self._has_flights else ()
            self._waiting = list(map(self._log.event, late))

    def close(self) -> None:
        with self._history:
            self._history.add([*self._waiting, *self._log.end()])
            if self._most_picture_bytes:
                self._history.trim_pictures(self._log.stand, self._most_picture_bytes)
