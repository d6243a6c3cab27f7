"""Where a camera's background is known to be bare ground, and not something that was parked when it was learned."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask, Size
from avitrack_ros.camera.static.freeze import Freeze
from avitrack_ros.camera.static.ground_inspection import GroundInspection
from avitrack_ros.camera.static.picture_cells import PictureCells
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import distance_inside, picture_mask
from avitrack_ros.pipeline.clutter import Clutter
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.schema import CameraEntry

_WIDEST_M = 15.0
"""The lower edge of an aircraft's box passes over ground that no part of it touches."""
_TRAVEL_M = 0.6
"""Both sides of a box must have gone this far across the picture. Those of a platform that is lowered do not."""
_BESIDE_M = 0.5
"""Plain ground this near to feet is the surface that they are on: `Clutter` finds no edge so close."""
_BESIDE, _UNDERFOOT = 1, 2
_CLUTTER_PERIOD = nanoseconds(2)
_CLUTTER_LASTS = nanoseconds(10)
"""What passes in front of a parked thing can wipe it from the background for a while."""
_FORGOTTEN_AFTER = nanoseconds(5)
"""Without a good frame. By then the background may have been learned again, with whatever has arrived."""


@dataclass
class _Way:
    foot: tuple[float, float]
    first_sides: tuple[float, float]
    travelled: bool


@dataclass(frozen=True)
class _Step:
    """The way of a box's foot, and the box's width, in pixels."""

    start: tuple[float, float]
    end: tuple[float, float]
    width: float


class Verification:
    """Ground is verified where the feet of a confirmed object have crossed it, or all at once if it is `empty`.

    Other ground counts as verified for as long as it looks bare: see `GroundInspection`, which takes the `phase`.

    What passes behind a vehicle in the background, or is a moving part of one, seems to have its feet on that vehicle.
    So feet count only where the background is plain, and only those of something that has travelled.

    The mask is kept in the calibrated view, and is moved with the picture when registration turns the model.
    """

    def __init__(self, entry: CameraEntry, size: Size, model: Camera, empty: bool, phase: float = 0.0) -> None:
        self._size, self._calibrated, self._cells = size, model, PictureCells(size)
        self._cell = self._cells.side
        self._blind = self._cells.touched(picture_mask((*entry.ignore, *entry.privacy), size))
        self._crossed = np.full(self._blind.shape, empty, np.uint8)
        self._forgotten = np.zeros(size[::-1], np.uint8)
        self._barred = np.zeros(self._cells.shape, bool)
        """The cells that hold a forgotten pixel."""
        self._unseen = np.zeros(self._cells.shape, bool)
        self._inspection = GroundInspection(model, self._cells, phase)
        self._ways: dict[int, _Way] = {}
        self._model, self._shift = model, (0.0, 0.0)
        self._good_stamp: int | None = None
        self._freeze = Freeze(_FORGOTTEN_AFTER)
        self._presumed: list[int] = []
        self._hidden = self._blind
        self._clutter: Clutter | None = None
        self._plain_from = np.full(self._cells.shape, np.iinfo(np.int64).min)
        """The stamp from which each cell may count as plain."""
        self._plain_cells: tuple[int, Array] | None = None
        self._verified = self._encoded()

    def cells(self) -> Mask:
        """The cells that are verified by more than their looks, whether or not they are seen well just now."""
        return np.asarray(self._crossed & ~self._barred)

    def forgotten(self) -> Mask | None:
        """What `forget` was given and still holds, at the picture's size. None if nothing does."""
        return self._forgotten.copy() if self._barred.any() else None

    def forget(self, mask: Mask) -> None:
        """Something has been learned into the background within a mask of any size over the calibrated view.

        Its cells are unverified, whatever they look like, until feet, an operator or `vacate` say otherwise.
        """
        if mask.any():
            self._forgotten[self._as_pixels(mask)] = 255
            self._barred = self._cells.touched(self._forgotten)
            self._verified = self._encoded()

    def doubt(self, ghosts: Mask) -> None:
        """Nothing can leave ground that was verified, so a ghost there is dirt or an object, and is forgotten."""
        self.forget((self._as_pixels(ghosts) & self._cells.pixels(self.cells() > 0)).view(np.uint8))

    def vacate(self, mask: Mask) -> None:
        """The old background shows again within the mask. A cell with no forgotten pixel left is as it was before."""
        if self._barred.any() and mask.any():
            self._forgotten[self._as_pixels(mask)] = 0
            self._barred = self._cells.touched(self._forgotten)
            self._verified = self._encoded()

    def restore(self, cells: Mask, changed: Mask) -> None:
        """Takes up saved cells, but for those that touch `changed`, a mask of any size over the calibrated view."""
        if cells.shape == self._crossed.shape:
            self._crossed[:] = (cells > 0) & ~self._cells.touched(changed)
            self._verified = self._encoded()

    def confirm(self, polygon: Array) -> None:
        """Verifies the cells whose ground lies wholly inside a polygon in the world."""
        rows, columns = self._blind.shape
        corners = np.indices((rows + 1, columns + 1)).reshape(2, -1).T[:, ::-1] * self._cell - 0.5
        ground = self._calibrated.to_ground(corners)
        inside = ((ground >= polygon.min(axis=0)) & (ground <= polygon.max(axis=0))).all(axis=1)
        inside[inside] = distance_inside(polygon - polygon[0], ground[inside] - polygon[0]) >= 0
        inside = inside.reshape(rows + 1, columns + 1)
        self._verify(inside[1:, 1:] & inside[1:, :-1] & inside[:-1, 1:] & inside[:-1, :-1])
        self._verified = self._encoded()

    def note(self, results: Sequence[DetectorResult], tracks: Sequence[ImageTrack]) -> None:
        """Ground under the detector's boxes is not verified by its looks, unless one of the tracks explains them."""
        if results:
            self._inspection.note(results, tracks, self._shift)
            self._verified = self._encoded()

    def update(
        self,
        stamp: int,
        tracks: Sequence[ImageTrack],
        model: Camera | None,
        state: CameraState,
        background: Image | None = None,
        unseen: Mask | None = None,
    ) -> Silhouette | None:
        """The verified part of this frame.

        `background` and `unseen` show the calibrated view, at any size. `unseen` is where the camera cannot see well
        now, or sees something other than its background. That is left out for this frame, and gains nothing.
        """
        changed = self._note_unseen(unseen)
        changed |= self._lapse(stamp, state, background)
        if state == CameraState.OK:
            self._good_stamp = stamp
            changed |= self._follow(model)
            changed |= self._hide([track for track in tracks if track.presumed])
            changed |= self._tread(stamp, tracks, background)
            changed |= background is not None and self._inspect(stamp, background)
        if changed:
            self._verified = self._encoded()
        return self._verified

    def _lapse(self, stamp: int, state: CameraState, background: Image | None) -> bool:
        """Drops what a long spell without a good frame has put in doubt. Whether there has been such a spell.

        If the picture was only frozen, and the same background comes back, that is just what now differs from it.
        """
        thawed = self._freeze.follow(stamp, state, background)
        if self._freeze.is_on or self._good_stamp is None or stamp - self._good_stamp < _FORGOTTEN_AFTER:
            return False
        self._crossed[self._unseen if thawed else ...] = 0
        self._ways = {}
        self._inspection.restart()
        return True

    def _tread(self, stamp: int, tracks: Sequence[ImageTrack], background: Image | None) -> bool:
        """Verifies the plain ground that feet have crossed since the last frame. Whether they have crossed any."""
        before, self._ways = self._ways, {}
        if not (walkers := [track for track in tracks if not (track.merged or track.stationary)]):
            return False
        steps = [step for track in walkers if (step := self._step(track, before.get(track.id)))]
        if not steps or not ((self._barred | (self._crossed == 0)) & ~self._hidden).any():
            return False
        trodden = np.zeros_like(self._crossed)
        for step in steps:
            self._mark(step, trodden)
        wanted = np.where(self._barred, trodden == _UNDERFOOT, (trodden > 0) & (self._crossed == 0))
        if not (fresh := wanted & ~self._hidden & ~self._unseen).any():
            return False
        self._verify(fresh if background is None else fresh & self._plain(background, stamp))
        return True

    def _inspect(self, stamp: int, background: Image) -> bool:
        """Whether an inspection was due, and had anything to add."""
        taken = self._hidden | self._barred
        if not self._inspection.is_due(stamp) or (taken | self._crossed).all():
            return False
        self._inspection.inspect(background, self.cells() > 0, taken, self._unseen)
        return True

    def _verify(self, cells: Array) -> None:
        self._crossed |= cells
        if (cells & self._barred).any():
            self._forgotten[self._cells.pixels(cells)] = 0
            self._barred &= ~cells

    def _as_pixels(self, mask: Mask) -> Array:
        """A mask of any size at the picture's. Shrinking loses no part of it."""
        if mask.shape[0] <= self._size[1] and mask.shape[1] <= self._size[0]:
            return cv2.resize((mask > 0).view(np.uint8), self._size, interpolation=cv2.INTER_NEAREST_EXACT) > 0
        return cv2.resize((mask > 0).astype(np.float32), self._size, interpolation=cv2.INTER_AREA) > 0

    def _note_unseen(self, mask: Mask | None) -> bool:
        cells = np.zeros_like(self._unseen) if mask is None else self._cells.touched(mask)
        changed, self._unseen = cells.tobytes() != self._unseen.tobytes(), cells
        return changed

    def _hide(self, presumed: list[ImageTrack]) -> bool:
        """Where the background is known to show an object, it is not bare ground."""
        if [track.id for track in presumed] == self._presumed:
            return False
        self._presumed, mask = [track.id for track in presumed], np.zeros(self._size[::-1], np.uint8)
        for track in presumed:
            if s := track.silhouette:
                patch = s.patch().repeat(s.cell, 0).repeat(s.cell, 1)
                left, top = (round(at * s.cell - by) for at, by in zip((s.left, s.top), self._shift, strict=True))
                Silhouette.of(patch, left, top).draw(mask)
            else:
                left, top, width, height = np.rint(track.box - (*self._shift, 0, 0)).astype(int).tolist()
                cv2.rectangle(mask, (left, top, width, height), (255,), cv2.FILLED)
        self._hidden = self._blind | self._cells.touched(mask)
        return True

    def _plain(self, background: Image, stamp: int) -> Array:
        self._clutter = self._clutter or Clutter(self._calibrated, self._crossed.shape, self._cell)
        if self._plain_cells is None or stamp - self._plain_cells[0] >= _CLUTTER_PERIOD:
            self._plain_from[~self._clutter.plain(background)] = stamp + _CLUTTER_LASTS
            self._plain_cells = stamp, self._plain_from <= stamp
        return self._plain_cells[1]

    def _follow(self, model: Camera | None) -> bool:
        if model is self._model or model is None:
            return False
        middle = np.array(self._size) / 2
        dx, dy = np.nan_to_num(model.project(model.centre + self._calibrated.rays(middle))[0] - middle).tolist()
        self._model, self._shift = model, (dx, dy)
        return True

    def _step(self, track: ImageTrack, way: _Way | None) -> _Step | None:
        """The step that a track has made, once it has gone a cell, if its feet are to be believed."""
        left, top, width, height = track.box.tolist()
        if top + height >= self._size[1] - 1:  # its feet are out of the picture
            return None
        foot = left + width / 2 - self._shift[0], top + height - self._shift[1]
        sides = foot[0] - width / 2, foot[0] + width / 2
        if way is not None and math.dist(foot, way.foot) < self._cell:
            self._ways[track.id] = way
            return None
        self._ways[track.id] = _Way(foot, way.first_sides if way else sides, bool(way and way.travelled))
        if way is None or math.dist(foot, way.foot) > 2 * max(width, height):
            return None
        width_m = math.dist(*self._model.to_ground([(left, top + height), (left + width, top + height)]).tolist())
        gone = [now - first for now, first in zip(sides, way.first_sides, strict=True)]
        if not width_m <= _WIDEST_M or not (way.travelled or max(min(gone), -max(gone)) * width_m > _TRAVEL_M * width):
            return None
        self._ways[track.id].travelled = True
        return _Step(way.foot, foot, width) if track.confirmed else None

    def _mark(self, step: _Step, trodden: Mask) -> None:
        """Marks the middle half of the box's lower edge along its way, and what is beside."""
        ends = np.array([(x + side * step.width / 4, y) for x, y in (step.start, step.end) for side in (-1, 1)])
        metres_a_pixel = np.linalg.norm(self._calibrated.ground_jacobians(step.end)[0], axis=0)
        reach = np.nan_to_num(_BESIDE_M / metres_a_pixel) * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
        for points, mark in (((ends[:, None] + reach).reshape(-1, 2), _BESIDE), (ends, _UNDERFOOT)):
            cv2.fillConvexPoly(trodden, cv2.convexHull((points // self._cell).astype(np.int32)), (mark,))

    def _encoded(self) -> Silhouette | None:
        self._crossed[self._hidden] = 0
        across, down = (round(pixels / self._cell) for pixels in self._shift)
        cells = (self._crossed | self._inspection.bare) & ~(self._hidden | self._barred | self._unseen)
        verified = Silhouette.of(cells, across, down, self._cell)
        return verified if len(verified.runs) > 1 else None
