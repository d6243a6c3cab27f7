"""How one camera stood when it took a frame."""

from dataclasses import dataclass
from enum import IntEnum

from avitrack_ros.arrays import Size
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.silhouette import Silhouette


class CameraState(IntEnum):
    """Only a camera that is `OK` says anything by seeing nothing."""

    OK = 0
    STARTING = 1
    DEAD = 2
    FROZEN = 3
    KNOCKED = 4
    BLURRED = 5
    DARK = 6
    DAZZLED = 7
    OUT_OF_STEP = 8
    """Its frames arrive, but too late to use or on a clock of their own."""


class Impairment(IntEnum):
    """Why a person would not stand out in a part of a picture."""

    NONE = 0
    DARK = 1
    GLARE = 2
    VEILED = 3
    """The ground's texture no longer shows: fog, or dirt or water on the glass."""
    NOISE = 4
    """The picture is bright enough, but too restless: heavy rain or snow, or the sensor."""


@dataclass(frozen=True, eq=False)
class View:
    camera: str
    stamp: int
    index: int
    size: Size
    period: int
    """Nanoseconds between this camera's recent frames."""
    model: Camera | None
    state: CameraState = CameraState.OK
    resets: int = 0
    """Rises whenever the camera's pipeline starts afresh."""
    verified: Silhouette | None = None
    """Where the background is known to be bare ground. None is nowhere."""
    impairments: tuple[tuple[Impairment, float], ...] = ()
    """The share of its ground that each cause hides, largest first. Messages leave it out; diagnostics carry it."""
