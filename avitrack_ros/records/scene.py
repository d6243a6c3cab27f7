"""The stand at one instant: what is on it, and how well that is known."""

from collections.abc import Mapping
from dataclasses import dataclass

from avitrack_ros.records.coverage import Coverage
from avitrack_ros.records.track import Tracks
from avitrack_ros.records.view import CameraState


@dataclass(frozen=True, eq=False)
class Scene:
    tracks: Tracks
    coverage: Coverage
    cameras: Mapping[str, CameraState]
    period: int = 0
    """Between the frames of the fastest healthy camera."""
    surveyed: bool = True
    """Whether the coverage is new at this instant. What is costly, and changes slowly, is worked out only then."""

    @property
    def is_blind(self) -> bool:
        return CameraState.OK not in self.cameras.values()
