"""Looks in one picture for what the site says may stand there: an aircraft at each stop mark, and each jet bridge.

A pose is scored by the oriented edges along the model's outline. Joints and paint on the ground give some of those to
any pose, so what counts is the margin over nearby wrong ones. The search is a generator that yields after every few
milliseconds of work, so that its caller can spread it over frames.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.prisms import Prisms
from avitrack_ros.pipeline.outlines import Edges, Outline
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.hypothesis import Hypothesis
from avitrack_ros.shapes.model import Model
from avitrack_ros.site.layout import JetBridge, StopMark

_SLACK_M = 0.25
_OVERRUNS_M = (0.0, -0.6, 0.6, -1.2, 1.2)
_STRETCHES = (0.0, -0.3, 0.3, -0.6, 0.6)
"""Of the model's tolerance."""
_WRONG = (*product((-3.0, 3.0), (-2.6, -1.3, 1.3, 2.6), (0.0,)), *product((0.0,), (-1.0, 1.0), (-0.2, 0.2)))
"""Metres ahead and to the left, and radians."""
_LEAST_OUTLINE_M = 12.0
_BELIEVABLE, _SURE = 1.8, 2.8
"""Margins, multiplied by the root of the outline's length in metres, that score 0.5 and 0.8."""
_SWING_STEP, _SECTOR, _BEYOND, _ELSEWHERE = math.radians(1), 12, math.radians(25), math.radians(5)
_COARSE_LENGTHS, _LENGTH_STEP_M = (0.0, 0.4, 0.8), 0.6
"""The first are shares of the way from parked to its reach."""
_OTHER_LENGTH_M, _CLEAR_GAIN = 2.5, 1.0
_FAIR_SUPPORT = 0.48
"""Between what clutter gives and what a true outline does."""
_AIRCRAFT_DEVIATIONS, _BRIDGE_DEVIATIONS = (0.5, 0.5, 0.02), (0.3, 0.3, 0.02)


@dataclass(frozen=True, eq=False)
class Sighting:
    hypothesis: Hypothesis
    outline: Outline


_Search = Generator[None, None, Sighting | None]


class StopMarkSearch:
    def __init__(self, context: CameraContext, camera: Camera, picture: Image, stamp: int) -> None:
        self._context, self._camera, self._stamp, self._edges = context, camera, stamp, Edges(picture, camera)
        self._obstacles = [(np.array(s.outline), s.clearance, s.height) for s in context.layout.structures.values()]
        self._prisms = Prisms.of(self._obstacles)

    def steps(self) -> Iterator[Sighting | None]:
        """Everything that is believable, among many a None."""
        layout, shapes = self._context.layout, self._context.shapes
        yield None
        aircraft = []
        for mark, model in product(layout.stop_marks.values(), shapes.values()):
            if model.category == "aircraft" and "nose_wheel" in model.landmarks:
                aircraft.append((yield from self._aircraft(mark, model)))
        left = sorted(filter(None, aircraft), key=lambda sighting: -sighting.hypothesis.score)
        while left:  # marks for different types lie metres apart on one line, and only one of them is in use
            yield (best := left[0])
            self._obstruct(shapes[best.hypothesis.subtype], best.hypothesis.pose)
            left = [other for other in left[1:] if not self._collide(best.hypothesis, other.hypothesis)]
        for bridge in layout.bridges.values():
            shape = shapes.get(bridge.model)
            if shape and "extension" in shape.joints and {"pivot", "cab"} <= {*shape.landmarks}:
                yield (yield from self._bridge(bridge, shape))

    def _aircraft(self, mark: StopMark, model: Model) -> _Search:
        heading, wheel = math.radians(mark.heading_deg), np.array([*mark.position, 0])
        ahead = np.array([math.cos(heading), math.sin(heading), 0])
        pose = np.array([*(wheel - model.landmarks["nose_wheel"] * ahead)[:2], heading])
        pieces = self._unhidden(Outline.of(model, model.placed(pose), self._camera))
        yield None
        along = (pieces - wheel) @ ahead
        tries = [(overrun, model.tolerance * stretch) for overrun, stretch in product(_OVERRUNS_M, _STRETCHES)]
        tried = np.array([pieces + (overrun + stretch * along)[..., None] * ahead for overrun, stretch in tries])
        means, metres = self._means(tried)
        yield None
        best, left = int(np.argmax(means)), np.array([-ahead[1], ahead[0], 0])
        wrong = np.array([_turned(tried[best], pose[:2], turn) + x * ahead + y * left for x, y, turn in _WRONG])
        score = _score(means[best], self._means(wrong)[0], metres[best])
        pose[:2] += (tries[best][0] - tries[best][1] * model.landmarks["nose_wheel"]) * ahead[:2]
        stretched = model.placed(pose, scale=np.array([1 + tries[best][1], 1, 1]))
        return self._sighting(model, pose, np.zeros(len(model.joints)), stretched, score, _AIRCRAFT_DEVIATIONS)

    def _bridge(self, bridge: JetBridge, model: Model) -> _Search:
        joint, pivot = model.joints.index("extension"), np.array(bridge.pivot)
        withdrawn_m, travel_m = model.landmarks["cab"] - model.landmarks["pivot"], model.moves[joint, :, 0].max()

        def placed(swing: float, length_m: float) -> tuple[Array, Array, Array]:
            origin = pivot - model.landmarks["pivot"] * np.array([math.cos(swing), math.sin(swing)])
            pose, joints = np.array([*origin, swing]), np.zeros(len(model.joints))
            joints[joint] = np.clip((length_m - withdrawn_m) / travel_m, 0, 1)
            return pose, joints, model.placed(pose, joints)

        def outline(swing: float, length_m: float) -> Array:
            return self._unhidden(Outline.of(model, placed(swing, length_m)[2], self._camera))

        parked_m, swings = math.dist(bridge.pivot, bridge.parked), self._swings(bridge)
        coarse = np.zeros((len(_COARSE_LENGTHS), len(swings)))
        sectors = np.array_split(np.arange(len(swings)), math.ceil(len(swings) / _SECTOR))
        for (row, share), sector in product(enumerate(_COARSE_LENGTHS), sectors):
            middle = swings[sector].mean()
            pieces = outline(middle, parked_m + share * (bridge.reach - parked_m))
            coarse[row, sector] = self._means(np.array([_turned(pieces, pivot, s - middle) for s in swings[sector]]))[0]
            yield None
        swing, tries = swings[coarse.max(axis=0).argmax()], []
        near = swing + _SWING_STEP * np.arange(-1, 1.1, 0.5)
        for length_m in np.arange(min(parked_m, bridge.reach) - _LENGTH_STEP_M, bridge.reach + 0.1, _LENGTH_STEP_M):
            pieces = outline(swing, length_m)
            means, metres = self._means(np.array([_turned(pieces, pivot, s - swing) for s in near]))
            best = int(np.argmax(gains := (means - _FAIR_SUPPORT) * metres))
            tries.append((gains[best], near[best], length_m, means[best], metres[best]))
            yield None
        gain, swing, length_m, mean, seen_m = max(tries)
        if any(abs(other[2] - length_m) > _OTHER_LENGTH_M and other[0] > gain - _CLEAR_GAIN for other in tries):
            return None  # this view does not show where it ends
        score = _score(mean, coarse[:, np.abs(swings - swing) > _ELSEWHERE], seen_m)
        return self._sighting(model, *placed(swing, length_m), score, _BRIDGE_DEVIATIONS)

    def _swings(self, bridge: JetBridge) -> Array:
        """From where it is parked to the stop marks and somewhat beyond; without marks, a half circle."""
        pivot = complex(*bridge.pivot)
        parked = np.angle(complex(*bridge.parked) - pivot)
        marks = [complex(*mark.position) - pivot for mark in self._context.layout.stop_marks.values()]
        turns = [0, *np.angle(np.array(marks) * np.exp(-1j * parked))] if marks else [-1.15, 1.15]
        return np.asarray(parked + np.arange(min(turns) - _BEYOND, max(turns) + _BEYOND, _SWING_STEP))

    def _means(self, outlines: Array) -> tuple[Array, Array]:
        """Each outline's mean support, and how many metres of it are in sight."""
        support, metres = self._edges.support(outlines, _SLACK_M)
        total = metres.sum(axis=1)
        return (support * metres).sum(axis=1) / np.maximum(total, _LEAST_OUTLINE_M), total

    def _unhidden(self, outline: Outline) -> Array:
        return np.asarray(outline.pieces[~self._prisms.hide(self._camera.centre, outline.pieces.mean(axis=1))])

    def _obstruct(self, model: Model, pose: Array) -> None:
        for corners in np.split(model.placed(pose), np.cumsum([len(part.vertices) for part in model.parts])[:-1]):
            outline = cv2.convexHull(corners[:, :2].astype(np.float32))
            self._obstacles.append((outline, corners[:, 2].min(), corners[:, 2].max()))
        self._prisms = Prisms.of(self._obstacles)

    def _collide(self, one: Hypothesis, other: Hypothesis) -> bool:
        spans_m = sum(self._context.shapes[hypothesis.subtype].size[1] for hypothesis in (one, other))
        return bool(math.dist(one.pose[:2], other.pose[:2]) < 0.45 * spans_m)

    def _sighting(
        self, model: Model, pose: Array, joints: Array, vertices: Array, score: float, deviations: tuple[float, ...]
    ) -> Sighting | None:
        if score < 0.5:
            return None
        hypothesis = Hypothesis(self._stamp, model.name, pose, np.diag(np.square(deviations)), joints, score)
        return Sighting(hypothesis, Outline.of(model, vertices, self._camera))


def _turned(points: Array, centre: Array, angle: float) -> Array:
    cos, sin, origin = math.cos(angle), math.sin(angle), np.array([*centre, 0])
    return np.asarray((points - origin) @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) + origin)


def _score(mean: float, wrong: Array, metres: float) -> float:
    """Under 1, which is for what an operator has declared."""
    if metres < _LEAST_OUTLINE_M or mean < _FAIR_SUPPORT:
        return 0.0
    margin = (mean - np.percentile(wrong, 80)) * math.sqrt(metres)
    return float(np.interp(margin, (0, _BELIEVABLE, _SURE, 4 * _SURE), (0, 0.5, 0.8, 0.95)))
