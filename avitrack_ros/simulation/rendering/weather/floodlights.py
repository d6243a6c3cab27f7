"""Floodlights on the masts, each aimed at the ground some way towards the middle of the stand."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.layout import MAST_HEIGHT_M
from avitrack_ros.simulation.mesh import Mesh
from avitrack_ros.simulation.rendering.light import LitMesh
from avitrack_ros.simulation.rendering.weather.overcast import Overcast

MOST_LAMPS = 5
"""A sample of the ground has six bits of shadow: one for each lamp, and the next for the sky."""
AMBIENT = 0.006
"""The linear light of the sky's glow, where 1 is the brightest that a mesh can show."""

_MIDDLE_M = np.array([0.0, 12.0])
_THROW_M = (19.0, 27.0)
"""How far from its mast a lamp is aimed."""
_BEAM_HALF_ANGLE_DEG, _SPILL = 18.0, 0.04
"""Where a beam has halved, and its share that goes in all directions."""
_INTENSITY_M2 = 600.0
"""Linear light times squared range, on the axis."""
_BOUNCE = 0.18
"""The share of the light on the ground that comes back to what stands there."""
_WARMTH, _SATURATION = np.array([0.8, 0.95, 1.08]), 0.5
"""The lamps' blue, green and red, and the share of colour that a camera keeps at high gain."""
_HIGHEST_CASTER_M = 0.7 * MAST_HEIGHT_M
_FAINTEST_SHADOW = 0.15
"""A lamp with less than this share of a body's light casts no shadow of it, which would be lost in the noise."""


class Floodlights(Overcast):
    def __init__(self, rng: np.random.Generator, masts_m: Sequence[tuple[float, float]]) -> None:
        super().__init__(rng)
        feet_m = np.array(masts_m[:MOST_LAMPS]).reshape(-1, 2)
        count = len(feet_m)
        inwards = np.arctan2(*(_MIDDLE_M - feet_m).T[::-1]) + rng.uniform(-0.25, 0.25, count)
        throws_m, heights_m = rng.uniform(*_THROW_M, count), np.full(count, MAST_HEIGHT_M)
        aims_m = np.column_stack([throws_m * np.cos(inwards), throws_m * np.sin(inwards), -heights_m])
        self._lamps_m = np.column_stack([feet_m, heights_m])
        self._axes = (aims_m.T / np.linalg.norm(aims_m, axis=1)).astype(np.float32)[..., None]
        self._intensities = (_INTENSITY_M2 * rng.uniform(0.7, 1.2, (count, 1))).astype(np.float32)

    def on_ground(self, ground_m: Array) -> Array:
        """The linear light that each lamp throws on ground points, with the lamps along the last axis."""
        strengths, towards = self._rays(np.column_stack([ground_m.reshape(-1, 2), np.zeros(ground_m.size // 2)]))
        return np.ascontiguousarray((strengths * towards[2]).T).reshape(*ground_m.shape[:-1], -1)

    def light(self, mesh: Mesh, overhead: Array | None = None) -> LitMesh:
        strengths, towards = self._rays(mesh.points_m)
        normals, downwards = np.ascontiguousarray(mesh.normals.T, np.float32), strengths * towards[2]
        direct = (strengths * np.maximum((towards * normals[:, None]).sum(axis=0), 0)).sum(axis=0)
        bounced = _BOUNCE * np.maximum(downwards.sum(axis=0), 0) * (1 - normals[2])
        linear = AMBIENT + (direct + bounced) * self.open_sky(mesh, overhead)
        lit = self._straight_down(mesh, lamplit(mesh.colours[:, ::-1], linear))
        casters = mesh.triangles
        if mesh.points_m[:, 2].max() > _HIGHEST_CASTER_M:
            casters = casters[(mesh.points_m[:, 2] < _HIGHEST_CASTER_M)[casters].all(axis=1)]
        received = downwards.sum(axis=1)
        strong = np.flatnonzero(received > _FAINTEST_SHADOW * received.sum()).tolist()
        shadows = [(_cast(mesh.points_m, self._lamps_m[n]), casters, 1 << n) for n in strong]
        return replace(lit, shadows=(*shadows, (lit.plan_points_m, lit.low_triangles, 1 << len(self._lamps_m))))

    def _rays(self, points_m: Array) -> tuple[Array, Array]:
        """Lamps x points: the light on a surface that faces the lamp, and x, y and z of the direction to the lamp."""
        offsets_m = (
            self._lamps_m.T.astype(np.float32)[..., None] - np.ascontiguousarray(points_m.T, np.float32)[:, None]
        )
        squared_m2 = np.maximum((offsets_m**2).sum(axis=0), 1)
        towards = offsets_m / np.sqrt(squared_m2)
        off_axis = (1 + (towards * self._axes).sum(axis=0)) / (1 - math.cos(math.radians(_BEAM_HALF_ANGLE_DEG)))
        return self._intensities * (_SPILL + np.exp2(-off_axis)) / squared_m2, towards


def lamplit(colours: Array, linear: Array) -> Array:
    """Blue, green and red under this much of the lamps' light, as pale as a camera shows them at night."""
    grey = (colours @ np.full(3, 1 / 3))[..., None]
    pale = grey + _SATURATION * (colours - grey)
    return np.ascontiguousarray(np.minimum(pale * _WARMTH * np.sqrt(linear)[..., None], 255), np.float32)


def _cast(points_m: Array, lamp_m: Array) -> Array:
    """Where the rays from a lamp through the points meet the ground."""
    stretch, cast_m = lamp_m[2] / (lamp_m[2] - np.minimum(points_m[:, 2], _HIGHEST_CASTER_M)), np.zeros_like(points_m)
    for axis in (0, 1):
        cast_m[:, axis] = lamp_m[axis] + (points_m[:, axis] - lamp_m[axis]) * stretch
    return cast_m
