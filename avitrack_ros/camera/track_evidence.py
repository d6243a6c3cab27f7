"""What a detector's results add to one camera's image tracks: votes on their categories, and still objects.

No silhouette changes, and a still object has none. Fusion gets the results themselves too, and may weigh them anew.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.camera.attention import chance_of_finding, held_whole
from avitrack_ros.camera.watched_area import WatchedArea
from avitrack_ros.detection.settings import BudgetSettings, DetectorSettings
from avitrack_ros.detection.still_things import StillThings
from avitrack_ros.detection.votes import Votes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack

_FAIR_CHANCE = 0.6  # of being found, for a miss to count against a still object


class Evidence(Protocol):
    """Applies a detector's results to a camera's tracks. Each frame calls the first method, and the last."""

    def advance(self, frame: Frame, tracks: Sequence[ImageTrack]) -> None:
        """Takes the next frame, with the tracks of its foreground."""

    def mark(self) -> None:
        """Notes that the detector has taken this frame."""

    def weigh(self, result: DetectorResult, tracks: Sequence[ImageTrack], model: Camera | None) -> None:
        """Takes a result of the marked frame, with that frame's tracks and camera model."""

    def apply(self, stamp: int, tracks: Sequence[ImageTrack], model: Camera | None) -> list[ImageTrack]:
        """The tracks to report for this frame."""


class TrackEvidence(Evidence):
    def __init__(self, settings: DetectorSettings, context: CameraContext, area: WatchedArea) -> None:
        self._votes, self._still = Votes(), StillThings(context, settings.sightings)
        self._sure_score = settings.sure_score if isinstance(settings, BudgetSettings) else None
        self._size, self._area = context.size, area

    def advance(self, frame: Frame, tracks: Sequence[ImageTrack]) -> None:
        """Needs no pictures: a vote stays with its track, and a still object where it is."""

    def mark(self) -> None:
        """Needs nothing of the frame that `weigh` is not given."""

    def weigh(self, result: DetectorResult, tracks: Sequence[ImageTrack], model: Camera | None) -> None:
        if self._sure_score is None:
            self._votes.count(result.detections, tracks)
            self._still.examine(result.stamp, result.detections, tracks, model)
            return

        def is_held(box: Array) -> bool:
            return bool(held_whole(result.region, self._size, box[None])[0])

        def was_examined(box: Array) -> bool:
            return is_held(box) and chance_of_finding(np.array(box[2:].max() * result.scale)).item() >= _FAIR_CHANCE

        sure = [one for one in result.detections if one.score >= self._sure_score and is_held(one.box)]
        self._votes.count(sure, tracks, {track.id for track in tracks if not was_examined(track.box)})
        inside = [one for one in sure if self._area.holds(one.box, is_small=True)]
        self._still.examine(result.stamp, inside, tracks, model, was_examined)

    def apply(self, stamp: int, tracks: Sequence[ImageTrack], model: Camera | None) -> list[ImageTrack]:
        for spotted, track in self._still.hand_over(stamp, tracks, model):
            if not track.presumed:
                self._votes.cast(spotted, track)
        return [*map(self._votes.applied, tracks), *self._still.tracks(stamp, model)]
