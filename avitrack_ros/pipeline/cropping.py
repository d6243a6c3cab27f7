"""Decides when a model fit is due, and gives the track its crop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from avitrack_ros.arrays import Array
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PictureScale
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import FitterSettings
from avitrack_ros.records.category import likeliest
from avitrack_ros.records.crops import crop_of
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.site.site import SiteCamera

_AREAS_M2, _LEAST_WIDTH_M, _LEAST_FILL, _FEWEST_PIXELS = (2.0, 120.0), 1.3, 0.45, 300
_LOOK, _PAUSE, _LONGEST_PAUSE = nanoseconds(0.5), nanoseconds(1.0), nanoseconds(20.0)
_NEW_VIEW = 0.5
"""Below this overlap with the box that was cropped last."""


@dataclass
class _Turn:
    due: int
    crops: int = 0
    box: Array | None = None
    repeats: int = 0
    """Of that view."""


class Cropping:
    """The pause after a crop grows with each one. What stays where it is gets no more than two."""

    def __init__(self, camera: SiteCamera, context: CameraContext) -> None:
        settings = camera.plugins["fitter"].settings
        wanted = context.model and not (isinstance(settings, FitterSettings) and settings.budget == 0)
        self._scale = PictureScale(context.size, context.model) if wanted else None
        self._turns: dict[int, _Turn] = {}
        self._next_look: int | None = None

    def attach(self, frame: Frame, tracks: Sequence[ImageTrack], model: Camera | None) -> Sequence[ImageTrack]:
        if self._scale is None or model is None or (self._next_look is not None and frame.stamp < self._next_look):
            return tracks
        self._next_look, scale = frame.stamp + _LOOK, self._scale
        self._turns = {track.id: self._turns[track.id] for track in tracks if track.id in self._turns}
        return [
            replace(track, crop=crop_of(frame, track.box))
            if _may_be_a_vehicle(track, frame, scale) and self._takes_turn(track, frame.stamp)
            else track
            for track in tracks
        ]

    def _takes_turn(self, track: ImageTrack, stamp: int) -> bool:
        turn = self._turns.setdefault(track.id, _Turn(stamp))
        if stamp < turn.due:
            return False
        if turn.box is None or boxes.overlaps(turn.box, track.box[None])[0, 0] < _NEW_VIEW:
            turn.box, turn.repeats = track.box, 0
        elif turn.repeats:
            return False
        else:
            turn.repeats += 1
        turn.crops += 1
        turn.due = stamp + min(_PAUSE * turn.crops, _LONGEST_PAUSE)
        return True


def _may_be_a_vehicle(track: ImageTrack, frame: Frame, scale: PictureScale) -> bool:
    """Wider and more solid than a few people, smaller than an aircraft, and wholly in the picture."""
    if (
        not track.confirmed
        or track.presumed
        or track.fit
        or track.silhouette is None
        or boxes.margin(track.box, frame.size) < 2
    ):
        return False
    if track.categories is not None and likeliest(track.categories) == "person":
        return False
    (width, height), area = track.box[2:].tolist(), track.silhouette.area
    metres = PERSON_HEIGHT_M / scale.of_box(track.box)
    solid = area >= max(_FEWEST_PIXELS, _LEAST_FILL * width * height)
    return solid and width * metres >= _LEAST_WIDTH_M and _AREAS_M2[0] <= area * metres**2 <= _AREAS_M2[1]
