"""A twin-engined narrow-body airliner of no particular make."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.bodies.body import Body
from avitrack_ros.simulation.bodies.livery import CHASSIS, GLASS, RUBBER, STEEL, airline_livery, lettering
from avitrack_ros.simulation.mesh import Colour, Mesh, Span, box, join, loft, rod, sheet, shift, tube

NOSE_TO_GEAR_M = 5.0
BELLY_M = 2.0
_WING: Colour = (196, 199, 203)


class Aircraft(Body):
    """Its origin is between the main wheels. A station is a distance behind the nose."""

    category, subtype = "aircraft", "narrow_body"
    turning_radius_m, acceleration_m_s2 = 19.0, 0.4
    nose_gear_m = NOSE_TO_GEAR_M

    def __init__(self, rng: np.random.Generator) -> None:
        self.length_m = rng.uniform(35.0, 39.5)
        self.half_span_m = rng.uniform(16.4, 17.9)
        self.radius_m = rng.uniform(1.78, 1.98)
        self.height_m = rng.uniform(11.0, 12.3)
        self.engine_radius_m = rng.uniform(1.0, 1.2)
        self.engine_offset_m = rng.uniform(5.3, 5.8)
        self.livery = airline_livery(rng)
        self.nose_m = 0.47 * self.length_m
        self.wheelbase_m = self.nose_m - NOSE_TO_GEAR_M
        self.intake_station_m = 0.305 * self.length_m

    def build(self) -> Mesh:
        side = join([*self._wing(), *self._engine(), *self._gear(), *self._markings()]).with_mirror_image()
        return join([self._fuselage(), self._fin(), side]).moved(shift(self.nose_m)).weathered(self.livery.seed, 0.012)

    def boxes_m(self, work: Array) -> Array:
        length, radius = self.length_m, self.radius_m
        _, stabiliser = self._stabiliser_root_m()
        sided = [
            *self._engine_boxes_m(),
            (self.nose_m - 0.6, self.nose_m + 0.6, 3.0, 4.4, 0.0, 3.2),
            (0.87 * length, length, 0.0, 6.2, stabiliser - 0.3, stabiliser + 0.9),
        ]
        for inner, outer in pairwise(self._wing_sections()):
            trailing = max(inner[0] + inner[3], outer[0] + outer[3])
            sided.append((inner[0], trailing + 0.5, inner[1], outer[1] + 0.1, inner[2] - 0.45, outer[2] + 0.45))
        rows = np.array(
            [
                (0.0, 1.5, -1.3, 1.3, BELLY_M + 0.3, BELLY_M + 2 * radius),
                (1.5, length, -radius, radius, BELLY_M, BELLY_M + 2 * radius),
                (self.nose_gear_m - 0.4, self.nose_gear_m + 0.4, -0.42, 0.42, 0.0, BELLY_M),
                (0.77 * length, length, -0.3, 0.3, 5.0, self.height_m),
                *sided,
                *((front, back, -left, -right, low, high) for front, back, right, left, low, high in sided),
            ]
        )
        rows[:, :2] = self.nose_m - rows[:, 1::-1]
        return rows

    def _engine_boxes_m(self) -> list[tuple[float, ...]]:
        """Rows of (first station, last station, inner y, outer y, low, high), on the port side."""
        intake, engine, reach = self.intake_station_m, self.engine_offset_m, self.engine_radius_m
        return [(intake, intake + 5.6, engine - reach, engine + reach, 0.5, 3.9)]

    def _stabiliser_root_m(self) -> tuple[float, float]:
        """The station and height of its leading edge."""
        return 0.875 * self.length_m, 4.9

    def _profile(self, stations_m: Array) -> tuple[Array, Array]:
        """The height of the fuselage's axis, and its radius."""
        nose = np.clip(1 - stations_m / 5.5, 0, 1)
        tail = np.clip((stations_m / self.length_m - 0.7) / 0.3, 0, 1) ** 1.5
        radius = self.radius_m * np.maximum(1 - nose**2, 1e-4) ** 0.62 * (1 - 0.86 * tail)
        return BELLY_M + self.radius_m - 0.65 * nose**2 + 1.15 * tail, radius

    def _decal(self, stations_m: Span, elevation_deg: Span, colour: Colour, proud_m: float = 0.02) -> Mesh:
        stations = np.linspace(*stations_m, 2 + int(np.ptp(stations_m) / 0.7))[:, None]
        elevation = np.radians(np.linspace(*elevation_deg, 2 + int(np.ptp(elevation_deg) / 14)))
        axis, radius = self._profile(stations)
        radius = radius + proud_m
        grid = np.broadcast_arrays(-stations, radius * np.cos(elevation), axis + radius * np.sin(elevation))
        return sheet(np.stack(grid, axis=-1), colour, (0, 1, 0.2))

    def _fuselage(self) -> Mesh:
        stations = np.concatenate([[0, 0.1, 0.35, 0.8, 1.4, 2.1, 3, 4.1], np.linspace(5.5, self.length_m, 19)])
        axis, radius = self._profile(stations)
        colours = np.tile(np.array(self.livery.main, float), (len(stations), 21, 1))
        colours[:, [0, 1, 2, 18, 19, 20]] = _WING
        colours[-4:-1] = self.livery.trim
        colours[-1] = STEEL
        return tube(np.stack([-stations, axis, radius, radius], axis=1), colours, CHASSIS, sides=20)

    def _markings(self) -> list[Mesh]:
        length, main = self.length_m, self.livery.main
        marks = [self._decal((s, s + 0.25), (8, 19), GLASS) for s in np.arange(6.6, 0.77 * length, 0.56)]
        marks += [self._decal((1.45, 2.2), (54, 87), GLASS), self._decal((1.8, 2.7), (31, 51), GLASS)]
        marks.append(self._decal((2.8, 3.3), (27, 42), GLASS))
        doors = ((5.2, 0.45, (-14, 40)), (0.8 * length, 0.45, (-14, 40)), (7.5, 0.9, (-52, -18)))
        for station, half, (low, high) in doors:
            marks.append(self._decal((station - half, station + half), (low, high), STEEL))
            marks.append(self._decal((station - half + 0.06, station + half - 0.06), (low + 2, high - 2), main, 0.04))
        name = lettering((-15.5, -7.5), 0.0, (0.0, 0.9), self.livery.trim, self.livery.seed)
        elevation = 0.42 + name.points_m[:, 2] / self.radius_m
        outwards = np.stack([0 * elevation, np.cos(elevation), np.sin(elevation)], axis=1)
        points = name.points_m * (1, 0, 0) + (self.radius_m + 0.07) * outwards + (0, 0, BELLY_M + self.radius_m)
        top = BELLY_M + 2 * self.radius_m
        aerials = [box((-s - 0.4, -s), (0, 0.03), (top - 0.05, top + 0.3), STEEL, 0.25) for s in (8.0, 19.0)]
        return [*marks, replace(name, points_m=points, normals=outwards), *aerials]

    def _wing_sections(self) -> Array:
        """Rows of (station of the leading edge, y, z, chord), the last at the top of the winglet."""
        y = np.linspace(1.2, self.half_span_m - 0.6, 8)
        chord = np.interp(y, [1.2, 6.0, y[-1]], [6.8, 4.0, 1.5])
        sections = np.stack([0.335 * self.length_m + 0.5 * (y - 1.2), y, 2.9 + 0.115 * (y - 1.2), chord], axis=1)
        return np.vstack([sections, sections[-1] + (1.5, 0.6, 1.9, -1.0)])

    def _wing(self) -> list[Mesh]:
        sections, (tail, z) = self._wing_sections(), self._stabiliser_root_m()
        stabiliser = np.linspace((tail, 0.4, z, 3.5), (tail + 3.0, 6.2, z + 0.7, 1.25), 4)
        parts = [_aerofoil(sections[:-1], _WING), _aerofoil(sections[-2:], self.livery.trim, (0, -0.95, 0.3))]
        for station, y, z, chord in sections[[2, 3, 5]]:
            edge = -station - chord
            canoe = [(edge + ahead, z - 0.2, r, r) for ahead, r in ((1.9, 0.03), (0.8, 0.2), (-0.45, 0.03))]
            parts.append(tube(canoe, _WING, sides=6).moved(shift(0, y)))
        hinge = np.array([[(-s - c * f, y, z + 0.045 * c) for f in (0.68, 0.7)] for s, y, z, c in sections[:-1]])
        return [*parts, sheet(hinge, (120, 122, 126), (0, 0, 1)), _aerofoil(stabiliser, _WING)]

    def _fin(self) -> Mesh:
        root, tip = (0.785 * self.length_m, 0, 5.3, 6.0), (self.length_m - 2.9, 0, self.height_m, 1.9)
        colours = np.tile(np.array(self.livery.trim, float), (8, 9, 1))
        colours[3 + self.livery.seed % 3] = self.livery.main
        return _aerofoil(np.linspace(root, tip, 8), colours, (0, 0.75, 0))

    def _engine(self) -> list[Mesh]:
        radius, trim = self.engine_radius_m, self.livery.trim
        z = 0.55 + radius

        def turned(*outline: Span) -> list[tuple[float, ...]]:
            return [(-behind, z, share * radius, share * radius) for behind, share in outline]

        cowl = turned((0.0, 0.8), (0.12, 0.9), (0.3, 0.94), (1.3, 1.0), (2.4, 0.94), (3.2, 0.78))
        parts = [
            tube(cowl, np.array([_WING, _WING, trim, trim, trim, trim])[:, None], (22, 23, 26), sides=16),
            tube(turned((3.2, 0.55), (4.2, 0.36), (4.9, 0.04)), (104, 98, 92)),
            tube(turned((-0.1, 0.02), (0.0, 0.2)), STEEL, sides=8),
            box((-5.5, -1.0), (-0.18, 0.18), (z + 0.6 * radius, 3.3), _WING, 1.6),
        ]
        return [part.moved(shift(-self.intake_station_m, self.engine_offset_m)) for part in parts]

    def _gear(self) -> list[Mesh]:
        main, nose = -self.nose_m, -self.nose_gear_m
        return [
            *(rod((main, y, 0.58), (main, y + 0.42, 0.58), 0.58, RUBBER, CHASSIS, 12) for y in (3.05, 3.95)),
            rod((main, 3.7, 0.5), (main, 3.7, 3.1), 0.16, STEEL),
            rod((nose, 0.14, 0.38), (nose, 0.4, 0.38), 0.38, RUBBER, CHASSIS, 10),
            rod((nose, 0.03, 0.35), (nose, 0.03, 2.2), 0.1, STEEL),
        ]


def _aerofoil(sections_m: Array, colour: Colour | Array, thick: tuple[float, float, float] = (0, 0, 1)) -> Mesh:
    """A lifting surface through rows of (station, y, z, chord), whose thickness lies along `thick`."""
    behind = np.array([1.0, 0.65, 0.3, 0.07, 0.0, 0.07, 0.3, 0.65, 1.0])[:, None]
    above = np.array([0.0, 0.042, 0.06, 0.038, 0.0, -0.03, -0.05, -0.03, 0.0])[:, None]
    outline = behind * (-1, 0, 0) + above * thick
    return loft(sections_m[:, None, :3] * (-1, 1, 1) + sections_m[:, None, 3:] * outline, colour)
