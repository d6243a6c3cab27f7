"""An apron-drive bridge as they are built: three sloping tunnels, lifting columns on a bogie, and a service stair."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.bodies.body import HEADING, WORK, Body
from avitrack_ros.simulation.bodies.bridge import CAB_REACH_M
from avitrack_ros.simulation.bodies.livery import CHASSIS, GLASS, RUBBER, STEEL, YELLOW, lettering, vehicle_livery
from avitrack_ros.simulation.mesh import Mesh, box, end_panel, join, rod, shift, side_panel, yaw

_TUNNEL_M, _HEADROOM_M = 10.0, 2.6
_HALF_WIDTHS_M = (1.15, 1.3, 1.45)
_STAIR_Y_M = (2.3, 3.1)
_LANDING_M = (-2.6, -1.4)
_INNER, _MIDDLE, _OUTER, _LEGS, _STAIR, _CAB = range(6)


class DriveBridge(Body):
    """Its origin is the pivot, and its working joint the distance from there to the cab's swivel."""

    category, subtype = "equipment", "jet_bridge"
    unmeasured_bones = (_STAIR,)

    def __init__(self, rng: np.random.Generator, cab_heading_rad: float, root_floor_m: float, sill_m: float) -> None:
        """Its floor slopes from `root_floor_m` at the pivot to `sill_m` in the cab."""
        self.livery = vehicle_livery(rng, grey=bool(rng.random() < 0.5))
        self.cab_heading_rad = cab_heading_rad
        self.root_floor_m, self.sill_m = root_floor_m, sill_m
        self._legs_behind_cab_m = rng.uniform(3.8, 5.5)
        self._glazed = bool(rng.random() < 0.5)
        self._stair_foot_m = _LANDING_M[0] - 1.25 * sill_m

    def build(self) -> Mesh:
        parts = [*map(self._tunnel, _HALF_WIDTHS_M), self._legs(), self._stair(), self._cab()]
        return join(part.on_bone(bone) for bone, part in enumerate(parts)).weathered(self.livery.seed, 0.03)

    def bones(self, state: Array) -> Array:
        length_m, out = state[WORK], shift(state[WORK])
        slope = shift(z_m=self.root_floor_m)
        slope[2, 0] = (self.sill_m - self.root_floor_m) / length_m
        tunnels = [slope @ shift(share * (length_m - 0.5 - _TUNNEL_M)) for share in (0.0, 0.5, 1.0)]
        cab = out @ shift(z_m=self.sill_m) @ yaw(self.cab_heading_rad - state[HEADING])
        return np.stack([*tunnels, out @ shift(-self._legs_behind_cab_m), out, cab])

    def boxes_m(self, work: Array) -> Array:
        (low, high), legs = sorted((self.root_floor_m, self.sill_m)), -self._legs_behind_cab_m
        fixed = np.array(
            [
                (2.8, -1.0, -1.55, 1.55, low - 0.3, high + _HEADROOM_M + 0.3),
                (-CAB_REACH_M, CAB_REACH_M, -1.55, 1.55, self.sill_m - 0.2, self.sill_m + _HEADROOM_M + 0.3),
                (legs - 0.9, legs + 0.9, -2.2, 2.2, 0.0, self.sill_m + _HEADROOM_M + 1.4),
                (self._stair_foot_m, _LANDING_M[0], *_STAIR_Y_M, 0.0, self.sill_m + 1.0),
                (*_LANDING_M, 1.4, _STAIR_Y_M[1], self.sill_m - 0.2, self.sill_m + 1.0),
            ]
        )
        extending = np.zeros_like(fixed)
        extending[1:, 0] = extending[:, 1] = 1.0
        return np.asarray(fixed + work[:, None, None] * extending)

    def solids(self, states: Array) -> Array:
        solids = super().solids(states)
        solids[:, 1, 2] = self.cab_heading_rad
        return solids

    def _tunnel(self, half_m: float) -> Mesh:
        """With its floor at zero. A wider tunnel is taller too, since the narrower one slides into it."""
        extra_m, wall_m = half_m - _HALF_WIDTHS_M[0], half_m + 0.02
        if self._glazed:
            side = [side_panel((x, x + 1.2), wall_m, (0.3, 2.2), GLASS) for x in np.arange(0.3, 8.8, 1.35)]
        else:
            side = [side_panel((x, x + 0.1), wall_m, (0.0, 2.4), STEEL) for x in np.arange(0.3, 9.9, 0.9)]
            side.append(lettering((4.5, 9.0), wall_m + 0.02, (0.8, 1.8), self.livery.trim, self.livery.seed))
        shell = box((0.0, _TUNNEL_M), (-half_m, half_m), (-extra_m, _HEADROOM_M - 0.2 + extra_m), self.livery.main)
        return join([shell, join(side).with_mirror_image()])

    def _legs(self) -> Mesh:
        top_m = self.sill_m + _HEADROOM_M + 1.0
        side = [
            box((-0.22, 0.22), (1.55, 1.99), (2.0, top_m), self.livery.main),
            box((-0.15, 0.15), (1.62, 1.92), (1.1, 2.0), STEEL),
            box((-0.3, 0.3), (1.5, 2.05), (top_m, top_m + 0.35), CHASSIS),
            rod((0, 0.45, 0.52), (0, 0.95, 0.52), 0.52, RUBBER, STEEL, 12),
            box((-0.85, 0.85), (1.1, 1.18), (0.2, 0.45), YELLOW),
            *(box((x, x + 0.08), (0.0, 1.18), (0.2, 0.45), YELLOW) for x in (-0.85, 0.77)),
        ]
        return join(
            [
                join(side).with_mirror_image(),
                box((-0.3, 0.3), (-2.15, 2.15), (1.08, 1.5), self.livery.trim),
                box((-0.4, 0.4), (-0.4, 0.4), (0.3, 1.08), CHASSIS),
                box((-0.2, 0.2), (-1.55, 1.55), (top_m - 0.5, top_m - 0.2), STEEL),
                box((0.25, 0.85), (-1.2, 0.2), (1.5, 2.4), STEEL),
            ]
        )

    def _stair(self) -> Mesh:
        """It runs down beside the tunnel from a landing behind the cab, to castors on the ground."""
        head, foot = np.array([_LANDING_M[0], self.sill_m]), np.array([self._stair_foot_m + 0.2, 0.2])
        parts = [box(_LANDING_M, (1.45, _STAIR_Y_M[1]), (self.sill_m - 0.1, self.sill_m), STEEL)]
        for x, z in np.linspace(foot, head, round(self.sill_m / 0.22)):
            parts.append(box((x - 0.14, x + 0.14), _STAIR_Y_M, (z - 0.04, z), STEEL))
        for y in _STAIR_Y_M:
            for rise, radius, colour in ((0.0, 0.08, CHASSIS), (0.95, 0.03, YELLOW)):
                parts.append(rod((foot[0], y, foot[1] + rise), (head[0], y, head[1] + rise), radius, colour))
            parts += [rod((x, y, z - 0.2), (x, y, z + 0.95), 0.03, YELLOW) for x, z in np.linspace(foot, head, 4)]
        return join(parts)

    def _cab(self) -> Mesh:
        main, roof_m = self.livery.main, _HEADROOM_M
        return join(
            [
                rod((0, 0, -0.15), (0, 0, roof_m + 0.2), 1.52, main, (184, 184, 184), 14),
                box((0.0, 1.2), (-1.35, 1.35), (-0.15, roof_m), main),
                box((1.2, CAB_REACH_M), (-1.5, 1.5), (-0.15, roof_m + 0.25), (62, 64, 68)),
                end_panel(CAB_REACH_M + 0.01, (-1.1, 1.1), (0.1, 2.3), RUBBER),
            ]
        )
