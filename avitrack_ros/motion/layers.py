"""A stopped object as a background layer: Thirde et al. 2007, section 2.2.3, and the report's section 2.1.

The layer is made, updated and given up as a whole. The paper flattens an old layer into the background, and so gets a
ghost when the vehicle leaves; ours lasts as long as the object stays.
"""

import math

import cv2
import numpy as np

from avitrack_ros import pictures
from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.motion.layers_kernel import BODY, MARGIN, explain, light_change
from avitrack_ros.records.silhouette import Silhouette

_LEARNING_TIME_S = 4.0
_TOLERANCE, _TOLERANCE_PER_EDGE = 16, 0.35
_MARGIN = np.ones((7, 7), np.uint8)
_DISTURBED, _GONE = 0.04, 0.3  # shares of the body
_MOVED_PIXELS = 1.2


class Layer:
    def __init__(self, image: Image, body: Mask) -> None:
        """`body` is the size of the picture."""
        self._size = body.shape
        self._appearance = np.zeros((0, 0, 3), np.float32)
        self._cover = np.zeros((0, 0), np.uint8)
        self.window = np.s_[0:0, 0:0]
        self.repaint(image, body, body)

    def body(self) -> Mask:
        body = np.zeros(self._size, np.uint8)
        body[self.window][self._cover == BODY] = 255
        return body

    def draw(self, picture: Image) -> None:
        covered = self._cover > 0
        picture[self.window][covered] = cv2.convertScaleAbs(self._appearance)[covered]

    def erase(self, mask: Mask) -> None:
        mask[self.window][self._cover > 0] = 0

    def touches(self, silhouette: Silhouette) -> bool:
        cells = silhouette.placed(3 - self.window[1].start, 3 - self.window[0].start, 1).mask(self._reach.shape)
        return cv2.countNonZero(cv2.bitwise_and(cells, self._reach)) > 0

    def repaint(self, image: Image, part: Mask, mask: Mask) -> None:
        """Takes in a part that has come to rest, and lets go of what no longer differs from the background."""
        appearance, known = image.astype(np.float32), np.zeros(self._size, bool)
        known[self.window] = self._cover
        known &= cv2.dilate(part, _MARGIN) == 0
        appearance[known] = self._appearance[known[self.window]]
        body = cv2.bitwise_or(part, cv2.bitwise_and(self.body(), mask))
        cover = cv2.dilate(body, _MARGIN)
        left, top, width, height = cv2.boundingRect(cover)
        self.window = np.s_[top : top + height, left : left + width]
        self._appearance = appearance[self.window].copy()
        self._cover = np.where(body[self.window], BODY, MARGIN * (cover[self.window] > 0)).astype(np.uint8)
        self._reach = cv2.dilate(np.pad(self._cover, 3), _MARGIN)
        edges = cv2.morphologyEx(self._grey(), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
        self._tolerance = (_TOLERANCE + _TOLERANCE_PER_EDGE * edges).astype(np.uint8)
        self._area = max(cv2.countNonZero(body), 1)
        self._features = cv2.goodFeaturesToTrack(self._grey(), 40, 0.02, 4, mask=body[self.window])
        left, top, width, height = cv2.boundingRect(body)
        self.silhouette = Silhouette.of(body[top : top + height, left : left + width], left, top)

    def explain(self, image: Image, mask: Mask, rest: Mask, elapsed_s: float) -> bool:
        """Clears the layer's pixels in `rest`, a copy of the foreground `mask`. False if the object has moved."""
        picture, rate = np.ascontiguousarray(image[self.window]), -math.expm1(-elapsed_s / _LEARNING_TIME_S)
        gains = light_change(picture, self._appearance, self._cover, 1 + int(math.sqrt(self._area / 150)))
        left, foreground = rest[self.window].copy(), np.ascontiguousarray(mask[self.window])
        differing, uncovered = explain(
            picture, self._appearance, self._tolerance, self._cover, foreground, left, gains, rate
        )
        if uncovered > _GONE * self._area or (differing > _DISTURBED * self._area and self._has_moved(picture)):
            return False
        specks = cv2.bitwise_and(cv2.bitwise_not(cv2.medianBlur(left, 3)), left, mask=self._cover)
        rest[self.window] = cv2.subtract(left, specks)
        return True

    def _grey(self) -> Image:
        return pictures.grey(cv2.convertScaleAbs(self._appearance))

    def _has_moved(self, picture: Image) -> bool:
        """Most features are found again somewhere else. Under something that passes in front, they are lost instead."""
        if self._features is None:
            return False
        moved, found, mismatch = cv2.calcOpticalFlowPyrLK(
            self._grey(), pictures.grey(picture), self._features, self._features.copy(), winSize=(9, 9), maxLevel=2
        )
        distances: Array = np.linalg.norm((moved - self._features).reshape(-1, 2), axis=1)
        matched = (found.ravel() == 1) & (mismatch.ravel() < 14)
        gone, stayed = (matched & (distances > _MOVED_PIXELS)).sum(), (matched & (distances <= _MOVED_PIXELS)).sum()
        return bool(gone > 1.5 * stayed and gone >= 0.35 * len(distances))
