"""Connected components that reach across small gaps, found from runs of set pixels."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import inner_kernel, kernel
from avitrack_ros.geometry.runs_kernel import row_runs

_MOST_REGIONS = 2**16 - 1


@inner_kernel
def _root(parents: Array, run: int) -> int:
    while parents[run] != run:
        parents[run] = parents[parents[run]]
        run = parents[run]
    return run


@kernel
def _joined(runs: Array, first: Array, gaps: Array) -> Array:
    parents = np.arange(len(runs))
    for y in range(len(first) - 1):
        gap = gaps[y]
        for above in range(max(0, y - gap - 1), y + 1):
            nearest = first[above]
            for run in range(first[y], first[y + 1]):
                while nearest < first[above + 1] and runs[nearest, 2] + gap < runs[run, 1]:
                    nearest += 1
                other = nearest
                while other < first[above + 1] and runs[other, 1] <= runs[run, 2] + gap:
                    a, b = _root(parents, run), _root(parents, other)
                    parents[max(a, b)] = min(a, b)
                    other += 1
    return parents


@kernel
def label_regions(mask: Mask, gaps: Array, least_areas: Array) -> tuple[Array, Array]:
    """A picture of labels from 1, and each region's left, top, width, height and area.

    Pixels with at most `gaps[row]` clear pixels between them belong together. A region smaller than
    `least_areas[its lowest row]` is left out.
    """
    runs, first = row_runs(np.ascontiguousarray(mask), 255), np.zeros(len(mask) + 1, np.int32)
    for run in range(len(runs)):
        first[runs[run, 0] + 1] += 1
    first = np.cumsum(first)
    parents = _joined(runs, first, gaps)
    extents = np.zeros((len(runs), 5), np.int64)
    for run in range(len(runs)):
        root = parents[run] = _root(parents, run)
        y, start, end = runs[run, 0], runs[run, 1], runs[run, 2]
        if root == run:
            extents[root, 0], extents[root, 1] = start, y
        extents[root, 0], extents[root, 2] = min(extents[root, 0], start), max(extents[root, 2], end)
        extents[root, 3] = y + 1
        extents[root, 4] += end - start
    numbers, stats, count = np.zeros(len(runs), np.int32), np.empty((len(runs), 5)), 0
    labels = np.zeros(mask.shape, np.uint16)
    for run in range(len(runs)):
        left, top, right, bottom = extents[run, 0], extents[run, 1], extents[run, 2], extents[run, 3]
        area = extents[run, 4]
        if parents[run] == run and area >= least_areas[bottom - 1] and count < _MOST_REGIONS:
            stats[count, 0], stats[count, 1], stats[count, 4] = left, top, area
            stats[count, 2], stats[count, 3] = right - left, bottom - top
            count += 1
            numbers[run] = count
        row, number = labels[runs[run, 0], runs[run, 1] : runs[run, 2]], numbers[parents[run]]
        for x in range(len(row)):
            row[x] = number
    return labels, stats[:count]


@kernel
def regions_at(labels: Array, indices: Array, points: Array) -> Array:
    """`indices` of the label at the pixel nearest to each point."""
    found = np.empty(len(points), np.int64)
    for i in range(len(points)):
        row = min(max(int(points[i, 1] + 0.5), 0), labels.shape[0] - 1)
        found[i] = indices[labels[row, min(max(int(points[i, 0] + 0.5), 0), labels.shape[1] - 1)]]
    return found


@kernel
def chosen(labels: Array, wanted: Array, top: int, bottom: int, left: int, right: int) -> Array:
    """Whether each pixel of a window has a wanted label."""
    patch = np.zeros((max(bottom - top, 0), max(right - left, 0)), np.bool_)
    numbers = np.flatnonzero(wanted).astype(labels.dtype)
    for y in range(top, bottom):
        row, out = labels[y, left:right], patch[y - top]
        for number in numbers:  # they are few, and a look-up would not vectorise
            for x in range(len(row)):
                out[x] |= row[x] == number
    return patch
