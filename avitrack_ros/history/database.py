"""One database of turnarounds, for one stand or for many."""

import time
import uuid
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Self

import sqlalchemy as sa

from avitrack_ros.errors import InputError
from avitrack_ros.history.corrections import check_course, check_time
from avitrack_ros.history.experience import usual_milestones
from avitrack_ros.history.messages import Message, note_message
from avitrack_ros.history.records import Acknowledgement, Correction, Outage, StandStatus, StoredEvent, Turnaround
from avitrack_ros.history.sql import reading, writing
from avitrack_ros.history.sql.connection import Database
from avitrack_ros.history.sql.connection import HistoryUnavailable as HistoryUnavailable
from avitrack_ros.history.sql.events import Condition, equal, select_events, within
from avitrack_ros.history.sql.regrouping import stand_report
from avitrack_ros.history.sql.tables import events, notes, pictures, stands, turnarounds
from avitrack_ros.history.stand_records import StandReport

_PAGE = 50
"""Turnarounds that are read in one transaction."""
_LONGEST_TEXT = 500


class History:
    """It connects at its first use, and any thread may use it. Every method may raise `HistoryUnavailable`."""

    def __init__(self, url: sa.URL) -> None:
        self._database = Database(url)
        self.name = self._database.name
        """Its file, or its URL without the password."""
        self.is_lasting = bool(url.database or url.get_backend_name() != "sqlite")
        """False for one in memory."""

    @classmethod
    def in_file(cls, path: Path) -> Self:
        return cls(sa.URL.create("sqlite", database=str(path)))

    @classmethod
    def in_memory(cls) -> Self:
        return cls(sa.URL.create("sqlite"))

    def add(self, messages: Iterable[Message]) -> list[str]:
        """Stores all of them or none. Returns the ids of the turnarounds that may have changed."""
        with self._database.transaction(writing=True) as connection:
            return writing.store(connection, messages)

    def trim_pictures(self, stand: str, most_bytes: float) -> None:
        """Removes a stand's oldest pictures, until the rest fit."""
        with self._database.transaction(writing=True) as connection:
            writing.trim_pictures(connection, stand, most_bytes)

    def trim_events(self, stand: str, most: int) -> None:
        """Removes a stand's oldest events of zones and motion, until so many are left."""
        with self._database.transaction(writing=True) as connection:
            writing.trim_events(connection, stand, most)

    def stands(self) -> list[StandStatus]:
        with self._database.transaction() as connection:
            return [
                reading.status_of(connection, name) for name in sorted(connection.scalars(sa.select(stands.c.name)))
            ]

    def turnarounds(
        self,
        stand: str | None = None,
        since: float | None = None,
        until: float | None = None,
        flight: str | None = None,
        limit: int | None = None,
        newest_first: bool = False,
    ) -> Iterator[Turnaround]:
        """Those that overlap the time, in order of their beginnings. `flight` may be any part of a flight's name."""
        columns = turnarounds.c
        conditions = [*equal(columns.stand, stand), *within(columns.began_at, None, until)]
        if since is not None:
            later = turnarounds.alias()
            followed = sa.exists().where(later.c.stand == columns.stand, later.c.began_at > columns.began_at)
            conditions.append((columns.ended_at >= since) | (columns.off_block_at.is_(None) & ~followed))
        if flight:
            packed = sa.func.replace(columns.flight, " ", "", type_=sa.Text)
            conditions.append(packed.icontains(flight.replace(" ", ""), autoescape=True))
        order = [column.desc() if newest_first else column for column in (columns.began_at, columns.id)]
        with self._database.transaction() as connection:
            ids = connection.scalars(sa.select(columns.id).where(*conditions).order_by(*order).limit(limit)).all()
        for start in range(0, len(ids), _PAGE):
            with self._database.transaction() as connection:
                chosen = sa.select(turnarounds).where(columns.id.in_(ids[start : start + _PAGE])).order_by(*order)
                page = [reading.turnaround_of(connection, row) for row in connection.execute(chosen).all()]
            yield from page

    def turnaround(self, turnaround_id: str) -> Turnaround | None:
        with self._database.transaction() as connection:
            row = connection.execute(sa.select(turnarounds).where(turnarounds.c.id == turnaround_id)).first()
            return reading.turnaround_of(connection, row) if row else None

    def report_of(self, stand: str) -> StandReport:
        """The last that was stored under that name."""
        with self._database.transaction() as connection:
            return stand_report(connection, stand)

    def usual_milestones(self, stand: str) -> set[str] | None:
        """Those that most of a stand's turnarounds have had. None while it has had too few."""
        with self._database.transaction() as connection:
            return usual_milestones(reading.earlier_courses(connection, stand, None))

    def events(
        self,
        stand: str | None = None,
        since: float | None = None,
        until: float | None = None,
        kind: str | None = None,
        after: int = 0,
        limit: int = 500,
    ) -> list[StoredEvent]:
        """In the order in which they were stored, beginning after that `sequence`."""
        conditions = *equal(events.c.stand, stand), *equal(events.c.kind, kind), *within(events.c.at, since, until)
        with self._database.transaction() as connection:
            return select_events(
                connection, *conditions, events.c.sequence > after, order=[events.c.sequence], limit=limit
            )

    def event(self, key: str) -> StoredEvent | None:
        with self._database.transaction() as connection:
            return next(iter(select_events(connection, events.c.key == key)), None)

    def open_alerts(self, stand: str | None = None, limit: int = 200) -> list[StoredEvent]:
        """Those that nobody has acknowledged, newest first."""
        return self._newest(reading.OPEN_ALERT, stand, limit)

    def latest_alerts(self, stand: str | None = None, limit: int = 200) -> list[StoredEvent]:
        return self._newest(events.c.kind == "alert", stand, limit)

    def picture(self, key: str) -> bytes | None:
        """An event's JPEG."""
        with self._database.transaction() as connection:
            jpeg: bytes | None = connection.scalar(sa.select(pictures.c.jpeg).where(pictures.c.event_key == key))
        return jpeg

    def outages(self, stand: str | None = None, since: float | None = None, until: float | None = None) -> list[Outage]:
        with self._database.transaction() as connection:
            return reading.select_outages(connection, *reading.overlapping(stand, since, until))

    def acknowledge(self, keys: Sequence[str], by: str = "") -> list[Acknowledgement]:
        """All of these alerts, or none. One that has been acknowledged keeps its first acknowledgement."""
        with self._database.transaction(writing=True) as connection:
            alerts, by = [self._of_kind(connection, key, "alert") for key in keys], _typed("by", by)
            said = [
                alert.acknowledged
                or Acknowledgement(event_key=alert.key, event_id=alert.id, by=by, made_at=time.time())
                for alert in alerts
            ]
            messages = (note_message(alert.stand, note) for alert, note in zip(alerts, said, strict=True))
            writing.store(connection, messages, told=False)
        return said

    def correct(self, key: str, at: float | None, by: str, reason: str = "") -> Correction:
        """Gives a milestone another time, or with None withdraws it. A time also brings a withdrawn one back."""
        if not by.strip():
            raise InputError("", "by", "must say who makes the correction")
        if not self.is_lasting:
            raise InputError("", "", "this folder has no database, so it cannot hold a correction")
        with self._database.transaction(writing=True) as connection:
            event = self._of_kind(connection, key, "milestone")
            original_at = event.original_at
            if at is not None:
                check_time(event, at, stand_report(connection, event.stand))
            before = self._turnaround_with(connection, key)
            correction = Correction(
                id=uuid.uuid4().hex[:16],
                event_key=key,
                event_id=event.id,
                name=event.name,
                at=at,
                original_at=original_at,
                by=_typed("by", by),
                reason=_typed("reason", reason),
                # The latest one holds, even if its maker's clock is behind that of the one before.
                made_at=max([time.time(), *(earlier.made_at + 0.001 for earlier in event.corrections)]),
            )
            writing.store(connection, [note_message(event.stand, correction)], told=False)
            if at is not None and not event.is_as_seen(at):
                check_course(event.name, before, self._turnaround_with(connection, key))
        return correction

    def untold(self, stand: str) -> list[Message]:
        """The corrections and acknowledgements that were made here, until the stand delivers them here again."""
        chosen = sa.select(notes).where(notes.c.stand == stand, ~notes.c.told).order_by(notes.c.made_at)
        with self._database.transaction() as connection:
            return [Message(row.type, stand, row.key, row.body) for row in connection.execute(chosen)]

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _newest(self, condition: Condition, stand: str | None, limit: int) -> list[StoredEvent]:
        order = events.c.at.desc(), events.c.sequence.desc()
        with self._database.transaction() as connection:
            return select_events(connection, condition, *equal(events.c.stand, stand), order=order, limit=limit)

    def _turnaround_with(self, connection: sa.Connection, key: str) -> Turnaround:
        chosen = sa.select(turnarounds).join(events, events.c.turnaround == turnarounds.c.id).where(events.c.key == key)
        return reading.turnaround_of(connection, connection.execute(chosen).one())

    def _of_kind(self, connection: sa.Connection, key: str, kind: str) -> StoredEvent:
        found = select_events(connection, events.c.key == key, events.c.kind == kind)
        if not found:
            raise InputError("", key, f"is not the key of any {kind} in this history")
        return found[0]


def _typed(name: str, text: str) -> str:
    """What an operator has typed, on one line."""
    text = " ".join(text.split())
    if len(text) > _LONGEST_TEXT or not text.isprintable():
        raise InputError("", name, f"should be at most {_LONGEST_TEXT} printable characters")
    return text
