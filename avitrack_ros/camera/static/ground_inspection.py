"""Keeps the cells that are taken for bare ground by their looks alone."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.camera.static.bare_ground import BareGround
from avitrack_ros.camera.static.detected_places import DetectedPlaces
from avitrack_ros.camera.static.picture_cells import PictureCells
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import nanoseconds

_FIRST_WAIT = nanoseconds(2)  # for the background to settle, and for the detector's first look
_LONGEST_WAIT = nanoseconds(30)  # an inspection costs as much as about ten frames


class GroundInspection:
    """Inspects the background at growing intervals. Each verdict replaces the last, so that errors do not add up."""

    def __init__(self, model: Camera, cells: PictureCells, phase: float = 0.0) -> None:
        """Cameras with different phases, from 0 to 1, do not inspect at the same moment."""
        self._model, self._cells, self._stretch = model, cells, 1 + phase
        self._finder: BareGround | None = None
        self._places, self._detected = DetectedPlaces(model.size), np.zeros(cells.shape, bool)
        self.restart()

    @property
    def bare(self) -> Array:
        """The cells that look bare throughout, and are under none of the detector's boxes."""
        return np.asarray(self._bare & ~self._detected)

    def restart(self) -> None:
        """Drops the verdict, as the background may have been learned again."""
        self._bare = np.zeros(self._cells.shape, bool)
        self._began: int | None = None
        self._due = 0

    def note(self, results: Sequence[DetectorResult], tracks: Sequence[ImageTrack], shift: tuple[float, float]) -> None:
        for result in results:
            self._places.note(result, tracks, shift)
        self._detected = self._cells.touched(self._places.mask())

    def is_due(self, stamp: int) -> bool:
        """Call it with each good frame. The wait doubles each time that it is true."""
        if self._began is None:
            self._began, self._due = stamp, stamp + round(_FIRST_WAIT * self._stretch)
        if stamp < self._due:
            return False
        self._due = stamp + min(stamp - self._began, _LONGEST_WAIT)
        return True

    def inspect(self, background: Image, known: Array, taken: Array, unseen: Array) -> None:
        """The masks are of cells: those `known` to be ground, those known not to be, and those that may not gain."""
        self._finder = self._finder or BareGround(self._model, background.shape[1])
        found = self._finder.find(background, known.view(np.uint8), taken.view(np.uint8))
        self._bare = ~self._cells.touched((~found).view(np.uint8)) & (self._bare | ~unseen)
