"""The milestones of a run, with those that were not observed."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from avitrack_ros.history.records import StoredEvent, Turnaround
from avitrack_ros.history.times import is_dated, local, utc_text
from avitrack_ros.output.finished_run import EventRow, FinishedRun
from avitrack_ros.output.run_writer import as_text
from avitrack_ros.output.thinning import row_at

OBSERVED, NOT_OBSERVED = "observed", "not observed"
_START_UP_S, _STILL_M = 10.0, 1.0
_UNTIMED = "It had happened by this time"
_COLUMNS = (
    *("milestone", "acdm", "status", "time", "utc", "by", "known_at", "known_at_utc", "track", "picture", "note"),
    *("turnaround", "stand", "flight", "aircraft_type", "local_time", "expected"),
    *("correction", "original", "corrected_by", "correction_reason"),
)


@dataclass(frozen=True)
class MilestoneRow:
    name: str
    event: EventRow | None
    note: str = ""
    turnaround: Turnaround | None = None
    stored: StoredEvent | None = None
    """The history's record of `event`, with its corrections."""
    expected: bool = True

    @property
    def is_withdrawn(self) -> bool:
        return self.stored is not None and self.stored.status == "withdrawn"

    @property
    def status(self) -> str:
        """A time that an operator gave counts as observed."""
        if self.stored and self.stored.corrections:
            return NOT_OBSERVED if self.is_withdrawn else OBSERVED
        return OBSERVED if self.event and self.event.observed else NOT_OBSERVED


def milestone_rows(run: FinishedRun) -> list[MilestoneRow]:
    events = sorted((event for event in run.events if event.kind == "milestone"), key=lambda event: event.time)
    rows = [MilestoneRow(one.name, one, "" if one.observed else _UNTIMED) for one in events]
    parked = _parked_at_start_up(run)
    for name, rule in run.stand.milestones.items():
        if all(event.name != name for event in events):
            zone = run.stand.zones.get(rule.zone or "")
            placed = zone is None or zone.attached_to == "ground" or "aircraft" in parked
            there = rule.when == "arrives" and placed and parked & set(rule.who)
            rows.append(MilestoneRow(name, None, "Already there at start-up" if there else ""))
    return rows


def turnaround_rows(
    turnaround: Turnaround, written: Mapping[str | None, EventRow], notes: Mapping[str, str]
) -> list[MilestoneRow]:
    """Its milestones in order, with the withdrawn ones, and then those that did not fire.

    `written` are the folder's own lines by id, which name the pictures and count time as its other files do.
    `notes` take the place of the history's reasons if there was no on-block.
    """
    rows = []
    for stored in sorted((*turnaround.milestones, *turnaround.withdrawn), key=lambda stored: stored.at):
        event = EventRow.model_validate(stored.model_dump())
        if line := written.get(stored.id):
            time_s = round(stored.time + line.known_at - stored.known_at, 3) if stored.corrections else line.time
            event = line.model_copy(update={"time": time_s, "utc": stored.utc})
        note = _UNTIMED if stored.status == "seen" and not stored.observed else ""
        rows.append(MilestoneRow(stored.name, event, note, turnaround, stored))
    for missing in turnaround.missing:
        if all(stored.name != missing.name for stored in turnaround.withdrawn):
            note = notes.get(missing.name, "") if turnaround.on_block_at is None else ""
            rows.append(MilestoneRow(missing.name, None, note or missing.reason, turnaround, None, missing.expected))
    return rows


def table_text(rows: Iterable[MilestoneRow]) -> str:
    text = io.StringIO()
    table = csv.DictWriter(text, _COLUMNS, lineterminator="\n")
    table.writeheader()
    for row in rows:
        table.writerow({name: as_text(cell) if isinstance(cell, str) else cell for name, cell in _cells(row).items()})
    return text.getvalue()


def _cells(row: MilestoneRow) -> dict[str, object]:
    """A time that was not observed goes into `by`, so that nobody takes it for a measured one."""
    cells: dict[str, object] = {"milestone": row.name, "status": row.status, "note": row.note}
    if event := row.event:
        cells |= event.model_dump(include={"acdm", "known_at", "known_at_utc", "track", "picture"})
        if row.status == OBSERVED:
            cells |= {"time": event.time, "utc": event.utc}
        elif not row.is_withdrawn:
            cells["by"] = event.utc or event.time
    if turnaround := row.turnaround:
        cells |= {"turnaround": turnaround.id} | turnaround.model_dump(include={"stand", "flight", "aircraft_type"})
        cells["expected"] = None if row.event else str(row.expected).lower()
        if row.stored and row.status == OBSERVED and is_dated(row.stored.at):
            cells["local_time"] = local(row.stored.at, turnaround.time_zone).isoformat(timespec="milliseconds")
    if row.stored and row.stored.corrections:
        latest = row.stored.corrections[-1]
        cells |= {"correction": row.stored.status, "original": utc_text(latest.original_at) or latest.original_at}
        cells |= {"corrected_by": latest.by, "correction_reason": latest.reason}
    return cells


def _parked_at_start_up(run: FinishedRun) -> set[str]:
    start_s, found = run.span_s[0], set()
    for rows in run.paths.values():
        if rows[0].time > start_s + _START_UP_S:
            continue
        soon = row_at(rows, rows[0].time + 3)
        if math.dist((rows[0].x, rows[0].y), (soon.x, soon.y)) < _STILL_M:
            found |= {rows[-1].category, rows[-1].subtype}
    return found
