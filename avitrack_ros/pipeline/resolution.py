"""The resolution at which a camera's pictures are worked on: a whole fraction of their own."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask, Size
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.geometry.scale import person_heights, pixel_grid
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.site.layout import Layout

_FAR_PERSON_PIXELS = 24
_FEWEST_ROWS, _USUAL_ROWS = 240, 600


@dataclass(frozen=True)
class Resolution:
    factor: int
    size: Size

    @classmethod
    def choose(cls, size: Size, model: Camera | None, layout: Layout) -> "Resolution":
        """As coarse as leaves the farther people in the area enough pixels, and never much finer than PAL."""
        factor = max(1, round(min(size) / _USUAL_ROWS + 0.3))
        if model is not None and layout.area is not None:
            feet = pixel_grid(size, 24)
            ground = model.to_ground(feet)
            inside = distance_inside(layout.area, np.nan_to_num(ground, nan=1e9)) >= 0
            if inside.any():
                enough = int(np.nanpercentile(person_heights(model, feet[inside]), 5) / _FAR_PERSON_PIXELS)
                factor = max(factor, min(enough, min(size) // _FEWEST_ROWS))
        # A decoder's planes can be shrunk only whole, so a slightly finer grid that fits is the cheaper one.
        fitting = (f for f in range(factor, math.ceil(0.8 * factor) - 1, -1) if not (size[0] % f or size[1] % f))
        factor = next(fitting, factor)
        return cls(factor, (size[0] // factor, size[1] // factor))

    def model(self, model: Camera | None) -> Camera | None:
        if model is None:
            return None
        return replace(model, size=(self.size[0] * self.factor, self.size[1] * self.factor)).scaled(self.size)

    def reduce(self, frame: Frame) -> Frame:
        if self.factor == 1:
            return frame
        width, height = self.size[0] * self.factor, self.size[1] * self.factor
        whole_cells = frame if frame.size == (width, height) else replace(frame, pixels=frame.image[:height, :width])
        return whole_cells.shrunk(self.size)

    def restore(self, track: ImageTrack, shift: Array) -> ImageTrack:
        """The track in the pixels of the frame as it came. `shift` is what registration took out."""
        dx, dy = shift.tolist()
        if self.factor == 1 and not (dx or dy):
            return track
        t, factor = track, self.factor
        box = (t.box + np.array([dx, dy, 0, 0]) if dx or dy else t.box) * factor
        velocity = None if t.velocity is None else t.velocity * factor
        silhouette = t.silhouette.placed(round(dx), round(dy), factor) if t.silhouette else None
        return replace(t, box=box, velocity=velocity, silhouette=silhouette)

    def restore_mask(self, mask: Mask, shift: Array, size: Size) -> Mask:
        placement = np.column_stack([np.eye(2) * self.factor, shift * self.factor + (self.factor - 1) / 2])
        enlarged = cv2.warpAffine(mask, placement, size, flags=cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        return cv2.threshold(enlarged, 127, 255, cv2.THRESH_BINARY)[1]
