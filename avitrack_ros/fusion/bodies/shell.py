"""A model as the kernels take it, with what may vary about it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.outline_kernel import HEADING, JOINTS, SCALE, Packed, X, Y
from avitrack_ros.shapes import solids
from avitrack_ros.shapes.model import Model, Part

_SECTIONS, _UNDERSIDE_M, _LOWEST_M, _HIGHEST_M = 4, 0.15, 0.7, 6.7
_LENGTHS_M, _WIDTHS_M = (1.5, 20.0), (1.1, 3.8)
_FLAT = 0.025
_USUAL_M = (4.5, 2.0, 2.0)
_TOLERANCES = 1.5
"""A type's tolerance is taken as this many standard deviations."""


@dataclass(frozen=True, eq=False)
class Shell:
    model: Model
    """Without a name for the free shape and for a plain box."""
    train: "tuple[Shell, Shell] | None" = None
    """For a whole train: the vehicle at its head, whose origin it has, and what it tows."""
    trailers: int = 0

    @property
    def is_free(self) -> bool:
        return not self.model.name and bool(self.model.joints)

    @cached_property
    def packed(self) -> Packed:
        ends = np.cumsum([len(part.vertices) for part in self.model.parts])
        return np.ascontiguousarray(self.model.vertices), np.ascontiguousarray(self.model.moves), ends

    def state(self, pose: Array, size: Array | None = None) -> Array:
        """Of the usual shape. `size` is for the free shape."""
        state = np.concatenate([pose[:SCALE], np.ones(3), np.zeros(len(self.model.joints))])
        if self.is_free:
            length, width, height = _USUAL_M if size is None else size
            state[SCALE : SCALE + 2], state[JOINTS:] = (length, width), (height - _LOWEST_M) / (_HIGHEST_M - _LOWEST_M)
        return np.asarray(state.clip(*self.limits))

    @cached_property
    def limits(self) -> Array:
        limits = np.zeros((2, JOINTS + len(self.model.joints)))
        limits[1], limits[:, :SCALE] = 1, [[-np.inf], [np.inf]]
        limits[:, SCALE:JOINTS] = 1 + np.array([[-1.25], [1.25]]) * self.model.tolerance
        if self.is_free:
            limits[:, SCALE], limits[:, SCALE + 1] = _LENGTHS_M, _WIDTHS_M
        return limits

    @cached_property
    def spread(self) -> Array:
        """Standard deviations of scale and joints about their usual values."""
        if self.is_free:
            return np.array([4.0, 0.35, 1.0, *[0.25] * _SECTIONS])
        return np.array([*[max(self.model.tolerance, 0.01) / _TOLERANCES] * 3, *[1.0] * len(self.model.joints)])

    def box(self, state: Array) -> tuple[Array, Array]:
        """The centre of the footprint in the world; and length, width and height."""
        low, high = self.model.bounds(state[JOINTS:]) * state[SCALE:JOINTS]
        centre = complex(*(low[:2] + high[:2]).tolist()) / 2 * direction(state)
        return state[:2] + np.array([centre.real, centre.imag]), np.array([*(high - low)[:2].tolist(), high[2]])

    def core(self, state: Array) -> tuple[Array, Array]:
        """`box`, less the ends of the free shape that are too low to be more than a tow bar or a shadow."""
        centre, size = self.box(state)
        if self.is_free and len(high := np.flatnonzero(state[JOINTS:] > _FLAT)):
            shift = direction(state) * size[0] * ((high[0] + high[-1] + 1) / _SECTIONS - 1) / 2
            centre += shift.real, shift.imag
            size[0] *= (high[-1] - high[0] + 1) / _SECTIONS
        return centre, size

    def landmark(self, state: Array, name: str) -> complex:
        return complex(state[X], state[Y]) + self.model.landmarks[name] * float(state[SCALE]) * direction(state)

    def moves(self, state: Array, step_m: float, reshape: bool) -> Array:
        """The directions of a search. Each moves some point of the body by about `step_m`."""
        length, width, height = self.model.size * state[SCALE:JOINTS]
        moves = np.zeros((8 + len(self.model.joints), len(state)))
        moves[0, X], moves[1, Y], moves[2, HEADING] = step_m, step_m, min(2.5 * step_m / length, 0.3)
        for row, sign in ((3, 1), (4, -1)):  # one end alone, then one side alone
            moves[row, [X, SCALE]] = sign * step_m / 2, state[SCALE] * step_m / length
            moves[row + 2, [Y, SCALE + 1]] = sign * step_m / 4, state[SCALE + 1] * step_m / width / 2
        moves[7, SCALE + 2] = step_m / height / 2 * (not self.is_free)
        moves[8:, JOINTS:] = np.diag(step_m / np.abs(self.model.moves).max(axis=(1, 2), initial=0.1))
        moves[3:8] *= reshape
        return np.asarray(moves[moves.any(axis=1)])


def direction(state: Array) -> complex:
    return complex(math.cos(state[HEADING]), math.sin(state[HEADING]))


def free_shape() -> Shell:
    """For what has no model: a row of boxes, each of its own height. Its scale is its length and width."""
    parts = []
    for section in range(_SECTIONS):
        along = section / _SECTIONS - 0.5
        vertices, facets = solids.box((along, along + 1 / _SECTIONS), (-0.5, 0.5), (_UNDERSIDE_M, _LOWEST_M))
        moves = np.zeros((_SECTIONS, *vertices.shape))
        moves[section, vertices[:, 2] == _LOWEST_M, 2] = _HIGHEST_M - _LOWEST_M
        parts.append(Part(str(section), vertices, moves, facets))
    return Shell(Model("", "vehicle", tuple(parts), tuple(part.name for part in parts), tolerance=0.0))


def train(leader: Shell, trailer: Shell, count: int) -> Shell:
    """A tractor and its trailers in one straight line."""
    joints = leader.model.joints + trailer.model.joints * count
    parts: list[Part] = []
    origin, before = 0.0, 0
    for model in (leader.model, *[trailer.model] * count):
        origin -= model.landmarks["eye"] if parts else 0.0
        others = (before, len(joints) - before - len(model.joints)), (0, 0), (0, 0)
        shift = np.array([origin, 0, 0])
        parts += [replace(p, vertices=p.vertices + shift, moves=np.pad(p.moves, others)) for p in model.parts]
        origin, before = origin + model.landmarks.get("hitch", 0.0), before + len(model.joints)
    prior = leader.model.prior * trailer.model.prior
    whole = replace(leader.model, parts=tuple(parts), joints=joints, prior=prior, extent=None)
    return Shell(whole, (leader, trailer), count)
