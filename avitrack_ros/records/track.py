"""Objects on the ground, fused over all cameras."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

from avitrack_ros.arrays import Array
from avitrack_ros.records.category import Category, likeliest


class TrackState(IntEnum):
    TENTATIVE = 0
    CONFIRMED = 1
    COASTING = 2
    PARKED = 3


@dataclass(frozen=True, eq=False)
class FootprintPart:
    """A prism: an outline in world x and y, between two heights."""

    outline: Array
    lowest: float
    highest: float


@dataclass(frozen=True, eq=False)
class Track:
    id: int
    state: TrackState
    position: Array
    """The centre of the footprint: x and y."""
    velocity: Array
    covariance: Array
    """4x4, over x, y, vx and vy."""
    heading: float
    """Radians anticlockwise from +x. `length` lies along it."""
    heading_variance: float
    length: float
    width: float
    height: float
    categories: Array
    confidence: float
    last_seen: int
    cameras: tuple[str, ...]
    """Those that saw it at `last_seen`."""
    footprint: tuple[FootprintPart, ...]
    subtype: str = ""
    towed_by: int = 0
    """A track's id, or 0."""
    elevation: float = 0.0
    """Metres above the ground at which it stands."""

    @cached_property
    def category(self) -> Category:
        return likeliest(self.categories)


class CorrectionKind(IntEnum):
    MERGE = 0
    """The old ids were one object, which goes on as the new id."""
    SPLIT = 1
    """The old id was several objects, which go on as the new ids."""
    RELABEL = 2
    """The object published under each old id is the new id in the same place."""


@dataclass(frozen=True)
class Correction:
    """A change of mind about identities that were published from the stamp `since` on."""

    kind: CorrectionKind
    since: int
    old_ids: tuple[int, ...]
    new_ids: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Tracks:
    stamp: int
    tracks: tuple[Track, ...]
    corrections: tuple[Correction, ...] = ()
    camera_errors: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """How far, in world x and y, each camera places objects from where the others do. Only where that is known."""
