"""Boxes as left, top, width and height."""

import numpy as np

from avitrack_ros.arrays import Array, Size
from avitrack_ros.geometry.boxes_kernel import shared_areas


def intersections(first: Array, second: Array) -> Array:
    """The area that each of `first` (rows) shares with each of `second` (columns)."""
    return shared_areas(first.astype(float).ravel(), second.astype(float).ravel())


def areas(boxes: Array) -> Array:
    rows = boxes.reshape(-1, 4)
    return np.asarray(rows[:, 2] * rows[:, 3])


def overlaps(first: Array, second: Array) -> Array:
    """Intersection over union, for every pair."""
    shared = intersections(first, second)
    return np.asarray(shared / np.maximum(areas(first)[:, None] + areas(second) - shared, 1e-9))


def enclosing(boxes: Array) -> Array:
    if len(boxes) == 1:
        return np.array(boxes[0], float)
    corner = boxes[:, :2].min(axis=0)
    return np.concatenate([corner, (boxes[:, :2] + boxes[:, 2:]).max(axis=0) - corner]).astype(float)


def foot(box: Array) -> Array:
    """The middle of the lower edge, of one box or of many, as a pixel coordinate."""
    if box.ndim == 1:
        left, top, width, height = box.tolist()
        return np.array([left + width / 2 - 0.5, top + height - 0.5])
    return np.asarray(box[..., :2] + box[..., 2:] * (0.5, 1.0) - 0.5)


def grown(box: Array, by: float | Array) -> Array:
    """On every side, or across and down."""
    return np.concatenate([box[:2] - by, box[2:] + 2 * by])


def clipped(box: Array, size: Size) -> Array:
    """The part of one box, or of each of many, that lies in the picture."""
    near, far = box[..., :2].clip(0, size), (box[..., :2] + box[..., 2:]).clip(0, size)
    return np.concatenate([near, far - near], axis=-1)


def margin(box: Array, size: Size) -> float:
    """How far a box is from the picture's nearest border; negative if it reaches beyond."""
    left, top, width, height = box.tolist()
    return float(min(left, top, size[0] - left - width, size[1] - top - height))


def window(box: Array, size: Size) -> tuple[slice, slice]:
    """The rows and columns of a picture that a box covers."""
    left, top, width, height = box.tolist()
    return (
        slice(min(max(round(top), 0), size[1]), min(max(round(top + height), 0), size[1])),
        slice(min(max(round(left), 0), size[0]), min(max(round(left + width), 0), size[0])),
    )
