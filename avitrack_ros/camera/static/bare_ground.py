"""Finds the parts of a background picture that look like bare ground.

Whatever is unlike the paving, has an edge or lacks grain is taken for an obstacle, unless it is a line on the ground.
The rest is bare where it is wide and forms a region larger than any vehicle's side. Lengths are those of something
upright that stands at the pixel. The thresholds were chosen on one real apron and on simulated stands.
"""

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.camera.static.ground_likeness import GRAIN_REACH, Likeness, likeness
from avitrack_ros.camera.static.paint import TALLEST_LINE_M, Paint, rows_since
from avitrack_ros.geometry.camera import Camera

_WIDEST = 720  # pixels: a larger background is shrunk
_LEAST_SCALE = 5.0  # pixels a metre: a cone is then two or three pixels tall
_LEAST_GROUND = 0.05  # of the picture; less is too little to learn the paving from
_LEAST_PAVING = 0.35  # of that ground; with less, what has been fitted may be something else

# Differences of logarithms, in clear air.
_DARKER = 0.25  # slabs and faint stains differ by less
_BRIGHTER = 0.18  # white paint is little brighter than pale concrete
_TINT = 0.06  # about four standard deviations of the paving's
_EDGE = 0.15  # within three pixels; that between two slabs is weaker
_USUAL_GRAIN = 0.006  # the median over a view of concrete is 0.007 to 0.011
_FAINTEST_GRAIN = 0.0035  # with less, as in fog, compression leaves paving no rougher than metal
_LEAST_GRAIN = 0.0012  # concrete has 0.002 at its smoothest
_BLACK_SHARE, _USUAL_BLACK = 0.001, 1.2  # the darkest pixels, such as tyres, are 1.6 to 2.1 under paving in clear air
_LEAST_CONTRAST = 0.35  # that is assumed for want of blacks, since an empty stand may have none

_SMALLEST_M = 0.15  # the side of a square: a smaller mark is a speck
_CLEARANCE_M = 0.3  # around a mark
_NARROWEST_M = 1.2  # a gap between marks that is narrower may be a panel of the same vehicle
_ROOF_M = 0.6  # a pale roof is lit as the ground is, and may show no far edge
_UNDERSIDE_M = 0.5  # the ground clearance of a vehicle or an engine
_BULKY_M = 2.0  # what is this thick may be a fuselage or a bridge,
_OVERHANG_M = 2.3  # and may hang this high over ground that a vehicle cannot use
_LEAST_REGION_M2 = 25.0  # the side of a truck
_LEAST_TOP_M2 = 1.0  # of something as long as the shortest line, seen aslant
_AROUND = np.ones((3, 3), np.uint8)


class BareGround:
    def __init__(self, model: Camera, width: int) -> None:
        """For backgrounds that show the model's view and are `width` pixels wide."""
        width = min(width, _WIDEST)
        model = model.scaled((width, max(1, round(width * model.size[1] / model.size[0]))))
        self._size, shape = model.size, model.size[::-1]
        ground = model.to_ground(np.indices(shape).reshape(2, -1).T[:, ::-1])
        scale = model.pixels_per_metre(np.column_stack([ground, np.zeros(len(ground))]))
        self._scale = np.nan_to_num(scale).reshape(shape).astype(np.float32)
        self._ground = self._scale >= _LEAST_SCALE
        self._paint = Paint(model, ground.reshape(*shape, 2).astype(np.float32), self._scale)

    def find(self, background: Image, known: Mask, taken: Mask) -> Array:
        """A mask over the picture, at a size of its own.

        `known` is known to be ground and `taken` known not to be. Both span the picture, at any size.
        """
        known, taken = (cv2.resize(one, self._size, interpolation=cv2.INTER_NEAREST) > 0 for one in (known, taken))
        ground = self._ground & ~taken
        if ground.mean() < _LEAST_GROUND:
            return np.zeros_like(ground)
        alike = likeness(cv2.resize(background, self._size, interpolation=cv2.INTER_AREA), ground, known & ground)
        grain = float(np.median(alike.grain[::4, ::4][ground[::4, ::4]]))
        if alike.share < _LEAST_PAVING or grain < _FAINTEST_GRAIN:
            return np.zeros_like(ground)
        marks, smooth = self._marks(alike, grain), alike.grain < _LEAST_GRAIN
        paint = self._paint.lines(marks.view(np.uint8)) & ~self._sides_of(smooth)
        obstacles = self._closed(self._without_specks(marks & ~paint) | taken | smooth, _NARROWEST_M / 2)
        bulky = self._grown(~self._grown(~obstacles, _BULKY_M / 2) & self._ground, _BULKY_M / 2)
        doubtful = self._grown(obstacles, _CLEARANCE_M) | self._above(obstacles, _ROOF_M)
        doubtful |= self._below(obstacles, _UNDERSIDE_M) | self._below(bulky, _OVERHANG_M)
        return self._large_regions(ground & ~doubtful, _LEAST_REGION_M2)

    def _marks(self, alike: Likeness, grain: float) -> Array:
        """Haze and glare shrink all contrast, which shows in the paving's `grain` and in the picture's blacks."""
        black = -float(np.quantile(alike.brightness[::2, ::2], _BLACK_SHARE))
        contrast = min(grain / _USUAL_GRAIN, max(black / _USUAL_BLACK, _LEAST_CONTRAST), 1.0)
        edges = cv2.morphologyEx(cv2.medianBlur(alike.brightness, 5), cv2.MORPH_GRADIENT, _AROUND)
        unlike = (alike.brightness < -_DARKER * contrast) | (alike.brightness > _BRIGHTER * contrast)
        return np.asarray(unlike | (alike.tint > _TINT * contrast) | (edges > _EDGE * contrast))

    def _sides_of(self, smooth: Array) -> Array:
        """Where a line would have a smooth surface just beyond it, and so may be the side of something low."""
        tops = self._large_regions(smooth & self._ground, _LEAST_TOP_M2).view(np.uint8)
        return self._below(cv2.dilate(tops, _AROUND, iterations=GRAIN_REACH) > 0, TALLEST_LINE_M)

    def _without_specks(self, marks: Array) -> Array:
        _, labels, statistics, _ = cv2.connectedComponentsWithStats(marks.view(np.uint8))
        marks[marks] = (
            statistics[:, cv2.CC_STAT_AREA].take(labels[marks].astype(np.intp))
            >= (_SMALLEST_M * self._scale[marks]) ** 2
        )
        return marks

    def _grown(self, mask: Array, by_m: float) -> Array:
        return np.asarray(cv2.distanceTransform((~mask).view(np.uint8), cv2.DIST_L2, 3) <= by_m * self._scale)

    def _closed(self, mask: Array, radius_m: float) -> Array:
        return np.asarray(mask | ~self._grown(~self._grown(mask, radius_m), radius_m))

    def _below(self, mask: Array, height_m: float) -> Array:
        """The ground over which the mask's things would be if they hung at most so high."""
        return np.asarray(rows_since(mask) <= height_m * self._scale)

    def _above(self, mask: Array, height_m: float) -> Array:
        return np.asarray(rows_since(mask[::-1])[::-1] <= height_m * self._scale)

    def _large_regions(self, mask: Array, least_m2: float) -> Array:
        count, labels = cv2.connectedComponents(mask.view(np.uint8), connectivity=4)
        areas_m2 = np.bincount(labels[mask], self._scale[mask] ** -2, count)
        return np.asarray((areas_m2 >= least_m2).take(labels.astype(np.intp)))
