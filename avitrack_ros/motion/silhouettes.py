"""From each pixel's evidence of change to solid silhouettes."""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.motion.masks_kernel import ALL, ANY, where_set
from avitrack_ros.motion.runs_kernel import find_runs, mean_runs, measure_runs, paint_runs

_SPECK, _RESTLESS_SPECK, _LARGE = 10, 200, 500
"""Areas in pixels. A speck is larger by half the background's variance, since water and leaves make their own."""
_SMALL_EVIDENCE, _LARGE_EVIDENCE, _HOLE_EVIDENCE = 150, 80, 25
"""The mean evidence that a region or a hole needs; 100 is a pixel's threshold."""
_SMALL_HOLE, _LARGEST_HOLE_SHARE = 60, 0.005


def solidify(changed: Mask, evidence: Mask, variance: Array, steps: float = 1.0, pixels: int = 0) -> Mask:
    """Closes cracks, drops specks and faint regions, and fills each hole that is small or differs a little itself.

    `variance` has so many `steps` to a squared grey level. If these are some of a picture's rows, it has `pixels`.
    """
    mask = where_set(where_set(changed, ANY), ALL)
    runs, regions = find_runs(mask, 255)
    if not regions:
        return mask
    areas, _ = measure_runs(runs, regions, mask.shape)
    specks = areas < np.minimum(_SPECK + mean_runs(variance, runs, areas) / (2 * steps), _RESTLESS_SPECK)
    faint = mean_runs(evidence, runs, areas) < np.where(areas < _LARGE, _SMALL_EVIDENCE, _LARGE_EVIDENCE)
    paint_runs(mask, runs, specks | faint, 0)
    runs, regions = find_runs(mask, 0)
    areas, outer = measure_runs(runs, regions, mask.shape)
    differs = (areas < _LARGEST_HOLE_SHARE * (pixels or mask.size)) & (
        mean_runs(evidence, runs, areas) > _HOLE_EVIDENCE
    )
    paint_runs(mask, runs, ~outer & ((areas < _SMALL_HOLE) | differs), 255)
    return mask
