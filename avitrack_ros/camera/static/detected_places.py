"""Where the detector has found something in the background, and has not since looked in vain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from avitrack_ros.arrays import Array, Mask, Size
from avitrack_ros.camera.attention import chance_of_finding
from avitrack_ros.geometry import boxes
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.image_track import ImageTrack

_LEAST_SCORE = 0.5  # low, since a doubtful box is reason enough not to call ground bare
_LEAST_AIRCRAFT_SCORE = 0.9  # a doubtful aircraft's box often joins two, with all the ground between them
_FOREGROUND_SHARE = 0.4  # of a box, that silhouettes which have moved on since the look still fill with theirs
_PIECE_SHARE = 0.4  # of a silhouette's box, that lies within the box of the thing of which it is a piece
_SAMPLES = (np.indices((16, 16)).reshape(2, -1).T + 0.5) / 16  # points in a box, as shares of its sides
_MISS_WEIGHT = 0.5  # of a look that finds nothing: the detector's misses of one thing are not independent
_FORGOTTEN = 0.3  # belief below which a box is dropped: after two good looks in vain, or more poor ones
_SAME_OVERLAP = 0.7  # intersection over union
_MOST_KEPT = 300  # several looks at a crowded stand
_SHRINK = 4  # pixels of the picture to one of the mask


@dataclass(eq=False)
class _Place:
    box: Array
    belief: float = 1.0


class DetectedPlaces:
    def __init__(self, size: Size) -> None:
        self._size = size
        self._places: list[_Place] = []

    def note(self, result: DetectorResult, tracks: Sequence[ImageTrack], shift: tuple[float, float]) -> None:
        """A box on moving silhouettes is passed over, since that thing is no part of the background.

        `shift` is how far the picture lies from the calibrated view, in pixels.
        """
        moving = np.reshape([t.box for t in tracks if t.silhouette and not (t.stationary or t.presumed)], (-1, 4))
        offset = np.array([*shift, 0, 0])
        found = [
            one.box - offset
            for one in result.detections
            if one.score >= (_LEAST_AIRCRAFT_SCORE if one.category == "aircraft" else _LEAST_SCORE)
            and not _is_filled(one.box, moving)
        ]
        region = boxes.grown(result.region - offset, np.abs(shift) + 1)
        for place in self._places:
            if found and boxes.overlaps(place.box, np.array(found)).max() > _SAME_OVERLAP:
                place.belief = 0.0
            elif _is_filled(place.box + offset, moving):  # what stands there may be hidden
                continue
            elif boxes.intersections(region, place.box[None])[0, 0] >= 0.99 * place.box[2:].prod():
                height = math.sqrt(place.box[2:].prod()) if place.box[2] > place.box[3] else place.box[3]
                place.belief *= 1 - _MISS_WEIGHT * float(chance_of_finding(np.array(height * result.scale)))
        kept = [*map(_Place, found), *(place for place in self._places if place.belief >= _FORGOTTEN)]
        self._places = kept[:_MOST_KEPT]

    def mask(self) -> Mask:
        """The boxes, over the calibrated view at a smaller size."""
        mask = np.zeros([-(-side // _SHRINK) for side in self._size[::-1]], np.uint8)
        scale = np.divide(mask.shape[::-1], self._size)
        for place in self._places:
            left, top = np.floor(place.box[:2] * scale).clip(0).astype(int).tolist()
            right, bottom = np.ceil((place.box[:2] + place.box[2:]) * scale).clip(0).astype(int).tolist()
            mask[top:bottom, left:right] = 255
        return mask


def _is_filled(box: Array, others: Array) -> bool:
    """Whether the boxes that are pieces of this one fill much of it. An aircraft's silhouette is seldom whole."""
    pieces = others[boxes.intersections(box, others)[0] >= _PIECE_SHARE * boxes.areas(others)]
    offsets = (box[:2] + _SAMPLES * box[2:])[:, None] - pieces[:, :2]
    return bool(((offsets >= 0) & (offsets <= pieces[:, 2:])).all(axis=2).any(axis=1).mean() >= _FOREGROUND_SHARE)
