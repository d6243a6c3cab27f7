"""A look is one region of one frame, resampled to the size at which the detector examines it."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Size
from avitrack_ros.geometry import boxes
from avitrack_ros.plugins.roles import Detector
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.frame import Frame

_STRIDE = 32  # pixels: that of the usual backbones, so that no input needs padding


@dataclass(frozen=True, eq=False)
class Look:
    region: Array
    """Left, top, width and height, in whole pixels of the frame."""
    size: Size
    """Of the detector's input."""

    @classmethod
    def whole(cls, frame_size: Size, size: Size) -> "Look":
        return cls(np.array([0, 0, *frame_size], float), size)

    @property
    def pixels(self) -> int:
        return self.size[0] * self.size[1]

    @property
    def scale(self) -> float:
        """Pixels of the input for each pixel of the frame."""
        return math.sqrt(self.pixels / float(self.region[2] * self.region[3]))

    def examine(self, detector: Detector, frame: Frame) -> DetectorResult:
        """Runs the detector, and gives its boxes in the frame's pixels."""
        if self.size == frame.size == tuple(self.region[2:]):
            return DetectorResult(frame.stamp, self.region, 1.0, tuple(detector.detect(frame)))
        resampling = cv2.INTER_AREA if self.scale < 1 else cv2.INTER_CUBIC
        crop = cv2.resize(frame.colour[boxes.window(self.region, frame.size)], self.size, interpolation=resampling)
        stretch, corner = np.tile(self.region[2:] / self.size, 2), self.region * (1, 1, 0, 0)
        found = detector.detect(Frame(frame.stamp, frame.index, crop))
        restored = tuple(replace(one, box=one.box * stretch + corner) for one in found)
        return DetectorResult(frame.stamp, self.region, self.scale, restored)


def input_size(pixels: float, aspect: float) -> Size:
    """A size of at most so many pixels, with about that ratio of width to height and sides that need no padding."""
    short = max(1, round(math.sqrt(pixels / max(aspect, 1 / aspect)) / _STRIDE))
    long = max(1, min(int(pixels / _STRIDE**2 / short), round(short * max(aspect, 1 / aspect))))
    return (long * _STRIDE, short * _STRIDE) if aspect >= 1 else (short * _STRIDE, long * _STRIDE)
