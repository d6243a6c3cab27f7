"""Makes the rows of turnarounds again, around a time at which a milestone or the schedule has changed."""

from typing import Any

import sqlalchemy as sa

from avitrack_ros.history.flights import EARLIEST_S, LATEST_S, match_flights
from avitrack_ros.history.grouping import LONGEST_OUTAGE_S, Group, turnarounds_among
from avitrack_ros.history.messages import key_of
from avitrack_ros.history.records import Flight
from avitrack_ros.history.sql.events import Condition, select_events, within
from avitrack_ros.history.sql.tables import events, flights, outages, stands, turnarounds
from avitrack_ros.history.stand_records import AIRCRAFT, StandReport

_NEIGHBOURS = 2
"""A change can join or part so many turnarounds on either side of it, or pass a flight on to them."""


def regroup(connection: sa.Connection, stand: str, first_at: float, last_at: float) -> list[str]:
    """Returns the ids of the turnarounds that it has written."""
    own, began_at = turnarounds.c.stand == stand, turnarounds.c.began_at
    beginnings = sa.select(began_at).where(own).limit(1)
    since = connection.scalar(beginnings.where(began_at <= first_at).order_by(began_at.desc()).offset(_NEIGHBOURS - 1))
    until = connection.scalar(beginnings.where(began_at > last_at).order_by(began_at).offset(_NEIGHBOURS))
    connection.execute(sa.delete(turnarounds).where(own, *within(began_at, since, until)))
    chosen = events.c.stand == stand, events.c.kind == "milestone", *within(events.c.at, since, until)
    breaks = _breaks(connection, stand, since, until)
    groups = turnarounds_among(select_events(connection, *chosen), stand_report(connection, stand), breaks)
    matched = match_flights(groups, _free_flights(connection, stand, groups)) if groups else []
    rows = [_row(stand, group, flight) for group, flight in zip(groups, matched, strict=True)]
    for group, row in zip(groups, rows, strict=True):
        connection.execute(sa.insert(turnarounds).values(row))
        members = events.c.key.in_([event.key for event in group.milestones])
        moved = events.c.turnaround.is_distinct_from(row["id"])
        connection.execute(sa.update(events).where(members, moved).values(turnaround=row["id"]))
    return [row["id"] for row in rows]


def stand_report(connection: sa.Connection, stand: str) -> StandReport:
    return StandReport(**connection.scalar(sa.select(stands.c.report).where(stands.c.name == stand)) or {})


def stored_flights(connection: sa.Connection, stand: str, *conditions: Condition) -> list[Flight]:
    chosen = sa.select(flights).where(flights.c.stand == stand, *conditions).order_by(*flights.primary_key.columns)
    return [Flight(**row) for row in connection.execute(chosen).mappings()]


def _breaks(connection: sa.Connection, stand: str, since: float | None, until: float | None) -> list[float]:
    """The middles of the stand's long outages."""
    middle = (outages.c.began_at + outages.c.ended_at) / 2
    long = outages.c.what == "stand", outages.c.ended_at - outages.c.began_at > LONGEST_OUTAGE_S
    return list(
        connection.scalars(sa.select(middle).where(outages.c.stand == stand, *long, *within(middle, since, until)))
    )


def _free_flights(connection: sa.Connection, stand: str, groups: list[Group]) -> list[Flight]:
    """Those near these turnarounds in time, which no other has."""
    first_at, last_at = groups[0].milestones[0].at - LATEST_S, groups[-1].milestones[-1].at + EARLIEST_S
    near = stored_flights(connection, stand, flights.c.off_block_at >= first_at, flights.c.in_block_at <= last_at)
    if not near:
        return []
    others = sa.select(turnarounds.c.schedule).where(
        turnarounds.c.stand == stand,
        turnarounds.c.began_at <= max(flight.off_block_at for flight in near) + LATEST_S,
        turnarounds.c.ended_at >= near[0].in_block_at - EARLIEST_S,
    )
    taken = {(keys["flight"], keys["in_block_at"]) for keys in connection.scalars(others) if keys}
    return [flight for flight in near if (flight.flight, flight.in_block_at) not in taken]


def _row(stand: str, group: Group, flight: Flight | None) -> dict[str, Any]:
    # By off-block the type has been watched for longest.
    types = (event.subject for event in (group.off_block, group.on_block) if event and event.subject != AIRCRAFT)
    seen = next(filter(None, types), None)
    return {
        "id": key_of("turnaround", group.first_known.key),
        "stand": stand,
        "began_at": group.milestones[0].at,
        "ended_at": group.milestones[-1].at,
        "on_block_at": group.on_block.at if group.on_block else None,
        "off_block_at": group.off_block.at if group.off_block else None,
        "flight": flight.flight if flight else None,
        "aircraft_type": (flight.aircraft_type if flight else "") or seen,
        "aircraft_seen": seen,
        "schedule": flight.model_dump() if flight else None,
        "milestones": {event.name: event.at for event in group.milestones if event.status != "withdrawn"},
    }
