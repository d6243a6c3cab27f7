"""Places the zones that are attached to the aircraft."""

import cmath
from collections.abc import Iterable, Mapping

import numpy as np
import shapely

from avitrack_ros.activity.things import Thing
from avitrack_ros.shapes.model import Model
from avitrack_ros.site.rules import FUSELAGE, WHOLE, Zone

NOSE_WHEEL_M = 5.0
"""Behind the nose."""

_FAR_M, _SMOOTH_M, _MOST_KEPT = 1000.0, 0.1, 256
_SIDES = {"port": (0, _FAR_M), "starboard": (-_FAR_M, 0), "both": (-_FAR_M, _FAR_M)}


def aircraft_among(things: Iterable[Thing], marks: Iterable[complex]) -> Thing | None:
    """The stand's own: the nearest to a stop mark, or else the longest known."""
    places, aircraft = list(marks), [thing for thing in things if thing.track.category == "aircraft"]
    return min(aircraft, key=lambda a: (min((abs(a.place - p) for p in places), default=0), a.born), default=None)


def grown(shape: shapely.Geometry, margin_m: float) -> shapely.Geometry:
    return shape.buffer(margin_m, quad_segs=4).simplify(_SMOOTH_M) if margin_m else shape


class Airframes:
    def __init__(self, shapes: Mapping[str, Model]) -> None:
        self._models = {name: model for name, model in shapes.items() if model.category == "aircraft"}
        self._own: dict[tuple[Zone, str, int, int], shapely.Geometry] = {}

    def place(self, zone: Zone, aircraft: Thing) -> shapely.Geometry:
        """Empty if this type has no such part."""
        track = aircraft.track
        key = zone, track.subtype, round(2 * track.length), round(2 * track.width)
        if key not in self._own:
            self._own = dict(list(self._own.items())[-_MOST_KEPT:])
            self._own[key] = self._in_own_frame(zone, track.subtype, key[2] / 2, key[3] / 2)
        nose, turn = aircraft.place, cmath.rect(1, track.heading)
        rotation = np.array([[turn.real, turn.imag], [-turn.imag, turn.real]])
        return shapely.transform(self._own[key], lambda points: points @ rotation + (nose.real, nose.imag))

    def _in_own_frame(self, zone: Zone, subtype: str, length_m: float, span_m: float) -> shapely.Geometry:
        side = shapely.box(-_FAR_M, _SIDES[zone.side][0], _FAR_M, _SIDES[zone.side][1])
        if zone.outline:
            return grown(shapely.make_valid(shapely.Polygon(zone.outline)), zone.margin) & side
        # An aircraft of no known type is taken to be laid out like the type that is nearest in length.
        nearest = min(self._models.values(), key=lambda one: abs(one.size[0] - length_m), default=None)
        if (model := self._models.get(subtype, nearest)) is None:
            return shapely.Polygon()
        nose, scale, hulls = (model.bounds()[1, 0], 0), (length_m, span_m) / model.size[:2], []
        for part in model.parts:
            points = (part.vertices[:, :2] - nose) * scale
            on_the_axis = points[:, 1].min() < 0 < points[:, 1].max() and np.ptp(points[:, 1]) < span_m / 4
            if zone.part == WHOLE or (on_the_axis if zone.part == FUSELAGE else str(zone.part) in part.name):
                hulls.append(shapely.multipoints(points).convex_hull)
        shape = grown(shapely.union_all([hull for hull in hulls if hull.intersects(side)]), zone.margin) & side
        return shape if shape.geom_type == "Polygon" else shape.convex_hull
