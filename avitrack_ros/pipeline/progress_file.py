"""The turnaround's progress in the state folder, so that a restart neither loses a milestone nor gives it twice."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from avitrack_ros.activity.progress import Progress
from avitrack_ros.pipeline.state_file import RecordFile
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.event import Event
from avitrack_ros.site.site import Site

_PERIOD_S, _DELIVERED_S = 5.0, 1.5


@dataclass(frozen=True)
class _Contents:
    progress: Progress | None = None
    unsent: tuple[Event, ...] = ()


class ProgressFile:
    """A milestone is on disk before it is published, and stays there until it must have been delivered.

    If the process dies between the two, the next one sends it again with the same id.
    """

    def __init__(self, folder: Path, site: Site, warn: Callable[[str], None]) -> None:
        self._file = RecordFile(folder / "activity.zip", _Contents, {"site": site.name}, warn)
        saved = self._file.load() or _Contents()
        self.progress = saved.progress
        self._unsent, self._resend = saved.unsent, saved.unsent
        self._saved_at = -math.inf

    def secure(self, watching: Watching, events: Sequence[Event]) -> list[Event]:
        """Call it with each scene's events before they are published. Returns those to send before them."""
        resend, self._resend, now = list(self._resend), (), time.monotonic()
        milestones = [replace(event, value=0.0) for event in events if event.kind == "milestone"]  # JSON has no NaN
        if milestones or resend:
            self._unsent += tuple(milestones)
            self._file.wait()
            self._save(watching, now)
            self._file.wait()
        elif now - self._saved_at >= (_DELIVERED_S if self._unsent else _PERIOD_S):
            self._unsent = ()
            self._save(watching, now)
        return [replace(event, value=math.nan) for event in resend]

    def close(self) -> None:
        """At an orderly end everything has been sent."""
        self._file.wait()
        if self._unsent:
            self._file.keep(_Contents(self.progress, self._resend))
        self._file.close()

    def _save(self, watching: Watching, now: float) -> None:
        self.progress, self._saved_at = watching.progress(), now
        self._file.keep(_Contents(self.progress, self._unsent))
