"""Tells painted lines and joints from things that stand on the ground, in a plan view of the picture.

A plan view draws whatever has height out along the line of sight. So what is thin and long there, and does not point
at the camera, lies flat.
"""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.geometry.camera import Camera

_STEP_M = 0.125  # of the plan view: the width of a narrow line
_RANGE_M = 60.0  # bounds the plan view; farther lines are blurred to more than the widest
_WIDEST_M = 0.75  # a taxi line with its black borders, and some blur
TALLEST_LINE_M = 0.45  # a line is no taller in the picture than something of this height,
_BLUR = 3  # and so many pixels
_SHORTEST_M = 3.0  # longer than someone who lies
_DIRECTIONS = 16  # so that the shortest line strays by at most a step from the nearest
_LEAST_ANGLE = math.radians(20)  # to the line of sight; a post or a thin person lies within it
_SPARSE = 8  # steps between the points that are projected; the rest are interpolated
_AROUND = np.ones((3, 3), np.uint8)


class Paint:
    def __init__(self, model: Camera, ground: Array, scale: Array) -> None:
        """For each pixel, `ground` has the world x and y or NaN, and `scale` the pixels a metre of height there."""
        self._tallest = TALLEST_LINE_M * scale + _BLUR
        offsets = ground - model.centre[:2].astype(np.float32)
        self._near = np.hypot(offsets[..., 0], offsets[..., 1]) < _RANGE_M
        steps = offsets[self._near] / _STEP_M
        low = steps.min(axis=0, initial=0)
        across, down = (steps - low).astype(np.int32).T
        sparse = np.indices((down.max(initial=0) // _SPARSE + 1, across.max(initial=0) // _SPARSE + 1))
        places = (low + (np.moveaxis(sparse[::-1], 0, -1) + 0.5) * _SPARSE) * _STEP_M
        points = np.column_stack([places.reshape(-1, 2) + model.centre[:2], np.zeros(sparse[0].size)])
        self._pixels = np.nan_to_num(model.project(points), nan=-1e4).reshape(places.shape).astype(np.float32)
        self._bearings = np.arctan2(places[..., 1], places[..., 0])
        self._size = places.shape[1] * _SPARSE, places.shape[0] * _SPARSE
        self._places = down * self._size[0] + across

    def lines(self, marks: Mask) -> Array:
        """The pixels among the marks that belong to a line on the ground."""
        pixels = cv2.resize(self._pixels, self._size).astype(np.float32, copy=False)
        unblurred = cv2.erode(marks, _AROUND)
        plan, cores = (cv2.remap(one, pixels, None, cv2.INTER_NEAREST) for one in (marks, unblurred))
        side = round(_WIDEST_M / _STEP_M) + 2
        broad = cv2.morphologyEx(cores, cv2.MORPH_OPEN, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side)))
        thin = cv2.dilate(cv2.subtract(plan, cv2.dilate(broad, _AROUND, iterations=2)), _AROUND)
        lines: Mask = np.zeros(plan.shape, np.uint8)
        for angle in np.arange(_DIRECTIONS) * math.pi / _DIRECTIONS:
            athwart = (np.abs(np.sin(self._bearings - angle)) > math.sin(_LEAST_ANGLE)).view(np.uint8)
            stroke = _stroke(angle)
            middles = cv2.erode(thin, stroke, borderValue=(0,))
            lines |= cv2.dilate(middles & cv2.resize(athwart, self._size, interpolation=cv2.INTER_NEAREST), stroke)
        found = np.zeros(marks.shape, bool)
        found[self._near] = lines.take(self._places) > 0
        return np.asarray(found & (marks > 0) & (_heights(marks) <= self._tallest))


def rows_since(mask: Array) -> Array:
    """How many rows each pixel lies below the nearest set one in its column. With none, more than there are."""
    rows = np.arange(len(mask), dtype=np.int16)[:, None]
    return np.asarray(rows - np.maximum.accumulate(np.where(mask, rows, np.int16(-len(mask))), axis=0))


def _heights(marks: Mask) -> Array:
    """The length of the vertical run that each marked pixel is in."""
    clear = marks == 0
    return np.asarray(rows_since(clear) + rows_since(clear[::-1])[::-1] - 1)


def _stroke(angle: float) -> Mask:
    """The shortest line, as a structuring element that is symmetric about its middle."""
    half = round(_SHORTEST_M / _STEP_M / 2)
    along = np.arange(-half, half + 1)
    stroke = np.zeros((2 * half + 1, 2 * half + 1), np.uint8)
    stroke[half + np.rint(along * math.sin(angle)).astype(int), half + np.rint(along * math.cos(angle)).astype(int)] = 1
    return stroke
