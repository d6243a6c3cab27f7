"""The cells of the ground that one camera's picture shows whole."""

import math

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.coverage.camera_sight import LEAST_PERSON_PIXELS, SAME_PLACE_M, drawn, silhouettes_of
from avitrack_ros.coverage.cell_shadows import CellShadows
from avitrack_ros.coverage.ground_grid import GroundGrid
from avitrack_ros.coverage.quads_kernel import touching
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import picture_mask
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M
from avitrack_ros.records.coverage import Cover
from avitrack_ros.records.observation import Observations
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.site.schema import CameraEntry

_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_STRAIGHT_SHARE = 1 / 20  # of the picture's width: a lens bends a shorter line by a fraction of a pixel


class CellSight:
    """Each cell is a quadrilateral in the picture, and every pixel that it touches must show bare ground.

    Cells are given as indices into the grid's `points`.
    """

    def __init__(self, entry: CameraEntry, model: Camera, grid: GroundGrid, structures: CellShadows) -> None:
        self._open = np.flatnonzero(structures.clear(model.centre, np.arange(len(grid.points))))
        rows, columns = np.divmod(grid.watched[self._open], grid.shape[1])
        across = grid.shape[1] + 1
        numbers = (rows[:, None] + _CORNERS[:, 1]) * across + columns[:, None] + _CORNERS[:, 0]
        numbers, shared = np.unique(numbers, return_inverse=True)
        lattice = grid.origin + np.column_stack([numbers % across, numbers // across]) * grid.cell_m
        self._lattice, self._corners = (
            np.column_stack([lattice, np.zeros(len(lattice))]),
            shared.reshape(-1, 4).astype(np.int32),
        )
        polygons = (*entry.ignore, *entry.privacy)
        self._blind = picture_mask(polygons, model.size) if polygons else None
        self._aim(model)

    def follow(self, model: Camera) -> bool:
        """Takes up a model that has only turned. False for any other."""
        if model is not self._model:
            if model.size != self._model.size or math.dist(model.centre, self._model.centre) > SAME_PLACE_M:
                return False
            self._aim(model)
        return True

    def look(self, frame: Observations, cover: Array) -> tuple[Array, Array]:
        """The cells that no silhouette touches, and whose `Cover` so far this frame would improve, with the new one."""
        so_far = cover.take(self._shown)
        chosen = np.flatnonzero(so_far != Cover.COVERED.value)
        silhouettes = silhouettes_of(frame)
        for cell, grid in drawn(silhouettes, self._model.size).items():
            windows = np.array([(s.left, s.top, s.width, s.height) for s in silhouettes if s.cell == cell], np.int64)
            chosen = chosen[~touching(*self._quads, chosen, grid, windows, cell)]
        offered = self._offered(frame.view.verified, chosen)
        better = offered != so_far[chosen]
        return self._shown[chosen[better]], offered[better]

    def _aim(self, model: Camera) -> None:
        pixels = model.project(self._lattice) + 0.5
        large = model.pixels_per_metre(self._lattice) * PERSON_HEIGHT_M >= LEAST_PERSON_PIXELS
        good = large & (pixels >= 0).all(axis=1) & (pixels <= model.size).all(axis=1)
        shown = np.flatnonzero(good[self._corners].all(axis=1))
        quads, margins = pixels.take(self._corners[shown], axis=0), np.zeros(len(shown))
        diagonals = np.abs(quads[:, :2] - quads[:, 2:]).reshape(-1, 4)
        long = np.flatnonzero(diagonals @ np.ones(4) > 2 * _STRAIGHT_SHARE * model.size[0])
        margins[long] = _bulges(model, self._lattice[self._corners[shown[long]]], quads[long])
        kept = np.isfinite(margins)
        if self._blind is not None:
            kept[kept] = ~touching(quads, margins, np.flatnonzero(kept), self._blind, _whole(self._blind), 1)
        self._model, self._shown = model, self._open[shown[kept]]
        self._quads = quads[kept], margins[kept]

    def _offered(self, verified: Silhouette | None, chosen: Array) -> Array:
        """The `Cover` of the chosen among the shown cells, while nothing hides them."""
        if verified is None:
            return np.full(len(chosen), Cover.UNVERIFIED.value, np.int8)
        rest = ~drawn([verified], self._model.size)[verified.cell]
        doubtful = touching(*self._quads, chosen, rest, _whole(rest), verified.cell)
        return np.where(doubtful, np.int8(Cover.UNVERIFIED.value), np.int8(Cover.COVERED.value))


def _whole(grid: Mask) -> Array:
    return np.array([(0, 0, *grid.shape[::-1])], np.int64)


def _bulges(model: Camera, corners: Array, quads: Array) -> Array:
    """Pixels by which the lens bends each cell's sides. NaN where that takes one out of the picture."""
    middles = model.project((corners + np.roll(corners, -1, axis=1)) / 2).reshape(-1, 4, 2) + 0.5
    sides, offsets = np.roll(quads, -1, axis=1) - quads, middles - quads
    areas = np.abs(sides[..., 0] * offsets[..., 1] - sides[..., 1] * offsets[..., 0])
    inside = ((middles >= 0) & (middles <= model.size)).all(axis=(1, 2))
    return np.where(inside, (areas / np.linalg.norm(sides, axis=2)).max(axis=1), np.nan)
