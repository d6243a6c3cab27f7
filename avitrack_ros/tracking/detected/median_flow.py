"""Carries boxes from one picture to the next: the median flow of Kalal, Mikolajczyk and Matas (2010), section 4.

A grid of points in each box is followed forwards and back, and those that return move the box by their median. We
leave out the points that a nearer box covers, prefer those on foreground, and judge a return by its distance instead of
keeping the better half, so that a box can be seen to have failed.
"""

from dataclasses import dataclass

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


@dataclass(frozen=True, eq=False)
class FlowPicture:
    """One frame as flow needs it."""

    stamp: int
    grey: Image
    cell: Array
    """The width and height of one of its pixels, in the frame's."""
    foreground: Mask
    """Of the same size."""


def carry(boxes: Array, shifts: Array, before: FlowPicture, after: FlowPicture) -> tuple[Array, Array]:
    """The boxes in `after`, and whether the flow of each was found. One that failed moves by its expected shift."""
    moved, found = boxes + np.pad(shifts, ((0, 0), (0, 2))), np.zeros(len(boxes), bool)
    if not len(boxes):
        return moved, found
    points = boxes[:, None, :2] + _GRID * boxes[:, None, 2:]
    starts = points / before.cell - 0.5
    ends, returned = _follow(starts, starts + shifts[:, None] / before.cell, before.grey, after.grey)
    column, row = np.moveaxis(starts.round().astype(int).clip(0, np.subtract(before.grey.shape[::-1], 1)), -1, 0)
    on_foreground, visible = before.foreground[row, column] > 0, ~_covered(points, boxes)
    for index, usable in enumerate(returned & visible):
        usable = usable if visible[index].sum() >= 2 * _FEWEST_POINTS else returned[index]
        if (usable & on_foreground[index]).sum() >= max(_FEWEST_POINTS, _FOREGROUND_SHARE * usable.sum()):
            usable = usable & on_foreground[index]
        if usable.sum() >= _FEWEST_POINTS:
            moved[index] = _moved(boxes[index], points[index, usable], (ends[index, usable] + 0.5) * before.cell)
            found[index] = True
    return moved, found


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


def _covered(points: Array, boxes: Array) -> Array:
    """Whether each box's points lie in a box that stands lower in the picture, and so nearer."""
    near, far = boxes[:, :2], boxes[:, :2] + boxes[:, 2:]
    within = ((points[:, :, None] >= near) & (points[:, :, None] <= far)).all(axis=-1)
    return np.asarray((within & (far[:, 1] > far[:, None, None, 1])).any(axis=-1))


def _moved(box: Array, starts: Array, ends: Array) -> Array:
    """Scaled by the median change in the points' distances, and moved by the median of what that leaves."""
    first, second = np.triu_indices(len(starts), 1)
    ratios = np.hypot(*(ends[first] - ends[second]).T) / np.hypot(*(starts[first] - starts[second]).T)
    growth = float(np.clip(np.median(ratios), 1 / _MOST_GROWTH, _MOST_GROWTH))
    centre = np.median(ends - growth * (starts - box[:2] - box[2:] / 2), axis=0)
    return np.concatenate([centre - growth * box[2:] / 2, growth * box[2:]])
