"""Cuts out the piece of a frame that a model fit needs."""

from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.geometry import boxes
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.hypothesis import Crop

MOST_PIXELS = 160 * 120
_MARGIN = 0.35


def crop_of(frame: Frame, box: Array) -> Crop:
    """A copy of the box and its surroundings, of at most MOST_PIXELS."""
    rows, columns = boxes.window(box + _MARGIN * np.sqrt(box[2:].prod()) * np.array([-1, -1, 2, 2]), frame.size)
    piece = replace(frame, pixels=frame.image[rows, columns]).colour
    height, width = piece.shape[:2]
    scale = min(np.sqrt(MOST_PIXELS / (width * height)), 1.0)
    image = cv2.resize(piece, (max(int(width * scale), 1), max(int(height * scale), 1)), interpolation=cv2.INTER_AREA)
    return Crop(np.array([columns.start, rows.start, width, height], float), image)
