"""Upright prisms that block a line of sight."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import inner_kernel, kernel


@dataclass(frozen=True, eq=False)
class Prisms:
    corners: Array
    """Of all outlines, one after another."""
    extents: Array
    """For each prism: the end of its corners, its lowest and its highest point."""

    @classmethod
    def of(cls, prisms: Iterable[tuple[ArrayLike, float, float]]) -> "Prisms":
        """From outlines with their lowest and highest points. A concave one also blocks sight across its hollows."""
        listed = [(np.asarray(outline, float).reshape(-1, 2), low, high) for outline, low, high in prisms]
        ends = np.cumsum([len(outline) for outline, _, _ in listed])
        extents = [(end, low, high) for end, (_, low, high) in zip(ends, listed, strict=True)]
        return cls(np.concatenate([np.empty((0, 2)), *(p[0] for p in listed)]), np.array(extents, float).reshape(-1, 3))

    def hide(self, eye: Array, points: Array) -> Array:
        """Whether the line from `eye` to each point passes through a prism."""
        return hidden_points(self.corners, self.extents, eye, np.ascontiguousarray(points, float))


@inner_kernel
def is_hidden(corners: Array, extents: Array, eye: Array, x: float, y: float, z: float) -> bool:
    dx, dy, start = x - eye[0], y - eye[1], 0
    # The first half metre is left out: a camera is often mounted on a structure.
    nearest = 0.5 / max(math.sqrt(dx * dx + dy * dy), 0.5)
    for prism in range(len(extents)):
        end, enters, leaves = int(extents[prism, 0]), math.inf, -math.inf
        for i in range(start, end):
            j = i + 1 if i + 1 < end else start
            ax, ay, bx, by = (
                corners[i, 0] - eye[0],
                corners[i, 1] - eye[1],
                corners[j, 0] - eye[0],
                corners[j, 1] - eye[1],
            )
            side_a, side_b = dx * ay - dy * ax, dx * by - dy * bx
            if (side_a > 0) != (side_b > 0):
                along = (ax * by - ay * bx) / (side_b - side_a)
                enters, leaves = min(enters, along), max(leaves, along)
        start = end
        enters, leaves = max(enters, nearest), min(leaves, 1.0)
        if enters < leaves:
            first, last = eye[2] + enters * (z - eye[2]), eye[2] + leaves * (z - eye[2])
            if min(first, last) < extents[prism, 2] and max(first, last) > extents[prism, 1]:
                return True
    return False


@kernel
def hidden_points(corners: Array, extents: Array, eye: Array, points: Array) -> Array:
    hidden = np.empty(len(points), np.bool_)
    for i in range(len(points)):
        hidden[i] = is_hidden(corners, extents, eye, points[i, 0], points[i, 1], points[i, 2])
    return hidden
