"""How the objects in one region share its box."""

import numpy as np

from avitrack_ros.arrays import Array


def kept_inside(placed: Array, whole: Array) -> Array:
    placed[:, 2:] = np.minimum(placed[:, 2:], whole[2:])
    placed[:, :2] = placed[:, :2].clip(whole[:2], whole[:2] + whole[2:] - placed[:, 2:])
    return placed


def covering(placed: Array, whole: Array) -> Array:
    """The outermost boxes go half-way to the region's edges, and grow a little, as objects that come nearer do."""
    for axis in (0, 1):
        first, last = placed[:, axis].argmin(), (placed[:, axis] + placed[:, axis + 2]).argmax()
        before = placed[first, axis] - whole[axis]
        after = whole[axis] + whole[axis + 2] - placed[last, axis] - placed[last, axis + 2]
        placed[first, [axis, axis + 2]] += before * np.array([-0.6, 0.2])
        placed[last, [axis, axis + 2]] += after * np.array([0.4, 0.2])
    return placed


def divided(box: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """A box cut between two sets of points, across the axis that best separates them."""
    middles = first.mean(axis=0), second.mean(axis=0)
    axis = int((np.abs(middles[0] - middles[1]) / box[2:]).argmax())
    cut = np.clip((middles[0][axis] + middles[1][axis]) / 2 - box[axis], 1, max(box[axis + 2] - 1, 1))
    low, high = box.copy(), box.copy()
    low[axis + 2] = cut
    high[axis], high[axis + 2] = box[axis] + cut, max(box[axis + 2] - cut, 1)
    return (low, high) if middles[0][axis] < middles[1][axis] else (high, low)
