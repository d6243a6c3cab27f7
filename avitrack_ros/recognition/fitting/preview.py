"""A model's visible facets drawn over pictures, by which a user judges a pose."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry import boxes
from avitrack_ros.picture_files import png_of
from avitrack_ros.recognition.fitting.teaching import Lesson
from avitrack_ros.shapes.model import Model
from avitrack_ros.shapes.projection import project

_HEIGHT, _LINE = 480, (0, 255, 0)


def preview(model: Model, state: Array, lessons: Sequence[Lesson]) -> bytes:
    """A PNG of the part of each picture that holds the model, enlarged, side by side."""
    return png_of(np.hstack([_drawn(model, state, lesson) for lesson in lessons]))


def _drawn(model: Model, state: Array, lesson: Lesson) -> Image:
    box = lesson.box_of(model, state)
    box = lesson.whole if box is None else box + 0.3 * box[2:].max() * np.array([-1, -1, 2, 2])
    rows, columns = boxes.window(box, lesson.camera.size)
    piece = lesson.image[rows, columns]
    size = round(_HEIGHT * piece.shape[1] / piece.shape[0]), _HEIGHT
    shifted = lesson.camera.matrix - np.array([[0, 0, columns.start], [0, 0, rows.start], [0, 0, 0]])
    camera = replace(lesson.camera, size=piece.shape[1::-1], matrix=shifted).scaled(size)
    facets = project(model, state[:3], camera, state[3:]).facets
    image = cv2.resize(piece, size, interpolation=cv2.INTER_CUBIC)
    image[1:, 1:][(facets[1:, 1:] != facets[:-1, 1:]) | (facets[1:, 1:] != facets[1:, :-1])] = _LINE
    return image
