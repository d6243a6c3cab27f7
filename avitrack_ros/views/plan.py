"""The ground plan: the site from above, with outlines, trails and labels."""

from collections import deque
from collections.abc import Hashable, Mapping, Sequence

import cv2
import numpy as np
from numpy.typing import ArrayLike

from avitrack_ros.arrays import Array, Image, Size
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.output.reading import TrackRow
from avitrack_ros.shapes.library import Library, built_in
from avitrack_ros.site.layout import Layout
from avitrack_ros.views.drawing import WHITE, Colour, draw_label, draw_path, id_colour, label_size, short_id
from avitrack_ros.views.label_layout import LabelLayout
from avitrack_ros.views.outlines import outlines_from_above

_PAPER, _AREA, _GRID, _FIXED, _PAINT = (34, 30, 28), (56, 52, 48), (70, 66, 62), (135, 130, 125), (60, 170, 200)
_TRAIL_S = 8.0
_LEAST_SIDE_PX = 5
_CLEAR_PX, _LONGEST_CLEAR_M = 3, 15.0
"""Labels keep this far from objects up to this length. Those of a bridge or an aircraft fit inside it."""
_HEADER_PX = 22
"""The height of the line with the time."""


class GroundPlan:
    """x runs to the right and y upwards. Without an area, the plan is fitted to the points `visited`."""

    def __init__(
        self, layout: Layout, cameras: Mapping[str, Camera], size: Size, visited: Array, shapes: Library | None = None
    ) -> None:
        shown = (
            np.array(layout.area) if layout.area else np.vstack([visited, *(c.centre[:2] for c in cameras.values())])
        )
        low, high = shown.min(axis=0), shown.max(axis=0)
        self._middle, self._size = (low + high) / 2, np.array(size)
        self._pixels_per_metre = float((self._size / (1.25 * np.maximum(high - low, 5))).min())
        self._trails: dict[str, deque[TrackRow]] = {}
        self._sheet = np.full((size[1], size[0], 3), _PAPER, np.uint8)
        self._draw_ground(layout)
        self._draw_fixtures(layout)
        self._shapes, self._labels = shapes or built_in(), LabelLayout()
        self._room = np.array([(0, _HEADER_PX), self._size - 1])
        self._taken = self._draw_cameras(cameras)

    def blank(self) -> Image:
        return self._sheet.copy()

    def draw(self, time_s: float, rows: Sequence[TrackRow]) -> Image:
        image = self.blank()
        self._trails = {key: trail for key, trail in self._trails.items() if trail[-1].time > time_s - _TRAIL_S}
        for row in rows:
            trail = self._trails.setdefault(row.id, deque())
            trail.append(row)
            while trail[0].time < row.time - _TRAIL_S:
                trail.popleft()
            colour = id_colour(row.id)
            draw_path(image, self.pixels([(point.x, point.y) for point in trail]), colour)
            for outline in outlines_from_above(row, self._shapes, _LEAST_SIDE_PX / self._pixels_per_metre):
                draw_path(image, self.pixels(outline), colour, 1 if row.category == "aircraft" else 2, closed=True)
        self._draw_labels(image, rows)
        draw_label(image, f"{time_s:.1f} s   {len(rows)} tracked", (6, 20), WHITE, _PAPER)
        return image

    def pixels(self, points: ArrayLike) -> Array:
        return np.asarray((np.asarray(points) - self._middle) * (1, -1) * self._pixels_per_metre + self._size / 2)

    def _draw_labels(self, image: Image, rows: Sequence[TrackRow]) -> None:
        """Aircraft choose first, and people last. A line leads to a label that had to move away."""
        texts, labels = {}, dict[Hashable, tuple[Array, Array]]()
        for row in sorted(rows, key=lambda row: (row.category != "aircraft", row.category == "person")):
            anchor = self.pixels((row.x, row.y))
            if ((anchor >= 0) & (anchor < self._size)).all():
                kind = "" if row.category == "person" else f" {row.subtype or row.category}".replace("_", " ")
                texts[row.id] = short_id(row.id) + kind
                labels[row.id] = anchor, np.array(label_size(texts[row.id]))
        small = (row for row in rows if row.length < _LONGEST_CLEAR_M)
        corners = (self.pixels(rectangle((row.x, row.y), row.heading, row.length, row.width)) for row in small)
        marks = np.reshape([(c.min(axis=0) - _CLEAR_PX, c.max(axis=0) + _CLEAR_PX) for c in corners], (-1, 2, 2))
        middles = self._labels.place_within(labels, self._room, np.vstack([self._taken, marks]))
        for key, middle in middles.items():
            anchor, size = labels[key]
            draw_path(image, [anchor, anchor.clip(middle - size / 2, middle + size / 2)], id_colour(str(key)))
        for key, middle in middles.items():
            _draw_centred(image, texts[str(key)], middle, id_colour(str(key)), _PAPER)

    def _draw_ground(self, layout: Layout) -> None:
        if layout.area:
            cv2.fillPoly(self._sheet, [self.pixels(layout.area).astype(np.int32)], _AREA)
        step = next((step for step in (1, 2, 5, 10, 20, 50) if step * self._pixels_per_metre >= 40), 100)
        reach = self._size.max() / self._pixels_per_metre
        x, y = np.round(self._middle / step) * step
        for offset in np.arange(-(reach // step), reach // step + 1) * step:
            draw_path(self._sheet, self.pixels([(x + offset, y - reach), (x + offset, y + reach)]), _GRID)
            draw_path(self._sheet, self.pixels([(x - reach, y + offset), (x + reach, y + offset)]), _GRID)
        draw_label(self._sheet, f"grid {step} m", (self._size[0], 20), _FIXED, _PAPER)

    def _draw_fixtures(self, layout: Layout) -> None:
        for lane in layout.lanes.values():
            draw_path(self._sheet, self.pixels(lane.points), (95, 90, 85), 2)
        for structure in layout.structures.values():
            draw_path(self._sheet, self.pixels(structure.outline), _FIXED, closed=True)
        for mark in layout.stop_marks.values():
            bar = rectangle(mark.position, np.radians(mark.heading_deg), 0.1, 3.0)
            draw_path(self._sheet, self.pixels(bar), _PAINT, closed=True)
        for bridge in layout.bridges.values():
            draw_path(self._sheet, self.pixels([bridge.pivot, bridge.parked]), _FIXED, 3)

    def _draw_cameras(self, cameras: Mapping[str, Camera]) -> Array:
        """Returns the boxes that they and their names cover."""
        symbols = {name: self._draw_camera(camera) for name, camera in cameras.items()}
        boxes = np.reshape([(corners.min(axis=0), corners.max(axis=0)) for corners in symbols.values()], (-1, 2, 2))
        labels: dict[Hashable, tuple[Array, Array]] = {
            name: (corners[0], np.array(label_size(name))) for name, corners in symbols.items()
        }
        for name, middle in LabelLayout().place_within(labels, self._room, boxes).items():
            _draw_centred(self._sheet, str(name), middle, _FIXED, None)
            boxes = np.vstack([boxes, [middle + np.outer((-0.5, 0.5), labels[name][1])]])
        return boxes

    def _draw_camera(self, camera: Camera) -> Array:
        """Returns its symbol's corners. One that stands off the plan is drawn at its edge."""
        place = self.pixels(camera.centre[:2]).clip((14, 44), self._size - 14)
        bearing = np.arctan2(-camera.rotation[2, 1], camera.rotation[2, 0])
        half = np.arctan(camera.size[0] / 2 / camera.matrix[0, 0])
        edges = [place + 18 * np.array([np.cos(a), np.sin(a)]) for a in (bearing - half, bearing + half)]
        draw_path(self._sheet, [place, *edges], (200, 200, 200), closed=True)
        return np.array([place, *edges])


def _draw_centred(image: Image, text: str, middle: Array, colour: Colour, plate: Colour | None) -> None:
    draw_label(image, text, middle + np.multiply(label_size(text), (-0.5, 0.5)), colour, plate)
