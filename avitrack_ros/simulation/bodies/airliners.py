"""Airliners whose size, proportions and engines are drawn by seed, so that they match no type of the library."""

from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.bodies.aircraft import BELLY_M, Aircraft
from avitrack_ros.simulation.bodies.livery import CHASSIS
from avitrack_ros.simulation.mesh import Mesh, box, shift, tube

Engines: TypeAlias = Literal["two_under_wings", "four_under_wings", "two_at_tail"]

_OUTER_ENGINE_SHARE = 0.65
"""Of the half span."""
_TAIL_ENGINE_SHARE = 0.7
"""Of the length, at the intake."""


class Airliner(Aircraft):
    """An `Aircraft` with other proportions, enlarged as a whole by `scale`.

    The inherited dimensions are those before scaling. `solids`, `posed` and the properties here are at full size.
    """

    def __init__(self, rng: np.random.Generator, scale: float = 1.0) -> None:
        super().__init__(rng)
        self.scale, self.sweep = scale, 0.5
        self.engines: Engines = "two_under_wings"
        self.turning_radius_m = Aircraft.turning_radius_m * max(scale, 1.0)
        self._set_length(self.length_m, nose_gear_m=rng.uniform(3.5, 4.2))

    @property
    def nose_to_gear_m(self) -> float:
        return self.scale * self.nose_gear_m

    @property
    def sill_m(self) -> float:
        """The height of the cabin's floor."""
        return self.scale * (BELLY_M + 0.76 * self.radius_m)

    def wing_station_m(self, out_m: float) -> float:
        """How far behind the nose the wing's middle is, at this distance from the centre line."""
        station, y, _, chord = self.scale * self._wing_sections()[:-1].T
        return float(np.interp(out_m, y, station + chord / 2))

    def bones(self, state: Array) -> Array:
        return np.diag([self.scale, self.scale, self.scale, 1.0])[None]

    def boxes_m(self, work: Array) -> Array:
        return np.asarray(self.scale * super().boxes_m(work))

    def _set_length(self, length_m: float, nose_gear_m: float) -> None:
        self.length_m, self.nose_gear_m = length_m, nose_gear_m
        self.nose_m = 0.47 * length_m
        self.wheelbase_m = self.nose_m - nose_gear_m
        self.intake_station_m = 0.305 * length_m

    def _wing_sections(self) -> Array:
        sections = super()._wing_sections()
        sections[:, 0] += (self.sweep - 0.5) * (sections[:, 1] - sections[0, 1])
        return sections

    def _stabiliser_root_m(self) -> tuple[float, float]:
        if self.engines == "two_at_tail":
            return self.length_m - 3.6, self.height_m - 0.7
        return super()._stabiliser_root_m()

    def _outer_engine_shift_m(self) -> tuple[float, float, float]:
        """Back, out and up from the inner engine, along the wing."""
        out_m = _OUTER_ENGINE_SHARE * self.half_span_m - self.engine_offset_m
        return self.sweep * out_m, out_m, 0.115 * out_m

    def _tail_engine_m(self) -> tuple[float, float, float]:
        """The station, offset and height of the middle of its intake."""
        offset_m = self.radius_m + self.engine_radius_m + 0.15
        return _TAIL_ENGINE_SHARE * self.length_m, offset_m, BELLY_M + 1.35 * self.radius_m

    def _engine_boxes_m(self) -> list[tuple[float, ...]]:
        if self.engines == "two_at_tail":
            (station, y, z), reach = self._tail_engine_m(), self.engine_radius_m
            return [(station, station + 4.9, y - reach, y + reach, z - reach, z + reach)]
        boxes = super()._engine_boxes_m()
        if self.engines == "four_under_wings":
            boxes.append(tuple(boxes[0] + np.repeat(self._outer_engine_shift_m(), 2)))
        return boxes

    def _engine(self) -> list[Mesh]:
        if self.engines == "two_at_tail":
            (station, y, z), radius = self._tail_engine_m(), self.engine_radius_m
            outline = ((0.0, 0.85), (0.3, 0.96), (1.5, 1.0), (3.4, 0.85), (4.9, 0.45))
            cowl = tube([(-back, 0.0, r * radius, r * radius) for back, r in outline], self.livery.trim, CHASSIS, 14)
            stub = box((-3.6, -1.0), (-radius - 0.9, 0.0), (-0.15, 0.15), self.livery.main)
            return [part.moved(shift(-station, y, z)) for part in (cowl, stub)]
        parts = super()._engine()
        if self.engines == "four_under_wings":
            back, out, up = self._outer_engine_shift_m()
            parts += [part.moved(shift(-back, out, up)) for part in parts]
        return parts


class UnlistedAirliner(Airliner):
    """From 27 to 46 m long, stubby or slender, with two or four engines under the wings, or two at a T-tail."""

    subtype = ""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__(rng, scale=rng.uniform(0.85, 1.02))
        choices: tuple[Engines, ...] = ("two_at_tail", "two_under_wings", "four_under_wings", "two_under_wings")
        self.engines = choices[rng.integers(len(choices))]
        self._set_length(rng.uniform(32.0, 45.0), nose_gear_m=rng.uniform(3.0, 3.8))
        self.half_span_m = rng.uniform(14.0, 17.8)
        self.radius_m = rng.uniform(1.55, 2.2)
        self.height_m = rng.uniform(9.5, 12.8)
        self.sweep = rng.uniform(0.25, 0.55)
        self.engine_radius_m = rng.uniform(0.85, 1.3) if self.engines == "two_under_wings" else rng.uniform(0.7, 0.9)
        self.engine_offset_m = rng.uniform(4.6, 5.8)
        if rng.random() < 0.3:
            self.livery = replace(self.livery, main=self.livery.trim, trim=self.livery.main)


class WideBody(Airliner):
    """From 55 to 67 m long, with two engines."""

    subtype = "wide_body"

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__(rng, scale=1.45)
        self._set_length(rng.uniform(38.0, 46.0), nose_gear_m=rng.uniform(4.0, 4.6))
        self.half_span_m = rng.uniform(19.5, 21.5)
        self.radius_m = rng.uniform(1.92, 2.14)
        self.sweep = rng.uniform(0.58, 0.68)
        self.engine_offset_m = rng.uniform(6.3, 6.8)
