"""The tables as this release has them. A change here needs a file in `migrations/versions`, and a new `REVISION`."""

from sqlalchemy import JSON, BigInteger, Boolean, Column, Double, Index, Integer, LargeBinary, MetaData, Table, Text

REVISION = "1"
VERSION_TABLE = "avitrack_version"
METADATA = MetaData()

stands = Table(
    "avitrack_stands",
    METADATA,
    Column("name", Text, primary_key=True),
    Column("report", JSON, nullable=False),
)
events = Table(
    "avitrack_events",
    METADATA,
    Column("sequence", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("key", Text, nullable=False, unique=True),
    Column("stand", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("at", Double, nullable=False),  # follows corrections, while `original` never changes
    Column("withdrawn", Boolean, nullable=False),
    Column("acknowledged", Boolean, nullable=False),
    Column("turnaround", Text),  # of a milestone
    Column("original", JSON, nullable=False),
    Index("avitrack_events_by_time", "stand", "kind", "at"),
    Index("avitrack_events_by_turnaround", "turnaround"),
)
pictures = Table(
    "avitrack_pictures",
    METADATA,
    Column("event_key", Text, primary_key=True),
    Column("stand", Text, nullable=False),
    Column("at", Double, nullable=False),
    Column("size", Integer, nullable=False),
    Column("jpeg", LargeBinary, nullable=False),
    Index("avitrack_pictures_by_time", "stand", "at", "size"),
)
notes = Table(
    "avitrack_notes",  # operators' corrections and acknowledgements
    METADATA,
    Column("key", Text, primary_key=True),
    Column("stand", Text, nullable=False),
    Column("type", Text, nullable=False),
    Column("event_key", Text, nullable=False),
    Column("made_at", Double, nullable=False),
    Column("told", Boolean, nullable=False),  # whether the stand has it in its queue
    Column("body", JSON, nullable=False),
    Index("avitrack_notes_by_event", "event_key"),
    Index("avitrack_notes_to_tell", "stand", "told"),
)
outages = Table(
    "avitrack_outages",
    METADATA,
    Column("key", Text, primary_key=True),
    Column("stand", Text, nullable=False),
    Column("what", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("began_at", Double, nullable=False),
    Column("ended_at", Double),
    Column("cause", Text, nullable=False),
    Index("avitrack_outages_by_time", "stand", "ended_at"),
)
flights = Table(
    "avitrack_flights",
    METADATA,
    Column("stand", Text, primary_key=True),
    Column("in_block_at", Double, primary_key=True),
    Column("flight", Text, primary_key=True),
    Column("off_block_at", Double, nullable=False),
    Column("target_off_block_at", Double),
    Column("aircraft_type", Text, nullable=False),
    Column("registration", Text, nullable=False),
)
unmet = Table(
    "avitrack_unmet",
    METADATA,
    Column("stand", Text, primary_key=True),
    Column("since", Double, primary_key=True),
    Column("at", Double, nullable=False),
    Column("reasons", JSON, nullable=False),
)
turnarounds = Table(
    "avitrack_turnarounds",  # made from the milestones and the flights, whenever either changes
    METADATA,
    Column("id", Text, primary_key=True),
    Column("stand", Text, nullable=False),
    Column("began_at", Double, nullable=False),
    Column("ended_at", Double, nullable=False),
    Column("on_block_at", Double),
    Column("off_block_at", Double),
    Column("flight", Text),
    Column("aircraft_type", Text),
    Column("aircraft_seen", Text),
    Column("schedule", JSON(none_as_null=True)),
    Column("milestones", JSON, nullable=False),  # by name, when each last fired; empty if all are withdrawn
    Index("avitrack_turnarounds_by_time", "stand", "began_at"),
)
