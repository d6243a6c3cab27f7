"""Stores messages. Storing one again changes nothing, which makes delivery at least once into storage exactly once."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from avitrack_ros.history.messages import MINOR_KINDS, Message
from avitrack_ros.history.records import Flight, Outage
from avitrack_ros.history.sql import tables
from avitrack_ros.history.sql.regrouping import regroup, stored_flights
from avitrack_ros.history.sql.tables import events, flights, notes, outages, pictures, stands, turnarounds
from avitrack_ros.history.stand_records import StandReport, StandSchedule, UnmetReport

_SAME_FLIGHT_S = 12 * 3600.0
"""A flight's number comes again a day later. Within this of its old time, it is the same flight at a new time."""


def store(connection: sa.Connection, messages: Iterable[Message], told: bool = True) -> list[str]:
    """Returns the ids of the turnarounds that may have changed. Notes that are not `told` wait for their stand."""
    changed: dict[str, list[float]] = defaultdict(list)
    for message in messages:
        changed[message.stand] += _store(connection, message, told)
    return [
        one for stand, times in changed.items() if times for one in regroup(connection, stand, min(times), max(times))
    ]


def trim_pictures(connection: sa.Connection, stand: str, most_bytes: float) -> None:
    """Removes a stand's oldest pictures, until the rest fit."""
    own = pictures.c.stand == stand
    with_later = sa.func.sum(pictures.c.size).over(order_by=pictures.c.at.desc()).label("with_later")
    sizes = sa.select(pictures.c.at, with_later).where(own).subquery()
    last = connection.scalar(sa.select(sa.func.max(sizes.c.at)).where(sizes.c.with_later > most_bytes))
    if last is not None:
        connection.execute(sa.delete(pictures).where(own, pictures.c.at <= last))


def trim_events(connection: sa.Connection, stand: str, most: int) -> None:
    """Removes a stand's oldest events of zones and motion, until so many are left."""
    minor = events.c.stand == stand, events.c.kind.in_(MINOR_KINDS)
    last = sa.select(events.c.at).where(*minor).order_by(events.c.at.desc()).offset(most).limit(1)
    connection.execute(sa.delete(events).where(*minor, events.c.at <= last.correlate(None).scalar_subquery()))


def _store(connection: sa.Connection, message: Message, told: bool) -> Iterator[float]:
    """Gives the times around which turnarounds must be made again."""
    match message.type:
        case "event":
            yield from _store_event(connection, message)
        case "correction" | "acknowledgement":
            yield from _store_note(connection, message, told)
        case "schedule":
            yield from _store_schedule(connection, message.stand, StandSchedule(**message.body))
        case "stand":
            _put(connection, stands, {"name": message.stand, "report": message.body}, replace=True)
            _end_outages(connection, message.stand, StandReport(**message.body))
        case "unmet":
            row = UnmetReport(**message.body).model_dump() | {"stand": message.stand}
            _put(connection, tables.unmet, row, replace=True)
        case "outage" if message.body["ended_at"] == message.body["began_at"]:  # it turned out to be none
            connection.execute(sa.delete(outages).where(outages.c.key == message.key))
        case "outage":
            _put(connection, outages, Outage(**message.body).model_dump() | {"key": message.key}, replace=True)
            if message.body["what"] == "stand" and message.body["ended_at"] is not None:
                yield from (message.body["began_at"], message.body["ended_at"])


def _end_outages(connection: sa.Connection, stand: str, report: StandReport) -> None:
    """Those that the stand no longer knows of."""
    forgotten = outages.c.stand == stand, outages.c.ended_at.is_(None), outages.c.key.not_in(report.lasting)
    at = report.watched_at or 0.0
    ended_at = sa.case((outages.c.began_at > at, outages.c.began_at), else_=at)
    connection.execute(sa.update(outages).where(*forgotten).values(ended_at=ended_at))


def _store_event(connection: sa.Connection, message: Message) -> Iterator[float]:
    body, where = message.body, {"stand": message.stand, "at": message.body["at"]}
    row = {"key": message.key, "kind": body["kind"], "name": body["name"], "original": body}
    if not _put(connection, events, where | row | {"withdrawn": False, "acknowledged": False}):
        return
    if message.picture:
        row = {"event_key": message.key, "size": len(message.picture), "jpeg": message.picture}
        _put(connection, pictures, where | row)
    if body["kind"] == "milestone":
        yield body["at"]


def _store_note(connection: sa.Connection, message: Message, told: bool) -> Iterator[float]:
    key = message.body["event_key"]
    row = {"key": message.key, "stand": message.stand, "type": message.type, "event_key": key, "body": message.body}
    if not _put(connection, notes, row | {"made_at": message.body["made_at"], "told": told}):
        connection.execute(sa.update(notes).where(notes.c.key == message.key).values(told=notes.c.told | told))
        return
    update = sa.update(events).where(events.c.key == key)
    if message.type == "acknowledgement":
        connection.execute(update.values(acknowledged=True))
    elif (before := connection.scalar(sa.select(events.c.at).where(events.c.key == key))) is not None:
        said = sa.select(notes.c.body).where(notes.c.event_key == key).order_by(notes.c.made_at, notes.c.key)
        latest = connection.scalars(said).all()[-1]
        at = latest["original_at"] if latest["at"] is None else latest["at"]
        connection.execute(update.values(at=at, withdrawn=latest["at"] is None))
        yield from (before, at)


def _store_schedule(connection: sa.Connection, stand: str, schedule: StandSchedule) -> Iterator[float]:
    """A flight that has left the schedule is kept if a turnaround has it, and the schedule now begins after it.

    Otherwise it was cancelled or renamed. Nor is it kept if it has a new time or stand.
    """
    before = set(stored_flights(connection, stand))
    taken = connection.scalars(sa.select(turnarounds.c.schedule).where(turnarounds.c.stand == stand))
    named = defaultdict(list)
    for flight in (*schedule.flights, *schedule.elsewhere):
        named[flight.flight].append(flight.in_block_at)
    after = set(schedule.flights)
    first_at = min((flight.in_block_at for flight in after), default=math.inf)
    for flight in before & {Flight(**keys) for keys in taken if keys}:
        moved = any(abs(at - flight.in_block_at) < _SAME_FLIGHT_S for at in named[flight.flight])
        if flight.in_block_at < first_at and not moved:
            after.add(flight)
    for flight in before - after:
        same = flights.c.flight == flight.flight, flights.c.in_block_at == flight.in_block_at
        connection.execute(sa.delete(flights).where(flights.c.stand == stand, *same))
    for flight in after - before:
        _put(connection, flights, flight.model_dump() | {"stand": stand}, replace=True)
    yield from (at for flight in before ^ after for at in (flight.in_block_at, flight.off_block_at))


def _put(connection: sa.Connection, table: sa.Table, row: dict[str, Any], replace: bool = False) -> bool:
    """Inserts a row. One with its key is replaced or else left, and then the answer is False."""
    insert = (sqlite if connection.dialect.name == "sqlite" else postgresql).insert(table).values(row)
    if replace:
        insert = insert.on_conflict_do_update(index_elements=table.primary_key.columns, set_=row)
    else:
        insert = insert.on_conflict_do_nothing()
    return bool(connection.execute(insert, execution_options={"preserve_rowcount": True}).rowcount)
