"""A stopped object as a background layer: Thirde et al. 2007, section 2.2.3, and the report's section 2.1.

The layer is made, updated and given up as a whole. The paper flattens an old layer into the background, and so gets a
ghost when the vehicle leaves; ours lasts as long as the object stays.
"""

import math

import cv2
import numpy as np

from avitrack_ros import pictures
from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.geometry.runs_kernel import changes_in
from avitrack_ros.motion.layers_kernel import clear_specks, explain, gather, light_change, scatter
from avitrack_ros.records.silhouette import Silhouette

_LEARNING_TIME_S = 4.0
_TOLERANCE, _TOLERANCE_PER_EDGE = 16, 0.35
_MARGIN = np.ones((7, 7), np.uint8)
_DISTURBED, _GONE = 0.04, 0.3  # shares of the body
_MOVED_PIXELS = 1.2
_LIGHT_SAMPLES = 150
_RETEST_S, _RETEST_GROWTH = 0.3, 1.25
"""A disturbed layer is tested for movement this often, and whenever the disturbance has grown by this factor."""


class Layer:
    def __init__(self, image: Image, body: Mask) -> None:
        """`body` is the size of the picture."""
        self._size = body.shape
        self._untested_s, self._tested_at = 0.0, 0
        self._take(image, body)

    def body(self) -> Mask:
        return self.silhouette.mask(self._size)

    def draw(self, picture: Image) -> None:
        colours = cv2.merge([cv2.convertScaleAbs(plane[None]) for plane in self._appearance])
        scatter(colours.reshape(-1), self._spans, 3, picture.reshape(-1))

    def erase(self, mask: Mask) -> None:
        scatter(np.zeros_like(self._body), self._spans, 1, mask.reshape(-1))

    def touches(self, silhouette: Silhouette) -> bool:
        moved = silhouette.placed(3 - self._window[1].start, 3 - self._window[0].start, 1)
        return moved.shared_with(self._reach) > 0

    def repaint(self, image: Image, part: Mask, mask: Mask) -> None:
        """Takes in a part that has come to rest, and lets go of what no longer differs from the background."""
        picture = image.copy()
        self.draw(picture)
        cv2.copyTo(image, cv2.dilate(part, _MARGIN), picture)
        self._take(picture, cv2.bitwise_or(part, cv2.bitwise_and(self.body(), mask)))

    def explain(self, image: Image, mask: Mask, rest: Mask, elapsed_s: float) -> bool:
        """Clears the layer's pixels in `rest`, a copy of the foreground `mask`. False if the object has moved."""
        colours, rate = self._own(image), -math.expm1(-elapsed_s / _LEARNING_TIME_S)
        gains, left = light_change(colours, self._appearance, self._samples), self._own(rest)
        differing, uncovered = explain(
            colours, self._appearance, self._tolerance, self._body, self._own(mask), left, gains, rate
        )
        self._untested_s += elapsed_s
        if uncovered > _GONE * self._area or (self._is_suspect(differing) and self._has_moved(image)):
            return False
        scatter(left, self._spans, 1, rest.reshape(-1))
        clear_specks(rest, left, self._spans)
        return True

    def _own(self, picture: Array) -> Array:
        return gather(picture.reshape(-1), self._spans, 3 if picture.ndim == 3 else 1)

    def _take(self, picture: Image, body: Mask) -> None:
        cover = cv2.dilate(body, _MARGIN)
        left, top, width, height = cv2.boundingRect(cover)
        self._window = window = np.s_[top : top + height, left : left + width]
        turns = changes_in(cover.reshape(-1))
        self._spans = turns[: len(turns) // 2 * 2].reshape(-1, 2).copy()
        self._appearance = np.ascontiguousarray(self._own(picture).reshape(-1, 3).T).astype(np.float32)
        self._body, self._area = self._own(body) & 1, max(cv2.countNonZero(body), 1)
        self._samples = np.flatnonzero(self._body > 0)[:: 1 + self._area // _LIGHT_SAMPLES].copy()
        self._reach = cv2.dilate(cv2.copyMakeBorder(cover[window], 3, 3, 3, 3, cv2.BORDER_CONSTANT), _MARGIN)
        grey, tolerance = pictures.grey(picture[window]), np.zeros_like(body)
        edges = cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
        tolerance[window] = cv2.convertScaleAbs(edges, alpha=_TOLERANCE_PER_EDGE, beta=_TOLERANCE - 0.49)
        self._tolerance = self._own(tolerance)
        self._features = cv2.goodFeaturesToTrack(grey, 40, 0.02, 4, mask=body[window])
        left, top, width, height = cv2.boundingRect(body)
        self.silhouette = Silhouette.of(body[top : top + height, left : left + width], left, top)

    def _is_suspect(self, differing: int) -> bool:
        due = self._untested_s >= _RETEST_S or differing > _RETEST_GROWTH * self._tested_at
        if not due or differing <= _DISTURBED * self._area:
            return False
        self._untested_s, self._tested_at = 0.0, differing
        return True

    def _has_moved(self, image: Image) -> bool:
        """Most features are found again somewhere else. Under something that passes in front, they are lost instead."""
        if self._features is None:
            return False
        self.draw(remembered := image.copy())
        before, after = (pictures.grey(picture[self._window]) for picture in (remembered, image))
        moved, found, mismatch = cv2.calcOpticalFlowPyrLK(
            before, after, self._features, self._features.copy(), winSize=(9, 9), maxLevel=2
        )
        distances: Array = np.linalg.norm((moved - self._features).reshape(-1, 2), axis=1)
        matched = (found.ravel() == 1) & (mismatch.ravel() < 14)
        gone, stayed = (matched & (distances > _MOVED_PIXELS)).sum(), (matched & (distances <= _MOVED_PIXELS)).sum()
        return bool(gone > 1.5 * stayed and gone >= 0.35 * len(distances))
