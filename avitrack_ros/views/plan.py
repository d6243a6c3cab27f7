"""The ground plan: the site from above, with footprints, trails and labels."""

from collections import deque
from collections.abc import Mapping, Sequence

import cv2
import numpy as np
from numpy.typing import ArrayLike

from avitrack_ros.arrays import Array, Image, Size
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.output.reading import TrackRow
from avitrack_ros.site.layout import Layout
from avitrack_ros.views.drawing import WHITE, draw_label, draw_path, id_colour, short_id

_PAPER, _AREA, _GRID, _FIXED, _PAINT = (34, 30, 28), (56, 52, 48), (70, 66, 62), (135, 130, 125), (60, 170, 200)
_TRAIL_S = 8.0


class GroundPlan:
    """x runs to the right and y upwards. Without an area, the plan is fitted to the points `visited`."""

    def __init__(self, layout: Layout, cameras: Mapping[str, Camera], size: Size, visited: Array) -> None:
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
        for name, camera in cameras.items():
            self._draw_camera(name, camera)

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
            colour, least = id_colour(row.id), 5 / self._pixels_per_metre
            draw_path(image, self.pixels([(point.x, point.y) for point in trail]), colour)
            footprint = rectangle((row.x, row.y), row.heading, max(row.length, least), max(row.width, least))
            draw_path(image, self.pixels(footprint), colour, 2, closed=True)
            label = short_id(row.id) + ("" if row.category == "person" else f" {row.subtype or row.category}")
            draw_label(image, label, self.pixels((row.x, row.y)) + np.array([6, -5]), colour, None)
        draw_label(image, f"{time_s:.1f} s   {len(rows)} tracked", (6, 20), WHITE, _PAPER)
        return image

    def pixels(self, points: ArrayLike) -> Array:
        return np.asarray((np.asarray(points) - self._middle) * (1, -1) * self._pixels_per_metre + self._size / 2)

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
        if bridge := layout.jet_bridge:
            draw_path(self._sheet, self.pixels([bridge.pivot, bridge.parked]), _FIXED, 3)

    def _draw_camera(self, name: str, camera: Camera) -> None:
        """One that stands off the plan is drawn at its edge."""
        place = self.pixels(camera.centre[:2]).clip((14, 44), self._size - 14)
        bearing = np.arctan2(-camera.rotation[2, 1], camera.rotation[2, 0])
        half = np.arctan(camera.size[0] / 2 / camera.matrix[0, 0])
        edges = [place + 18 * np.array([np.cos(a), np.sin(a)]) for a in (bearing - half, bearing + half)]
        draw_path(self._sheet, [place, *edges], (200, 200, 200), closed=True)
        behind = place - 14 * np.array([np.cos(bearing), np.sin(bearing)])
        draw_label(self._sheet, name, behind + np.array([-3.5 * len(name), 7]), _FIXED, None)
