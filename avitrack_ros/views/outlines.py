"""The shape of a row of `tracks.csv`, which holds only a type's name, a pose and a size."""

from functools import lru_cache

import numpy as np
import shapely

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.output.reading import TrackRow
from avitrack_ros.shapes.library import Library, built_in
from avitrack_ros.shapes.model import Model

_GENERAL_AIRLINER = "narrow_body"
_SEAM_M = 0.05
"""Parts that are less than twice this apart are drawn as one."""


def shape_of(row: TrackRow, shapes: Library) -> Model | None:
    """Its type's model. An aircraft of an unknown type has a general airliner's."""
    return shapes.get(row.subtype) or (built_in()[_GENERAL_AIRLINER] if row.category == "aircraft" else None)


def placed_parts(shape: Model, row: TrackRow) -> list[Array]:
    """Each part's vertices in the world. A row holds no joints, so they are set to give its size."""
    size, settings = np.array([row.length, row.width, row.height]), np.linspace(0, 1, 21 if shape.joints else 1)
    fits = []
    for joints in np.outer(settings, np.ones(len(shape.joints))):
        low, high = shape.bounds(joints)
        fits.append((joints, size / (*(high - low)[:2], high[2]), complex(*(low + high)[:2] / 2)))
    joints, scale, middle = min(fits, key=lambda fit: np.abs(fit[1] - 1).sum())
    origin = complex(row.x, row.y) - complex(middle.real * scale[0], middle.imag * scale[1]) * np.exp(1j * row.heading)
    return _by_part(shape, shape.placed(np.array([origin.real, origin.imag, row.heading]), joints, scale))


def outlines_from_above(row: TrackRow, shapes: Library, least_m: float = 0.0) -> list[Array]:
    """An aircraft's silhouette, or anything else's rectangle, at least `least_m` long and wide."""
    corners = rectangle((row.x, row.y), row.heading, max(row.length, least_m), max(row.width, least_m))
    if row.category != "aircraft" or (shape := shape_of(row, shapes)) is None:
        return [corners]
    axes = np.array([corners[0] - corners[1], corners[0] - corners[3]])
    return [(row.x, row.y) + ring @ axes for ring in _silhouette(shape)]


@lru_cache(64)
def _silhouette(shape: Model) -> list[Array]:
    """In shares of its length and width, from the middle of its footprint."""
    hulls = [shapely.multipoints(part[:, :2]).convex_hull for part in _by_part(shape, shape.vertices)]
    whole = shapely.union_all(shapely.buffer(hulls, _SEAM_M)).simplify(_SEAM_M)
    low, high = shape.bounds()[:, :2]
    return [(np.array(piece.exterior.coords) - (low + high) / 2) / (high - low) for piece in shapely.get_parts(whole)]


def _by_part(shape: Model, vertices: Array) -> list[Array]:
    return np.split(vertices, np.cumsum([len(part.vertices) for part in shape.parts])[:-1])
