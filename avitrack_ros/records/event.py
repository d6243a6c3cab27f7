"""Something that happened on the stand."""

import math
from dataclasses import dataclass, field
from typing import Literal, get_args

Kind = Literal["zone", "motion", "milestone", "alert"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class Event:
    stamp: int
    """When it happened."""
    kind: Kind
    name: str
    track: int = 0
    position: tuple[float, float] = (math.nan, math.nan)
    zone: str = ""
    other_track: int = 0
    value: float = math.nan
    """What it measures, if anything; docs/activity.md says what for each name."""
    confidence: float = 1.0
    camera: str = ""
    """One that saw it."""
    acdm: str = ""
    observed: bool = True
    """False if it must have happened by `stamp`, but no camera could see when."""
    known_at: int = 0
    """The activity stage sets it, and makes it rise by at least a nanosecond from one event to the next."""
    utc: int = 0
    """`stamp` since 1970, or 0 where the stamps' clock is not tied to UTC."""
    subject: str = field(default="", compare=False)
    """The type of `track`, or else its category. It travels in a `DetailedEvent`, and not in an `Event` message."""
    other_subject: str = field(default="", compare=False)

    @property
    def id(self) -> str:
        return "/".join(map(str, (self.kind, self.name, self.track, self.zone, self.stamp)))
