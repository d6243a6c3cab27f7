"""The likelihood of one update's evidence. Each object's part is the log ratio with it and without it."""

import math
import operator
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli import likelihood_kernel as scoring
from avitrack_ros.fusion.multi_bernoulli import render_kernel as render
from avitrack_ros.fusion.multi_bernoulli import search_kernel as search
from avitrack_ros.fusion.multi_bernoulli import window_kernel as windows
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.motion_kernel import ABSORBED
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind, Parameters
from avitrack_ros.fusion.multi_bernoulli.placement import Placement, Sighting
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, Outlines
from avitrack_ros.fusion.multi_bernoulli.search_kernel import Prior
from avitrack_ros.fusion.multi_bernoulli.sensors import Measurements, Source
from avitrack_ros.fusion.multi_bernoulli.shape_models import ShapeModel
from avitrack_ros.fusion.multi_bernoulli.window_kernel import (
    CAMERA,
    CLEAR,
    COLUMNS,
    DETECTION,
    EMPTY,
    HIDDEN,
    IN_VIEW,
    OWN,
    ROWS,
    SHARED,
    WEIGHT,
)
from avitrack_ros.records.category import AIRCRAFT

_FIRST_ROOM = (1024, 2048, 128, 64)
"""For vertices, edges, parts and objects. It is doubled as needed."""
_NEIGHBOURS_M = 4.0
_BARE = 0.75
_SEES = 0.12
"""A camera sees an object if this share of its outline is foreground that only it explains."""
_NO_AIRCRAFT = 2.5
"""Nats against an aircraft whose silhouettes every camera takes for something else."""
_SHAPE_VIEWS = 4
_NOBODY = np.empty((0, 2))


class SceneLikelihood:
    """Holds all objects as the cameras would show them, and gives the evidence around any one."""

    def __init__(self, measurements: Measurements, parameters: Parameters, objects: Iterable[Bernoulli]) -> None:
        self.measurements, self.parameters = measurements, parameters
        self._slots: dict[object, int] = {}
        self._drawn: dict[object, tuple[ShapeModel, tuple[int, int, int]]] = {}
        """Each object's shape, and where its vertices, edges and parts begin."""
        self._evidence = measurements.evidence
        self._used = 0, 0, 0
        self._allocate(*_FIRST_ROOM)
        self._image_tracks = {
            (measurements.sensors[c].name, seen.track.id): seen for c, seen in measurements.boxed if seen
        }
        self._held = self._silhouettes_of(objects)

    @property
    def has_silhouettes(self) -> bool:
        return self.measurements.source == Source.SILHOUETTES

    def draw(self, one: Bernoulli, state: Array | None = None, emerged: bool = False) -> None:
        """Shows an object to the others, in its own state or another. One that has left a background leaves a ghost."""
        small, state = one.kind in (Kind.PERSON, Kind.OBSTACLE), one.state if state is None else state
        flags = render.PERSON if small else render.BODY | render.STANDING * one.is_standing
        if small and not one.shape.mesh.billboard:
            state = one.shape.with_rim(state)
        absorbed = one.is_absorbed and self.has_silhouettes and not emerged
        flags = render.BACKGROUND if absorbed else flags
        self._draw(one, one.shape, state, flags)
        if one.log_odds < 0 and one.is_hidden:
            self.erase(one)
        if one.home is not None and not absorbed and self.has_silhouettes and (one, "ghost") not in self._slots:
            self._draw((one, "ghost"), one.shape, one.home, render.GHOST)

    def erase(self, one: Bernoulli) -> None:
        if one in self._slots:
            self._outlines.shown[self._slots[one]] = False

    @contextmanager
    def without(self, objects: Iterable[Bernoulli]) -> Iterator[None]:
        slots = [slot for one in objects if (slot := self._slots.get(one)) is not None and self._outlines.shown[slot]]
        for slot in slots:
            self._outlines.shown[slot] = False
        try:
            yield
        finally:
            for slot in slots:
                self._outlines.shown[slot] = True

    def around(
        self, kind: Kind, box: Array, reach_m: float, one: Bernoulli | None = None, gains: windows.Gains | None = None
    ) -> "LocalLikelihood":
        """The evidence for a new object or for `one`, within reach of an upright box.

        The box is its centre's x and y, heading, length, width, bottom and top. With `gains` of their own, the
        silhouettes are weighed alone, without any boxes.
        """
        p, cameras, neighbours = self.parameters, self.measurements.cameras, _NOBODY
        weights = gains or p.of(kind).gains
        self._mark_own(one, 1.0)
        window = windows.open_window(cameras, self._outlines, self._evidence, weights, int(kind), box, reach_m)
        self._mark_own(one, 0.0)
        if gains:
            window = window._replace(box_sets=window.box_sets[:0])
        if kind == Kind.PERSON:
            neighbours = windows.people_near(self._people, self._outlines.shown, box, reach_m + _NEIGHBOURS_M)
        terms = scoring.Terms(
            neighbours, p.personal_space_m, p.crowding, p.elevation, p.calibration_error_m, p.of(kind).missed
        )
        return LocalLikelihood(self, kind, window, terms)

    def unexplained(self, kind: Kind, camera: int, region: Array, size: tuple[float, float]) -> tuple[float, Array]:
        """The best mean gain in a box of this size within a region of a picture, and the pixel at its centre."""
        left, top, width, height = region.tolist()
        query, gains = np.array([left, top, left + width, top + height, *size]), self.parameters.of(kind).gains
        cameras = self.measurements.cameras
        gain, u, v = windows.find_unexplained(cameras, self._outlines, self._evidence, gains, int(kind), camera, query)
        return gain, np.array([u, v]) - 0.5 - self.measurements.sensors[camera].offset

    def claim(self, one: Bernoulli, placement: Placement) -> None:
        """Draws an object where it was placed, and gives it the boxes that it explains there."""
        odds = math.log(1 - one.modes[ABSORBED, 0] + 1e-12) + placement.evidence
        self.draw(one, placement.state, emerged=placement.measured is not None and odds > 0)
        self.give_boxes({one: placement.boxes})

    def give_boxes(self, rows: Mapping[Bernoulli, list[int]]) -> None:
        """Replaces the boxes of objects that have been drawn."""
        owners = self._evidence.owners
        for one in rows:
            owners[owners == self._slots[one]] = -1
        for one, own in rows.items():
            owners[own] = self._slots[one]

    def boxes_of(self, one: Bernoulli) -> list[int]:
        return list(np.flatnonzero(self._evidence.owners == self._slots[one]).tolist())

    def place_of_image_track(self, one: Bernoulli) -> Array | None:
        """Where the surest of the image tracks in which a person was last seen now puts them."""
        tracks = (self._image_tracks.get(source) for source in one.sources.items())
        seen = max(filter(None, tracks), key=lambda observation: observation.track.confidence, default=None)
        return seen.ground.position if seen else None

    def count_people_at(self, points: Array) -> Array:
        """For each point in the world, how many cameras show a person's silhouette or box there."""
        return windows.count_people_at(self.measurements.cameras, self._evidence, points)

    def is_claimed(self, box: int) -> bool:
        owner = self._evidence.owners[box]
        return bool(owner >= 0 and self._outlines.shown[owner])

    def _silhouettes_of(self, objects: Iterable[Bernoulli]) -> dict[Bernoulli | None, list[tuple[int, int]]]:
        """For each body, the cameras and numbers of the silhouettes in which it was last seen alone."""
        holders: dict[tuple[str, int], list[Bernoulli]] = {}
        for one in objects:
            for source in one.sources.items() if one.kind != Kind.PERSON else ():
                holders.setdefault(source, []).append(one)
        held: dict[Bernoulli | None, list[tuple[int, int]]] = {}
        for camera, sensor in enumerate(self.measurements.sensors if holders else ()):
            for label, seen in enumerate(self.measurements.labelled[camera], 1):
                if within := holders.get((sensor.name, seen.track.id)):
                    self._evidence.label_traits[camera, label, windows.IS_PASSING] = 0
                    if len(within) == 1:
                        held.setdefault(within[0], []).append((camera, label))
        return held

    def _mark_own(self, one: Bernoulli | None, value: float) -> None:
        cameras = {camera for camera, _ in self._held.get(one, ())}
        for holder, held in self._held.items() if cameras else ():
            for camera, label in held:
                sign = 1 if holder is one else -(camera in cameras)
                self._evidence.label_traits[camera, label, windows.IS_OWN] = sign * value

    def _draw(self, key: object, shape: ShapeModel, state: Array, flags: int) -> None:
        mesh, slot = shape.mesh, self._slots.setdefault(key, len(self._slots))
        if key not in self._drawn or self._drawn[key][0] is not shape:
            if key in self._drawn:
                self._outlines.parts[self._outlines.parts[:, 2] == slot, 3] = 0
            vertices, edges, parts = self._used
            self._drawn[key] = shape, self._used
            self._used = vertices + len(mesh.vertices), edges + len(mesh.edges), parts + len(mesh.parts)
            self._make_room()
        render.draw(mesh, state, self.measurements.cameras, self._outlines, self._drawn[key][1], slot, flags)
        self._outlines.shown[slot] = True
        if shape.kind == Kind.PERSON:
            self._people[slot] = state[:2]

    def _make_room(self) -> None:
        old, people, room, needed = self._outlines, self._people, self._room, (*self._used, len(self._slots))
        if any(map(operator.gt, needed, room)):
            self._allocate(*(have if need <= have else 2 * need for need, have in zip(needed, room, strict=True)))
            for new, before in zip((*self._outlines, self._people), (*old, people), strict=True):
                new[tuple(map(slice, before.shape))] = before

    def _allocate(self, vertices: int, edges: int, parts: int, slots: int) -> None:
        cameras, self._room = len(self.measurements.sensors), (vertices, edges, parts, slots)
        tables = np.empty((edges, 2), np.int64), np.zeros((parts, 4), np.int64), np.zeros((cameras, parts, 4))
        self._outlines = Outlines(np.empty((cameras, vertices, 3)), *tables, np.zeros(slots, np.bool_))
        self._people = np.full((slots, 2), np.inf)


@dataclass(frozen=True, eq=False)
class LocalLikelihood:
    """The evidence for any state of one object near one place, given all the others."""

    scene: SceneLikelihood
    kind: Kind
    window: windows.Window
    terms: scoring.Terms

    @property
    def is_blind(self) -> bool:
        return not (len(self.window.views) or len(self.window.box_sets))

    @cached_property
    def cameras(self) -> list[int]:
        """Those that look at the place."""
        rows = self.window.views if self.scene.has_silhouettes else self.window.box_sets
        return [int(camera) for camera in rows[:, CAMERA].tolist()]

    @property
    def log_missed(self) -> float:
        """The log of the chance that no set of boxes holds an object which is here."""
        return float(np.log1p(-self.window.box_sets[:, DETECTION]).sum())

    @property
    def _arguments(self) -> tuple[render.Cameras, windows.Window, scoring.Terms]:
        return self.scene.measurements.cameras, self.window, self.terms

    def strongest(self) -> "LocalLikelihood":
        """The same with only the few views that show most unexplained foreground, which is enough to fit a shape."""
        window = self.window
        if len(window.views) <= _SHAPE_VIEWS:
            return self
        own = [
            (shows[: int(v[ROWS]), : int(v[COLUMNS])] == OWN).sum() * v[WEIGHT]
            for v, shows in zip(window.views, window.shows, strict=True)
        ]
        kept = np.sort(np.argsort(-np.array(own), kind="stable")[:_SHAPE_VIEWS])
        fewer = window._replace(
            views=window.views[kept],
            integrals=window.integrals[kept],
            shows=window.shows[kept],
            labels=window.labels[kept],
        )
        return replace(self, window=fewer)

    def scores(self, shape: ShapeModel, states: Array) -> Array:
        return scoring.log_ratios(shape.mesh, states, *self._arguments)

    def search(self, shape: ShapeModel, start: Array, prior: Prior, step_m: float) -> tuple[Array, float]:
        """The best place on a grid, and the log of the chance that something moving there would go unseen."""
        return search.search_grid(shape.mesh, start, *self._arguments, prior, step_m)

    def climb(self, shape: ShapeModel, start: Array, prior: Prior, moves: Array, rounds: int) -> tuple[Array, float]:
        """The best state near `start`, and its score."""
        return search.climb(shape.mesh, start, *self._arguments, prior, moves, rounds)[:2]

    def placement(self, shape: ShapeModel, state: Array, score: float) -> Placement:
        """Finds which cameras see the object in this state, and how sharply they place it."""
        measurements, parameters = self.scene.measurements, self.scene.parameters.of(self.kind)
        views, matches = scoring.tally(shape.mesh, state, *self._arguments)
        placement = Placement(shape, state, score, score, 0.0, [])
        rows = views.tolist()
        placement.empty_share = sum(row[EMPTY] for row in rows) / max(sum(sum(row[: OWN + 1]) for row in rows), 1e-9)
        for camera, row in zip(map(int, self.window.views[:, CAMERA].tolist()), rows, strict=True):
            if whole := sum(row[: OWN + 1]):
                placement.evidence -= parameters.doubt * (row[SHARED] + row[OWN] / 2)
                placement.shown += 1 - row[HIDDEN] / whole
                placement.own_share = max(placement.own_share, row[OWN] / whole)
                placement.bare_views += row[EMPTY] > _BARE * whole
            if whole and row[OWN] >= _SEES * whole:
                seen = measurements.labelled[camera][int(row[scoring.LABEL]) - 1]
                name = measurements.sensors[camera].name
                placement.sightings.append(Sighting(name, seen, row[scoring.LABEL_SHARE] / whole))
        for box_set, (row, probability) in zip(self.window.box_sets.tolist(), matches.tolist(), strict=True):
            camera = int(box_set[CAMERA])
            if probability > 0.5:
                placement.boxes.append(int(row))
            if not self.scene.has_silhouettes:
                placement.detections[camera] = box_set[IN_VIEW], box_set[CLEAR], probability
                placement.shown += box_set[IN_VIEW] * box_set[CLEAR]
                if probability > 0.5:
                    seen_in = measurements.sensors[camera].name, measurements.boxed[int(row)][1]
                    placement.sightings.append(Sighting(*seen_in, probability))
        if score > 0 and (placement.sightings or (self.kind == Kind.PERSON and len(self.cameras) > 1 and score > 0.5)):
            self._measure(placement, parameters.misfit_m)
        if self.kind == Kind.AIRCRAFT and self.scene.has_silhouettes and placement.evidence > 0:
            classes = (one.observation.categories for one in placement.sightings if one.observation)
            aircraft = max((float(categories[AIRCRAFT]) for categories in classes), default=1.0)
            placement.evidence = min(2 * aircraft, 1.0) * (placement.evidence + _NO_AIRCRAFT) - _NO_AIRCRAFT
        return placement

    def _measure(self, placement: Placement, misfit_m: float) -> None:
        """One view is weak along its ray, so that is an axis of the error. Otherwise a body's own axes are."""
        state, shape, axis = placement.state, placement.shape, 0.0
        if self.kind == Kind.PERSON or (len(placement.sightings) == 1 and self.kind != Kind.BRIDGE):
            sensors, best = (
                self.scene.measurements.sensors,
                max(placement.sightings, key=lambda s: s.share, default=None),
            )
            eye = next((s for s in sensors if best and s.name == best.camera), sensors[self.cameras[0]]).model.centre
            axis = math.atan2(state[1] - eye[1], state[0] - eye[0]) - float(state[HEADING])
        step_m, moves = 2 * misfit_m, shape.pose_moves[: 2 if self.kind == Kind.PERSON else 3].copy()
        moves[:2, :2] = (math.cos(axis), math.sin(axis)), (-math.sin(axis), math.cos(axis))
        if self.kind == Kind.BRIDGE:  # its cab goes along by extending, and across by swinging
            moves[0], moves[1] = shape.tracking_moves[1], np.eye(len(state))[HEADING] / shape.box(state)[1][0]
        found = search.variances(shape.mesh, state, *self._arguments, step_m * moves) * step_m**2 + misfit_m**2
        along, across, *turn = found.tolist()
        cos, sin = math.cos(axis + state[HEADING]), math.sin(axis + state[HEADING])
        covariance = along * cos**2 + across * sin**2, (along - across) * cos * sin, along * sin**2 + across * cos**2
        placement.measured = np.array([state[0], state[1], *covariance])
        placement.heading_variance = turn[0] * float(moves[2, HEADING]) ** 2 if turn else math.inf


def box_of(shape: ShapeModel, state: Array) -> Array:
    """The upright box around a shape, as `SceneLikelihood.around` takes it."""
    if shape.kind == Kind.PERSON and not shape.lies:
        x, y, heading, _, _, tallness, elevation = state.tolist()
        return np.array([x, y, heading, 0.5, 0.5, elevation, elevation + shape.model.size[2] * tallness])
    centre, size = shape.box(state)
    return np.array([*centre, state[HEADING], size[0], size[1], 0.0, size[2]])
