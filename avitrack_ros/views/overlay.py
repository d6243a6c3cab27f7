"""Draws tracks over one camera's picture."""

from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from avitrack_ros.arrays import Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.output.reading import BoxRow, TrackRow
from avitrack_ros.shapes.model import Model
from avitrack_ros.views.drawing import BLACK, WHITE, draw_label, draw_path, id_colour, short_id
from avitrack_ros.views.outlines import placed_parts, shape_of


def draw_boxes(image: Image, rows: Sequence[BoxRow], scale: float, labelled: bool) -> None:
    """Image tracks: thin and white beneath ground tracks, or with their own ids where there are none."""
    for row in rows:
        left, top, width, height = np.array(row.box) * scale
        corners = [(left, top), (left + width, top), (left + width, top + height), (left, top + height)]
        draw_path(image, corners, id_colour(row.id) if labelled else WHITE, 1 + labelled, closed=True)
        if labelled:
            draw_label(image, str(row.id), (left, top), BLACK, id_colour(row.id))


def draw_ground_tracks(image: Image, rows: Sequence[TrackRow], model: Camera, shapes: Mapping[str, Model]) -> None:
    """Each type's parts, or else the footprint, with a pole up to its label, as `model` sees them."""
    for row in rows:
        colour, shape = id_colour(row.id), shape_of(row, shapes)
        for part in placed_parts(shape, row) if shape else ():
            pixels = model.project(part).astype(np.float32)
            if len(pixels := pixels[np.isfinite(pixels).all(axis=1)]) > 2:
                draw_path(image, cv2.convexHull(pixels)[:, 0], colour, closed=True)
        if not model.sees([(row.x, row.y, 0), (row.x, row.y, row.height)]).any():
            continue
        if shape is None:
            corners = rectangle((row.x, row.y), row.heading, row.length, row.width)
            draw_path(image, model.project(np.column_stack([corners, np.zeros(4)])), colour, 2, closed=True)
        pole = model.project([(row.x, row.y, 0), (row.x, row.y, row.height)])
        if np.isfinite(pole).all():
            if row.category != "person":
                draw_path(image, pole, colour)
            draw_label(image, short_id(row.id), pole[1] - (7, 3), BLACK, colour)
