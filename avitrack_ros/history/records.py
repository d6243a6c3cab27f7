"""What the history answers with. These models are the JSON of `avitrack history` and of the HTTP API.

A time named `at` or ending in `_at` is in seconds since 1970. Files that are not tied to UTC have the time at which
they were played, or offline their own time; `times.is_dated` tells the two apart.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict

FORMAT_VERSION = 1


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Correction(Record):
    """An operator's word on a milestone. The latest one holds."""

    id: str
    event_key: str
    event_id: str
    name: str
    """The milestone's."""
    at: float | None
    """When it really happened. None withdraws it."""
    original_at: float
    by: str
    reason: str = ""
    made_at: float


class Acknowledgement(Record):
    """An operator has seen an alert."""

    event_key: str
    event_id: str
    by: str = ""
    made_at: float


class StoredEvent(Record):
    """Has every key of a line of `events.jsonl`. `at`, `time` and `utc` follow the latest correction."""

    key: str
    """Names it in a database, in the API and on the command line."""
    stand: str
    at: float
    time: float
    known_at: float
    """In the seconds of `time`."""
    kind: str
    name: str
    track: int | None = None
    zone: str | None = None
    other_track: int | None = None
    x: float | None = None
    y: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    value: float | None = None
    observed: bool = True
    acdm: str | None = None
    utc: str | None = None
    known_at_utc: str | None = None
    camera: str | None = None
    id: str
    version: int = 1
    mode: str = ""
    """`live`, `replayed` or `simulated`."""
    subject: str | None = None
    """The type of its track, or else the category. For `service_late`, the service."""
    other_subject: str | None = None
    milestone: str | None = None
    """For `service_late`, the one that is overdue."""
    sequence: int = 0
    """Rises in the order in which one database took its events."""
    has_picture: bool = False
    status: Literal["seen", "corrected", "withdrawn"] = "seen"
    corrections: tuple[Correction, ...] = ()
    acknowledged: Acknowledgement | None = None

    @property
    def original_at(self) -> float:
        """As the cameras gave it."""
        return self.corrections[0].original_at if self.corrections else self.at

    def is_as_seen(self, at: float) -> bool:
        """Whether a time is the original one, as it is shown: to the second."""
        return abs(at - self.original_at) < 1


class Service(Record):
    """One stay of a bridge, a vehicle or the aircraft itself. An end that was not reported is None."""

    name: str
    began_at: float | None
    ended_at: float | None
    duration_s: float | None
    observed: bool
    """Whether the cameras saw both its ends."""


class Missing(Record):
    """A milestone of the stand's rules that did not fire, or was withdrawn."""

    name: str
    expected: bool
    """False for one that this stand does not usually have."""
    reason: str
    """The condition that was not met."""


class Outage(Record):
    """A time in which something was not watched, or not delivered."""

    stand: str
    what: Literal["stand", "camera", "delivery"]
    name: str = ""
    """The camera's, or the destination's."""
    began_at: float
    ended_at: float | None
    """None while it lasts."""
    cause: str = ""


class Flight(Record):
    """A row of the schedule: one aircraft's stay on one stand."""

    flight: str
    in_block_at: float
    """Scheduled."""
    off_block_at: float
    """Scheduled."""
    target_off_block_at: float | None = None
    aircraft_type: str = ""
    registration: str = ""

    @property
    def due_off_block_at(self) -> float:
        """The target, or else the scheduled time."""
        return self.target_off_block_at or self.off_block_at


class Turnaround(Record):
    id: str
    version: int = FORMAT_VERSION
    stand: str
    time_zone: str = "UTC"
    state: Literal["arriving", "on_block", "departed", "incomplete"]
    """`incomplete` if another has begun though this one's off-block was never reported."""
    began_at: float
    """Of its first milestone."""
    ended_at: float
    """Of its last so far."""
    on_block_at: float | None = None
    off_block_at: float | None = None
    flight: str | None = None
    aircraft_type: str | None = None
    """The schedule's, or else the one that was seen."""
    aircraft_seen: str | None = None
    """The library's type that the cameras took it for."""
    schedule: Flight | None = None
    estimated_off_block_at: float | None = None
    """While it is on block."""
    milestones: tuple[StoredEvent, ...] = ()
    """In order of time, without the withdrawn ones."""
    withdrawn: tuple[StoredEvent, ...] = ()
    services: tuple[Service, ...] = ()
    alerts: tuple[StoredEvent, ...] = ()
    missing: tuple[Missing, ...] = ()
    outages: tuple[Outage, ...] = ()
    """Of the stand and its cameras."""


class StandStatus(Record):
    """A stand, as the database last heard of it."""

    name: str
    time_zone: str = "UTC"
    mode: str = ""
    heard_at: float | None = None
    """On the wall clock. A running stand is heard every `HEARD_EVERY_S`."""
    watched_at: float | None = None
    """The latest instant to which its rules were applied."""
    outages: tuple[Outage, ...] = ()
    """Those that last."""
    open_alerts: int = 0
    """Not yet acknowledged."""
    turnaround: Turnaround | None = None
    """The latest."""
    missing: tuple[Missing, ...] = ()
    """What has not fired since the latest on-block, or since it was first watched."""


HEARD_EVERY_S = 5.0
