"""Takes from silhouettes what has changed and is no object: streaks of rain, and the halo of a bright or dark body."""

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.imaging.runs_kernel import mean_runs
from avitrack_ros.motion.subtractors.tiled.trimming_kernel import find_thin_and_bright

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


def drop_streaks(mask: BitMask, before: BitMask, grey: Image, background: Image, elapsed_s: float) -> None:
    """Clears the thin, bright regions that were not there a frame `before`."""
    runs, regions = mask.regions()
    streaks, areas = find_thin_and_bright(runs, regions, grey, background)
    least = 1 if elapsed_s <= _MOMENT_S else _SHOWER
    if np.count_nonzero(streaks) >= least:
        streaks &= mean_runs(before.dilated(_STEP).mask(), runs, areas, streaks) < 255 * _STAYED
        if np.count_nonzero(streaks) >= least:
            mask.paint(runs, streaks, False)


def trim_halos(mask: Mask, colour: Image, grey: Image, background: Image) -> None:
    """Clears the faint rim of a strong change, against a colourless background."""
    tint = cv2.mean(cv2.absdiff(cv2.extractChannel(colour, 0), cv2.extractChannel(colour, 2)), mask)[0]
    share = _OF_PEAK if tint < _TINTED else _OF_PEAK_IF_TINTED
    change = cv2.absdiff(grey, background)
    faint = cv2.compare(change, cv2.convertScaleAbs(cv2.dilate(change, _HALO), alpha=share), cv2.CMP_LT)
    cv2.subtract(mask, cv2.subtract(faint, cv2.erode(mask, _HALO)), mask)
