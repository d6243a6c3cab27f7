"""What a source yields: pictures, or another detector's boxes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import cv2
import numpy as np

from avitrack_ros import pictures
from avitrack_ros.arrays import Array, Image, Size
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.pictures import Levels
from avitrack_ros.records.category import Category

_WHOLE_RANGE = Levels()


class Planes(Protocol):
    """A picture as a decoder left it."""

    size: Size

    def image(self, size: Size) -> Image:
        """8-bit BGR, scaled to `size`."""


@dataclass(frozen=True, eq=False)
class Frame:
    stamp: int
    index: int
    """Its place in the source, from 0. Damaged and dropped frames leave gaps."""
    pixels: Image | Planes
    model: Camera | None = None
    """Where the calibration comes with the pictures. It goes before the site's."""
    levels: Levels = _WHOLE_RANGE
    """How a 16-bit picture is shown in 8 bits. The camera's pipeline sets it."""

    @property
    def size(self) -> Size:
        pixels = self.pixels
        return (pixels.shape[1], pixels.shape[0]) if isinstance(pixels, np.ndarray) else pixels.size

    @property
    def is_deep(self) -> bool:
        return isinstance(self.pixels, np.ndarray) and self.pixels.dtype != np.uint8

    @cached_property
    def image(self) -> Image:
        """BGR or grey, of 8 or 16 bits."""
        return self.pixels if isinstance(self.pixels, np.ndarray) else self.pixels.image(self.size)

    def shrunk(self, size: Size) -> "Frame":
        """From planes, this costs much less than `image` does."""
        if isinstance(self.pixels, np.ndarray):
            return replace(self, pixels=cv2.resize(self.pixels, size, interpolation=cv2.INTER_AREA))
        return replace(self, pixels=self.pixels.image(size))

    @cached_property
    def colour(self) -> Image:
        """8-bit BGR, in one block of memory."""
        return np.ascontiguousarray(pictures.colour(self.image, self.levels))

    @cached_property
    def grey(self) -> Image:
        """8-bit, in one block of memory."""
        return np.ascontiguousarray(pictures.grey(self.image, self.levels))


@dataclass(frozen=True, eq=False)
class Detections:
    stamp: int
    index: int
    size: Size
    boxes: Array
    """A row of left, top, width and height for each detection."""
    scores: Array
    category: Category | None
    """What the detector looks for, if the site says."""
    model: Camera | None = None
