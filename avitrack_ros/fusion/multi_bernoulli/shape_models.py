"""The shapes that an object can have: a person, the library's types with what may vary about them, and a free shape."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import cv2
import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.shell import Shell, free_shape, train
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, JOINTS, SCALE, Mesh, X, Y
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PERSON_WIDTH_M
from avitrack_ros.records.category import Category
from avitrack_ros.shapes import solids
from avitrack_ros.shapes.model import Model, Part
from avitrack_ros.shapes.plain_box import plain_box

CROUCHED_SCALES = (1.0, 1.25, 0.65)
"""Of the upright outline."""
_RIM_M = {Kind.PERSON: 0.3, Kind.VEHICLE: 0.3, Kind.AIRCRAFT: 0.6, Kind.BRIDGE: 0.9, Kind.OBSTACLE: 0.15}
"""How far the limbs of someone who lies, wheels, mirrors, hoses and misfit reach beyond a model."""
_PERSON_RIM_M = 0.08
_PERSON_OUTLINE = ((0.33, 0.0), (0.45, 0.42), (0.45, 0.8), (0.15, 1.0))
"""Half its width and its height, as shares, from the feet up."""
_HIGHEST_STANDING_M = 6.0
_LYING_M = (PERSON_HEIGHT_M, PERSON_WIDTH_M, 0.28)
"""Length, width and height. The last is the depth of an adult's chest, with clothes."""
_LYING_SCALES = (0.75, 0.8, 1.0, 0.0), (1.15, 1.6, 1.0, 0.0)
"""The least and the most, from curled up to sprawled; and no elevation."""
_OBSTACLE_M = (0.25, 0.25, 0.2), (8.0, 3.0, 1.1)
"""The least and the most length, width and height of an obstacle, which are its scales."""
_DEFORMATION = 0.4
"""The standard deviation of a joint that deforms a type. Such a joint runs from -1 to 1."""
_LONGEST_TRAIN = 4
_COMMON = 0.25
"""Trains are tried whose tractor's and trailer's frequencies multiply to this much."""


class Posture(IntEnum):
    """How a person holds themselves."""

    UPRIGHT = 0
    CROUCHED = 1
    LYING = 2


@dataclass(frozen=True, eq=False)
class ShapeModel(Shell):
    """A model with the limits and priors of its state. Its last `deformations` joints shape it, and do not move."""

    kind: Kind = Kind.VEHICLE
    deformations: int = 0
    lies: bool = False
    """Whether it is a person on the ground, who is a solid with a heading, and no flat outline."""

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def is_free(self) -> bool:
        return self.kind != Kind.PERSON and super().is_free

    @property
    def articulations(self) -> slice:
        """The part of a state that holds the joints which move while it works."""
        return slice(JOINTS, JOINTS + len(self.model.joints) - self.deformations)

    @cached_property
    def limits(self) -> Array:
        limits = Shell(self.model).limits.copy()
        if self.lies:
            limits[:, SCALE:] = _LYING_SCALES
        elif self.kind == Kind.OBSTACLE:
            limits[:, SCALE:] = _OBSTACLE_M
        elif self.kind == Kind.PERSON:
            limits[:, SCALE:] = (0.5, 0.5, 0.5, 0.0), (1.5, 1.5, 1.5, _HIGHEST_STANDING_M)
        elif not self.is_free:
            limits[0, self.articulations.stop :] = -1
        return limits

    @cached_property
    def spread(self) -> Array:
        spread = Shell(self.model).spread.copy()
        if not self.is_free:
            spread[self.articulations.stop - SCALE :] = _DEFORMATION
        return spread

    @cached_property
    def joint_reach_m(self) -> Array:
        """How far each joint moves the shape as it rises by 1."""
        return np.asarray(np.abs(self.model.moves).max(axis=(1, 2), initial=0.1))

    @cached_property
    def pose_moves(self) -> Array:
        """Moves of a metre along and across, and the turn that moves the shape's end about as far."""
        moves = np.zeros((3, JOINTS + len(self.model.joints)))
        moves[0, X], moves[1, Y] = 1, 1
        moves[2, HEADING] = 0.5 if self.is_free else min(2.5 / self.model.size[0], 0.8)
        return moves

    @cached_property
    def tracking_moves(self) -> Array:
        """The moves of its pose and of the joints that move, each by about a metre."""
        if self.kind == Kind.PERSON:
            return self.pose_moves[:2].copy()
        joints = np.pad(np.diag(1 / self.joint_reach_m), ((0, 0), (JOINTS, 0)))
        pose = self.pose_moves[2:] if self.kind == Kind.BRIDGE else self.pose_moves
        return np.vstack([pose, joints[: len(joints) - self.deformations]])

    @cached_property
    def mesh(self) -> Mesh:
        flat = self.kind == Kind.PERSON and not self.lies
        return _person_mesh() if flat else _mesh(self.model.parts, _RIM_M[self.kind])

    def with_rim(self, state: Array) -> Array:
        """The state in which a lying person or an obstacle is large enough to cover its own rim."""
        grown = state.copy()
        grown[SCALE:JOINTS] += _RIM_M[self.kind] * np.array([2, 2, 0.5]) / self.model.size
        return grown

    def library_state(self, state: Array) -> Array:
        """A state as the library's own model takes it."""
        return state[: self.articulations.stop]

    def padded(self, state: Array) -> Array:
        """A state of the library's own model, with no deformation."""
        return np.asarray(np.pad(state, (0, self.deformations)).clip(*self.limits))


def plain_shape(model: Model) -> ShapeModel:
    """The shape of a box that is known only by its category and size."""
    return ShapeModel(model, kind=Kind.AIRCRAFT if model.category == "aircraft" else Kind.VEHICLE)


class ShapeCatalogue:
    """The site's types as shapes, sorted by the part that each can play."""

    def __init__(self, models: Mapping[str, Model]) -> None:
        self.named = {name: _shape_of(model) for name, model in models.items() if model.category != "person"}
        self.person = ShapeModel(_person_model(0.5, 0.5, PERSON_HEIGHT_M), kind=Kind.PERSON)
        self.lying = ShapeModel(_person_model(*_LYING_M), kind=Kind.PERSON, lies=True)
        self.obstacle = ShapeModel(plain_box("equipment", 1.0, 1.0, 1.0), kind=Kind.OBSTACLE)
        self.free = ShapeModel(free_shape().model, deformations=len(free_shape().model.joints))
        self.aircraft = [shape for shape in self.named.values() if shape.kind == Kind.AIRCRAFT]
        self.vehicles = [shape for shape in self.named.values() if shape.kind == Kind.VEHICLE]
        self.trailers = [shape for shape in self.vehicles if "eye" in shape.model.landmarks]
        tractors = [s for s in self.vehicles if "hitch" in s.model.landmarks and s not in self.trailers]
        self.trains = [
            ShapeModel(train(tractor, trailer, count).model, (tractor, trailer), count)
            for tractor in tractors
            for trailer in self.trailers
            if tractor.model.prior * trailer.model.prior >= _COMMON
            for count in range(1, 1 + (_LONGEST_TRAIN if "hitch" in trailer.model.landmarks else 1))
        ]
        """A tractor with its trailers in one straight line, which is how a train is first recognised."""
        self.trains += [
            ShapeModel(train(trailer, trailer, count).model, (trailer, trailer), count)
            for trailer in self.trailers
            if trailer.model.prior**2 >= _COMMON and "hitch" in trailer.model.landmarks
            for count in range(1, _LONGEST_TRAIN)
        ]


def kind_of(category: Category) -> Kind:
    return {"person": Kind.PERSON, "aircraft": Kind.AIRCRAFT}.get(category, Kind.VEHICLE)


def _shape_of(model: Model) -> ShapeModel:
    if model.category == "aircraft":
        return _deformable(model, Kind.AIRCRAFT, _aircraft_deformations(model))
    if {"pivot", "cab"} <= model.landmarks.keys():
        model = _on_columns(_about_pivot(model))
        return _deformable(model, Kind.BRIDGE, _bridge_deformations(model))
    return ShapeModel(model)


def _deformable(model: Model, kind: Kind, deformations: Mapping[str, Sequence[Array]]) -> ShapeModel:
    """Adds joints to a model. Each gives the moves of each part's vertices."""
    used = {name: moves for name, moves in deformations.items() if any(move.any() for move in moves)}
    parts = [
        replace(part, moves=np.concatenate([part.moves, *(moves[index][None] for moves in used.values())]))
        for index, part in enumerate(model.parts)
    ]
    return ShapeModel(replace(model, parts=tuple(parts), joints=(*model.joints, *used)), None, 0, kind, len(used))


def _shifted(part: Part, axis: int, amount: float | Array) -> Array:
    moves = np.zeros_like(part.vertices)
    moves[:, axis] = amount
    return moves


def _aircraft_deformations(model: Model) -> dict[str, list[Array]]:
    """Where its wings and engines sit, and how its wings rise. The ranges are those among airliners of one size."""
    length, span, _ = model.size.tolist()
    joints: dict[str, list[Array]] = {"wing_station": [], "engine_station": [], "engine_spread": [], "dihedral": []}
    for part in model.parts:
        engine, wing, side = "engine" in part.name, "wing" in part.name, part.vertices[:, 1]
        on_wing = wing or "main_gear" in part.name or (engine and abs(side.mean()) > 0.11 * span)
        joints["wing_station"].append(_shifted(part, 0, 0.08 * length * on_wing))
        joints["engine_station"].append(_shifted(part, 0, 0.06 * length * engine))
        joints["engine_spread"].append(_shifted(part, 1, math.copysign(0.04 * span, side.mean()) * engine))
        joints["dihedral"].append(_shifted(part, 2, 0.1 * np.abs(side) * wing))
    return joints


def _about_pivot(model: Model) -> Model:
    """Moves a bridge's origin to its pivot, so that swinging changes its heading alone."""
    shift = np.array([model.landmarks["pivot"], 0, 0])
    parts = tuple(replace(part, vertices=part.vertices - shift) for part in model.parts)
    landmarks = {name: along - shift[0] for name, along in model.landmarks.items()}
    return replace(model, parts=parts, landmarks=landmarks, extent=None, tolerance=max(model.tolerance, 0.2))


def _is_leg(part: Part) -> bool:
    return bool(part.vertices[:, 2].min() < 1.0)


def _on_columns(model: Model) -> Model:
    """Stands a column at each end of a leg that does not reach the tunnel."""
    underside = min((float(part.vertices[:, 2].min()) for part in model.parts if not _is_leg(part)), default=0.0)
    columns = []
    for leg in filter(_is_leg, model.parts):
        (back, right, _), (front, left, top) = leg.vertices.min(axis=0), leg.vertices.max(axis=0)
        for sides in ((right, right + 0.35), (left - 0.35, left)) if top < underside else ():
            vertices, facets = solids.box((back, front), sides, (top, underside))
            moves = np.repeat(leg.moves.mean(axis=1, keepdims=True), len(vertices), axis=1)
            columns.append(Part("column", vertices, moves, facets, measured=False))
    return replace(model, parts=(*model.parts, *columns))


def _bridge_deformations(model: Model) -> dict[str, list[Array]]:
    """How high its tunnel is, by 2 m either way, and how far behind the cab its legs stand, by 12 m."""
    legs = [_is_leg(part) or part.name == "column" for part in model.parts]
    return {
        "height": [_shifted(part, 2, 2.0 * (part.vertices[:, 2] > 2.0)) for part in model.parts],
        "leg_station": [_shifted(part, 0, -12.0 * leg) for part, leg in zip(model.parts, legs, strict=True)],
    }


def _person_model(length_m: float, width_m: float, height_m: float) -> Model:
    (part,) = plain_box("person", length_m, width_m, height_m).parts
    return Model("", "person", (replace(part, moves=np.zeros((1, *part.vertices.shape))),), ("elevation",))


def _person_mesh() -> Mesh:
    """Its one part of rim is its outline, a little larger."""
    half = np.array(_PERSON_OUTLINE) * (PERSON_WIDTH_M, PERSON_HEIGHT_M)
    outline = np.pad(np.vstack([half, half[::-1] * (-1, 1)]), ((0, 0), (1, 0)))
    count = len(outline)
    margins = _PERSON_RIM_M * np.sign(outline - outline.mean(axis=0))
    ring = np.column_stack([np.arange(count), np.roll(np.arange(count), -1)])
    parts = np.array([(count, 0, count), (2 * count, count, 2 * count)])
    vertices, moves = np.vstack([outline, outline]), np.zeros((1, 2 * count, 3))
    return Mesh(vertices, moves, np.vstack([0 * margins, margins]), np.vstack([ring, ring + count]), parts, 1, True)


def _mesh(parts: Sequence[Part], rim_m: float) -> Mesh:
    pieces = [(part.vertices, part.moves, 0 * part.vertices, _edges(part)) for part in parts]
    pieces += [_rim(part, rim_m) for part in parts]
    vertices, moves, margins, edges = zip(*pieces, strict=True)
    vertex_ends, edge_ends = np.cumsum(list(map(len, vertices))), np.cumsum(list(map(len, edges)))
    joined = [own + end - len(points) for own, points, end in zip(edges, vertices, vertex_ends, strict=True)]
    ranges = np.column_stack([vertex_ends, [0, *edge_ends[:-1]], edge_ends])
    arrays = np.concatenate(vertices), np.concatenate(moves, axis=1), np.concatenate(margins), np.concatenate(joined)
    first, second, third, fourth = map(np.ascontiguousarray, arrays)
    return Mesh(first, second, third, fourth, ranges, len(parts), False)


def _edges(part: Part) -> Array:
    pairs = {tuple(sorted(pair)) for facet in part.facets for pair in zip(facet, (*facet[1:], facet[0]), strict=True)}
    return np.array(sorted(pairs), np.int64)


def _rim(part: Part, rim_m: float) -> tuple[Array, Array, Array, Array]:
    """A prism a little larger than a part, down to the ground, where its wheels and its shade are."""
    hull = cv2.convexHull(part.vertices[:, :2].astype(np.float32), returnPoints=False)[:, 0]
    count, highest = len(hull), int(part.vertices[:, 2].argmax())
    vertices, moves = part.vertices[[*hull, *hull]], part.moves[:, [*hull, *hull]]
    vertices[:count, 2], moves[:, :count, 2] = 0, 0
    vertices[count:, 2], moves[:, count:, 2] = part.vertices[highest, 2], part.moves[:, highest, 2:]
    margins = rim_m * np.sign((vertices - vertices.mean(axis=0)).round(6)) * (1, 1, 0.5)
    ring = np.column_stack([np.arange(count), np.roll(np.arange(count), -1)])
    uprights = np.column_stack([np.arange(count), np.arange(count) + count])
    return vertices, moves, margins, np.vstack([ring, ring + count, uprights]).astype(np.int64)
