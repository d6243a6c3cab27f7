"""Turnarounds as text for a terminal, and as a table for a spreadsheet."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

from avitrack_ros.history.records import Missing, Outage, StandStatus, StoredEvent, Turnaround
from avitrack_ros.history.times import duration_text, is_dated, local, time_text
from avitrack_ros.output.run_writer import as_text

COLUMNS = (
    *("stand", "turnaround", "flight", "aircraft_type", "kind", "name", "status"),
    *("time", "until", "duration_s", "acdm", "subject", "key", "note"),
)


def listing(turnarounds: Iterable[Turnaround]) -> Iterator[str]:
    """A line for each, under a header."""
    layout = "{:16}  {:10}  {:9}  {:17}  {:24}  {:9}  {:>8}  {:>6}  {:>7}"
    for number, one in enumerate(turnarounds):
        if not number:
            titles = "Turnaround", "Stand", "Flight", "Type", "On block", "Off block", "Stay", "Alerts", "Missing"
            yield layout.format(*titles)
        on_block = time_text(one.began_at if one.on_block_at is None else one.on_block_at, one.time_zone)
        off_block = _words(one.state) if one.off_block_at is None else time_text(one.off_block_at, one.time_zone, False)
        stay = (
            "-"
            if one.on_block_at is None or one.off_block_at is None
            else duration_text(one.off_block_at - one.on_block_at)
        )
        names = (
            one.id,
            one.stand,
            one.flight or "-",
            one.aircraft_type or "-",
            "~" * (one.on_block_at is None) + on_block,
        )
        yield layout.format(*names, off_block, stay, len(one.alerts), sum(missing.expected for missing in one.missing))


def description(one: Turnaround) -> Iterator[str]:
    """All that is known of a turnaround."""

    def clock(at: float | None) -> str:
        same_day = at is not None and _day(at, one.time_zone) == _day(one.began_at, one.time_zone)
        return "?" if at is None else time_text(at, one.time_zone, with_date=not same_day)

    title = one.stand, one.flight or "no flight", one.aircraft_type or "type unknown", _words(one.state)
    yield f"{one.id}  {', '.join(title)}, from {time_text(one.began_at, one.time_zone)}"
    if flight := one.schedule:
        target = f"; target off-block {clock(flight.target_off_block_at)}" * bool(flight.target_off_block_at)
        yield f"  Scheduled {clock(flight.in_block_at)} to {clock(flight.off_block_at)}{target}"
    if one.estimated_off_block_at is not None:
        yield f"  Estimated off-block {clock(one.estimated_off_block_at)}"
    milestones = sorted((*one.milestones, *one.withdrawn), key=lambda event: event.at)
    for title_text, lines in {
        "Milestones": [
            f"{e.key}  {clock(e.at)}  {e.name:24}{e.acdm or '':6}{_note(e, one.time_zone)}" for e in milestones
        ],
        "Services": [
            f"{s.name:16}{clock(s.began_at)} to {clock(s.ended_at)}  "
            + (duration_text(s.duration_s) if s.duration_s else "")
            for s in one.services
        ],
        "Alerts": [
            f"{e.key}  {clock(e.at)}  {e.name:24}{e.milestone or e.subject or ''}  {_note(e, one.time_zone)}"
            for e in one.alerts
        ],
        "Outages": [f"{clock(o.began_at)} to {clock(o.ended_at)}  {_subject(o)}: {o.cause}" for o in one.outages],
    }.items():
        yield from _section(title_text, lines)
    yield from _unmet(
        one.missing, "Not seen so far" if one.state in ("arriving", "on_block") else "Expected, but not seen"
    )


def waiting(stand: StandStatus) -> Iterator[str]:
    """For a stand that has no turnaround: why not."""
    until = "" if stand.watched_at is None else f", watched until {time_text(stand.watched_at, stand.time_zone)}"
    yield f"{stand.name}: no turnaround{until}"
    yield from _unmet(stand.missing, "Not seen")


def write_table(turnarounds: Iterable[Turnaround], file: TextIO) -> None:
    """A row for each milestone, service, alert and outage, and for each milestone that did not fire."""
    table = csv.DictWriter(file, COLUMNS, lineterminator="\n")
    table.writeheader()
    for one in turnarounds:
        about = {"stand": one.stand, "turnaround": one.id, "flight": one.flight, "aircraft_type": one.aircraft_type}
        for row in _rows(one):
            cells = {name: as_text(cell) if isinstance(cell, str) else cell for name, cell in (about | row).items()}
            table.writerow(cells)


def _rows(one: Turnaround) -> Iterator[dict[str, object]]:
    def when(at: float | None) -> str | float | None:
        return local(at, one.time_zone).isoformat(timespec="milliseconds") if at is not None and is_dated(at) else at

    for event in sorted((*one.milestones, *one.withdrawn, *one.alerts), key=lambda event: event.at):
        status = event.status if event.observed or event.status == "withdrawn" else "not observed"
        keys = event.model_dump(include={"kind", "name", "acdm", "subject", "key"})
        yield keys | {"status": status, "time": when(event.at), "note": _note(event, one.time_zone)}
    for missing in one.missing:
        lack = "missing" if missing.expected else "not expected"
        yield {"kind": "milestone", "name": missing.name, "status": lack, "note": missing.reason}
    for service in one.services:
        span = {"time": when(service.began_at), "until": when(service.ended_at), "duration_s": service.duration_s}
        yield {
            "kind": "service",
            "name": service.name,
            "status": "seen" if service.observed else "not observed",
            **span,
        }
    for outage in one.outages:
        span = {"time": when(outage.began_at), "until": when(outage.ended_at)}
        yield {"kind": "outage", "name": _subject(outage), "note": outage.cause, **span}


def _note(event: StoredEvent, time_zone: str) -> str:
    if event.corrections:
        last = event.corrections[-1]
        done = "withdrawn" if last.at is None else f"corrected from {time_text(last.original_at, time_zone)}"
        return f"{done} by {last.by}" + f": {last.reason}" * bool(last.reason)
    if event.acknowledged:
        return "acknowledged" + f" by {event.acknowledged.by}" * bool(event.acknowledged.by)
    return "" if event.observed or event.kind != "milestone" else "not observed; it had happened by then"


def _unmet(missing: Sequence[Missing], title: str) -> Iterator[str]:
    for heading, expected in ((title, True), ("Not seen, nor usual on this stand", False)):
        yield from _section(heading, [f"{one.name:24}{one.reason}" for one in missing if one.expected == expected])


def _section(title: str, lines: Sequence[str]) -> list[str]:
    return [f"  {title}", *(f"    {line}".rstrip() for line in lines)] if lines else []


def _subject(outage: Outage) -> str:
    return f"{outage.what} {outage.name}".strip()


def _day(at: float, time_zone: str) -> object:
    return local(at, time_zone).date() if is_dated(at) else None


def _words(name: str) -> str:
    return name.replace("_", " ")
