"""`Prisms.hide` for many points on the ground: each prism is tried only within the bounds of its shadow."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import kernel
from avitrack_ros.geometry.prisms import is_hidden

_LONGEST_SHADOW = 1e6
"""As a multiple of the prism's distance. That of one as high as the eye has no end."""
_BLOCK = 16
"""Points that follow each other lie close, so they are first tried together."""


@kernel
def in_shadow(corners: Array, extents: Array, eye: Array, xs: Array, ys: Array) -> Array:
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
def _span(values: Array, eye: float, stretch: float) -> tuple[float, float]:
    low, high = values.min(), values.max()
    return min(low, eye + stretch * (low - eye)), max(high, eye + stretch * (high - eye))
