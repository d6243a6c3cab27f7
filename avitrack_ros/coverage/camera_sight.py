"""The ground that one camera's picture shows."""

import math

import numpy as np

from avitrack_ros.arrays import Array, Mask, Size
from avitrack_ros.coverage.shadows_kernel import in_shadow
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import picture_mask
from avitrack_ros.geometry.prisms import Prisms
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M
from avitrack_ros.records.observation import Observations
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.site.schema import CameraEntry

LEAST_PERSON_PIXELS = 10
SAME_PLACE_M = 0.001


def shadowed(prisms: Prisms, eye: Array, xs: Array, ys: Array) -> Array:
    """Whether the prisms hide each point of the ground."""
    return in_shadow(prisms.corners, prisms.extents, eye, np.ascontiguousarray(xs), np.ascontiguousarray(ys))


def silhouettes_of(frame: Observations) -> list[Silhouette]:
    """Of each observation. One that has none fills its box."""
    tracks = [observation.track for observation in frame.observations]
    return [track.silhouette or _filled(track.box, frame.view.size) for track in tracks]


def drawn(silhouettes: list[Silhouette], size: Size) -> dict[int, Mask]:
    """For each size of cell among the silhouettes, a grid over the whole picture with those drawn in it."""
    grids: dict[int, Mask] = {}
    for silhouette in silhouettes:
        if (cell := silhouette.cell) not in grids:
            grids[cell] = np.zeros([-(-side // cell) for side in size[::-1]], np.uint8)
        silhouette.draw(grids[cell])
    return grids


class CameraSight:
    """A point is out of sight behind a structure, in an ignored or private polygon, or where a person is tiny."""

    def __init__(self, entry: CameraEntry, model: Camera, points: Array, structures: Prisms) -> None:
        self._open = np.flatnonzero(~shadowed(structures, model.centre, points[:, 0], points[:, 1]))
        self._points, polygons = points[self._open], (*entry.ignore, *entry.privacy)
        self._blind = picture_mask(polygons, model.size) if polygons else None
        self._aim(model)

    @property
    def shown(self) -> Array:
        """The indices of the points that it sees on an empty stand."""
        return self._shown

    def follow(self, model: Camera) -> bool:
        """Takes up a model that has only turned. False for any other."""
        if model is not self._model:
            if model.size != self._model.size or math.dist(model.centre, self._model.centre) > SAME_PLACE_M:
                return False
            self._aim(model)
        return True

    def look(self, frame: Observations) -> tuple[Array, Array]:
        """The indices of the points that nothing in this frame stands in front of, and whether each is verified."""
        bare = ~self._within(silhouettes_of(frame))
        return self._shown[bare], self._within([frame.view.verified] if frame.view.verified else [])[bare]

    def _aim(self, model: Camera) -> None:
        large = model.pixels_per_metre(self._points) * PERSON_HEIGHT_M >= LEAST_PERSON_PIXELS
        across, down = np.rint(model.project(self._points)).T
        shown = np.flatnonzero(large & (across >= 0) & (across < model.size[0]) & (down >= 0) & (down < model.size[1]))
        if self._blind is not None:
            shown = shown[self._blind[down[shown].astype(int), across[shown].astype(int)] == 0]
        self._model, self._shown = model, self._open[shown]
        self._across, self._down = across[shown].astype(np.int32), down[shown].astype(np.int32)
        self._places: dict[int, Array] = {}

    def _within(self, silhouettes: list[Silhouette]) -> Array:
        within = np.zeros(len(self._shown), bool)
        for cell, grid in drawn(silhouettes, self._model.size).items():
            if cell not in self._places:
                self._places[cell] = self._down // cell * grid.shape[1] + self._across // cell
            within |= grid.take(self._places[cell]) > 0
        return within


def _filled(box: Array, size: tuple[int, int]) -> Silhouette:
    left, top = np.floor(box[:2]).clip(0, size).astype(int).tolist()
    right, bottom = np.ceil(box[:2] + box[2:]).clip(0, size).astype(int).tolist()
    width, height = right - left, bottom - top
    return Silhouette(left, top, width, height, 1, np.array([0, width * height], np.uint32))
