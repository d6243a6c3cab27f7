"""Puts a turnaround's record, and a stand's status, together from the tables."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, Literal

import sqlalchemy as sa

from avitrack_ros.history.experience import REMEMBERED, Course, estimate_off_block, usual_milestones
from avitrack_ros.history.grouping import services_among
from avitrack_ros.history.records import Flight, Missing, Outage, StandStatus, StoredEvent, Turnaround
from avitrack_ros.history.sql.events import Condition, equal, select_events, within
from avitrack_ros.history.sql.regrouping import stand_report
from avitrack_ros.history.sql.tables import events, outages, turnarounds, unmet
from avitrack_ros.history.stand_records import AIRCRAFT, StandReport

_TAXIING_S = 120.0
"""Alerts so long before on-block and after off-block are of that aircraft's taxiing."""
_MOST_ALERTS = 1000
_NO_REASON = "No reason was recorded"
OPEN_ALERT = (events.c.kind == "alert") & ~events.c.acknowledged


def turnaround_of(connection: sa.Connection, row: Any) -> Turnaround:
    """From its row in the table of turnarounds."""
    stand, past = stand_report(connection, row.stand), earlier_courses(connection, row.stand, row.began_at)
    members = select_events(connection, events.c.turnaround == row.id)
    milestones = [event for event in members if event.status != "withdrawn"]
    withdrawn = [event for event in members if event.status == "withdrawn"]
    since, until, next_at = _span(connection, row)
    state = _state(row, milestones, stand, next_at)
    alerts = events.c.stand == row.stand, events.c.kind == "alert", *within(events.c.at, since, until)
    gaps = select_outages(connection, outages.c.what != "delivery", *overlapping(row.stand, row.began_at, until))
    reasons = _reasons(connection, row, milestones, next_at) | _withdrawals(withdrawn)
    now = max(stand.watched_at or row.ended_at, row.ended_at)
    return Turnaround(
        **{name: getattr(row, name) for name in turnarounds.c.keys() if name != "milestones"},  # noqa: SIM118
        time_zone=stand.time_zone,
        state=state,
        estimated_off_block_at=estimate_off_block(_course(row), now, past) if state == "on_block" else None,
        milestones=tuple(milestones),
        withdrawn=tuple(withdrawn),
        services=services_among(milestones, stand),
        alerts=tuple(select_events(connection, *alerts, limit=_MOST_ALERTS)),
        missing=_missing(row.milestones, reasons, stand, usual_milestones(past)),
        outages=tuple(gaps),
    )


def status_of(connection: sa.Connection, name: str) -> StandStatus:
    stand = stand_report(connection, name)
    latest = sa.select(turnarounds).where(turnarounds.c.stand == name).order_by(turnarounds.c.began_at.desc())
    row = connection.execute(latest.limit(1)).first()
    waiting = sa.select(unmet.c.reasons).where(unmet.c.stand == name).order_by(unmet.c.since.desc())
    reasons = connection.scalar(waiting.limit(1)) or {}
    usual = usual_milestones(earlier_courses(connection, name, None))
    return StandStatus(
        name=name,
        **stand.model_dump(include={"time_zone", "mode", "heard_at", "watched_at"}),
        outages=tuple(select_outages(connection, outages.c.stand == name, outages.c.ended_at.is_(None))),
        open_alerts=connection.scalar(sa.select(sa.func.count()).where(events.c.stand == name, OPEN_ALERT)) or 0,
        turnaround=turnaround_of(connection, row) if row else None,
        missing=tuple(
            Missing(name=one, expected=usual is None or one in usual, reason=reason)
            for one, (_, reason) in reasons.items()
        ),
    )


def earlier_courses(connection: sa.Connection, stand: str, before: float | None) -> list[Course]:
    """Of the stand's latest whole turnarounds."""
    whole = turnarounds.c.on_block_at.is_not(None), turnarounds.c.off_block_at.is_not(None)
    earlier = turnarounds.c.stand == stand, *within(turnarounds.c.began_at, None, before)
    chosen = sa.select(turnarounds).where(*earlier, *whole).order_by(turnarounds.c.began_at.desc())
    return [_course(row) for row in connection.execute(chosen.limit(REMEMBERED))]


def select_outages(connection: sa.Connection, *conditions: Condition) -> list[Outage]:
    chosen = sa.select(outages).where(*conditions).order_by(outages.c.began_at, outages.c.key)
    return [Outage(**row) for row in connection.execute(chosen).mappings()]


def overlapping(stand: str | None, since: float | None, until: float | None) -> list[Condition]:
    """The conditions for a stand's outages in a time."""
    lasted = [] if since is None else [outages.c.ended_at.is_(None) | (outages.c.ended_at > since)]
    return [*equal(outages.c.stand, stand), *lasted, *within(outages.c.began_at, None, until)]


def _course(row: Any) -> Course:
    flight = Flight(**row.schedule) if row.schedule else None
    target_at = flight.due_off_block_at if flight else None
    scheduled_s = flight.off_block_at - flight.in_block_at if flight else None
    began_at = row.began_at if row.on_block_at is None else row.on_block_at
    return Course(row.milestones, began_at, row.aircraft_type, target_at, scheduled_s, row.off_block_at)


def _span(connection: sa.Connection, row: Any) -> tuple[float, float | None, float | None]:
    """From and until when alerts are this turnaround's, and when the next one began. No alert belongs to two."""
    own, columns = turnarounds.c.stand == row.stand, turnarounds.c
    last_at = connection.scalar(sa.select(sa.func.max(columns.ended_at)).where(own, columns.began_at < row.began_at))
    next_at = connection.scalar(sa.select(sa.func.min(columns.began_at)).where(own, columns.began_at > row.began_at))
    since, ends = row.began_at - _TAXIING_S, []
    if last_at is not None:
        since = max(since, (last_at + row.began_at) / 2)
    if row.off_block_at is not None:
        ends.append(row.ended_at + _TAXIING_S)
    if next_at is not None:
        ends.append(max(next_at - _TAXIING_S, (row.ended_at + next_at) / 2))
    return since, min(ends, default=None), next_at


def _state(
    row: Any, milestones: Sequence[StoredEvent], stand: StandReport, next_at: float | None
) -> Literal["arriving", "on_block", "departed", "incomplete"]:
    if row.off_block_at is not None:
        return "departed"
    if next_at is not None:
        return "incomplete"
    served = row.schedule or any(stand.role_of(event.name).when == "departs" for event in milestones)
    return "on_block" if row.on_block_at is not None or served else "arriving"


def _reasons(
    connection: sa.Connection, row: Any, milestones: Sequence[StoredEvent], next_at: float | None
) -> dict[str, str]:
    """Each restart of the stand begins a new report, so the one that came nearest is taken for each milestone."""
    # The report that ends as an on-block becomes known is of the time before it.
    on_block = next((event for event in milestones if event.at == row.on_block_at), None)
    watched = unmet.c.since >= on_block.original_at if on_block else unmet.c.at >= row.began_at
    ends = [at for at in (next_at, row.ended_at if row.off_block_at is not None else None) if at is not None]
    chosen = sa.select(unmet.c.reasons).where(unmet.c.stand == row.stand, watched)
    best: dict[str, tuple[int, str]] = {}
    for reasons in connection.scalars(chosen.where(*within(unmet.c.since, None, min(ends, default=None)))):
        best |= {name: max(best.get(name, (-1, "")), tuple(reason)) for name, reason in reasons.items()}
    return {name: reason for name, (_, reason) in best.items()}


def _withdrawals(withdrawn: Iterable[StoredEvent]) -> dict[str, str]:
    said = (event.corrections[-1] for event in withdrawn)
    return {one.name: ": ".join(filter(None, (f"Withdrawn by {one.by}", one.reason))) for one in said}


def _missing(
    fired: Collection[str], reasons: dict[str, str], stand: StandReport, usual: Collection[str] | None
) -> tuple[Missing, ...]:
    """Expected are the blocks, the other end of a service that was seen, and what this stand usually has."""
    begun = {AIRCRAFT, *(stand.role_of(name).service for name in fired)}
    return tuple(
        Missing(
            name=name,
            expected=usual is None or name in usual or stand.role_of(name).service in begun,
            reason=reasons.get(name, _NO_REASON),
        )
        for name in dict.fromkeys([*stand.roles, *reasons])
        if name not in fired
    )
