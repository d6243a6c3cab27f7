"""All hypotheses, and what the site and the other objects say of where one can be."""

import cmath
import math
from collections.abc import Iterator

import cv2
import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind, Parameters
from avitrack_ros.fusion.multi_bernoulli.placement import Placement
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, JOINTS
from avitrack_ros.fusion.multi_bernoulli.shape_models import ShapeCatalogue, ShapeModel
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.plugins.context import SiteContext
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Correction, CorrectionKind

_LEAD_IN_WIDTH_M, _LEAD_IN_LENGTH_M = 8.0, 60.0
"""How far beside and before a stop mark an aircraft is taken to follow its line."""
_LOW_M, _LONGEST_PART_M = 0.9, 6.0
"""Nothing stands under a part that is lower than the first. The second only saves work."""
_LEARNED_AFTER_S, _GHOST_LASTS_S, _SHADE_M = 20.0, 60.0, 2.0
_GEAR_M, _LAG_S = 0.4, 0.4
"""By which wheels may lie beyond their model, and by which the model may trail them."""
_AROUND = np.array([(math.cos(turn), math.sin(turn)) for turn in np.arange(8) * math.pi / 4])
_ON_GEAR = 2.0
"""Collisions that a place on wheels or legs counts for. They often show as a person-sized region of their own."""
_ABOARD_M = 0.5
"""Someone who is this high may stand on a vehicle."""
_CLEARANCE_M = 0.25
"""By which a footprint may be too large."""


class Population:
    """The objects of the filter."""

    def __init__(self, context: SiteContext, parameters: Parameters) -> None:
        self.layout, self.parameters, self.catalogue = context.layout, parameters, ShapeCatalogue(context.shapes)
        self.labels: Iterator[int] = context.ids
        self.objects: list[Bernoulli] = []
        self.obstacles: list[Bernoulli] = []
        """These never move and are nobody's piece, so they are kept apart from the other objects."""
        self.corrections: list[Correction] = []
        """Of the present instant."""
        self._parked: dict[Bernoulli, tuple[int, Array, float, Array]] = {}
        """When a body last stood for long, and its centre, heading and size then."""
        self._area = np.array(context.layout.area, np.float32) if context.layout.area else None

    def create(self, shape: ShapeModel, state: Array, stamp: int) -> Bernoulli:
        """A new object, which gets its label when it is added."""
        return Bernoulli(0, stamp, shape, state, self.parameters)

    def add(self, one: Bernoulli) -> Bernoulli:
        one.label = next(self.labels)
        self.objects.append(one)
        return one

    def remove(self, one: Bernoulli) -> None:
        self.objects.remove(one)
        for other in self.objects:
            other.leader = None if other.leader is one else other.leader

    def merge(self, part: Bernoulli, whole: Bernoulli) -> None:
        """Ends an object that has turned out to be part of another, and says so if it had been believed."""
        self.remove(part)
        if part.confirmed:
            self.corrections.append(
                Correction(CorrectionKind.MERGE, part.born, (whole.label, part.label), (whole.label,))
            )

    def note_parked(self, stamp: int) -> None:
        """Remembers where bodies have stood for long. The backgrounds have learned their shade there."""
        self._parked = {one: at for one, at in self._parked.items() if seconds(stamp - at[0]) < _GHOST_LASTS_S}
        for one in self.objects:
            if one.kind != Kind.PERSON and one.confirmed and seconds(stamp - one.moved) > _LEARNED_AFTER_S:
                self._parked[one] = stamp, one.centre, float(one.state[HEADING]), one.size

    def is_vacated(self, place: Array) -> bool:
        """Whether something that stood there for long has lately moved off, and may have left a ghost."""
        for one, (_, centre, heading, size) in self._parked.items():
            offset = complex(*(place - centre)) / cmath.rect(1, heading)
            within = abs(offset.real) < size[0] / 2 + _SHADE_M and abs(offset.imag) < size[1] / 2 + _SHADE_M
            if within and one in self.objects and (not one.is_standing or math.dist(one.centre, centre) > 1):
                return True
        return False

    def depth_in_area(self, place: Array) -> float:
        """Metres inside the site's area; negative outside it."""
        if self._area is None:
            return math.inf
        return float(cv2.pointPolygonTest(self._area, (float(place[0]), float(place[1])), True))

    def is_near_area(self, place: Array, margin_m: float) -> bool:
        return math.isfinite(place[0] + place[1]) and self.depth_in_area(place) >= -margin_m

    def site_log_prior(self, shape: ShapeModel, state: Array) -> float:
        """An aircraft on a stop mark's line points at the mark."""
        if shape.kind != Kind.AIRCRAFT:
            return 0.0
        best = 0.0
        for mark in self.layout.stop_marks.values():
            heading = math.radians(mark.heading_deg)
            offset = (complex(state[0], state[1]) - complex(*mark.position)) / cmath.rect(1, heading)
            beyond = max(-offset.real - _LEAD_IN_LENGTH_M, offset.real, 0.0)
            on_line = math.exp(-((offset.imag / _LEAD_IN_WIDTH_M) ** 2 + (beyond / 20) ** 2) / 2)
            pointing = on_line * (math.cos(state[HEADING] - heading) - 1) / 2
            best = min(best, pointing) if len(self.layout.stop_marks) == 1 else best + pointing / 2
        return self.parameters.nose_first * best

    def collision(self, placement: Placement, own: Bernoulli | None) -> float:
        """Nats against a placement for the share of its footprint that lies within a vehicle's.

        Of two vehicles, the one with less evidence bears it.
        """
        shape, state = placement.shape, placement.state
        if shape.kind == Kind.BRIDGE:
            return 0.0
        elevation_m = float(state[JOINTS]) if shape.kind == Kind.PERSON else 0.0
        if shape.kind == Kind.AIRCRAFT:
            return self.parameters.collision * 2 * sum(_are_entangled(placement, own, other) for other in self.objects)
        centre, size = (state[:2], np.full(2, 0.3)) if shape.kind == Kind.PERSON else shape.box(state)
        share = 0.0
        for other in self.objects:
            if other is own or other.kind == Kind.PERSON or other.log_odds < 0:
                continue
            if math.dist(other.centre, centre) > (other.size[0] + size[0]) / 2 + 1:
                continue
            if other.kind == Kind.BRIDGE and not other.cameras:  # its legs are a guess until it has been seen
                continue
            if other.kind != Kind.VEHICLE:
                share += _ON_GEAR * _share_on_gear(other, rectangle(centre, state[HEADING], *size[:2]), elevation_m)
                continue
            if elevation_m > _ABOARD_M or (own and shape.kind == Kind.VEHICLE and _strength(own) > _strength(other)):
                continue
            length, width = (other.size[:2] - 2 * _CLEARANCE_M).tolist()
            first = rectangle((0, 0), state[HEADING], *size[:2]).astype(np.float32)
            second = rectangle(other.centre - centre, other.state[HEADING], length, width).astype(np.float32)
            share += other.existence * cv2.intersectConvexConvex(first, second)[0] / (size[0] * size[1])
        return self.parameters.collision * min(share, _ON_GEAR) * (1 if shape.kind == Kind.VEHICLE else 0.6)


def _are_entangled(aircraft: Placement, own: Bernoulli | None, other: Bernoulli) -> bool:
    """Whether an aircraft stands too near a surer one for their wings to be clear of each other."""
    if other is own or other.kind != Kind.AIRCRAFT:
        return False
    evidence = _strength(own)[1] if own else aircraft.evidence
    if evidence > _strength(other)[1]:
        return False
    return math.dist(aircraft.state[:2], other.state[:2]) < 0.45 * float(aircraft.shape.model.size[1] + other.size[1])


def _share_on_gear(whole: Bernoulli, outline: Array, elevation_m: float) -> float:
    """How much of an outline lies on the wheels, legs or engines of an aircraft or a bridge. They may have moved on."""
    reach_m, low_m = _GEAR_M + _LAG_S * whole.speed, _LOW_M + min(elevation_m, _LOW_M)
    middle = outline.mean(axis=0)
    own = (outline - middle).astype(np.float32)
    shared_m2 = 0.0
    for part in whole.footprint:
        if part.lowest < low_m and np.abs(part.outline - middle).max(axis=1).min() < _LONGEST_PART_M:
            grown = ((part.outline - middle)[:, None] + reach_m * _AROUND).reshape(-1, 2)
            shared_m2 += cv2.intersectConvexConvex(own, cv2.convexHull(grown.astype(np.float32)))[0]
    return shared_m2 / cv2.contourArea(own)


def _strength(one: Bernoulli) -> tuple[bool, float]:
    return one.confirmed, one.latest.evidence if one.latest and not one.is_absorbed else min(one.log_odds, 10.0) / 10
