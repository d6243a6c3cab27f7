"""The extended validation gate: Thirde et al. 2007, equations 13 to 15.

Tracks, observations and measurements are all compared as rows of one table. The gate is widened by the extent of a
large object, whose centre each camera sees differently.
"""

import math

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import kernel
from avitrack_ros.plugins.roles import Association

X, Y, XX, XY, YY, VX, VY, VXX, VXY, VYY, P_PERSON, P_VEHICLE, P_AIRCRAFT, RADIUS, ELEVATION, COLUMNS = range(16)
PERSON_RADIUS_M = 0.3
EXTENSION = 12.0
"""What five more degrees of freedom add to the gate's threshold."""
_CATEGORY_VARIANCE = 0.3**2
_EXTENT_SHARE = 0.4
_MOST_DISAGREEMENT = 6.0
_ROOM_M = 10.0


def radius(is_person: bool, span: float) -> float:
    return PERSON_RADIUS_M if is_person else max(span / 2, PERSON_RADIUS_M)


def disagreement(unlike: Array) -> Array:
    """The log-odds that a distance in velocity and category costs."""
    return np.asarray(0.5 * np.minimum(unlike, _MOST_DISAGREEMENT))


@kernel
def mahalanobis(dx: float, dy: float, xx: float, xy: float, yy: float) -> tuple[float, float]:
    """The squared distance, and the log-likelihood."""
    determinant = xx * yy - xy * xy
    distance = (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / determinant
    return distance, -0.5 * (distance + math.log(determinant)) - math.log(2 * math.pi)


@kernel
def raised(row: Array, eye: Array, elevation: float) -> tuple[float, float]:
    """Where a camera's ray to a row's place on the ground passes `elevation`."""
    nearer = elevation / eye[2]
    return row[X] + nearer * (eye[0] - row[X]), row[Y] + nearer * (eye[1] - row[Y])


@kernel
def compare(known: Array, seen: Array, eye: Array) -> tuple[Array, Array, Array]:
    """For each pair: the squared distance in position, that in velocity and category, and the log-likelihood.

    `eye` is the camera that cast `seen` on to the ground; at an infinite height, they are taken as they are.
    """
    shape = (len(known), len(seen))
    near, unlike, likelihood = np.empty(shape), np.empty(shape), np.empty(shape)
    for i in range(len(known)):
        a = known[i]
        for j in range(len(seen)):
            b = seen[j]
            x, y = raised(b, eye, a[ELEVATION])
            extent = (_EXTENT_SHARE * max(min(a[RADIUS], 2 * b[RADIUS]) - 2 * PERSON_RADIUS_M, 0.0)) ** 2
            near[i, j], position = mahalanobis(
                x - a[X], y - a[Y], a[XX] + b[XX] + extent, a[XY] + b[XY], a[YY] + b[YY] + extent
            )
            unlike[i, j] = mahalanobis(b[VX] - a[VX], b[VY] - a[VY], a[VXX] + b[VXX], a[VXY] + b[VXY], a[VYY] + b[VYY])[
                0
            ]
            for category in range(P_PERSON, P_AIRCRAFT + 1):
                unlike[i, j] += (a[category] - b[category]) ** 2 / _CATEGORY_VARIANCE
            if max(a[RADIUS], b[RADIUS]) > 5 * min(a[RADIUS], b[RADIUS]):
                near[i, j] = math.inf  # however the gate is relaxed, a person is not the vehicle beside them
            likelihood[i, j] = position
    return near, unlike, likelihood


@kernel
def within_reach(known: Array, seen: Array, eye: Array, threshold: float) -> Array:
    """The rows of `known` that could come within the gate of any of `seen`, with room for other cameras to move them.

    So a camera's cost does not grow with the rest of the site.
    """
    west, east = min(seen[:, X].min(), eye[0]), max(seen[:, X].max(), eye[0])
    south, north = min(seen[:, Y].min(), eye[1]), max(seen[:, Y].max(), eye[1])
    widest, near = (seen[:, XX] + seen[:, YY]).max(), np.empty(len(known), np.bool_)
    for i, row in enumerate(known):
        reach = _ROOM_M + 2 * math.sqrt(threshold * (widest + row[XX] + row[YY] + row[RADIUS] ** 2))
        near[i] = west - reach <= row[X] <= east + reach and south - reach <= row[Y] <= north + reach
    return np.flatnonzero(near)


def weigh(near: Array, unlike: Array, likelihood: Array, threshold: float, association: Association) -> Array:
    """Associates within the extended gate, then what is left of both sides within the gate on position alone."""
    inside = near <= threshold
    likelihood = likelihood - disagreement(unlike)
    strict = inside & (near + unlike <= threshold + EXTENSION)
    weights = association.weigh(np.where(strict, near, np.inf), likelihood)
    relaxed = inside & ~strict
    if relaxed.any():
        relaxed &= (weights.sum(axis=1) < 0.5)[:, None] & (weights.sum(axis=0) < 0.5)
        weights = weights + association.weigh(np.where(relaxed, near, np.inf), likelihood)
    return weights
