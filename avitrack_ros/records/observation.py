"""Objects placed on the ground by one camera, with the evidence for them."""

from dataclasses import dataclass

from avitrack_ros.arrays import Array
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.hypothesis import Hypothesis
from avitrack_ros.records.image_track import GroundState, ImageTrack
from avitrack_ros.records.view import View


@dataclass(frozen=True, eq=False)
class Observation:
    track: ImageTrack
    ground: GroundState
    categories: Array
    width: float
    """Metres, across the line of sight."""
    height: float
    hypotheses: tuple[Hypothesis, ...] = ()
    """The best few model fits, best first. Each is carried once."""


@dataclass(frozen=True, eq=False)
class Observations:
    """One for every processed frame, even when it is empty."""

    view: View
    observations: tuple[Observation, ...]
    detector_results: tuple[DetectorResult, ...] = ()
    """Those that came due with this frame. Each is carried once."""


@dataclass(frozen=True, eq=False)
class Instant:
    """The frames that were taken together, in order of camera name. Its stamp is that of the latest."""

    stamp: int
    cameras: tuple[Observations, ...]
