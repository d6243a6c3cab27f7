"""Regions as horizontal runs. A run is a row of y, first x, last x plus one, and its region's number."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import inner_kernel, kernel


@kernel
def number_regions(runs: Array) -> int:
    """Gives runs in reading order, each under its own number, those of their 4-connected regions. Returns how many."""
    count, above = len(runs), 0
    for run in range(count):
        y, start, end = runs[run, 0], runs[run, 1], runs[run, 2]
        while runs[above, 0] < y - 1 or (runs[above, 0] == y - 1 and runs[above, 2] <= start):
            above += 1
        other = above
        while runs[other, 0] == y - 1 and runs[other, 1] < end:
            one, two = _root(runs, run), _root(runs, other)
            runs[max(one, two), 3] = min(one, two)
            other += 1
    regions = 0
    for run in range(count):
        if runs[run, 3] == run:
            runs[run, 3] = regions
            regions += 1
        else:
            runs[run, 3] = runs[runs[run, 3], 3]
    return regions


@inner_kernel
def _root(runs: Array, run: int) -> int:
    while runs[run, 3] != run:
        runs[run, 3] = runs[runs[run, 3], 3]
        run = runs[run, 3]
    return run


@kernel
def paint_runs(mask: Mask, runs: Array, chosen: Array, value: int) -> None:
    """Sets the pixels of the chosen regions."""
    for run in range(len(runs)):
        if chosen[runs[run, 3]]:
            row = mask[runs[run, 0], runs[run, 1] : runs[run, 2]]
            for x in range(len(row)):
                row[x] = value


@kernel
def measure_runs(runs: Array, regions: int, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Each region's area, and whether it touches the picture's edge."""
    areas, outer = np.zeros(regions, np.int64), np.zeros(regions, np.bool_)
    for run in range(len(runs)):
        y, start, end, region = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
        areas[region] += end - start
        outer[region] |= y == 0 or y == shape[0] - 1 or start == 0 or end == shape[1]
    return areas, outer


@kernel
def mean_runs(plane: Array, runs: Array, areas: Array, chosen: Array) -> Array:
    """The mean of `plane` over each `chosen` region, from a few hundred of its pixels. It is 0 for the others."""
    sums, counts = np.zeros(len(areas)), np.zeros(len(areas), np.int64)
    for run in range(len(runs)):
        region = runs[run, 3]
        if chosen[region]:
            y, x, step = runs[run, 0], np.int64(runs[run, 1]), 1 + areas[region] // 256
            while x < runs[run, 2]:
                sums[region] += plane[y, x]
                counts[region] += 1
                x += step
    for region in range(len(areas)):
        sums[region] /= max(counts[region], 1)
    return sums
