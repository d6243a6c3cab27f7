"""Turns the filter's objects into track records."""

import math
from collections.abc import Mapping
from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.footprint import footprint
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.motion_kernel import COVARIANCE
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.population import Population
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, JOINTS
from avitrack_ros.fusion.multi_bernoulli.sensors import Sensor
from avitrack_ros.fusion.multi_bernoulli.shape_models import CROUCHED_SCALES, Posture
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.records.category import CATEGORIES, certainly
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import FootprintPart, Track, TrackState

_PARKED_AFTER_S = 1.5
_AREA_MARGIN_M = 0.5
_USEFUL_M = 1.0
"""A track is believed while it is more likely than not to exist and to be this near its reported place."""
_WORTH_TELLING = 0.08
"""Below that it is tentative, down to this probability."""
_MIDDLE_DEVIATION_M, _MOST_SLIDE_M = 0.18, 1.2
"""Of the height of something low's middle, which one view cannot measure; and the most error that this may add."""


class Publisher:
    """Reports the objects in or by the site's area."""

    def __init__(self, population: Population, shared_error_m: float, sensors: Mapping[str, Sensor]) -> None:
        self._population, self._shared_error_m, self._sensors = population, shared_error_m, sensors

    def tracks(self, stamp: int) -> tuple[Track, ...]:
        objects, tracks = [*self._population.objects, *self._population.obstacles], []
        for one in objects:
            useful_m, slide = max(_USEFUL_M, float(one.size[0]) / 8), self._slide(one)
            chance = one.existence * one.probability_within(useful_m)
            if slide is not None:
                chance *= math.erf(useful_m / (math.sqrt(2) * max(math.hypot(*slide), 1e-3)))
            if chance > _WORTH_TELLING and self._population.is_near_area(one.centre, _AREA_MARGIN_M + one.size[0] / 2):
                tracks.append(self._track(one, stamp, chance, slide))
        return tuple(tracks)

    def _slide(self, one: Bernoulli) -> Array | None:
        """The deviation along its ray of an obstacle, or of someone who is down, whom only one camera sees."""
        low = one.kind == Kind.OBSTACLE or one.posture != Posture.UPRIGHT
        if not low or len(one.cameras) != 1:
            return None
        eye = self._sensors[one.cameras[0]].model.centre
        ray = one.centre - eye[:2]
        return np.asarray(
            ray * _MIDDLE_DEVIATION_M / max(eye[2], math.hypot(*ray) * _MIDDLE_DEVIATION_M / _MOST_SLIDE_M)
        )

    def _track(self, one: Bernoulli, stamp: int, chance: float, slide: Array | None) -> Track:
        centre, size = one.shape.core(one.state) if one.shape.is_free else (one.centre, one.size)
        length, width, height = size.tolist()
        elevation = float(one.state[JOINTS]) if one.kind == Kind.PERSON else 0.0
        if one.shape.lies:
            parts: tuple[FootprintPart, ...] = (self._lying_footprint(one.state),)
        elif one.kind == Kind.PERSON:
            height = one.height_m if one.posture == Posture.UPRIGHT else height * CROUCHED_SCALES[2]
            outline = rectangle(centre, one.state[HEADING], length, width)
            parts = (FootprintPart(outline, elevation, elevation + height),)
        else:
            parts = one.footprint
        covariance = one.estimate[COVARIANCE:].reshape(4, 4).copy()
        shared = self._shared_error_m**2 + ((0.01 if one.subtype else 0.04) * length) ** 2
        covariance[0, 0] += shared
        covariance[1, 1] += shared
        if one.if_lying is not None:  # it is reported between the two places, and covers both
            apart = (one.if_lying[:2] - centre) / 2
            centre, parts = centre + apart, (*parts, self._lying_footprint(one.if_lying))
            covariance[:2, :2] += np.outer(apart, apart)
        if slide is not None:
            parts = tuple(_swept(part, slide) for part in parts)
            covariance[:2, :2] += np.outer(slide, slide)
        sureness = 0.8 if one.kind == Kind.VEHICLE and not one.subtype else 0.98
        return Track(
            one.label,
            _state(one, stamp) if one.confirmed and chance > 0.5 else TrackState.TENTATIVE,
            centre,
            one.velocity * (0.5 if one.kind == Kind.BRIDGE else 1.0),
            covariance,
            math.remainder(one.state[HEADING], math.tau),
            one.heading_variance,
            length,
            width,
            height,
            sureness * certainly(one.category) + (1 - sureness) / len(CATEGORIES),
            chance,
            one.seen,
            one.cameras,
            parts,
            one.subtype,
            one.leader.label if one.leader else 0,
            elevation,
        )

    def _lying_footprint(self, state: Array) -> FootprintPart:
        """With room for limbs that are spread."""
        shape = self._population.catalogue.lying
        return footprint(shape, shape.with_rim(state))[0]


def _swept(part: FootprintPart, shift: Array) -> FootprintPart:
    """All that a part covers as it slides by a shift, either way."""
    points = np.vstack([part.outline - shift, part.outline + shift])
    corners = cv2.convexHull((points - points[0]).astype(np.float32), returnPoints=False).ravel()
    return replace(part, outline=points[corners])


def _state(one: Bernoulli, stamp: int) -> TrackState:
    if one.kind == Kind.OBSTACLE or (one.kind != Kind.PERSON and seconds(stamp - one.moved) >= _PARKED_AFTER_S):
        return TrackState.PARKED
    return TrackState.COASTING if one.is_hidden else TrackState.CONFIRMED
