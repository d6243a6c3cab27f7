"""Abdelkader's tracker, sections 2.5 and 3: a region that moves starts a particle filter, which then follows it.

The thesis does not say how tracks end or keep their framing. Here a track that has a region to itself is drawn towards
that region's box, one that covers no foreground ends, and so does the poorer of two on one object. With a calibration,
a region of several people starts a filter for each.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PERSON_WIDTH_M, PictureScale
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import setting
from avitrack_ros.records import colour
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import seconds
from avitrack_ros.tracking.confidence import observability
from avitrack_ros.tracking.newcomers import is_thin, people_in
from avitrack_ros.tracking.particle.filter import FilterSettings, ParticleFilter
from avitrack_ros.tracking.regions import RegionFinder, Regions

_LEAST_COVER, _CROWDED, _DOUBLE, _DOUBLE_S = 0.15, 0.15, 0.55, 0.7
_FRAMING_S, _REFRAMED, _TRAVEL_M = 0.3, 0.6, 0.3
_PERSON = np.outer([0.9, 1.1], [PERSON_WIDTH_M / PERSON_HEIGHT_M, 1])
"""The least and the greatest width and height, in heights of a person."""
_MOST_TRACKS = 60


class ParticleSettings(FilterSettings):
    least_area: float = setting(0.2, "Smaller regions are noise", "m2", 0, 100)
    confirm_time: float = setting(0.4, "A new object is reported after this long, if it has moved", "s", 0, 10)
    memory: float = setting(1.0, "A track that covers no foreground lives this long", "s", 0, 60)


@dataclass(eq=False)
class _Object:
    id: int
    filter: ParticleFilter
    origin: Array
    is_person: bool
    age_s: float = 0.0
    unseen_s: float = 0.0
    doubled_s: float = 0.0
    confirmed: bool = False


class ParticleTracker:
    """A particle filter for each object, over an adaptive appearance model weighed against the background."""

    Settings = ParticleSettings

    def __init__(self, settings: ParticleSettings, context: CameraContext) -> None:
        self._settings, self._context, self._scale = settings, context, PictureScale(context.size, context.model)
        self._finder = RegionFinder(self._scale, 0.08, settings.least_area)
        self._objects: list[_Object] = []
        self._stamp: int | None = None

    def update(self, frame: Frame, foreground: Foreground) -> Sequence[ImageTrack]:
        elapsed_s, self._stamp = 0.0 if self._stamp is None else seconds(frame.stamp - self._stamp), frame.stamp
        image, mask = frame.colour, foreground.mask
        background = foreground.background
        if background is None:  # then the mask alone says what is unlike it
            background = np.where(mask[..., None] > 0, image + np.uint8(128), image)
        for one, crowded in zip(self._objects, self._crowded(), strict=True):
            one.filter.step(image, background, elapsed_s, crowded)
            one.age_s += elapsed_s
            if one.is_person:
                one.filter.limit_size(self._scale.of_box(one.filter.box) * _PERSON)
        self._reframe(image, self._finder.find(mask), elapsed_s)
        self._weed(mask, elapsed_s)
        self._start(image, mask)
        shown = [
            (one, crowded) for one, crowded in zip(self._objects, self._crowded(), strict=True) if not one.unseen_s
        ]
        return [self._report(one, image, mask, crowded) for one, crowded in shown]

    def _boxes(self) -> Array:
        return np.array([one.filter.box for one in self._objects]).reshape(-1, 4)

    def _crowded(self) -> list[bool]:
        own = self._boxes()
        return list((boxes.intersections(own, own) / boxes.areas(own)[:, None] > _CROWDED).sum(axis=1) > 1)

    def _people(self, regions: Regions, index: int) -> list[Array]:
        box = regions.boxes[index].astype(float)
        patch = regions.patch([index], boxes.window(box, self._context.size))
        return people_in(patch, box, self._scale) if self._context.model else []

    def _reframe(self, image: Image, regions: Regions, elapsed_s: float) -> None:
        own = self._boxes()
        claims = boxes.intersections(own, regions.boxes.astype(float)) > 0.25 * boxes.areas(own)[:, None]
        for one, claimed in zip(self._objects, claims, strict=True):
            indices = np.flatnonzero(claimed)
            if not len(indices) or claims[:, indices].sum() > len(indices):
                continue
            box = boxes.enclosing(regions.boxes[indices])
            if people := self._people(regions, indices[0]) if len(indices) == 1 else []:
                box = max(people, key=lambda person: boxes.overlaps(person, one.filter.box)[0, 0])
            elif one.is_person and boxes.areas(box)[0] < 5 * boxes.areas(one.filter.box)[0]:
                continue
            changed = one.is_person != bool(people) or boxes.overlaps(box, one.filter.box)[0, 0] < _REFRAMED
            one.is_person, anew = bool(people), changed or one.filter.occluded
            one.filter.reframe(box, 1.0 if anew else -math.expm1(-elapsed_s / _FRAMING_S), image if anew else None)

    def _weed(self, mask: Mask, elapsed_s: float) -> None:
        for one in self._objects:
            box = one.filter.box
            covered = np.count_nonzero(mask[boxes.window(box, self._context.size)]) / (box[2] * box[3])
            one.unseen_s = 0.0 if covered >= _LEAST_COVER else one.unseen_s + elapsed_s
        doubled = set()
        own = self._boxes()
        shared = boxes.intersections(own, own) / boxes.areas(own)[:, None]
        for (i, first), (j, second) in combinations(enumerate(self._objects), 2):
            if first.is_person != second.is_person:
                person, other = (i, j) if first.is_person else (j, i)
                alike = math.dist(first.filter.velocity, second.filter.velocity) < 0.3 * self._scale.of_box(own[i])
                if shared[other, person] > 0.25:
                    doubled.add(self._objects[other])
                elif shared[person, other] > 0.8 and alike:
                    doubled.add(self._objects[person])
            elif max(shared[i, j], shared[j, i]) > _DOUBLE:
                doubled.add(min(second, first, key=lambda one: (one.confirmed, one.filter.ratio)))
        for one in self._objects:
            one.doubled_s = one.doubled_s + elapsed_s if one in doubled else max(one.doubled_s - elapsed_s, 0.0)
        memory_s = self._settings.memory
        self._objects = [
            one
            for one in self._objects
            if one.unseen_s <= memory_s * one.confirmed and one.doubled_s <= _DOUBLE_S * one.confirmed
        ]

    def _start(self, image: Image, mask: Mask) -> None:
        rest = mask.copy()
        for box in self._boxes():
            rest[boxes.window(boxes.grown(box, 0.12 * box[2:].min()), self._context.size)] = 0
        regions, known = self._finder.find(rest), self._boxes()
        for index, box in enumerate(regions.boxes.astype(float)):
            people = self._people(regions, index)
            beside = boxes.intersections(boxes.grown(box, 0.2 * box[2:]), known).any()
            if not people and beside and regions.areas[index] < 0.4 * self._scale.of_box(box) ** 2:
                continue
            for start in (people or [box])[: max(_MOST_TRACKS - len(self._objects), 0)]:
                number = next(self._context.ids)
                rng = np.random.default_rng([self._context.seed, number])
                new = ParticleFilter(self._settings, image, start, rng)
                self._objects.append(_Object(number, new, new.state[:2], bool(people)))

    def _report(self, one: _Object, image: Image, mask: Mask, crowded: bool) -> ImageTrack:
        box, size = one.filter.box, self._context.size
        travel_m = math.dist(one.filter.state[:2], one.origin) * PERSON_HEIGHT_M / self._scale.of_box(box)
        one.confirmed |= one.age_s >= self._settings.confirm_time and travel_m >= _TRAVEL_M
        rows, columns = boxes.window(boxes.grown(box, 1), size)
        patch = mask[rows, columns].copy()
        thin = not one.is_person and is_thin(int(np.count_nonzero(patch)), box, self._scale)
        return ImageTrack(
            one.id,
            box,
            one.filter.velocity if one.age_s else None,
            observability(box, size, crowded),
            one.confirmed and not (thin and self._context.model),
            merged=bool(crowded),
            silhouette=Silhouette.of(patch, columns.start, rows.start),
            colour=colour.describe(image, patch, columns.start, rows.start),
        )
