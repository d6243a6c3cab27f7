"""What is in the way of a vehicle of a given height. docs/guidance.md describes the feed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from avitrack_ros.activity.cells import extent_of, paint
from avitrack_ros.activity.solids import Solids, polygons
from avitrack_ros.arrays import Array
from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.track import Track
from avitrack_ros.site.layout import Layout

UNKNOWN, FREE, OCCUPIED = -1, 0, 100
_POINT_STEP_M, _LOWEST_POINT_M = 0.2, 0.3
_OWN_ERROR_M, _OWN_SHARE = 0.8, 0.7
_LEAST_OWN_LENGTH = 0.35
"""A track that is shorter than this share of a vehicle is something else, such as a cone at its bumper."""
_LONGEST_LIKE_A_PERSON_M = 1.25
"""A longer vehicle is never the track of a person."""


@dataclass(frozen=True, eq=False)
class Feed:
    grid: Coverage
    """Its cells are unknown, free or occupied."""
    points: Array
    """x, y and z along the outline of each obstacle."""
    tracks: tuple[Track, ...]
    """Those that reach down far enough."""


class Guide:
    def __init__(self, layout: Layout, clearance_m: float) -> None:
        """Whatever hangs lower than `clearance_m` is in the way."""
        self.clearance_m = clearance_m
        self._structures = polygons(
            [np.array(s.outline) for s in layout.structures.values() if s.clearance < clearance_m]
        )
        self._fixed: tuple[Array, Array] | None = None

    def feed(self, scene: Scene, own: Array | None = None, sight_m: float = 0.0) -> Feed:
        """`own` is the outline of the vehicle that is fed. It watches the ground within `sight_m` of that itself."""
        grid, tracks = scene.coverage, scene.tracks.tracks
        solids, cells = Solids.of(tracks), np.where(grid.cells == Cover.COVERED, FREE, UNKNOWN).astype(np.int8)
        low = solids.lowest < self.clearance_m
        if own is not None:
            body = polygons([own])
            itself = np.isin(solids.owners, _own_tracks(tracks, solids, body[0]))
            watched = shapely.buffer(body, sight_m) if sight_m else body
            paint(grid, cells, np.concatenate([watched, solids.shapes[itself]]), FREE, touching=False)
            low &= ~itself
        taken, fixed_points = self._fixed = self._fixed or self._survey_structures(grid)
        cells[taken] = OCCUPIED
        paint(grid, cells, solids.shapes[low], OCCUPIED)
        middles = (solids.lowest[low] + np.minimum(solids.highest[low], self.clearance_m)) / 2
        points = np.vstack([_outline_points(solids.shapes[low], np.maximum(middles, _LOWEST_POINT_M)), fixed_points])
        in_the_way = set(solids.owners[low].tolist())
        return Feed(Coverage(grid.origin, grid.cell_m, cells), points, tuple(t for t in tracks if t.id in in_the_way))

    def _survey_structures(self, grid: Coverage) -> tuple[Array, Array]:
        shapes = shapely.get_parts(shapely.intersection(shapely.make_valid(self._structures), extent_of(grid)))
        taken = np.zeros(grid.cells.shape, bool)
        paint(grid, taken, shapes, True)
        return taken, _outline_points(shapes, np.full(len(shapes), self.clearance_m / 2))


def _own_tracks(tracks: Sequence[Track], solids: Solids, outline: shapely.Geometry) -> list[int]:
    """Those that lie where it says it is, and what they tow. Someone who stands beside it is not among them.

    Nor is someone within its outline, which an error in either's place is enough for.
    """
    corners = shapely.get_coordinates(shapely.oriented_envelope(outline))
    length_m = np.hypot(*np.diff(corners, axis=0).T).max()
    roomy, own = outline.buffer(_OWN_ERROR_M), []
    for track in tracks:
        alike = max(track.length, track.width) >= _LEAST_OWN_LENGTH * length_m
        alike &= track.category != "person" or length_m <= _LONGEST_LIKE_A_PERSON_M
        if alike and shapely.contains_xy(outline, *track.position):
            shapes = solids.shapes[solids.owners == track.id]
            if shapely.area(shapely.intersection(shapes, roomy)).sum() >= _OWN_SHARE * shapely.area(shapes).sum():
                own.append(track.id)
    for leader in own:  # it grows as the train is followed
        own.extend(track.id for track in tracks if track.towed_by == leader and track.id not in own)
    return own


def _outline_points(shapes: Array, heights: Array) -> Array:
    points, owners = shapely.get_coordinates(shapely.segmentize(shapes, _POINT_STEP_M), return_index=True)
    return np.column_stack([points, heights[owners]])
