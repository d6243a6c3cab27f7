"""Ghosts: foreground where something that the background had learned is gone. After the report's section 2.3.

The report discards every region with a low movement density, which also discards whoever stands still. We use
stillness only to choose candidates, pixel by pixel, so that a ghost is found while it still touches the vehicle that
leaves it. A candidate is a ghost if its outline is an edge of the background and not of the frame.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.regions_kernel import label_regions
from avitrack_ros.motion.ghosts_kernel import outline_contrasts
from avitrack_ros.records.silhouette import Silhouette

_LEAST_PIXELS, _LEAST_BORDER = 12, 8
_MAJORITY = 2.5
_WHOLE = 0.8
"""The share of a standing object that must pass for a ghost before it is taken for one."""
_AROUND = np.ones((5, 5), np.uint8)


def find_ghosts(image: Image, background: Image, mask: Mask, exempt: Mask) -> Mask | None:
    """The ghosts in `mask`, with a little margin, or None. `exempt` is what moves, or is known to be real."""
    rows = mask.shape[0]
    labels, stats = label_regions(
        cv2.subtract(mask, exempt), np.zeros(rows, np.int64), np.full(rows, float(_LEAST_PIXELS))
    )
    if not len(stats):
        return None
    border, real, gone = outline_contrasts(labels, stats[:, :4], mask, image, background).T
    ghostly = (gone >= np.maximum(_LEAST_BORDER, 0.45 * border)) & (gone > _MAJORITY * real)
    ghostly &= border**2 >= 4 * stats[:, 4]  # a small stretch of border does not speak for a large region
    if not ghostly.any():
        return None
    ghosts = np.zeros_like(mask)
    for region in np.flatnonzero(ghostly).tolist():
        window = boxes.window(stats[region, :4], (mask.shape[1], rows))
        ghosts[window][labels[window] == region + 1] = 255
    return cv2.subtract(cv2.dilate(ghosts, _AROUND), cv2.bitwise_and(mask, exempt))


def find_stale(image: Image, background: Image, mask: Mask, standing: Sequence[Silhouette]) -> Mask | None:
    """Those of the `standing` objects that are only the background that was held for them, and has gone out of date."""
    exempt, stale = mask.copy(), np.zeros_like(mask)
    for silhouette in standing:
        silhouette.draw(exempt, 0)
    if (ghosts := find_ghosts(image, background, mask, exempt)) is None:
        return None
    for silhouette in standing:
        if silhouette.shared_with(ghosts) >= _WHOLE * silhouette.area:
            silhouette.draw(stale)
    return cv2.bitwise_and(ghosts, cv2.dilate(stale, _AROUND)) if cv2.countNonZero(stale) else None
