"""Carries boxes from one picture to the next: the median flow of Kalal, Mikolajczyk and Matas (2010).

A grid of points in each box is followed forwards and back, and those that return move the box by their median. We
leave out the points that a nearer box covers, prefer those on foreground, and judge a return by its distance instead of
keeping the better half, so that a box can be seen to have failed.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask

_SIDE = 5  # points along each side of a box's grid
_INNER = 0.7  # share of each side that the grid spans; the corners of a box are mostly background
_WINDOW = (9, 9)
_LEVELS = 3
_STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.03)
_RETURN_PIXELS = 1.0  # how far from its start a point may come back, and a tenth of its way besides
_FEWEST_POINTS = 5
_FOREGROUND_SHARE = 0.4  # of a box's points: with more on foreground, the rest are taken for background
_MOST_GROWTH = 1.15  # from one picture to the next

_GRID = 0.5 + _INNER * np.stack(np.meshgrid(*[np.linspace(-0.5, 0.5, _SIDE)] * 2), axis=-1).reshape(-1, 2)
_PAIRS = np.triu_indices(len(_GRID), 1)


@dataclass(frozen=True, eq=False)
class FlowPicture:
    """One frame as flow needs it."""

    stamp: int
    grey: Image
    cell: Array
    """The width and height of one of its pixels, in the frame's."""
    foreground: Mask
    """Of the same size."""


class Flow(NamedTuple):
    """A row for each box."""

    boxes: Array
    found: Array
    """A box whose flow was not found has moved by its expected shift."""
    by_foreground: Array
    """Whether it was followed by points on foreground alone."""


def carry(
    boxes: Array, shifts: Array, need_foreground: Array, crossing: Array, before: FlowPicture, after: FlowPicture
) -> Flow:
    """Moves one box or more, from where `shifts` expect them.

    Two things keep a box from being stolen by what hides it. One that `need_foreground` is followed on nothing else,
    and where `crossing` is set, a box (row) uses no point within another (column).
    """
    points = boxes[:, None, :2] + _GRID * boxes[:, None, 2:]
    starts = points / before.cell - 0.5
    ends, returned = _follow(starts, starts + shifts[:, None] / before.cell, before.grey, after.grey)
    column, row = np.moveaxis(starts.round().astype(int).clip(0, np.subtract(before.grey.shape[::-1], 1)), -1, 0)
    on_foreground, bottoms = before.foreground[row, column] > 0, boxes[:, 1] + boxes[:, 3]
    nearer = bottoms > bottoms[:, None]  # what stands lower in the picture
    visible = ~(_within(points, boxes, np.zeros(2)) & nearer[:, None]).any(axis=-1)
    reached = _within(points, boxes, before.cell * _WINDOW / 2)  # an edge that crosses a point's window drags it along
    returned &= ~(reached & crossing[:, None]).any(axis=-1)
    usable = returned & (visible | (visible.sum(axis=1, keepdims=True) < 2 * _FEWEST_POINTS))
    enough = np.maximum(_FEWEST_POINTS, _FOREGROUND_SHARE * usable.sum(axis=1))
    by_foreground = need_foreground | ((usable & on_foreground).sum(axis=1) >= enough)
    usable &= on_foreground | ~by_foreground[:, None]
    found, moved = usable.sum(axis=1) >= _FEWEST_POINTS, boxes + np.pad(shifts, ((0, 0), (0, 2)))
    arrivals = np.where(usable[..., None], (ends + 0.5) * before.cell, np.nan)
    moved[found] = _moved(boxes[found], points[found], arrivals[found])
    return Flow(moved, found, by_foreground)


def _follow(starts: Array, guesses: Array, before: Image, after: Image) -> tuple[Array, Array]:
    """Where each point goes, and whether it comes back from there."""

    def flow(first: Image, second: Image, origins: Array, expected: Array) -> tuple[Array, Array]:
        ends, found, _ = cv2.calcOpticalFlowPyrLK(
            first,
            second,
            origins.reshape(-1, 2).astype(np.float32),
            expected.reshape(-1, 2).astype(np.float32),
            winSize=_WINDOW,
            maxLevel=_LEVELS,
            criteria=_STOP,
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        )
        return ends.reshape(origins.shape).astype(float), found.reshape(origins.shape[:-1]) == 1

    ends, found = flow(before, after, starts, guesses)
    back, found_back = flow(after, before, ends, ends - (guesses - starts))
    near = np.linalg.norm(back - starts, axis=-1) <= _RETURN_PIXELS + 0.1 * np.linalg.norm(ends - starts, axis=-1)
    size = np.subtract(before.shape[::-1], 1)
    inside = ((starts >= 0) & (starts <= size) & (ends >= 0) & (ends <= size)).all(axis=-1)
    return ends, found & found_back & near & inside


def _within(points: Array, boxes: Array, margin: Array) -> Array:
    """For each box's points, and each box, whether the point lies in it or within the margin around it."""
    near, far = boxes[:, :2] - margin, boxes[:, :2] + boxes[:, 2:] + margin
    return np.asarray(((points[:, :, None] >= near) & (points[:, :, None] <= far)).all(axis=-1))


def _moved(boxes: Array, starts: Array, ends: Array) -> Array:
    """Scaled by the median change in the points' distances, and moved by the median of what that leaves."""
    before, after = (np.linalg.norm(points[:, _PAIRS[0]] - points[:, _PAIRS[1]], axis=-1) for points in (starts, ends))
    growth = _medians(after / before).clip(1 / _MOST_GROWTH, _MOST_GROWTH)[:, None]
    centres = _medians(ends - growth[..., None] * (_GRID - 0.5) * boxes[:, None, 2:])
    return np.hstack([centres - growth * boxes[:, 2:] / 2, growth * boxes[:, 2:]])


def _medians(values: Array) -> Array:
    """Along the second axis, leaving out NaN. `np.nanmedian` is many times slower on arrays so small."""
    ranked, counts = np.sort(values, axis=1), np.isfinite(values).sum(axis=1, keepdims=True)
    middles = np.take_along_axis(ranked, (counts - 1) // 2, 1) + np.take_along_axis(ranked, counts // 2, 1)
    return np.asarray(middles[:, 0] / 2)
