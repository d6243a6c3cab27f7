"""Floodlights on the masts, each aimed at the ground some way towards the middle of the stand."""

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


class Floodlights(Overcast):
    def __init__(self, rng: np.random.Generator, masts_m: Sequence[tuple[float, float]]) -> None:
        super().__init__(rng)
        feet_m = np.array(masts_m[:MOST_LAMPS]).reshape(-1, 2)
        count = len(feet_m)
        inwards = np.arctan2(*(_MIDDLE_M - feet_m).T[::-1]) + rng.uniform(-0.25, 0.25, count)
        throws_m, heights_m = rng.uniform(*_THROW_M, count), np.full(count, MAST_HEIGHT_M)
        aims_m = np.column_stack([throws_m * np.cos(inwards), throws_m * np.sin(inwards), -heights_m])
        self._lamps_m = np.column_stack([feet_m, heights_m])
        self._axes = aims_m / np.linalg.norm(aims_m, axis=1, keepdims=True)
        self._intensities = _INTENSITY_M2 * rng.uniform(0.7, 1.2, count)

    def on_ground(self, ground_m: Array) -> Array:
        """The linear light that each lamp throws on ground points, with the lamps along the last axis."""
        strengths, towards = self._rays(np.column_stack([ground_m.reshape(-1, 2), np.zeros(ground_m.size // 2)]))
        return np.asarray(strengths * towards[..., 2], np.float32).reshape(*ground_m.shape[:-1], -1)

    def light(self, mesh: Mesh, overhead: Array | None = None) -> LitMesh:
        strengths, towards = self._rays(mesh.points_m)
        direct = strengths * np.maximum(np.einsum("plk,pk->pl", towards, mesh.normals), 0.0)
        bounced = _BOUNCE * self.on_ground(mesh.points_m[:, :2]).sum(axis=1) * (1 - mesh.normals[:, 2])
        linear = AMBIENT + (direct.sum(axis=1) + bounced) * self.open_sky(mesh, overhead)
        lit = super().light(mesh)
        casters = mesh.triangles[(mesh.points_m[:, 2] < _HIGHEST_CASTER_M)[mesh.triangles].all(axis=1)]
        shadows = [(_cast(mesh.points_m, lamp_m), casters, 1 << n) for n, lamp_m in enumerate(self._lamps_m)]
        shadows.append((lit.plan_points_m, lit.low_triangles, 1 << len(self._lamps_m)))
        return replace(lit, colours=lamplit(mesh.colours[:, ::-1], linear), shadows=tuple(shadows))

    def _rays(self, points_m: Array) -> tuple[Array, Array]:
        """Points x lamps: the light on a surface that faces the lamp, and the unit vector towards the lamp."""
        offsets_m = self._lamps_m - points_m[:, None]
        squared_m2 = np.maximum(np.einsum("plk,plk->pl", offsets_m, offsets_m), 1.0)
        towards = offsets_m / np.sqrt(squared_m2)[..., None]
        off_axis = (1 + np.einsum("plk,lk->pl", towards, self._axes)) / (1 - np.cos(np.radians(_BEAM_HALF_ANGLE_DEG)))
        return self._intensities * (_SPILL + np.exp2(-off_axis)) / squared_m2, towards


def lamplit(colours: Array, linear: Array) -> Array:
    """Blue, green and red under this much of the lamps' light, as pale as a camera shows them at night."""
    grey = colours.mean(axis=-1, keepdims=True)
    pale = grey + _SATURATION * (colours - grey)
    return np.ascontiguousarray(np.minimum(pale * _WARMTH * np.sqrt(linear)[..., None], 255), np.float32)


def _cast(points_m: Array, lamp_m: Array) -> Array:
    """Where the rays from a lamp through the points meet the ground."""
    stretch = lamp_m[2] / (lamp_m[2] - np.minimum(points_m[:, 2:], _HIGHEST_CASTER_M))
    return np.asarray((lamp_m + (points_m - lamp_m) * stretch) * (1.0, 1.0, 0.0))
