"""The milestones of a run, with those that were not observed."""

import csv
import io
import math
from dataclasses import dataclass

from avitrack_ros.output.finished_run import EventRow, FinishedRun
from avitrack_ros.output.run_writer import as_text

OBSERVED, NOT_OBSERVED = "observed", "not observed"
_START_UP_S, _STILL_M = 10.0, 1.0


@dataclass(frozen=True)
class MilestoneRow:
    name: str
    event: EventRow | None
    note: str = ""

    @property
    def status(self) -> str:
        return OBSERVED if self.event and self.event.observed else NOT_OBSERVED


def milestone_rows(run: FinishedRun) -> list[MilestoneRow]:
    events = sorted((event for event in run.events if event.kind == "milestone"), key=lambda event: event.time)
    rows = [MilestoneRow(one.name, one, "" if one.observed else "It had happened by this time") for one in events]
    parked = _parked_at_start_up(run)
    for name, rule in run.stand.milestones.items():
        if all(event.name != name for event in events):
            there = rule.when == "arrives" and parked & set(rule.who)
            rows.append(MilestoneRow(name, None, "Already there at start-up" if there else ""))
    return rows


def table_text(rows: list[MilestoneRow]) -> str:
    """A time that was not observed goes into `by`, so that nobody takes it for a measured one."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(
        ["milestone", "acdm", "status", "time", "utc", "by", "known_at", "known_at_utc", "track", "picture", "note"]
    )
    for row in rows:
        e, cells = row.event, [None] * 7
        when = () if e is None else (e.time, e.utc, None) if e.observed else (None, None, e.utc or e.time)
        values = (*when, e.known_at, e.known_at_utc, e.track, e.picture) if e else cells
        line = (row.name, e and e.acdm, row.status, *values, row.note)
        table.writerow([as_text(cell) if isinstance(cell, str) else cell for cell in line])
    return text.getvalue()


def _parked_at_start_up(run: FinishedRun) -> set[str]:
    start_s, found = run.span_s[0], set()
    for rows in run.paths.values():
        early = [(row.x, row.y) for row in rows if row.time <= rows[0].time + 3]
        if rows[0].time <= start_s + _START_UP_S and math.dist(early[0], early[-1]) < _STILL_M:
            found |= {rows[-1].category, rows[-1].subtype}
    return found
