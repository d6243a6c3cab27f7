"""Takes from silhouettes what has changed and is no object: streaks of rain, and the halo of a bright or dark body."""

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.motion.masks_kernel import grown
from avitrack_ros.motion.runs_kernel import find_runs, mean_runs, measure_runs, paint_runs

_WIDEST_STREAK = 5.0
"""In pixels, on average over its rows."""
_STAYED, _STEP = 0.5, 2
"""A region has stayed if this share of it lies within so many pixels of the last frame's foreground."""
_HALO, _OF_PEAK = np.ones((5, 5), np.uint8), 1 / 3
"""How far a lens spreads a body, and the share of the largest change within that reach at which the body ends."""


def drop_streaks(mask: Mask, before: Mask, grey: Image, background: Image) -> None:
    """Clears the thin, bright regions that were not there a frame `before`."""
    runs, regions = find_runs(mask, 255)
    areas, _ = measure_runs(runs, regions, mask.shape)
    thin = areas <= _WIDEST_STREAK * np.bincount(runs[:, 3], minlength=regions)
    if thin.any():
        thin &= mean_runs(grey, runs, areas) > mean_runs(background, runs, areas)
        paint_runs(mask, runs, thin & (mean_runs(grown(before, _STEP), runs, areas) < 255 * _STAYED), 0)


def trim_halos(mask: Mask, grey: Image, background: Image) -> None:
    """Clears the faint rim of a strong change. Only for a picture without colour, where brightness is all there is."""
    change = cv2.absdiff(grey, background)
    faint = cv2.compare(change, cv2.convertScaleAbs(cv2.dilate(change, _HALO), alpha=_OF_PEAK), cv2.CMP_LT)
    cv2.subtract(mask, cv2.subtract(faint, cv2.erode(mask, _HALO)), mask)
