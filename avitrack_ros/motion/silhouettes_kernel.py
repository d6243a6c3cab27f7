"""Judges the regions of a mask, and its holes, by their size and their mean evidence of change."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import kernel
from avitrack_ros.imaging.runs_kernel import mean_runs, measure_runs

_SPECK, _RESTLESS_SPECK, _LARGE = 10, 200, 500
"""Areas in pixels. A speck is larger by half the background's variance, since water and leaves make their own."""
_SMALL_EVIDENCE, _LARGE_EVIDENCE, _HOLE_EVIDENCE = 150, 80, 25
"""The mean evidence that a region or a hole needs; 100 is a pixel's threshold."""
_SMALL_HOLE, _LARGEST_HOLE_SHARE = 60, 0.005


@kernel
def find_specks(runs: Array, regions: int, evidence: Mask, variance: Array, steps: float) -> Array:
    """Which regions are too small or too faint. `variance` has so many `steps` to a squared grey level."""
    areas, _ = measure_runs(runs, regions, evidence.shape)
    small, weighed = np.empty(regions, np.bool_), np.empty(regions, np.bool_)
    for region in range(regions):
        small[region], weighed[region] = _SPECK <= areas[region] < _RESTLESS_SPECK, areas[region] >= _SPECK
    noise, strength = mean_runs(variance, runs, areas, small), mean_runs(evidence, runs, areas, weighed)
    specks = np.empty(regions, np.bool_)
    for region in range(regions):
        tiny = areas[region] < min(_SPECK + noise[region] / (2 * steps), _RESTLESS_SPECK)
        specks[region] = tiny or strength[region] < (_SMALL_EVIDENCE if areas[region] < _LARGE else _LARGE_EVIDENCE)
    return specks


@kernel
def find_holes(runs: Array, regions: int, evidence: Mask, pixels: int) -> Array:
    """Which clear regions are enclosed, and are small or differ a little themselves, in a picture of so many pixels."""
    areas, outer = measure_runs(runs, regions, evidence.shape)
    holes = np.empty(regions, np.bool_)
    for region in range(regions):
        holes[region] = not outer[region] and _SMALL_HOLE <= areas[region] < _LARGEST_HOLE_SHARE * pixels
    strength = mean_runs(evidence, runs, areas, holes)
    for region in range(regions):
        holes[region] = not outer[region] and (areas[region] < _SMALL_HOLE or strength[region] > _HOLE_EVIDENCE)
    return holes
