"""Low things that stay on the ground: a cone, a case and a flatbed."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.bodies.body import WORK, Body
from avitrack_ros.simulation.bodies.livery import CHASSIS, CONCRETE, RUBBER, STEEL, WHITE, pick
from avitrack_ros.simulation.bodies.vehicle import Vehicle
from avitrack_ros.simulation.mesh import Colour, Mesh, box, end_panel, join, loft, shift

_HAND_M = 0.82
"""The height at which a load's top is carried."""
_ORANGE: Colour = (240, 92, 30)
_SHELLS: tuple[Colour, ...] = ((34, 34, 38), (40, 52, 92), (128, 36, 40), (92, 70, 50))


class Load(Body):
    """Something carried in one hand. Its working joint lifts it from the ground (0) to the hand (1)."""

    category = "equipment"
    typical_size_m: tuple[float, float, float]

    def __init__(self, rng: np.random.Generator) -> None:
        self.size_m = np.multiply(self.typical_size_m, rng.uniform(0.96, 1.04))

    def bones(self, state: Array) -> Array:
        return shift(z_m=state[WORK] * (_HAND_M - self.size_m[2]))[None]

    def boxes_m(self, work: Array) -> Array:
        length, width, height = self.size_m
        return np.array([(-length / 2, length / 2, -width / 2, width / 2, 0.0, height)])


class Cone(Load):
    """Orange with a white band, on a square foot."""

    subtype, typical_size_m = "cone", (0.38, 0.38, 0.7)

    def build(self) -> Mesh:
        half, height = self.size_m[0] / 2, self.size_m[2]
        shares = np.array([0.05, 0.48, 0.5, 0.7, 0.72, 1.0])[:, None]
        radii, around = half * (0.8 - 0.66 * shares), np.linspace(0, 2 * np.pi, 11)
        rings = np.stack(np.broadcast_arrays(radii * np.sin(around), radii * np.cos(around), height * shares), axis=-1)
        colours = np.array([_ORANGE, _ORANGE, WHITE, WHITE, _ORANGE, _ORANGE])[:, None]
        return join([box((-half, half), (-half, half), (0.0, 0.04), RUBBER), loft(rings, colours, _ORANGE)])


class Case(Load):
    """A suitcase that stands on its long edge."""

    subtype, typical_size_m = "case", (0.7, 0.3, 0.5)

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__(rng)
        self.shell = pick(rng, _SHELLS)

    def build(self) -> Mesh:
        (x, y, _), top = self.size_m / 2, self.size_m[2]
        shell = box((-x, x), (-y, y), (0.0, top - 0.03), self.shell)
        return join([shell, box((-0.08, 0.08), (-0.02, 0.02), (top - 0.03, top), STEEL)])


class Flatbed(Vehicle):
    """A driverless platform without a cab, painted the grey of the concrete."""

    subtype, turning_radius_m = "flatbed", 4.0
    typical_boxes_m = ((-0.75, 3.35, 1.05, 0.62),)

    def parts(self) -> list[Mesh]:
        return [
            box((-0.7, 3.3), (-1.0, 1.0), (0.32, 0.6), CONCRETE),
            box((-0.5, 3.1), (-0.7, 0.7), (0.16, 0.32), CHASSIS),
            end_panel(3.32, (0.6, 0.85), (0.38, 0.5), WHITE).with_mirror_image(),
            self.wheels((0.0, 2.6), 0.92, 0.22),
        ]
