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
_MOMENT_S, _SHOWER = 0.1, 12
"""In more time than the first, a distant walker does not stay either. Then it takes so many at once to show rain."""
_TINTED = 4
"""Grey levels between blue and red, on average over the foreground, from which it has colour."""
_HALO, _OF_PEAK = np.ones((5, 5), np.uint8), 1 / 3
"""How far a lens spreads a body, and the share of the largest change within that reach at which the body ends."""
_OF_PEAK_IF_TINTED = 0.2
"""Less, since a faint change of brightness may then be a part with a colour of its own."""


def drop_streaks(mask: Mask, before: Mask, grey: Image, background: Image, elapsed_s: float) -> None:
    """Clears the thin, bright regions that were not there a frame `before`."""
    runs, regions = find_runs(mask, 255)
    areas, _ = measure_runs(runs, regions, mask.shape)
    thin = areas <= _WIDEST_STREAK * np.bincount(runs[:, 3], minlength=regions)
    if thin.any():
        thin &= mean_runs(grey, runs, areas) > mean_runs(background, runs, areas)
        thin &= mean_runs(grown(before, _STEP), runs, areas) < 255 * _STAYED
        if elapsed_s <= _MOMENT_S or np.count_nonzero(thin) >= _SHOWER:
            paint_runs(mask, runs, thin, 0)


def trim_halos(mask: Mask, colour: Image, grey: Image, background: Image) -> None:
    """Clears the faint rim of a strong change, against a colourless background."""
    tint = cv2.mean(cv2.absdiff(cv2.extractChannel(colour, 0), cv2.extractChannel(colour, 2)), mask)[0]
    share = _OF_PEAK if tint < _TINTED else _OF_PEAK_IF_TINTED
    change = cv2.absdiff(grey, background)
    faint = cv2.compare(change, cv2.convertScaleAbs(cv2.dilate(change, _HALO), alpha=share), cv2.CMP_LT)
    cv2.subtract(mask, cv2.subtract(faint, cv2.erode(mask, _HALO)), mask)
