"""Shares the pixels of foreground regions among the people that `people_kernel` has placed.

`owners` is a picture of who covers each pixel, from 1. An extent is a left, top, right and bottom.
"""

import math

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import inner_kernel, kernel
from avitrack_ros.tracking.people_kernel import outline_of, row_of

_CLEAR = 0.1
_FAR = 1 << 30


@inner_kernel
def _extend(extents: Array, who: int, left: int, right: int, y: int) -> None:
    extents[who, 0], extents[who, 1] = min(extents[who, 0], left), min(extents[who, 1], y)
    extents[who, 2], extents[who, 3] = max(extents[who, 2], right), max(extents[who, 3], y + 1)


@kernel
def _no_extents(count: int) -> Array:
    extents = np.zeros((count, 4), np.int64)
    extents[:, :2] = _FAR
    return extents


@kernel
def cover(table: Array, people: Array, margin: float, owners: Array, painted: Array) -> Array:
    """Clears the extents `painted`, and paints the people, the nearer in front. `margin` is a share of their width.

    Returns each one's extent.
    """
    for left, top, right, bottom in painted:
        owners[top:bottom, left:right] = 0
    extents, (height, width) = _no_extents(len(people)), owners.shape
    for who in np.argsort(people[:, 1]):
        outline = outline_of(table, people[who])
        extra = margin * outline[3]
        for y in range(max(0, round(outline[1] - outline[2] - extra)), min(height, round(outline[1] + extra))):
            a, b, _ = row_of(outline, y + 0.5)
            left, right = max(0, round(a - extra)), min(width, round(b + extra))
            if left < right:
                owners[y, left:right] = who + 1
                _extend(extents, who, left, right, y)
    return extents


@kernel
def shares_of(labels: Array, regions: int, owners: Array, painted: Array) -> tuple[Array, Array]:
    """Each person's pixels (columns) in each region (rows), and the extent of all those that are theirs."""
    shares, extents = np.zeros((regions, len(painted))), _no_extents(len(painted))
    for who, (left, top, right, bottom) in enumerate(painted):
        for y in range(top, bottom):
            for x in range(left, right):
                if labels[y, x] and owners[y, x] == who + 1:
                    shares[labels[y, x] - 1, who] += 1
                    _extend(extents, who, x, x + 1, y)
    return shares, extents


@kernel
def largest_square(labels: Array, region: int, box: Array, owners: Array) -> int:
    """The side of the largest solid square in a region that nobody covers."""
    left, top, width, height = [int(value) for value in box]
    sides, largest = np.zeros(width + 1, np.int32), 0
    for y in range(top, top + height):
        corner = 0
        for i in range(width):
            above, side = sides[i + 1], 0
            if labels[y, left + i] == region + 1 and not owners[y, left + i]:
                side = min(corner, above, sides[i]) + 1
                largest = max(largest, side)
            sides[i + 1], corner = side, above
    return largest


@kernel
def company(shares: Array, areas: Array, bulky: Array, boxes: Array) -> tuple[Array, Array]:
    """Which people make up each region; and for each person, whether they share a region, and whether they overlap.

    `shares` are each person's pixels (columns) in each region (rows).
    """
    members, states = np.zeros(shares.shape, np.bool_), np.zeros((2, len(boxes)), np.bool_)
    for region in range(len(areas)):
        in_bulk, explained = bulky[region + 1], shares[region].sum() > 0.25 * areas[region]
        crowded = in_bulk or np.count_nonzero(shares[region]) > 1
        for who in range(len(boxes)):
            if not shares[region, who]:
                continue
            least = 0.15 * min(areas[region], shares[:, who].sum())
            members[region, who] = explained and not in_bulk and shares[region, who] > least
            states[0, who] |= crowded
            states[1, who] |= in_bulk
    for who, a in enumerate(boxes):
        shared = -a[2] * a[3]
        for b in boxes:
            across = min(a[0] + a[2], b[0] + b[2]) - max(a[0], b[0])
            shared += max(across, 0.0) * max(min(a[1] + a[3], b[1] + b[3]) - max(a[1], b[1]), 0.0)
        states[1, who] |= shared > _CLEAR * a[2] * a[3]
    return members, states


@kernel
def share_out(
    labels: Array, boxes: Array, members: Array, table: Array, people: Array, owners: Array, extents: Array
) -> None:
    """Gives each pixel of a region that has no owner to the nearest of its `members`, and grows their `extents`."""
    outlines = [outline_of(table, person) for person in people]
    for region in range(len(boxes)):
        left, top, width, height = [int(value) for value in boxes[region]]
        present = np.flatnonzero(members[region])
        for y in range(top, top + height * (len(present) > 0)):
            for x in range(left, left + width):
                if labels[y, x] != region + 1 or owners[y, x]:
                    continue
                who, least = present[0], math.inf
                for other in present:
                    u, v, tall, _, lean = outlines[other]
                    distance = (x - u - lean / 2) ** 2 + max(abs(y - v + tall / 2) - tall / 2, 0) ** 2
                    if distance < least:
                        who, least = other, distance
                owners[y, x] = who + 1
                _extend(extents, who, x, x + 1, y)
