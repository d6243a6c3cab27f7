"""Colour and edge fusion: Jabri et al. 2000, as shortlisted in Thirde et al. 2007, section 2.1.

Each colour channel and its Sobel gradients give a confidence of change, which rises from 0 to 1 between two
thresholds. An edge counts in proportion to how much of it is new. A region is kept if it holds a pixel of full
confidence. The mean is a `Scene`, and since Sobel's filter is linear, the mean edges are the edges of the mean.
"""

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.imaging.masks import find_runs
from avitrack_ros.imaging.runs_kernel import measure_runs, paint_runs
from avitrack_ros.motion.scene import Scene, SceneSettings
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import setting
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame

_LARGEST_HOLE = 0.002
"""Of the picture's area."""


class ColourEdgeSettings(SceneSettings):
    threshold: float = setting(
        4.0, "Where the confidence of change starts; it is full at twice this", "deviations", 1, 20
    )
    noise: float = setting(4.0, "The least deviation that a colour or an edge is taken to have", "grey levels", 0.1, 50)


class ColourEdge:
    """The greater of a change of colour and a change of edges, with hysteresis. Shadows count as foreground."""

    Settings = ColourEdgeSettings

    def __init__(self, settings: ColourEdgeSettings, context: CameraContext) -> None:
        self._settings, self._scene = settings, Scene(settings, context.size)
        self._variance = np.zeros((2, 3, *context.size[::-1]), np.float32)

    def apply(self, frame: Frame, hold_mask: Mask) -> Foreground:
        s, scene = self._settings, self._scene
        scene.look(frame, hold_mask)
        changes, deviations = [], np.zeros(hold_mask.shape, np.float32)
        for channel in range(3):
            seen, expected = scene.seen[channel], scene.expected[channel]
            colour = cv2.absdiff(seen, expected).astype(np.float32)
            edge, novelty = _edge_change(seen, expected)
            for kind, (change, weight) in enumerate(((colour, 1), (edge, novelty))):
                spread = np.sqrt(self._variance[kind, channel] + s.noise**2)
                np.maximum(deviations, weight * change / spread, out=deviations)
                changes.append((self._variance[kind, channel], change))
        mask = _hysteresis(cv2.medianBlur(deviations, 3), s.threshold)
        if rate := scene.learn(frame, mask, hold_mask):
            for variance, change in changes:
                cv2.accumulateWeighted(
                    change * change + 0.01, variance, rate, cv2.bitwise_not(cv2.bitwise_or(mask, hold_mask))
                )
        return Foreground(mask.copy(), scene.background)

    def absorb(self, frame: Frame, mask: Mask) -> None:
        self._scene.absorb(frame, mask)


def _edge_change(seen: Array, expected: Array) -> tuple[Array, Array]:
    """How much the gradient has changed, and that as a share of the stronger of the two gradients."""
    dx, dy, old_dx, old_dy = (
        cv2.Sobel(plane, cv2.CV_32F, *order, scale=1 / 8) for plane in (seen, expected) for order in ((1, 0), (0, 1))
    )
    change = np.abs(dx - old_dx) + np.abs(dy - old_dy)
    return change, change / np.maximum(np.maximum(np.abs(dx) + np.abs(dy), np.abs(old_dx) + np.abs(old_dy)), change + 1)


def _hysteresis(deviations: Array, threshold: float) -> Mask:
    count, labels = cv2.connectedComponents((deviations > threshold).view(np.uint8))
    regions = labels.astype(np.intp)
    kept = np.zeros(count, np.uint8)
    kept[regions[deviations > 2 * threshold]] = 255
    mask: Mask = kept.take(regions)
    runs, holes = find_runs(mask, 0)
    areas, outer = measure_runs(runs, holes, mask.shape)
    paint_runs(mask, runs, ~outer & (areas < _LARGEST_HOLE * mask.size), 255)
    return mask
