"""Which cells of the coverage grid a shape takes."""

import numpy as np
import shapely

from avitrack_ros.arrays import Array
from avitrack_ros.records.coverage import Coverage

_MOST_POINTS = 40_000


def extent_of(grid: Coverage) -> shapely.Polygon:
    """The ground that the grid covers."""
    return shapely.box(*grid.origin, *(grid.origin + grid.cell_m * np.array(grid.cells.shape[::-1])))


def centres_within(shape: shapely.Geometry, grid: Coverage) -> Array:
    """Also beyond the grid's edge. A shape too small to hold a centre gives one point of its own."""
    low, high = (np.reshape(shape.bounds, (2, 2)) - grid.origin) / grid.cell_m
    step = max(1, int(np.sqrt(np.prod(high - low) / _MOST_POINTS)))
    axes = (np.arange(np.floor(a), np.ceil(b), step) + 0.5 for a, b in zip(low, high, strict=True))
    points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2) * grid.cell_m + grid.origin
    shapely.prepare(shape)
    inside = points[shapely.contains_xy(shape, points)]
    return np.asarray(inside if len(inside) else shapely.get_coordinates(shape.representative_point()))


def paint(grid: Coverage, cells: Array, shapes: Array, value: int, touching: bool = True) -> None:
    """Sets each cell that a shape may touch, or else each whose centre it holds."""
    for shape in shapely.buffer(shapes, touching * grid.cell_m / np.sqrt(2), quad_segs=2):
        if not shape.is_empty:
            columns, rows = np.floor((centres_within(shape, grid) - grid.origin) / grid.cell_m).astype(int).T
            shown = (rows >= 0) & (rows < cells.shape[0]) & (columns >= 0) & (columns < cells.shape[1])
            cells[rows[shown], columns[shown]] = value
