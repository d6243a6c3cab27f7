"""Creates the tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table("avitrack_stands", _key("name", sa.Text), _needed("report", sa.JSON))
    op.create_table(
        "avitrack_events",
        _key("sequence", sa.BigInteger().with_variant(sa.Integer, "sqlite")),
        sa.Column("key", sa.Text, nullable=False, unique=True),
        *(_needed(name, sa.Text) for name in ("stand", "kind", "name")),
        _needed("at", sa.Double),
        _needed("withdrawn", sa.Boolean),
        _needed("acknowledged", sa.Boolean),
        sa.Column("turnaround", sa.Text),
        _needed("original", sa.JSON),
        sa.Index("avitrack_events_by_time", "stand", "kind", "at"),
        sa.Index("avitrack_events_by_turnaround", "turnaround"),
    )
    op.create_table(
        "avitrack_pictures",
        _key("event_key", sa.Text),
        _needed("stand", sa.Text),
        _needed("at", sa.Double),
        _needed("size", sa.Integer),
        _needed("jpeg", sa.LargeBinary),
        sa.Index("avitrack_pictures_by_time", "stand", "at", "size"),
    )
    op.create_table(
        "avitrack_notes",
        _key("key", sa.Text),
        *(_needed(name, sa.Text) for name in ("stand", "type", "event_key")),
        _needed("made_at", sa.Double),
        _needed("told", sa.Boolean),
        _needed("body", sa.JSON),
        sa.Index("avitrack_notes_by_event", "event_key"),
        sa.Index("avitrack_notes_to_tell", "stand", "told"),
    )
    op.create_table(
        "avitrack_outages",
        _key("key", sa.Text),
        *(_needed(name, sa.Text) for name in ("stand", "what", "name")),
        _needed("began_at", sa.Double),
        sa.Column("ended_at", sa.Double),
        _needed("cause", sa.Text),
        sa.Index("avitrack_outages_by_time", "stand", "ended_at"),
    )
    op.create_table(
        "avitrack_flights",
        _key("stand", sa.Text),
        _key("in_block_at", sa.Double),
        _key("flight", sa.Text),
        _needed("off_block_at", sa.Double),
        sa.Column("target_off_block_at", sa.Double),
        _needed("aircraft_type", sa.Text),
        _needed("registration", sa.Text),
    )
    op.create_table(
        "avitrack_unmet",
        _key("stand", sa.Text),
        _key("since", sa.Double),
        _needed("at", sa.Double),
        _needed("reasons", sa.JSON),
    )
    op.create_table(
        "avitrack_turnarounds",
        _key("id", sa.Text),
        _needed("stand", sa.Text),
        _needed("began_at", sa.Double),
        _needed("ended_at", sa.Double),
        *(sa.Column(name, sa.Double) for name in ("on_block_at", "off_block_at")),
        *(sa.Column(name, sa.Text) for name in ("flight", "aircraft_type", "aircraft_seen")),
        sa.Column("schedule", sa.JSON),
        _needed("milestones", sa.JSON),
        sa.Index("avitrack_turnarounds_by_time", "stand", "began_at"),
    )


def _key(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, primary_key=True)


def _needed(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)
