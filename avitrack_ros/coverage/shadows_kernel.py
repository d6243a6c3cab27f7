"""The shadows that prisms cast on the ground, with a camera as the light."""

import math

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import kernel
from avitrack_ros.geometry.prisms import is_hidden

_LONGEST_SHADOW = 1e6
"""As a multiple of the prism's distance. That of one as high as the eye has no end."""
_MOUNT_M = 0.5
"""What is this near a camera is its mount, as in `Prisms.hide`."""
_BLOCK = 16
"""Points that follow each other lie close, so they are first tried together."""


@kernel
def in_shadow(corners: Array, extents: Array, eye: Array, xs: Array, ys: Array) -> Array:
    """`Prisms.hide` for many points on the ground: each prism is tried only within the bounds of its shadow."""
    hidden, start = np.zeros(len(xs), np.bool_), 0
    blocks = np.empty((-(-len(xs) // _BLOCK), 4))
    for block in range(len(blocks)):
        some_x, some_y = xs[block * _BLOCK : (block + 1) * _BLOCK], ys[block * _BLOCK : (block + 1) * _BLOCK]
        blocks[block] = some_x.min(), some_x.max(), some_y.min(), some_y.max()
    for prism in range(len(extents)):
        end, alone = int(extents[prism, 0]), extents[prism : prism + 1].copy()
        outline, alone[0, 0], start = corners[start:end], end - start, end
        if len(outline) == 0:
            continue
        stretch = eye[2] / (eye[2] - alone[0, 2]) if alone[0, 2] < eye[2] else _LONGEST_SHADOW
        west, east = _span(outline[:, 0], eye[0], stretch)
        south, north = _span(outline[:, 1], eye[1], stretch)
        for block in range(len(blocks)):
            if (
                blocks[block, 3] < south
                or blocks[block, 2] > north
                or blocks[block, 1] < west
                or blocks[block, 0] > east
            ):
                continue
            for i in range(block * _BLOCK, min((block + 1) * _BLOCK, len(xs))):
                if south <= ys[i] <= north and west <= xs[i] <= east and not hidden[i]:
                    hidden[i] = is_hidden(outline, alone, eye, xs[i], ys[i], 0.0)
    return hidden


@kernel
def wall_shadows(walls: Array, heights: Array, eye: Array) -> Array:
    """Quadrilaterals on the ground, for walls given by their two ends and by their lowest and highest points."""
    quads, count = np.empty((2 * len(walls), 4, 2)), 0
    for wall in range(len(walls)):
        if heights[wall, 0] >= eye[2]:
            continue
        near = eye[2] / (eye[2] - heights[wall, 0])
        far = eye[2] / max(eye[2] - heights[wall, 1], eye[2] / _LONGEST_SHADOW)
        x, y = walls[wall, 0, 0] - eye[0], walls[wall, 0, 1] - eye[1]
        dx, dy = walls[wall, 1, 0] - walls[wall, 0, 0], walls[wall, 1, 1] - walls[wall, 0, 1]
        enters, leaves = _within_mount(x, y, dx, dy)
        for first, last in ((0.0, enters), (leaves, 1.0)):
            if first < last:
                for corner, (along, stretch) in enumerate(((first, near), (last, near), (last, far), (first, far))):
                    quads[count, corner, 0] = eye[0] + stretch * (x + along * dx)
                    quads[count, corner, 1] = eye[1] + stretch * (y + along * dy)
                count += 1
    return quads[:count]


@kernel
def _within_mount(x: float, y: float, dx: float, dy: float) -> tuple[float, float]:
    """The shares of a wall's length at which it enters and leaves the mount's radius; both 1 if it keeps clear."""
    square = dx * dx + dy * dy
    nearest = -(x * dx + y * dy) / square
    chord = nearest**2 + (_MOUNT_M**2 - x * x - y * y) / square
    if chord <= 0:
        return 1.0, 1.0
    return min(nearest - math.sqrt(chord), 1.0), max(nearest + math.sqrt(chord), 0.0)


@kernel
def _span(values: Array, eye: float, stretch: float) -> tuple[float, float]:
    low, high = values.min(), values.max()
    return min(low, eye + stretch * (low - eye)), max(high, eye + stretch * (high - eye))
