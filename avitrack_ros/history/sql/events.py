"""Reads events, with what operators have said of them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from avitrack_ros.history.records import Acknowledgement, Correction, StoredEvent
from avitrack_ros.history.sql.tables import events, notes, pictures
from avitrack_ros.history.times import utc_text

Condition = sa.ColumnElement[bool]


def select_events(
    connection: sa.Connection,
    *conditions: Condition,
    order: Sequence[sa.ColumnElement[Any]] = (events.c.at, events.c.sequence),
    limit: int | None = None,
) -> list[StoredEvent]:
    has_picture = sa.exists().where(pictures.c.event_key == events.c.key).label("has_picture")
    chosen = sa.select(events, has_picture).where(*conditions).order_by(*order).limit(limit)
    rows = connection.execute(chosen).all()
    said: dict[str, list[Any]] = defaultdict(list)
    if rows:
        of_these = notes.c.event_key.in_(chosen.with_only_columns(events.c.key))
        for note in connection.execute(sa.select(notes).where(of_these).order_by(notes.c.made_at, notes.c.key)):
            said[note.event_key].append(note)
    return [_event(row, said[row.key]) for row in rows]


def within(column: sa.ColumnElement[float], since: float | None, until: float | None) -> list[Condition]:
    return [*([] if since is None else [column >= since]), *([] if until is None else [column < until])]


def equal(column: sa.ColumnElement[Any], value: object) -> list[Condition]:
    """No condition for None."""
    return [] if value is None else [column == value]


def _event(row: Any, said: Sequence[Any]) -> StoredEvent:
    corrections = tuple(Correction(**note.body) for note in said if note.type == "correction")
    acknowledged = next((Acknowledgement(**note.body) for note in said if note.type == "acknowledgement"), None)
    keys = row.original | {"key": row.key, "stand": row.stand, "sequence": row.sequence}
    if row.withdrawn:
        keys["status"] = "withdrawn"
    elif corrections:
        keys |= {"status": "corrected", "at": row.at, "time": round(keys["time"] + row.at - keys["at"], 3)}
        keys |= {"utc": keys.get("utc") and utc_text(row.at)}
    event = StoredEvent(**keys, has_picture=row.has_picture, corrections=corrections, acknowledged=acknowledged)
    # An operator who gives another time has seen what the cameras did not.
    return event if event.is_as_seen(event.at) else event.model_copy(update={"observed": True})
