"""Ground where one camera glimpses someone who has no track. Another that sees nothing there cannot make it free.

Someone in the ground's own colours shows in few views, only in part, and not all the time.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.coverage.line_of_sight import prisms_of
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.prisms import Prisms
from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.observation import Observations
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Track, Tracks

_WIDEST_M, _TALLEST_M = 1.5, 1.9
"""Of a silhouette that could be a person or a part of one, and of that person."""
_RADIUS_M = 0.4
_LONGEST_M = 6.0
"""How far towards its camera the feet under a silhouette are looked for."""
_LASTING_S = 30.0
"""A place is doubted afterwards for as long as something was glimpsed there, and for this long at most."""
_SHIFT = 4
"""Binary places of the coordinates that are drawn."""


class Glimpses:
    """The cells where the owner of a small, unexplained silhouette could stand, or lately could."""

    def __init__(self) -> None:
        self._stamp = 0
        self._left_s: Array | None = None
        self._doubted: Array | None = None

    def look(self, coverage: Coverage, frames: Iterable[Observations], tracks: Tracks) -> None:
        glimpsed = _glimpsed(coverage, frames, tracks.tracks)
        elapsed_s, self._stamp = seconds(tracks.stamp - self._stamp), tracks.stamp
        if self._left_s is None or not 0 <= elapsed_s < _LASTING_S:
            self._left_s, elapsed_s = np.zeros(glimpsed.shape, np.float32), 0.0
        self._left_s = (self._left_s + np.where(glimpsed, elapsed_s, -elapsed_s)).clip(0, _LASTING_S)
        self._doubted = glimpsed | (self._left_s > 0)

    def doubt(self, coverage: Coverage) -> Coverage:
        if (doubted := self._doubted) is None:
            return coverage
        cells = np.where(doubted & (coverage.cells == Cover.COVERED.value), np.int8(Cover.UNVERIFIED), coverage.cells)
        return replace(coverage, cells=cells)


def _glimpsed(coverage: Coverage, frames: Iterable[Observations], tracks: Sequence[Track]) -> Array:
    drawn, thickness = np.zeros(coverage.cells.shape, np.uint8), max(round(2 * _RADIUS_M / coverage.cell_m), 1)
    known, small = prisms_of(tracks), prisms_of([track for track in tracks if track.width < _WIDEST_M])
    for frame in frames:
        found = [one.track.box for one in frame.observations if one.track.confirmed and one.width < _WIDEST_M]
        if found and (model := frame.view.model) is not None:
            boxes = np.array(found)
            # What reaches the ground in front of a vehicle, or rises above it, is no part of it.
            sticks_out = _is_open(model, boxes, 1.0, known) | _is_open(model, boxes, 0.0, known)
            boxes = boxes[sticks_out & _is_open(model, boxes, 0.5, small)]
            cells = (_footholds(model, boxes) - coverage.origin) / coverage.cell_m - 0.5
            lines = list(np.rint(cells * 2**_SHIFT).astype(np.int32))
            cv2.polylines(drawn, lines, isClosed=False, color=(1,), thickness=thickness, shift=_SHIFT)
    return drawn > 0


def _is_open(model: Camera, boxes: Array, down: float, prisms: Prisms) -> Array:
    """Whether the ray through each box, this share of the way `down` its middle, reaches the ground past the prisms."""
    ground = model.to_ground(boxes[:, :2] + boxes[:, 2:] * (0.5, down))
    reaches: Array = np.isfinite(ground[:, 0])
    reaches[reaches] = ~prisms.hide(model.centre, np.column_stack([ground[reaches], np.zeros(reaches.sum())]))
    return reaches


def _footholds(model: Camera, boxes: Array) -> Array:
    """A line on the ground for each box: from where its bottom is the feet, to where its top is the head."""
    eye, far = model.centre[:2], model.to_ground(boxes[:, :2] + boxes[:, 2:] * (0.5, 1))
    head = model.to_ground(boxes[:, :2] + boxes[:, 2:] * (0.5, 0), _TALLEST_M)
    range_m = np.maximum(np.linalg.norm(far - eye, axis=1), 1e-3)
    back_m = np.nan_to_num(range_m - np.linalg.norm(head - eye, axis=1)).clip(0, _LONGEST_M)
    return np.stack([far, far + (eye - far) * (back_m / range_m)[:, None]], axis=1)
