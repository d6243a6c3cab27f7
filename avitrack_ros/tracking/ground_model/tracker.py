"""Magee's tracker, sections 3 to 5: each foreground pixel is explained by a model on the ground, or starts one.

The equations are derived from the paper's prose. We take up its own suggestions from section 7: unexplained pixels are
clustered before they start a model, there is a prior for people beside the one for cars, and the pieces of a large
vehicle are joined. Where models overlap, colour helps to share out the pixels.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from types import MappingProxyType

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PERSON_WIDTH_M, PictureScale
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records import colour
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import seconds
from avitrack_ros.tracking.confidence import observability
from avitrack_ros.tracking.ground_model.model import CAR_M, PERSON_M, GroundModel
from avitrack_ros.tracking.ground_model.pixels_kernel import assign, gather, learn_colours
from avitrack_ros.tracking.ground_model.velocity_map import VelocityMap
from avitrack_ros.tracking.newcomers import is_thin, people_in
from avitrack_ros.tracking.regions import RegionFinder

_COUNT, _BOX, _CENTRE, _SPREAD = 0, slice(1, 5), slice(5, 7), [7, 8, 8, 9]
_LEAST_SUPPORT, _LOCKED_AFTER_S, _PEOPLE_AFTER_S = 0.22, 0.6, 0.25
_QUICK_S, _SLOW_S, _COLOUR_S, _COLOUR_SAMPLES = 0.15, 1.5, 2.0, 60
_AGREED, _SAME_VELOCITY_M_S, _TRAVEL_M, _FARTHEST_M = 0.8, 0.8, 0.3, 250.0
_FULL, _ONE_PERSON, _TOUCHING, _DOUBLE_S = 0.8, 1.35, 2.4, 0.6
_MOST_MODELS = 100


class GroundModelSettings(Settings):
    inner: float = setting(2.5, "A pixel this near to a model is its own", "deviations", 1, 10)
    outer: float = setting(3.5, "and so is one this near, if it has one of the model's colours", "deviations", 1, 10)
    least_area: float = setting(0.22, "Less unexplained foreground is noise", "m2", 0, 100)
    confirm_time: float = setting(0.4, "A new model is reported after this long, if it has moved", "s", 0, 10)
    memory: float = setting(1.5, "A model that gets no pixels lives this long", "s", 0, 60)
    velocity_map: str = setting("", "A file from `avitrack learn velocities`, relative to the site file")
    files = MappingProxyType({"velocity_map": VelocityMap.read})


class GroundModelTracker:
    """Assigns foreground pixels one by one to ground-plane models of position, size, velocity and colour."""

    Settings = GroundModelSettings
    needs_calibration = True

    def __init__(self, settings: GroundModelSettings, context: CameraContext) -> None:
        self._settings, self._context, self._scale = settings, context, PictureScale(context.size, context.model)
        self._finder = RegionFinder(self._scale, 0.08, settings.least_area)
        self._map = VelocityMap.read(context.folder / settings.velocity_map) if settings.velocity_map else None
        self._models: list[GroundModel] = []
        self._stamp: int | None = None

    def update(self, frame: Frame, foreground: Foreground) -> Sequence[ImageTrack]:
        if (camera := self._context.model) is None:
            return []
        elapsed_s, self._stamp = 0.0 if self._stamp is None else seconds(frame.stamp - self._stamp), frame.stamp
        image, mask = frame.colour, foreground.mask
        self._predict(camera, elapsed_s)
        shapes = self._shapes(camera)
        found = gather(self._assign(mask, image, shapes), shapes)
        shapes[:, :2] = np.where(found[:, :1] > 0, found[:, _CENTRE], shapes[:, :2])
        labels = self._assign(mask, image, shapes)
        self._explain_the_rest(camera, mask, labels)
        tracks = [
            self._learn(camera, model, image, labels[boxes.window(row[_BOX], camera.size)] == label, row, elapsed_s)
            for label, (model, row) in enumerate(
                zip(self._models[: len(shapes)], gather(labels, shapes), strict=True), 1
            )
        ]
        self._weed(camera, elapsed_s)
        alive = {model.id for model in self._models}
        return [track for track in tracks if track and track.id in alive]

    def _predict(self, camera: Camera, elapsed_s: float) -> None:
        for model in self._models:
            if model.unseen_s:
                self._expect_typical_velocity(model, 1.0 / math.sqrt(max(elapsed_s, 1e-3)))
            model.predict(elapsed_s)
        self._models = [model for model in self._models if _is_in_view(camera, model)]

    def _expect_typical_velocity(self, model: GroundModel, deviation: float) -> None:
        """Unless it is known to be going another way."""
        velocity, agreement = self._map.at(model.state[:2]) if self._map else (np.zeros(2), 0.0)
        if agreement >= _AGREED and not model.is_person and velocity @ model.state[2:] >= 0:
            model.expect_velocity(velocity, deviation / agreement**2)

    def _shapes(self, camera: Camera) -> Array:
        rows = []
        for model in self._models:
            centre, slopes = model.seen_by(camera)
            doubt = min(np.trace(model.covariance[:2, :2]) / 8, 0.02)
            covariance = slopes @ np.diag(model.size**2 + (doubt, doubt, 0)) @ slopes.T + 0.3 * np.eye(2)
            rows.append([*centre, *np.linalg.inv(covariance).ravel()[[0, 1, 3]]])
        return np.array(rows).reshape(-1, 5)

    def _assign(self, mask: Mask, image: Image, shapes: Array) -> Array:
        colours = np.array([model.colours for model in self._models]) if self._models else np.zeros((0, 1, 5))
        return assign(
            mask, image, shapes, colours, self._settings.inner, max(self._settings.outer, self._settings.inner)
        )

    def _explain_the_rest(self, camera: Camera, mask: Mask, labels: Array) -> None:
        """A cluster joins a growing model that it touches, or starts its own."""
        regions = self._finder.find(np.where(labels == 0, mask, 0))
        for index, box in enumerate(regions.boxes.astype(float)):
            window = boxes.window(boxes.grown(box, 1), camera.size)
            patch = regions.patch([index], window)
            people = people_in(patch, box, self._scale) if boxes.margin(box, camera.size) > 0 else []
            touched = np.unique(labels[window][cv2.dilate(patch.view(np.uint8), np.ones((3, 3), np.uint8)) > 0])
            hosts = [label for label in touched.tolist() if label and not self._models[label - 1].is_person]
            if hosts and not (people and self._models[hosts[0] - 1].whole_s > _LOCKED_AFTER_S):
                labels[window][patch > 0] = hosts[0]
            elif people:
                self._start_people(camera, people)
            elif len(touched) == 1 or regions.areas[index] > 0.4 * self._scale.of_box(box) ** 2:
                pixels = np.argwhere(patch)[:, ::-1] + (window[1].start, window[0].start)
                if model := self._start(camera, pixels.mean(axis=0), CAR_M.copy(), is_person=False):
                    for _ in range(4):
                        model.resize(camera, np.cov(pixels.T) + 0.1 * np.eye(2), 1.0)

    def _start_people(self, camera: Camera, people: Sequence[Array]) -> list[GroundModel]:
        started = [self._start(camera, box[:2] + box[2:] / 2 - 0.5, PERSON_M.copy(), is_person=True) for box in people]
        return [model for model in started if model]

    def _start(self, camera: Camera, centre: Array, size: Array, is_person: bool) -> GroundModel | None:
        model = GroundModel(next(self._context.ids), self._stamp or 0, np.zeros(4), size, is_person)
        model.state[:2] = camera.to_ground(centre, model.height / 2)[0]
        if len(self._models) >= _MOST_MODELS or not _is_in_view(camera, model):
            return None
        self._expect_typical_velocity(model, 1.0)
        self._models.append(model)
        return model

    def _learn(
        self, camera: Camera, model: GroundModel, image: Image, patch: Array, row: Array, elapsed_s: float
    ) -> ImageTrack | None:
        box, axes = row[_BOX], model.seen_by(camera)[1] * model.size
        support = row[_COUNT] / max(4 * math.pi * math.sqrt(max(np.linalg.det(axes @ axes.T), 0)), 1)
        clipped, model.support = boxes.margin(box, camera.size) < 1, support
        if not support >= _LEAST_SUPPORT * (1 if model.is_person else 0.3):
            model.unseen_s += elapsed_s
            return None
        model.unseen_s, model.whole_s = 0.0, 0.0 if clipped else model.whole_s + elapsed_s
        model.move(
            camera,
            row[_CENTRE],
            np.linalg.norm(axes, axis=1) * ((0.2, 0.08) + np.array([1, 2]) * max(_FULL - support, 0)),
            elapsed_s,
        )
        quick = model.whole_s < _LOCKED_AFTER_S and not model.is_person
        if support > 0.7 or not model.is_person:
            model.resize(camera, row[_SPREAD].reshape(2, 2), -math.expm1(-elapsed_s / (_QUICK_S if quick else _SLOW_S)))
        age_s, (left, top) = seconds((self._stamp or 0) - model.born), box[:2].astype(int).tolist()
        rows, columns = np.nonzero(patch)
        chosen = np.random.default_rng(model.id).integers(len(rows), size=_COLOUR_SAMPLES)
        rate = -math.expm1(-elapsed_s / min(_COLOUR_S, age_s + 1e-3)) / _COLOUR_SAMPLES
        learn_colours(model.colours, image, rows[chosen] + top, columns[chosen] + left, max(rate, 1e-4))
        model.confirmed |= age_s >= self._settings.confirm_time and math.hypot(*model.travel) >= _TRAVEL_M
        if not model.is_person and not clipped:
            self._try_as_people(camera, model, people_in(patch, box, self._scale), elapsed_s)
        if model.is_person:
            stature = self._scale.at(*camera.project([*model.state[:2], 0])[0]) * model.height / PERSON_HEIGHT_M
            size = np.array([stature * PERSON_WIDTH_M / PERSON_HEIGHT_M, stature])
            box = np.concatenate([model.seen_by(camera)[0] + 0.5 - size / 2, size])
        ahead = camera.project([(*(model.state[:2] + step * model.state[2:]), model.height / 2) for step in (0, 0.1)])
        return (
            ImageTrack(
                model.id,
                box,
                np.nan_to_num(ahead[1] - ahead[0]) / 0.1,
                observability(box, camera.size, support < 0.6),
                model.confirmed and (model.is_person or not is_thin(row[_COUNT], box, self._scale)),
                merged=bool(support < 0.6),
                silhouette=Silhouette.of(patch, left, top),
                colour=colour.describe(image, patch.view(np.uint8), left, top),
                ground=model.ground,
            )
            if np.isfinite(box).all()
            else None
        )

    def _try_as_people(self, camera: Camera, model: GroundModel, people: Sequence[Array], elapsed_s: float) -> None:
        """The first of them keeps the model."""
        model.like_people_s = model.like_people_s + elapsed_s if people else 0.0
        if model.like_people_s >= _PEOPLE_AFTER_S and (started := self._start_people(camera, people)):
            self._models.remove(first := started[0])
            model.state[:2], model.size, model.is_person = first.state[:2], first.size, True
            for other in started[1:]:
                other.expect_velocity(model.state[2:], 0.5)

    def _weed(self, camera: Camera, elapsed_s: float) -> None:
        """A model dies without pixels, or when it has become part of an older or larger one."""
        models = [m for m in self._models if m.unseen_s <= self._settings.memory * m.confirmed]
        self._models = [model for model in models if _is_in_view(camera, model)]
        shapes = dict(zip(self._models, self._shapes(camera), strict=True))
        ranked = sorted(self._models, key=lambda m: (m.is_person, not m.confirmed, m.born))
        doubled = set()
        for whole, part in combinations(ranked, 2):
            (du, dv), (uu, uv, vv) = shapes[part][:2] - shapes[whole][:2], shapes[whole][2:]
            if uu * du * du + 2 * uv * du * dv + vv * dv * dv > _TOUCHING**2 or whole.unseen_s:
                continue
            if whole.is_person:
                if whole.support + part.support < _ONE_PERSON:
                    doubled.add(min(part, whole, key=lambda model: (model.confirmed, model.support)))
            elif part.is_person and whole.support < 0.6:
                doubled.add(whole)
            elif not part.confirmed or math.dist(whole.state[2:], part.state[2:]) < _SAME_VELOCITY_M_S:
                doubled.add(part)
        for model in self._models:
            model.doubled_s = max(model.doubled_s + (elapsed_s if model in doubled else -elapsed_s), 0.0)
        self._models = [model for model in self._models if model.doubled_s <= _DOUBLE_S * model.confirmed]


def _is_in_view(camera: Camera, model: GroundModel) -> bool:
    centre, slopes = model.seen_by(camera)
    reach = np.linalg.norm(slopes * model.size, axis=1)
    near = math.dist(model.state[:2], camera.centre[:2]) < _FARTHEST_M
    return bool(near and (centre > -reach).all() and (centre < np.add(camera.size, reach)).all())
