"""Chooses where the detector looks next, and at what scale.

Whatever may be worth a look is a target: a box with a need that grows while nobody looks. Targets are the places on the
ground where a person could stand, the image tracks, and what the detector has found before. A look meets a target's
need as far as the detector can find a thing of that size at the look's scale. The look that meets most need is taken.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from avitrack_ros.arrays import Array, Size
from avitrack_ros.camera.looks import Look, input_size
from avitrack_ros.camera.watched_area import WatchedArea
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.scale import PictureScale, person_heights, pixel_grid
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import seconds

# How the chance of finding a thing rises with its height in the detector's input.
# Measured with DETR: the share of an apron's crew that it finds with a score over 0.8, in crops at five scales.
_HEIGHTS = (15.0, 20.0, 30.0, 44.0, 66.0)  # pixels
_CHANCES = (0.0, 0.35, 0.75, 0.86, 0.95)
_AMPLE_HEIGHT = _HEIGHTS[-1]
_MOST_SCALE = 2.0  # beyond this, enlarging shows the detector nothing new
_SCALE_STEP = 1.2
_FEWEST_PIXELS = 100_000  # DETR was trained on larger pictures, and fails on much smaller ones
_STRIP_ASPECT = 3.0  # ground at one distance, and so at one scale, is a wide strip of the picture
_POSITIONS = 8  # steps by which a window moves its own length

# How fast need grows, in 1/s. The unit is one person who walks alone; the others are judged against that.
_GROUND_RATE = 1.5  # all of the empty area together
_PERSON_RATE = 1.0  # one whom the detector has found
_TRACK_RATE = 0.5  # a region of a person's size, which its silhouette already places well
_MERGED_RATE = 1.0
_LARGE_RATE = 1.0  # a region too large for a person, or a vehicle or aircraft that the detector has found
_SETTLED_SHARE = 0.3  # of those rates, for what has stopped and has been examined since
_NEW_NEED = 1.5  # what a track starts with, and gains when it stops and so may be a ghost
_FIRST_GROUND_NEED = 30.0  # seconds' worth
_LARGE_SIDE = 1.6  # heights of a person
_REACH = 0.5  # of a target's size: what it may move by, or a piece of something larger may lack
_FORGOTTEN = 0.25  # weight below which a detection that was not found again is dropped
_LEAST_PERSON_SCORE = 0.5  # of a detection that is worth another look
_LEAST_LARGE_SCORE = 0.9  # higher, since the detector takes much equipment for vehicles, a little
_MOST_REMEMBERED = 100
_GRID = 20


class Attention(Protocol):
    def choose(self, stamp: int, tracks: Sequence[ImageTrack], count: int) -> list[Look]:
        """The next looks at this frame, at most `count`."""

    def note(self, result: DetectorResult) -> None:
        """Learns from what a look has found."""


class WholePicture:
    """For a camera without a calibration, where nothing says how large things are or where they matter."""

    def __init__(self, look: Look) -> None:
        self._look = look

    @classmethod
    def within(cls, pixels: float, size: Size) -> "WholePicture":
        fitting = min(pixels, size[0] * size[1] * _MOST_SCALE**2)
        return cls(Look.whole(size, input_size(fitting, size[0] / size[1])))

    def choose(self, stamp: int, tracks: Sequence[ImageTrack], count: int) -> list[Look]:
        return [self._look]

    def note(self, result: DetectorResult) -> None:
        """Results change nothing, since there is only one look to choose."""


@dataclass(eq=False)
class _Target:
    box: Array
    """What a look must hold."""
    height: float
    """Of the thing that is to be found there, in pixels of the frame."""
    rate: float
    need: float = 0.0
    weight: float = 1.0
    """Of a detection: how far it is still believed."""
    stationary: bool = False


@dataclass(frozen=True, eq=False)
class _Windows:
    """All positions of one size of region."""

    size: Size
    extent: Array
    lefts: Array
    tops: Array

    @property
    def scale(self) -> float:
        return math.sqrt(self.size[0] * self.size[1] / float(self.extent.prod()))


class NeedAttention:
    """For a calibrated camera. `pixels` is the most that one look may take."""

    def __init__(self, pixels: float, model: Camera, area: WatchedArea) -> None:
        self._size, self._area, self._scale = model.size, area, PictureScale(model.size, model)
        self._ground = _ground_targets(model, area)
        self._windows = _windows(pixels, model.size, [target.height for target in self._ground])
        self._tracks: dict[int, _Target] = {}
        self._found: list[_Target] = []
        self._stamp: int | None = None

    def choose(self, stamp: int, tracks: Sequence[ImageTrack], count: int) -> list[Look]:
        first, elapsed_s = self._stamp is None, 0.0 if self._stamp is None else seconds(stamp - self._stamp)
        self._stamp = stamp
        self._tracks = {track.id: self._track_target(track) for track in tracks if self._matters(track)}
        targets = [*self._ground, *self._tracks.values(), *self._found]
        if not targets:
            return []
        places = np.array([target.box for target in targets])
        heights = np.array([target.height for target in targets])
        needs = np.array([target.need + target.rate * target.weight * elapsed_s for target in targets])
        looks: list[Look] = []
        for _ in range(count):
            # Only the whole picture is sure to hold an aircraft that is there from the start.
            offered = self._windows[:1] if first and not looks else self._windows
            looks.append(self._best_look(offered, places, heights, needs))
            needs = needs * (1 - self._chances(looks[-1].region, looks[-1].scale, places, heights))
            if len(self._windows) == 1:
                break
        for target, need in zip(targets, needs.tolist(), strict=True):
            target.need = need
        return looks

    def note(self, result: DetectorResult) -> None:
        fresh = [
            self._found_target(one.box, one.category == "person", one.score, result.region)
            for one in result.detections
            if one.score >= (_LEAST_PERSON_SCORE if one.category == "person" else _LEAST_LARGE_SCORE)
            and self._area.holds(one.box, one.category == "person")
        ]
        fresh_boxes = np.array([target.box for target in fresh])
        for target in self._found:
            chance = float(self._chances(result.region, result.scale, target.box[None], np.array([target.height]))[0])
            found_again = chance > 0 and boxes.overlaps(target.box, fresh_boxes).max(initial=0) > 0.4
            target.weight *= 0.0 if found_again else 1 - chance / 2
        kept = [target for target in (*fresh, *self._found) if target.weight >= _FORGOTTEN]
        self._found = sorted(kept, key=lambda target: -target.weight)[:_MOST_REMEMBERED]

    def _matters(self, track: ImageTrack) -> bool:
        return not track.presumed and self._area.holds(track.box, not self._is_large(track.box))

    def _is_large(self, box: Array) -> bool:
        return bool(box[2:].max() > _LARGE_SIDE * self._scale.of_box(box))

    def _track_target(self, track: ImageTrack) -> _Target:
        known, large = self._tracks.get(track.id), self._is_large(track.box)
        need = _NEW_NEED * (1 if track.confirmed else 0.5) if known is None else known.need
        if known and track.stationary and not known.stationary:
            need += _NEW_NEED
        rate = _LARGE_RATE if large else _MERGED_RATE if track.merged else _TRACK_RATE
        rate *= _SETTLED_SHARE if track.stationary else 1
        height = math.sqrt(float(track.box[2:].prod())) if large else self._scale.of_box(track.box)
        margin = _REACH / 2 * (track.box[2:] if large else height)
        return _Target(self._clipped(boxes.grown(track.box, margin)), height, rate, need, stationary=track.stationary)

    def _found_target(self, box: Array, is_person: bool, score: float, region: Array) -> _Target:
        if is_person:
            height = self._scale.of_box(box)
            reach = _REACH * height * np.array([1, 0.5])
            return _Target(self._clipped(boxes.grown(box, reach)), height, _PERSON_RATE, weight=score)
        # What the region has cut off needs a look that holds more of it.
        cut = not held_whole(region, self._size, box[None])[0]
        place = self._clipped(boxes.grown(box, box[2:] * (_REACH if cut else 0.05)))
        return _Target(place, math.sqrt(float(box[2:].prod())), _LARGE_RATE * _SETTLED_SHARE, weight=score)

    def _clipped(self, box: Array) -> Array:
        return boxes.clipped(box, self._size)

    def _chances(self, region: Array, scale: float, places: Array, heights: Array) -> Array:
        held = boxes.intersections(region, places)[0] >= boxes.areas(places) - 1e-6
        return np.asarray(held * chance_of_finding(heights * scale))

    def _best_look(self, offered: Sequence[_Windows], places: Array, heights: Array, needs: Array) -> Look:
        """Containment is separable by axis, so one matrix product scores every position of a window."""
        best, look = -1.0, Look.whole(self._size, offered[0].size)
        for windows in offered:
            across = _containment(windows.lefts, windows.extent[0], self._size[0], places[:, 0], places[:, 2])
            down = _containment(windows.tops, windows.extent[1], self._size[1], places[:, 1], places[:, 3])
            gains = (across * needs * chance_of_finding(heights * windows.scale)) @ down.T
            column, row = np.unravel_index(gains.argmax(), gains.shape)
            if gains[column, row] > best:
                best = float(gains[column, row])
                look = Look(np.array([windows.lefts[column], windows.tops[row], *windows.extent]), windows.size)
        return look


def chance_of_finding(heights: Array) -> Array:
    """That the detector finds things that are so many pixels high in its input."""
    return np.asarray(np.interp(heights, _HEIGHTS, _CHANCES))


def held_whole(region: Array, size: Size, found: Array) -> Array:
    """Whether each box keeps clear of those borders of the region that are not the picture's own."""
    near, far = region[:2], region[:2] + region[2:]
    slack = 0.01 * region[2:]
    clear_near = (found[:, :2] > near + slack) | (near <= 0)
    clear_far = (found[:, :2] + found[:, 2:] < far - slack) | (far >= size)
    return np.asarray((clear_near & clear_far).all(axis=1))


def _containment(starts: Array, extent: float, limit: int, near: Array, lengths: Array) -> Array:
    """Along one axis, 0 where a window (row) does not hold a target (column), and up to 1 with room to spare."""
    before, after = near - starts[:, None], (starts[:, None] + extent) - (near + lengths)
    room = np.minimum(
        np.where(starts[:, None] <= 0, np.inf, before), np.where(starts[:, None] + extent >= limit, np.inf, after)
    )
    return np.asarray((room >= 0) * (0.9 + 0.1 * np.minimum(room / (0.15 * extent), 1)))


def _ground_targets(model: Camera, area: WatchedArea) -> list[_Target]:
    feet = pixel_grid(model.size, _GRID)
    heights = person_heights(model, feet)
    people = np.column_stack([feet - heights[:, None] * (0.25, 1), heights / 2, heights])
    people = people[np.isfinite(heights) & (heights * _MOST_SCALE > _HEIGHTS[0])]
    kept = [box for box in people if area.holds(box, is_small=True) and not area.is_blind(box)]
    rate = _GROUND_RATE / max(len(kept), 1)
    return [_Target(boxes.clipped(box, model.size), float(box[3]), rate, rate * _FIRST_GROUND_NEED) for box in kept]


def _windows(pixels: float, size: Size, person_heights: Sequence[float]) -> list[_Windows]:
    """The whole picture, then ever smaller regions, until the farthest people are as large as they need to be."""
    farthest = float(np.percentile(person_heights, 5)) if person_heights else _AMPLE_HEIGHT
    most_scale = min(_AMPLE_HEIGHT / farthest, _MOST_SCALE)
    pixels = min(pixels, max(_FEWEST_PIXELS, size[0] * size[1] * most_scale**2))
    whole = input_size(pixels, size[0] / size[1])
    offered = [_Windows(whole, np.array(size, float), np.zeros(1), np.zeros(1))]
    for shape in dict.fromkeys([whole, input_size(pixels, _STRIP_ASPECT)]):
        scale = max(offered[0].scale * _SCALE_STEP, shape[0] / size[0], shape[1] / size[1])
        while scale <= most_scale:
            extent = np.minimum(np.round(np.array(shape) / scale), size)
            lefts, tops = (
                np.linspace(0, spare, math.ceil(_POSITIONS * spare / length) + 1).round()
                for spare, length in zip(size - extent, extent, strict=True)
            )
            offered.append(_Windows(shape, extent, lefts, tops))
            scale *= _SCALE_STEP
    return offered
