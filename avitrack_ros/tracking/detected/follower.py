"""Tracking by detection, with flow between the looks.

Association is in two rounds, sure boxes first, as in ByteTrack (Zhang et al. 2022). A result describes an earlier
frame, so it is compared with where each object was then, and a new object is carried through the frames since.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import scipy

from avitrack_ros.arrays import Array, Size
from avitrack_ros.geometry import boxes
from avitrack_ros.records.category import CATEGORIES, certainly
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.records.stamps import seconds
from avitrack_ros.tracking.detected.median_flow import FlowPicture, carry

# Existence, in log odds. These and the overlaps were chosen on two street clips and PETS.
_EVEN_SCORE = 0.8  # below this, DETR's boxes are mostly false or doubles
_MOST_GAIN = 2.5  # from one box
_MISS = 2.0  # what a look without its box costs an object in full view
_HIDDEN_MISS = 1.0  # and one that a nearer object covers
_MOST_ODDS = 4.0
_REPORTED_ODDS = 1.0
_DROPPED_ODDS = -5.0
_LOST_RATE = 1.0  # 1/s, while its flow fails

_LEAST_OVERLAP = 0.25
_WEAK_OVERLAP = 0.5  # that a box below the even score needs
_DOUBLE = 0.6  # overlap at which a box, or an object, is another's double
_NESTED = 0.85  # share of a box within another
_NESTED_DOUBLE = 0.35  # overlap that is enough for such a pair: a thing, and a large part of it
_BOX_GAIN = 0.6  # share of the way to a detection that a box goes, if flow has held it since the last
_REACH_RATE = 1.0  # of its own size each second: how far an object may have gone while its flow failed
_MOST_REACH = 1.0
_FAST_RATE = 0.5  # of its own size each second: nothing so fast stops and fades into the background at once
_CROSSING_RATE = 0.7  # of the smaller one's size each second
_SAME_DEPTH = 0.05  # of a box's height: between feet so level, either may be the nearer
_VELOCITY_TIME_S = 0.2
_LEAST_INSIDE = 0.3  # share of a box that must be in the picture
_SMALLEST_SIDE = 9.0  # pixels: the window of the flow, within which anything smaller is mostly background
_MOST_OBJECTS = 150
_MOST_PICTURES = 32  # kept between a look and its result


@dataclass(eq=False)
class Followed:
    box: Array
    odds: float
    """That it exists, as a logarithm."""
    votes: Array = field(default_factory=lambda: np.zeros(len(CATEGORIES)))
    velocity: Array | None = None
    lost_s: float = 0.0
    """For how long its flow has failed since it was last detected."""
    by_foreground: bool = False
    """Whether its foreground carried it last."""
    id: int | None = None
    """Given when it is first reported."""

    @property
    def is_reported(self) -> bool:
        return self.odds >= _REPORTED_ODDS

    @property
    def existence(self) -> float:
        return 1 / (1 + math.exp(-self.odds))


class BoxFollower:
    """Call `advance` with each frame, `mark` when the detector takes one, and `correct` with what it found there."""

    def __init__(self, size: Size, sure_score: float) -> None:
        self._size, self._sure_score = size, sure_score
        self._latest: FlowPicture | None = None
        self._since_mark: list[FlowPicture] = []
        self._at_mark: dict[Followed, Array] = {}
        self.objects: list[Followed] = []

    def advance(self, picture: FlowPicture) -> None:
        if self._latest:
            self._carry(self.objects, self._latest, picture)
            self.objects = [one for one in self.objects if self._lasts(one)]
        self._latest = picture
        if self._since_mark:
            crowded = len(self._since_mark) >= _MOST_PICTURES
            self._since_mark = [*self._since_mark[:: 1 + crowded], picture]

    def mark(self) -> None:
        self._since_mark = [self._latest] if self._latest else []
        self._at_mark = {one: one.box for one in self.objects}

    def correct(self, detections: Sequence[Spotted]) -> None:
        """With all that was found in the marked frame."""
        known = [one for one in self.objects if one in self._at_mark]
        detections = _without_doubles(detections)
        likely = [one for one in detections if one.score >= _EVEN_SCORE]
        weak = [one for one in detections if one.score < _EVEN_SCORE]
        matches = self._associate(known, likely, _LEAST_OVERLAP)
        matches |= self._associate([one for one in known if one not in matches], weak, _WEAK_OVERLAP)
        for one in known:
            if one in matches:
                self._confirm(one, matches[one])
            else:
                one.odds -= _HIDDEN_MISS if self._was_hidden(one) else _MISS
        born = [self._born(detection) for detection in likely if detection not in matches.values()]
        for before, after in pairwise(self._since_mark):
            self._carry(born, before, after)
        self.objects = list(self._distinct([one for one in (*self.objects, *born) if self._lasts(one)]))
        self._since_mark, self._at_mark = [], {}

    def _carry(self, objects: Sequence[Followed], before: FlowPicture, after: FlowPicture) -> None:
        if not objects:
            return
        elapsed_s = seconds(after.stamp - before.stamp)
        velocities, places = _velocities(objects), np.array([one.box for one in objects])
        gain = -math.expm1(-elapsed_s / _VELOCITY_TIME_S)
        fast = np.hypot(*velocities.T) > _FAST_RATE * places[:, 2:].min(axis=1)
        need_foreground = fast & [one.by_foreground for one in objects]
        bottoms = places[:, 1] + places[:, 3]
        may_hide = bottoms > (bottoms - _SAME_DEPTH * places[:, 3])[:, None]
        crossing = _crossing(objects) & may_hide & [one.is_reported for one in objects]
        flow = carry(places, velocities * elapsed_s, need_foreground, crossing, before, after)
        for one, box, found, by_foreground in zip(objects, *flow, strict=True):
            one.by_foreground = bool(by_foreground)
            if found:
                measured = (_centre(box) - _centre(one.box)) / elapsed_s
                one.velocity = measured if one.velocity is None else one.velocity + gain * (measured - one.velocity)
            else:
                one.lost_s += elapsed_s
                one.odds -= _LOST_RATE * elapsed_s
            one.box = box

    def _associate(
        self, objects: Sequence[Followed], detections: Sequence[Spotted], least: float
    ) -> dict[Followed, Spotted]:
        """By overlap, of boxes that are both grown by as much as the object may have strayed."""
        found = np.array([one.box for one in detections]).reshape(-1, 4)
        is_person = np.array([one.category == "person" for one in detections], bool)
        affinity = np.zeros((len(objects), len(found)))
        for row, one in zip(affinity, objects, strict=True):
            box = boxes.clipped(self._at_mark[one], self._size)
            reach = min(_REACH_RATE * one.lost_s, _MOST_REACH) * box[2:].min()
            margins = np.array([-1, -1, 2, 2]) * reach
            row[:] = boxes.overlaps(box + margins, found + margins)[0]
            row[(row < least) | (is_person != (CATEGORIES[one.votes.argmax()] == "person"))] = 0
            row *= 1 + one.existence
        rows, columns = scipy.optimize.linear_sum_assignment(affinity, maximize=True)
        return {objects[r]: detections[c] for r, c in zip(rows, columns, strict=True) if affinity[r, c]}

    def _confirm(self, one: Followed, detection: Spotted) -> None:
        """The correction that the marked frame needs is applied to the present box, in proportion to its size."""
        then = self._at_mark[one]
        gain = 1.0 if one.lost_s or boxes.margin(then, self._size) < 1 else _BOX_GAIN
        one.box = one.box + gain * (detection.box - then) * np.tile(one.box[2:] / then[2:], 2)
        one.odds = min(one.odds + max(self._evidence(detection.score), 0), _MOST_ODDS)
        one.votes += detection.score * certainly(detection.category)
        one.lost_s = 0.0

    def _born(self, detection: Spotted) -> Followed:
        return Followed(detection.box, self._evidence(detection.score), detection.score * certainly(detection.category))

    def _evidence(self, score: float) -> float:
        """Linear in the score's log odds: none at the even score, and enough to be reported at the sure one."""
        even, sure, own = scipy.special.logit(np.clip([_EVEN_SCORE, self._sure_score, score], 1e-6, 1 - 1e-6))
        return float(min(_REPORTED_ODDS * (own - even) / max(sure - even, 1e-3), _MOST_GAIN))

    def _was_hidden(self, one: Followed) -> bool:
        box = self._at_mark[one]
        nearer = [b for other, b in self._at_mark.items() if other.is_reported and b[1] + b[3] > box[1] + box[3]]
        return bool(boxes.intersections(box, np.array(nearer)).sum() > 0.5 * boxes.areas(box)[0])

    def _lasts(self, one: Followed) -> bool:
        inside = boxes.clipped(one.box, self._size)[2:]
        large = inside.min() >= _SMALLEST_SIDE and inside.prod() >= _LEAST_INSIDE * one.box[2:].prod()
        return bool(large and one.odds > _DROPPED_ODDS)

    @staticmethod
    def _distinct(objects: Sequence[Followed]) -> Iterator[Followed]:
        """Of two that have come to lie on each other, and do not merely cross, the surer."""
        ranked = sorted(objects, key=lambda one: -one.odds)[:_MOST_OBJECTS]
        return (ranked[row] for row in _unsuppressed([one.box for one in ranked], _crossing(ranked)))


def _without_doubles(detections: Sequence[Spotted]) -> list[Spotted]:
    ranked = sorted((one for one in detections if one.box[2:].min() > 0), key=lambda one: -one.score)
    return [ranked[row] for row in _unsuppressed([one.box for one in ranked])]


def _unsuppressed(ranked: Sequence[Array], distinct: Array | bool = False) -> list[int]:
    """The places of the boxes that are no double of an earlier one. `distinct` names the pairs that cannot be."""
    places, kept = np.array(ranked), list[int]()
    overlaps, areas = boxes.overlaps(places, places), boxes.areas(places)
    nested = boxes.intersections(places, places) > _NESTED * np.minimum.outer(areas, areas)
    doubles = (overlaps > np.where(nested, _NESTED_DOUBLE, _DOUBLE)) & np.logical_not(distinct)
    for row in range(len(ranked)):
        if not doubles[row, kept].any():
            kept.append(row)
    return kept


def _velocities(objects: Sequence[Followed]) -> Array:
    return np.array([np.zeros(2) if one.velocity is None else one.velocity for one in objects]).reshape(-1, 2)


def _crossing(objects: Sequence[Followed]) -> Array:
    """For each pair, whether both have a known motion and pass each other too fast to be one thing."""
    velocities, sizes = _velocities(objects), np.array([one.box[2:].min() for one in objects])
    known = np.array([one.velocity is not None for one in objects], bool)
    apart = np.linalg.norm(velocities[:, None] - velocities, axis=-1) > _CROSSING_RATE * np.minimum.outer(sizes, sizes)
    return np.asarray(apart & known & known[:, None])


def _centre(box: Array) -> Array:
    return np.asarray(box[:2] + box[2:] / 2)
