"""The vehicles of wide-body and remote stands. Dimensions are typical, and from no particular maker."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.bodies.fleet import BaggageCart
from avitrack_ros.simulation.bodies.livery import CHASSIS, GLASS, RUBBER, STEEL, WHITE, YELLOW, lettering
from avitrack_ros.simulation.bodies.vehicle import FIRST_JOINT, FITTING, Vehicle
from avitrack_ros.simulation.mesh import Mesh, box, end_panel, join, rod, shift, side_panel

_ALUMINIUM = (188, 190, 194)


class ContainerLoader(Vehicle):
    """A front platform that rises to the hold, and a lift behind it."""

    subtype, turning_radius_m, acceleration_m_s2 = "container_loader", 5.5, 0.5
    typical_boxes_m = ((-2.6, 6.0, 1.75, 4.7),)

    def parts(self) -> list[Mesh]:
        rails = [rod((3.0, 1.6, 2.6), (5.9, 1.6, 2.6), 0.03, YELLOW)]
        rails += [rod((x, 1.6, 1.6), (x, 1.6, 2.6), 0.03, YELLOW) for x in (3.0, 4.4, 5.9)]
        front = [
            box((2.8, 6.0), (-1.65, 1.65), (1.4, 1.6), STEEL),
            box((4.8, 5.6), (-1.6, -1.0), (1.6, 2.6), self.livery.main),
            join(rails).with_mirror_image(),
        ]
        scissors = [rod((a, 1.1, 0.0), (b, 1.1, 1.0), 0.08, CHASSIS) for a, b in ((3.0, 5.6), (5.6, 3.0))]
        return [
            box((-2.5, 2.7), (-1.6, 1.6), (0.25, 0.55), STEEL),
            *(box((x, x + 0.15), (-1.4, 1.4), (0.55, 0.6), CHASSIS) for x in np.arange(-2.2, 2.5, 0.6)),
            box((2.7, 5.8), (-1.5, 1.5), (0.25, 1.25), self.livery.main),
            box((2.5, 2.8), (1.3, 1.6), (0.5, 3.0), self.livery.trim).with_mirror_image(),
            join(front).on_bone(FIRST_JOINT),
            join(scissors).with_mirror_image().on_bone(FIRST_JOINT + 1),
            self.wheels((0.0, 4.4), 1.68, 0.3),
        ]

    def joints(self, work: float) -> list[Array]:
        rise_m = 1.9 * work
        return [shift(z_m=rise_m), shift(z_m=1.25) @ np.diag([1.0, 1.0, 0.15 + rise_m, 1.0])]


class ContainerDolly(BaggageCart):
    """A bare roller deck, half a metre high."""

    subtype = "container_dolly"
    typical_boxes_m = ((-0.6, 2.2, 0.9, 0.6),)

    def parts(self) -> list[Mesh]:
        return [
            box((-0.55, 2.15), (-0.85, 0.85), (0.36, 0.48), self.livery.main),
            *(box((x, x + 0.12), (-0.75, 0.75), (0.48, 0.53), CHASSIS) for x in np.arange(-0.3, 2.0, 0.42)),
            rod((2.1, 0, 0.35), (self.typical_eye_m, 0, 0.35), 0.04, CHASSIS).on_bone(FITTING),
            self.wheels((0.0, 1.65), 0.8, 0.18),
        ]


class LoadedContainerDolly(ContainerDolly):
    subtype = "loaded_container_dolly"
    typical_boxes_m = ((-0.6, 2.2, 0.9, 2.15),)

    def parts(self) -> list[Mesh]:
        container = [
            box((-0.1, 1.45), (-0.77, 0.77), (0.53, 2.13), _ALUMINIUM),
            box((1.45, 1.9), (-0.77, 0.77), (1.05, 2.13), _ALUMINIUM),
            side_panel((0.0, 1.35), 0.79, (0.62, 2.05), self.livery.trim),
        ]
        return [*super().parts(), *container]


class PassengerStairs(Vehicle):
    """A light truck under a flight of stairs, whose head is at the front and rises to the door."""

    subtype, turning_radius_m = "passenger_stairs", 5.0
    typical_boxes_m = ((-2.3, 4.9, 1.15, 5.1),)

    def parts(self) -> list[Mesh]:
        foot, head = np.array([-2.1, 0.3]), np.array([3.3, 2.6])
        flight = [box((x - 0.17, x + 0.17), (-0.7, 0.7), (z - 0.1, z), STEEL) for x, z in np.linspace(foot, head, 16)]
        walls = [
            box((x - 0.2, x + 0.2), (0.7, 0.76), (z - 0.15, z + 0.85), WHITE) for x, z in np.linspace(foot, head, 15)
        ]
        walls.append(box((3.4, 4.8), (0.7, 0.76), (2.5, 3.45), self.livery.trim))
        flight += [box((3.4, 4.9), (-0.8, 0.8), (2.5, 2.6), STEEL), join(walls).with_mirror_image()]
        return [
            box((-0.8, 4.1), (-0.95, 0.95), (0.35, 0.8), self.livery.main),
            join(flight).on_bone(FIRST_JOINT),
            rod((2.4, 0.6, 0.8), (2.4, 0.6, 2.6), 0.08, CHASSIS).with_mirror_image(),
            self.cab((2.7, 4.2), (-0.92, 0.92), (0.6, 1.95)),
            self.wheels((0.0, 3.2), 1.0, 0.36),
        ]

    def joints(self, work: float) -> list[Array]:
        return [np.diag([1.0, 1.0, 1.0 + 0.45 * work, 1.0])]


class ApronBus(Vehicle):
    subtype, turning_radius_m, acceleration_m_s2 = "apron_bus", 5.5, 0.7
    typical_boxes_m = ((-3.3, 10.0, 1.5, 3.2),)

    def parts(self) -> list[Mesh]:
        side = [side_panel((x, x + 1.3), 1.47, (1.15, 2.5), GLASS) for x in np.arange(-3.0, 8.7, 1.44)]
        side += [side_panel((x, x + 1.4), 1.49, (0.35, 2.5), CHASSIS) for x in (-2.4, 2.0, 5.0)]
        side.append(side_panel((-3.2, 9.9), 1.47, (0.6, 0.95), self.livery.trim))
        return [
            box((-3.2, 9.9), (-1.45, 1.45), (0.28, 2.85), self.livery.main),
            box((1.0, 4.0), (-0.9, 0.9), (2.85, 3.15), WHITE),
            end_panel(9.92, (-1.3, 1.3), (1.1, 2.6), GLASS),
            end_panel(-3.22, (-1.3, 1.3), (1.3, 2.5), GLASS, -1),
            join(side).with_mirror_image(),
            self.wheels((0.0, 7.2), 1.48, 0.45),
            self.bumpers((-3.2, 9.9), 1.45, 0.3),
        ]


class Van(Vehicle):
    subtype, turning_radius_m = "van", 5.0
    typical_boxes_m = ((-1.1, 4.2, 1.15, 2.2),)

    def parts(self) -> list[Mesh]:
        return [
            box((-1.0, 2.1), (-0.95, 0.95), (0.3, 2.05), self.livery.main),
            box((3.3, 4.1), (-0.92, 0.92), (0.3, 1.15), self.livery.main, 0.2),
            lettering((-0.6, 1.8), 0.97, (1.2, 1.65), self.livery.trim, self.livery.seed).with_mirror_image(),
            end_panel(-1.02, (-0.02, 0.02), (0.5, 2.0), RUBBER, -1),
            self.cab((2.1, 3.4), (-0.93, 0.93), (0.3, 2.0)),
            self.wheels((0.0, 3.2), 0.98, 0.34),
            self.bumpers((-1.0, 4.1), 0.92, 0.3),
        ]
