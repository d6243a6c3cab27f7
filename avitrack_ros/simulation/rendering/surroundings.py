"""Everything that never moves: the terminal, the masts, the neighbours' equipment, far-off buildings."""

from itertools import pairwise, product

import numpy as np

from avitrack_ros.simulation import layout
from avitrack_ros.simulation.bodies.aircraft import Aircraft
from avitrack_ros.simulation.bodies.fleet import BaggageCart
from avitrack_ros.simulation.bodies.livery import CHASSIS, STEEL, YELLOW
from avitrack_ros.simulation.mesh import Colour, Mesh, box, join, rod, shift, side_panel, yaw

_CLADDING: Colour = (186, 180, 168)


def surroundings(rng: np.random.Generator, fixtures: layout.Fixtures = layout.FIXTURES) -> list[Mesh]:
    near = [_terminal(rng), _posts(fixtures)]
    if fixtures.neighbours_carts:
        near.append(_spare_carts(rng))
    return [*near, _far_side(rng)]


def containers(stack: layout.Structure, rng: np.random.Generator) -> Mesh:
    """Ribbed, in faded colours, three along and three high."""
    parts, (south, north) = [], stack.y_m
    for (west, east), (low, high) in product(*(pairwise(np.linspace(*span, 4)) for span in (stack.x_m, stack.z_m))):
        red, green, blue = rng.uniform(60, 190, 3)
        parts.append(box((west, east), (south, north), (low, high), (red, green, blue)))
        for x in np.arange(west + 0.3, east - 0.3, 0.6):
            rib = (0.7 * red, 0.7 * green, 0.7 * blue)
            parts.append(box((x, x + 0.2), (south - 0.04, south), (low + 0.15, high - 0.15), rib, edge_m=3.0))
    return join(parts).weathered(int(rng.integers(2**31)))


def _terminal(rng: np.random.Generator) -> Mesh:
    terminal, wall = layout.TERMINAL, layout.TERMINAL_Y_M + 0.04
    parts = [box(terminal.x_m, terminal.y_m, terminal.z_m, _CLADDING, edge_m=3.0).weathered(0, 0.02)]
    for x in np.arange(terminal.x_m[0] + 0.5, terminal.x_m[1] - 2, 2.5):
        tint = rng.uniform(0.8, 1.25)
        parts.append(side_panel((x, x + 2.3), wall, (4.8, 9.2), (70 * tint, 96 * tint, 112 * tint)))
        if rng.random() < 0.3 and min(abs(x + 1 - door) for door in layout.DOORS_X_M) > 3.5:
            parts.append(side_panel((x, x + 2.2), wall, (0.0, rng.uniform(2.1, 3.2)), (116, 126, 136)))
    parts += [side_panel((x - 1.9, x + 1.9), wall, (0.0, 2.6), (26, 26, 28)) for x in layout.DOORS_X_M]
    return join(parts)


def _posts(fixtures: layout.Fixtures) -> Mesh:
    parts = []
    if root := fixtures.bridge:
        (x, y), (low, high) = root.pivot_m, root.heights_m
        parts += [
            rod((x, y, 0), (x, y, low), layout.ROTUNDA_COLUMN_RADIUS_M, STEEL, sides=10),
            rod((x, y, low), (x, y, high), layout.ROTUNDA_RADIUS_M, (168, 168, 166), (182, 182, 180), 16),
            box(root.link.x_m, root.link.y_m, root.link.z_m, (168, 168, 166)),
        ]
    for x, y in fixtures.masts_m:
        top = layout.MAST_HEIGHT_M
        parts.append(rod((x, y, 0), (x, y, top), layout.MAST_RADIUS_M, STEEL, sides=6))
        parts.append(rod((x, y, 0), (x, y, 1.0), 0.45, YELLOW, CHASSIS, 8))
        parts.append(box((x - 0.9, x + 0.9), (y - 0.3, y + 0.3), (top, top + 0.5), CHASSIS))
    return join(parts)


def _spare_carts(rng: np.random.Generator) -> Mesh:
    places = [(x, y) for x in (-37.0, 37.0) for y in (19.0, 22.6, 26.2, 29.8)]
    return join(BaggageCart(rng, grey=True).mesh.moved(shift(x, y) @ yaw(np.pi / 2)) for x, y in places)


def _far_side(rng: np.random.Generator) -> Mesh:
    parts = [Aircraft(rng).mesh.moved(shift(x, 205.0) @ yaw(np.pi / 2)) for x in (-120.0, -15.0, 85.0)]
    for x in np.arange(-420.0, 420.0, 60.0):
        height, grey = rng.uniform(9, 17), rng.uniform(150, 200)
        parts.append(box((x, x + 56), (240, 270), (0, height), (grey, grey, grey + 4), edge_m=15.0))
        parts.append(box((x + 2, x + 54), (239, 240), (0.45 * height, 0.75 * height), (104, 120, 134), edge_m=15.0))
    return join(parts)
