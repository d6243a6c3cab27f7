"""The tracks of a camera without a calibration: the detector's boxes first, and then the regions that they leave.

Such a camera has no fusion behind it to weigh the detector's results, so they are applied here. A box takes the
foreground within it, which splits a region of several objects and joins the pieces of one. A region that no box
accounts for stays a track of its own, since the detector knows only some kinds of object, unless it is a ghost.
"""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask, Size
from avitrack_ros.detection.votes import probabilities
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.tracking.detected.follower import BoxFollower, Followed
from avitrack_ros.tracking.detected.median_flow import FlowPicture

_FLOW_ROWS = 480  # about the most at which flow is worked out
_SAME_OBJECT = 0.5  # overlap at which a box takes over a region's id
_EXPLAINED = 0.3  # share of a region within boxes, beyond which the rest is taken for their shadows and rims
_OWN_WAY = 0.5  # share of its first box: a region that covers less of that has gone its own way, and is no ghost
_STILL_RATE = 0.05  # of its own size each second


class FollowedTracks:
    def __init__(self, sure_score: float, context: CameraContext) -> None:
        self._size, self._ids = context.size, context.ids
        self._follower = BoxFollower(context.size, sure_score)
        factor = max(1, round(min(context.size) / _FLOW_ROWS))
        self._flow_size = (context.size[0] // factor, context.size[1] // factor)
        self._foreground, self._cell = np.zeros((1, 1), np.uint8), 1
        self._examined: set[int] = set()
        """The regions that were in the picture at a look."""
        self._origins: dict[int, Array | None] = {}
        """Where each region began; None once it has gone its own way."""
        self._shown: set[int] = set()
        """The regions that were last reported under their own ids."""
        self._lent: set[int] = set()
        """The regions whose id a box has taken."""
        self._renamed: dict[int, int] = {}

    def advance(self, frame: Frame, tracks: Sequence[ImageTrack]) -> None:
        self._foreground, self._cell = _foreground(tracks, self._size)
        grey = (frame if self._flow_size == frame.size else frame.shrunk(self._flow_size)).grey
        foreground = cv2.resize(self._foreground, self._flow_size, interpolation=cv2.INTER_NEAREST)
        self._follower.advance(FlowPicture(frame.stamp, grey, np.divide(self._size, self._flow_size), foreground))

    def mark(self) -> None:
        self._follower.mark()

    def weigh(self, result: DetectorResult, tracks: Sequence[ImageTrack], model: Camera | None) -> None:
        self._follower.correct(result.detections)
        self._examined = {track.id for track in tracks}

    def apply(self, stamp: int, tracks: Sequence[ImageTrack], model: Camera | None) -> list[ImageTrack]:
        objects = sorted(
            (one for one in self._follower.objects if one.is_reported), key=lambda one: -one.box[1::2].sum()
        )
        unclaimed, boxed = self._foreground.copy(), []
        for one in objects:  # the nearest first
            one.id = one.id or self._first_id(one, tracks)
            boxed.append(self._track(one, one.id, unclaimed))
        self._origins = {track.id: self._origin(track) for track in tracks}
        regions = [track for track in tracks if not self._is_explained(track, unclaimed)]
        regions = [replace(track, confirmed=False) if self._may_be_a_ghost(track) else track for track in regions]
        self._lent &= self._origins.keys()
        self._renamed = {old: new for old, new in self._renamed.items() if old in self._origins}
        self._shown = {track.id for track in regions if track.confirmed}
        return [*boxed, *map(self._named, regions)]

    def _first_id(self, one: Followed, tracks: Sequence[ImageTrack]) -> int:
        """That of the region which has been reported for it until now, if there is one."""
        for track in tracks:
            if track.id in self._shown and boxes.overlaps(one.box, track.box)[0, 0] >= _SAME_OBJECT:
                self._shown.remove(track.id)
                self._lent.add(track.id)
                return self._renamed.pop(track.id, track.id)
        return next(self._ids)

    def _named(self, track: ImageTrack) -> ImageTrack:
        """A region that has lent its id to a box needs another if it comes out from under it."""
        if track.id not in self._lent:
            return track
        if track.id not in self._renamed:
            self._renamed[track.id] = next(self._ids)
        return replace(track, id=self._renamed[track.id])

    def _track(self, one: Followed, number: int, unclaimed: Mask) -> ImageTrack:
        """Takes the foreground within its box out of `unclaimed`."""
        box = boxes.clipped(one.box, self._size)
        window = boxes.window(box / self._cell, (unclaimed.shape[1], unclaimed.shape[0]))
        patch = unclaimed[window].copy()
        unclaimed[window] = 0
        speed = None if one.velocity is None else float(np.hypot(*one.velocity))
        return ImageTrack(
            number,
            box,
            one.velocity,
            one.existence,
            confirmed=True,
            stationary=speed is not None and speed < _STILL_RATE * float(box[2:].min()),
            silhouette=Silhouette.of(patch, window[1].start, window[0].start, self._cell) if patch.any() else None,
            categories=probabilities(one.votes),
        )

    def _origin(self, track: ImageTrack) -> Array | None:
        origin = self._origins.get(track.id, track.box)
        if origin is None or boxes.intersections(origin, track.box)[0, 0] < _OWN_WAY * min(
            origin[2:].prod(), track.box[2:].prod()
        ):
            return None
        return origin

    def _may_be_a_ghost(self, track: ImageTrack) -> bool:
        """The detector has found nothing there, and it has never left the place where it appeared."""
        return track.id in self._examined and self._origins[track.id] is not None

    def _is_explained(self, track: ImageTrack, unclaimed: Mask) -> bool:
        silhouette = track.silhouette
        if silhouette is None or not silhouette.area:
            return False
        return silhouette.shared_with(unclaimed) * silhouette.cell**2 < (1 - _EXPLAINED) * silhouette.area


def _foreground(tracks: Sequence[ImageTrack], size: Size) -> tuple[Mask, int]:
    """All silhouettes on their common grid, and the side of its cells."""
    silhouettes = [track.silhouette for track in tracks if track.silhouette]
    cell = silhouettes[0].cell if silhouettes else 1
    grid = np.zeros((size[1] // cell, size[0] // cell), np.uint8)
    for silhouette in silhouettes:
        silhouette.draw(grid)
    return grid, cell
