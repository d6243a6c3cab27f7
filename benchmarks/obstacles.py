"""Measures the smallest obstacle that keeps its ground from being free, by its distance from the camera.

    obstacles.py [SIZE]... [--cameras N] [--seed N] [--each]

For each size, such as 0.3 for a cube or 0.7x0.3x0.5, boxes in four colours appear at five distances from the first
camera of the simulated stand. Nobody carries them in, which is the harder case. They are scored from 2 s later, for
45 s. A cell of the table counts the colours whose ground is free at most 1 % of the time, and then those that are
occupied at least 90 % of it.
"""

import argparse
import math
from functools import partial

import numpy as np
from bench_cases import STORE, Case
from footage import print_head, print_row
from hazards import Rest, rests_in, watch

from avitrack_ros.arrays import Array
from avitrack_ros.records.event import Event
from avitrack_ros.simulation.bodies.body import WORK, Body
from avitrack_ros.simulation.data_set import simulate
from avitrack_ros.simulation.grounds import STAND
from avitrack_ros.simulation.mesh import Colour, Mesh, box, shift
from avitrack_ros.simulation.scenarios import SCENARIOS, Scenario
from avitrack_ros.simulation.script.paths import FPS
from avitrack_ros.simulation.script.timeline import Timeline
from avitrack_ros.simulation.script.turnaround import Turnaround
from avitrack_ros.site.loading import load_site

_SIZES = ("0.15", "0.2", "0.3", "0.4", "0.6", "0.6x0.6x1.2", "2x1x0.3")
_DISTANCES_M = (25, 35, 45, 55, 65)
_COLOURS: dict[str, Colour] = {
    "black": (34, 34, 38),
    "orange": (240, 92, 30),
    "white": (235, 235, 235),
    "grey": (105, 105, 105),
}
_APART_M, _APPEAR_S, _GRACE_S, _DURATION_S, _FPS = 5.5, 5.0, 2.0, 52.0, 2.5
_FAR_AWAY_M = 500.0


class _Box(Body):
    """Its working joint puts it on the ground (0), or out of every picture (1)."""

    category = "equipment"

    def __init__(self, size_m: Array, colour: str) -> None:
        self.size_m, self.subtype = size_m, colour

    def build(self) -> Mesh:
        x, y, _ = self.size_m / 2
        return box((-x, x), (-y, y), (0.0, self.size_m[2]), _COLOURS[self.subtype])

    def bones(self, state: Array) -> Array:
        return shift(z_m=state[WORK] * _FAR_AWAY_M)[None]

    def boxes_m(self, work: Array) -> Array:
        x, y, _ = self.size_m / 2
        return np.array([(-x, x, -y, y, 0.0, self.size_m[2])])


class _Boxes(Turnaround):
    def write_boxes(self, size_m: Array) -> Timeline:
        self.on_block_s, self.centre_x_m = 2 * _DURATION_S, 0.0
        self._bridge()
        x, y, height = STAND.mounts[STAND.preferred[0]].position_m
        for distance in _DISTANCES_M:
            for column, colour in enumerate(self.rng.permutation(list(_COLOURS))):
                across = (column - 1.8) * _APART_M + self.rng.uniform(-0.5, 0.5)
                place = x + across, y + math.sqrt(distance**2 - height**2 - across**2)
                actor = self.timeline.add(_Box(size_m, colour), place, self.rng.uniform(0, math.pi))
                actor.states[: round(_APPEAR_S * FPS), WORK], actor.listed_from_s = 1.0, _APPEAR_S + _GRACE_S
        return self.timeline


def _script(size_m: Array, random: np.random.Generator) -> Timeline:
    return _Boxes(random).write_boxes(size_m)


def measure(size: str, cameras: int, seed: int) -> tuple[list[Rest], list[Event]]:
    """The boxes, from the nearest row to the farthest, and the alerts."""
    name, size_m = f"boxes-{size}", np.resize([float(side) for side in size.split("x")], 3)
    SCENARIOS[name] = Scenario(name, partial(_script, size_m), 0.0, _DURATION_S, starts_empty=True)
    footage = Case.parse(f"{name},seed={seed},cameras={cameras}")
    if not (STORE / str(footage) / "site.yaml").exists():
        simulate(STORE / str(footage), name, seed, cameras=cameras, fps=_FPS)
    rests = list(rests_in(footage.folder()))
    instants = Case.parse(f"{footage},detector.plugin=none").instants()
    return rests, watch(load_site(footage.folder() / "site.yaml"), instants, rests)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sizes", nargs="*", default=_SIZES)
    parser.add_argument("--cameras", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--each", action="store_true", help="also print a row for each box")
    arguments = parser.parse_args()
    print_head("Size, m", *(f"{distance} m" for distance in _DISTANCES_M), "`person_down`")
    for size in arguments.sizes:
        rests, alerts = measure(size, arguments.cameras, arguments.seed)
        scores = [rest.scores() for rest in rests]
        kept = np.array([(one["free"] <= 0.01, one["occupied"] >= 0.9) for one in scores])
        counts = (f"{safe}, {found}" for safe, found in kept.reshape(-1, len(_COLOURS), 2).sum(axis=1))
        print_row(size, *counts, sum(alert.name == "person_down" for alert in alerts))
        for rest, one in zip(rests, scores, strict=True) if arguments.each else ():
            print_row(rest.name, *one.values())


if __name__ == "__main__":
    main()
