"""Gathers what a report shows from a folder's history and files, within fixed limits however long its run was."""

import math
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.history.database import History
from avitrack_ros.history.records import StoredEvent, Turnaround
from avitrack_ros.history.times import is_dated
from avitrack_ros.output.archive import ARCHIVE, first_time, pieces
from avitrack_ros.output.file_names import TRACKS
from avitrack_ros.output.finished_run import FinishedRun, Selection, read_description
from avitrack_ros.output.piece_files import TimeRange
from avitrack_ros.output.resuming import last_time
from avitrack_ros.output.thinning import paths_between
from avitrack_ros.views.report.charts import Bar
from avitrack_ros.views.report.clock import Axis, Clock
from avitrack_ros.views.report.table import MilestoneRow, milestone_rows, turnaround_rows
from avitrack_ros.views.report.watch import UNRECORDED, Watch

MOST_SECTIONS = 60
"""About five days of a busy stand."""
MOST_LISTED = 1000
"""Turnarounds in the summary."""
MOST_ROWS = 200
"""Of any other table."""
_MOST_TRACK_ROWS, _MOST_CAMERA_ROWS = 150_000, 20_000
"""Each takes up to about 100 MB on its way to the page."""
_GOING_ON = ("arriving", "on_block")
_MARGIN_SHARE, _LEAST_MARGIN_S = 0.04, 5.0
"""How far a section's timeline reaches beyond its first and last milestone."""


@dataclass(frozen=True)
class Listed:
    """A row of the summary."""

    turnaround: Turnaround
    """Without its events."""
    alerts: int
    missing: int
    corrections: int
    axis: Axis

    @classmethod
    def of(cls, whole: Turnaround, axis: Axis) -> "Listed":
        bare = whole.model_copy(update=dict.fromkeys(("milestones", "withdrawn", "services", "alerts", "missing"), ()))
        corrections = sum(bool(event.corrections) for event in (*whole.milestones, *whole.withdrawn))
        return cls(bare, len(whole.alerts), sum(one.expected for one in whole.missing), corrections, axis)

    @property
    def bar(self) -> Bar:
        one = self.turnaround
        seen_whole = one.on_block_at is not None and one.off_block_at is not None
        end_at = self.axis.last_at if one.state in _GOING_ON else one.ended_at
        return Bar(one.began_at, end_at, "whole" if seen_whole else "open", one.flight or "no flight")


@dataclass
class Tally:
    """The history of a range, counted in full and kept in part: the latest of each thing."""

    turnarounds: int = 0
    listed: deque[Listed] = field(default_factory=lambda: deque(maxlen=MOST_LISTED))
    detailed: deque[Turnaround] = field(default_factory=lambda: deque(maxlen=MOST_SECTIONS))
    no_aircraft: Turnaround | None = None
    """The range's only group of milestones, if it has neither a block time nor a flight, as on a square."""
    alerts: Counter[str] = field(default_factory=Counter)
    alert_times: dict[float, float] = field(default_factory=dict)
    """One for each place on the axis."""
    other_alerts: int = 0
    """Outside any turnaround."""
    latest_other_alerts: deque[StoredEvent] = field(default_factory=lambda: deque(maxlen=MOST_ROWS))


@dataclass(frozen=True)
class Section:
    turnaround: Turnaround
    axis: Axis
    rows: list[MilestoneRow]
    run: FinishedRun
    """With only the paths of its time."""


class Contents:
    """A turnaround that reaches into the range is shown whole."""

    def __init__(self, folder: Path, history: History, since: str | None, until: str | None) -> None:
        self._history = history
        summary, stand = read_description(folder)
        end_s = last_time(folder) or summary.end_time
        self.clock = Clock.of(folder, history, stand.time_zone, end_s)
        offset_s = self.clock.offset_s
        self._since = None if since is None else self.clock.read("--from", since)
        self._until = None if until is None else self.clock.read("--to", until)
        self._wanted = TimeRange(
            -math.inf if self._since is None else self._since, math.inf if self._until is None else self._until
        )
        starts_s = (first_time(piece.folder) for piece in pieces(folder))
        files_at = next((start_s for start_s in starts_s if start_s is not None), end_s) + offset_s
        recorded = self._recorded(files_at, end_s + offset_s)
        self.axis = self._axis(*recorded)
        self.tally = self._tallied(recorded)
        spans = [(one, self._axis_of(one, *recorded)) for one in self.tally.detailed]
        first_at = min([self.axis.first_at, *(axis.first_at for _, axis in spans)])
        last_at = max([self.axis.last_at, *(axis.last_at for _, axis in spans)])

        times = TimeRange(
            -math.inf if self._since is None else first_at - offset_s,
            math.inf if self._until is None else last_at - offset_s,
        )
        selection = Selection(times, ("milestone",), _MOST_TRACK_ROWS, _MOST_CAMERA_ROWS, self._unnamed_tracks())
        self.whole_run = replace(FinishedRun.read(folder, selection), end_s=min(recorded[1], last_at) - offset_s)
        self.run = self._part(self._wanted.since_s, self._wanted.until_s)
        outages, removed = history.outages(None, first_at, last_at), Bar(recorded[0], files_at, UNRECORDED)
        self.watch = Watch.of(self.whole_run, offset_s, outages, (first_at, last_at), removed)
        self.tracks_begin_at = _tracks_begin_at(folder, offset_s, files_at, first_at)
        self._written = {event.id: event for event in self.whole_run.events}
        self._unseen = [row for row in milestone_rows(self.whole_run) if row.event is None]
        if self.axis.first_at > recorded[0]:
            self._unseen = [replace(row, note="") for row in self._unseen]  # a range's start is no start-up
        self.sections = [
            Section(one, axis, self._rows_of(one), self._part(axis.first_at, axis.last_at)) for one, axis in spans
        ]

    @property
    def tracks_left_out(self) -> int:
        return self.whole_run.tracks - len(self.whole_run.paths)

    @property
    def has_aircraft(self) -> bool:
        return any(rows[-1].category == "aircraft" for rows in self.run.paths.values())

    def milestones(self) -> Iterator[MilestoneRow]:
        """Of every turnaround in the range. Without any, the site's rules as not observed."""
        if self.tally.turnarounds:
            for turnaround in self._history.turnarounds(since=self._since, until=self._until):
                yield from self._rows_of(turnaround)
        elif self.tally.no_aircraft:
            rows = self._rows_of(self.tally.no_aircraft)
            yield from (row for row in rows if row.stored is None or row.stored.at in self._wanted)
        else:
            present = self._history.stands() if self._until is None else []
            reasons = {one.name: one.reason for stand in present for one in stand.missing}
            yield from (replace(row, note=row.note or reasons.get(row.name, "")) for row in self._unseen)

    def _recorded(self, start_at: float, end_at: float) -> tuple[float, float]:
        """The first and the last time of which the files or the history know. Old files may have been removed."""
        times = [start_at, end_at]
        times += [stand.watched_at for stand in self._history.stands() if stand.watched_at is not None]
        times += [event.at for event in self._history.events(limit=1)]
        times = [at for at in times if is_dated(at) == self.clock.dated]
        return min(times), max(times)

    def _axis(self, first_at: float, last_at: float) -> Axis:
        if self._wanted.since_s >= self._wanted.until_s:
            raise InputError("report", "--to", "must be later than --from")
        if not self._wanted.meets(first_at, last_at):
            held = f"{self.clock.full(first_at)} to {self.clock.full(last_at)}"
            raise InputError("report", "", f"nothing was recorded in that range; the folder holds {held}")
        first_at = first_at if self._since is None else self._since
        return Axis(first_at, last_at if self._until is None else self._until, self.clock.time_zone)

    def _axis_of(self, turnaround: Turnaround, first_at: float, last_at: float) -> Axis:
        """One that goes on reaches to the end of the record."""
        times = [turnaround.began_at, turnaround.ended_at, *(alert.at for alert in turnaround.alerts)]
        times += [last_at] * (turnaround.state in _GOING_ON)
        margin_s = max(_MARGIN_SHARE * (max(times) - min(times)), _LEAST_MARGIN_S)
        start_at, end_at = max(min(times) - margin_s, first_at), min(max(times) + margin_s, last_at)
        return Axis(min(start_at, *times), max(end_at, *times), self.clock.time_zone)

    def _tallied(self, recorded: tuple[float, float]) -> Tally:
        tally, in_turnarounds = Tally(), set()
        for turnaround in self._history.turnarounds(since=self._since, until=self._until):
            tally.turnarounds += 1
            tally.listed.append(Listed.of(turnaround, self._axis_of(turnaround, *recorded)))
            tally.detailed.append(turnaround)
            in_turnarounds |= {alert.sequence for alert in turnaround.alerts}
        only = tally.detailed[0] if tally.turnarounds == 1 else None
        if only and (only.on_block_at, only.off_block_at, only.flight) == (None, None, None):
            tally, in_turnarounds = Tally(no_aircraft=only), set()
        after = 0
        while page := self._history.events(since=self._since, until=self._until, kind="alert", after=after):
            after = page[-1].sequence
            tally.alerts.update(alert.name for alert in page)
            tally.alert_times |= {self.axis.percent(alert.at): alert.at for alert in page}
            others = [alert for alert in page if alert.sequence not in in_turnarounds]
            tally.other_alerts += len(others)
            tally.latest_other_alerts += others
        return tally

    def _unnamed_tracks(self) -> set[str]:
        """Those of alerts that do not say what they were about, so that only `tracks.csv` can."""
        alerts = [*self.tally.latest_other_alerts, *(alert for one in self.tally.detailed for alert in one.alerts)]
        return {str(track) for alert in alerts if not alert.subject for track in (alert.track, alert.other_track)}

    def _part(self, first_at: float, last_at: float) -> FinishedRun:
        first_s, last_s = first_at - self.clock.offset_s, last_at - self.clock.offset_s
        return replace(self.whole_run, paths=paths_between(self.whole_run.paths, first_s, last_s))

    def _rows_of(self, turnaround: Turnaround) -> list[MilestoneRow]:
        return turnaround_rows(turnaround, self._written, {row.name: row.note for row in self._unseen})


def _tracks_begin_at(folder: Path, offset_s: float, files_at: float, first_at: float) -> float | None:
    """Of the oldest that a rotated folder still has, if that is after `first_at`. Tracks are removed first."""
    kept = next((piece for piece in pieces(folder) if (piece.folder / TRACKS).is_file()), None)
    begin_at = max(kept.start_s + offset_s, files_at) if kept else files_at
    return begin_at if (folder / ARCHIVE).is_dir() and first_at < begin_at < math.inf else None
