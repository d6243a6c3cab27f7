"""What the activity stage makes of a scene."""

from dataclasses import dataclass, replace
from enum import IntEnum

from avitrack_ros.arrays import Array
from avitrack_ros.records.activity_status import ActivityStatus
from avitrack_ros.records.event import Event


class Occupancy(IntEnum):
    UNKNOWN = 0
    FREE = 1
    OCCUPIED = 2


@dataclass(frozen=True, eq=False)
class ZoneState:
    """Of a zone or a line."""

    name: str
    state: Occupancy
    since: int
    outline: Array
    """Empty while the aircraft that it is attached to is not there."""
    armed: bool = False
    coverage: float = 0.0
    tracks: tuple[int, ...] = ()
    attached_to: int = 0
    is_line: bool = False
    forward: int = 0
    """Crossings of a line, or entries to a zone."""
    backward: int = 0

    def lapsed(self, stamp: int) -> "ZoneState":
        """As it stands once nothing new is heard."""
        since = self.since if self.state == Occupancy.UNKNOWN else stamp
        return replace(self, state=Occupancy.UNKNOWN, since=since, coverage=0.0, tracks=())


@dataclass(frozen=True, eq=False)
class Prediction:
    track: int
    probability: float
    lane: str
    times_s: Array
    poses: Array
    """x, y and heading for each time."""
    covariances: Array
    """2x2 for each time."""


@dataclass(frozen=True, eq=False)
class Outlook:
    events: tuple[Event, ...]
    zones: tuple[ZoneState, ...]
    predictions: tuple[Prediction, ...]
    predicted_at: int = 0
    """The stamp that the predictions' times count from."""
    aircraft: int = 0
    """The track of the stand's own aircraft, or 0."""
    status: ActivityStatus | None = None
    """Once in each second of footage."""
