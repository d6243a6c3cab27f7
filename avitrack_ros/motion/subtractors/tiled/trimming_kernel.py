"""Finds the regions of a mask that look like streaks of rain."""

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.compiled import kernel
from avitrack_ros.imaging.runs_kernel import mean_runs, measure_runs

_WIDEST_STREAK = 5.0
"""In pixels, on average over its rows."""


@kernel
def find_thin_and_bright(runs: Array, regions: int, grey: Image, background: Image) -> tuple[Array, Array]:
    """Which regions are thin, and brighter than the background; and the area of each."""
    areas, _ = measure_runs(runs, regions, grey.shape)
    counts, found = np.zeros(regions, np.int64), np.empty(regions, np.bool_)
    for run in range(len(runs)):
        counts[runs[run, 3]] += 1
    for region in range(regions):
        found[region] = areas[region] <= _WIDEST_STREAK * counts[region]
    now, before = mean_runs(grey, runs, areas, found), mean_runs(background, runs, areas, found)
    for region in range(regions):
        found[region] = now[region] > before[region]
    return found, areas
