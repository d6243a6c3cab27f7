"""The turnaround's progress in the state folder, so that a restart neither loses a milestone nor gives it twice."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import ConfigDict, with_config

from avitrack_ros.activity.progress import Progress
from avitrack_ros.pipeline.state_file import RecordFile
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.event import Event
from avitrack_ros.site.site import Site

_PERIOD_S, _DELIVERED_S = 5.0, 1.5
_MOST_UNSENT = 500
"""Fewer than the topic keeps for a late subscriber. Beyond it, the oldest alerts are given up first."""


@with_config(ConfigDict(ser_json_inf_nan="constants"))
@dataclass(frozen=True)
class _Contents:
    progress: Progress | None = None
    unsent: tuple[Event, ...] = ()


class ProgressFile:
    """A milestone is on disk before it is published, and stays there until it must have been delivered.

    If the process dies between the two, the next one sends it again with the same id. Alerts are kept in the same
    way, but do not wait for the disk.
    """

    def __init__(self, folder: Path, site: Site, warn: Callable[[str], None]) -> None:
        self._file = RecordFile(folder / "activity.zip", _Contents, {"site": site.name}, warn)
        saved = self._file.load() or _Contents()
        self.progress = saved.progress
        # The first release saved 0 as a milestone's value.
        unsent = tuple(replace(one, value=math.nan) if one.kind == "milestone" else one for one in saved.unsent)
        self._unsent, self._resend = unsent, unsent
        self._saved_at = -math.inf
        self.kept_until: int | None = None
        """Where a history runs: it has every event that was known by this stamp. Only those count as delivered."""

    def secure(self, watching: Watching, events: Sequence[Event]) -> list[Event]:
        """Call it with each scene's events before they are published. Returns those to send before them."""
        resend, self._resend, now = list(self._resend), (), time.monotonic()
        notable = [event for event in events if event.kind in ("milestone", "alert")]
        self._unsent = _bounded((*self._unsent, *notable)) if notable else self._unsent
        if resend or any(event.kind == "milestone" for event in notable):
            self._file.wait()
            self._save(watching, now)
            self._file.wait()
        elif notable:
            self._save(watching, now)
        elif now - self._saved_at >= (_DELIVERED_S if self._unsent else _PERIOD_S):
            self._unsent = self._undelivered()
            self._save(watching, now)
        return resend

    def close(self) -> None:
        """At an orderly end everything has been published."""
        self._file.wait()
        if self._unsent:
            self._file.keep(_Contents(self.progress, self._resend or self._undelivered()))
        self._file.close()

    def _undelivered(self) -> tuple[Event, ...]:
        kept_until = math.inf if self.kept_until is None else self.kept_until
        return tuple(event for event in self._unsent if event.known_at > kept_until)

    def _save(self, watching: Watching, now: float) -> None:
        self.progress, self._saved_at = watching.progress(), now
        self._file.keep(_Contents(self.progress, self._unsent))


def _bounded(events: tuple[Event, ...]) -> tuple[Event, ...]:
    by_worth = sorted(range(len(events)), key=lambda index: events[index].kind == "milestone")
    return tuple(events[index] for index in sorted(by_worth[-_MOST_UNSENT:]))
