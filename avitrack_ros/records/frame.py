"""What a source yields: pictures, or another detector's boxes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from avitrack_ros import pictures
from avitrack_ros.arrays import Array, Image, Size
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.pictures import Levels
from avitrack_ros.records.category import Category

_WHOLE_RANGE = Levels()


@dataclass(frozen=True, eq=False)
class Frame:
    stamp: int
    index: int
    """Its place in the source, from 0. Damaged and dropped frames leave gaps."""
    image: Image
    model: Camera | None = None
    """Where the calibration comes with the pictures. It goes before the site's."""
    levels: Levels = _WHOLE_RANGE
    """How a 16-bit picture is shown in 8 bits. The camera's pipeline sets it."""

    @property
    def size(self) -> Size:
        return self.image.shape[1], self.image.shape[0]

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
