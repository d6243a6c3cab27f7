"""Turns a frame into the picture that a model was trained on, and its boxes back into the frame's pixels."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Size
from avitrack_ros.detection.description import Description
from avitrack_ros.detection.layouts import Layout
from avitrack_ros.detection.network import Network

_BARS = 114
_BARRED = ("yolo", "yolox")
_DETR_EDGES = 800, 1333
_MOST_ENLARGED = 2.0
_LEAST_SIDE = 32
_UNNORMALISED_TYPES = ("rt_detr", "rt_detr_v2", "d_fine")


@dataclass(frozen=True)
class Placement:
    """Where a frame lies in the model's picture."""

    frame: Size
    canvas: Size
    filled: Size
    corner: Size = (0, 0)

    def restore(self, centred: Array, in_pixels: bool) -> Array:
        """Left, top, width and height within the frame. Fractions are of the part that is not padding."""
        corners = np.hstack([centred[:, :2] - centred[:, 2:] / 2, centred[:, :2] + centred[:, 2:] / 2]).astype(float)
        if in_pixels:
            corners = (corners - self.corner * 2) / (self.filled * 2)
        corners = corners.clip(0, 1) * (self.frame * 2)
        return np.hstack([corners[:, :2], corners[:, 2:] - corners[:, :2]])


class Feeder:
    def __init__(self, network: Network, description: Description, layout: Layout, longer_side: int) -> None:
        self._fixed, self._masked, self._longer_side = network.size, network.takes_mask, longer_side
        self._family, self._stride, given = layout.family, description.metadata.stride, description.preprocessor
        self._own: Size = description.metadata.imgsz[::-1]
        plain = description.config.model_type in _UNNORMALISED_TYPES
        edges = given.size if isinstance(given.size, dict) else {"shortest_edge": given.size}
        if (width := edges.get("width")) and (height := edges.get("height")):
            self._own = width, height
        if self._family == "detr" and (plain or width):
            self._family = "square"
        self._shorter = edges.get("shortest_edge") or _DETR_EDGES[0]
        self._longer = edges.get("longest_edge") or given.max_size or _DETR_EDGES[1]
        normalised = layout.normalised and not plain if given.do_normalize is None else given.do_normalize
        mean, spread = np.array([given.image_mean, given.image_std] if normalised else [[0] * 3, [1] * 3], np.float32)
        self._gain = np.float32(given.rescale_factor if given.do_rescale and self._family != "yolox" else 1) / spread
        self._offset = mean / spread

    def feed(self, image: Image) -> tuple[Array, Placement]:
        """From 8-bit BGR to the order and scale of colours that the model wants."""
        place = self._place((image.shape[1], image.shape[0]))
        shrinks = place.filled[0] <= place.frame[0] and place.filled[1] <= place.frame[1]
        resized = cv2.resize(image, place.filled, interpolation=cv2.INTER_AREA if shrinks else cv2.INTER_LINEAR)
        picture = np.zeros((*place.canvas[::-1], 3), np.float32)
        if self._family in _BARRED:
            picture[:] = _BARS * self._gain - self._offset
        (left, top), (width, height) = place.corner, place.filled
        colours = resized if self._family == "yolox" else resized[..., ::-1]
        picture[top : top + height, left : left + width] = colours * self._gain - self._offset
        return picture, place

    def _place(self, frame: Size) -> Placement:
        if self._family == "square":
            canvas = self._fixed or (self._padded((self._longer_side,) * 2) if self._longer_side else self._own)
            return Placement(frame, canvas, canvas)
        if self._fixed and self._family == "detr" and not self._masked:  # it could not tell padding from picture
            return Placement(frame, self._fixed, self._fixed)
        scale = self._scale(frame)
        filled = max(round(frame[0] * scale), 1), max(round(frame[1] * scale), 1)
        if self._family == "detr":
            return Placement(frame, self._fixed or filled, filled)
        canvas = self._fixed or self._padded(filled)
        if self._family == "yolox":
            return Placement(frame, canvas, filled)
        return Placement(frame, canvas, filled, ((canvas[0] - filled[0]) // 2, (canvas[1] - filled[1]) // 2))

    def _scale(self, frame: Size) -> float:
        if self._fixed:
            return min(self._fixed[0] / frame[0], self._fixed[1] / frame[1])
        if self._longer_side:
            scale = max(self._longer_side, _LEAST_SIDE) / max(frame)
        elif self._family in _BARRED:
            scale = max(self._own) / max(frame)
        else:
            scale = min(self._shorter / min(frame), self._longer / max(frame))
        return min(scale, _MOST_ENLARGED)

    def _padded(self, size: tuple[int, ...]) -> Size:
        width, height = (math.ceil(side / self._stride) * self._stride for side in size)
        return width, height
