"""Equipment that stands beside the stand from the first frame to the last."""

import numpy as np

from avitrack_ros.simulation.bodies import fleet, special_fleet
from avitrack_ros.simulation.bodies.vehicle import Vehicle
from avitrack_ros.simulation.script.timeline import Timeline

_TRAILERS = (fleet.BaggageCart, special_fleet.ContainerDolly, special_fleet.LoadedContainerDolly)
_SPARES = (fleet.BeltLoader, fleet.GroundPowerUnit, fleet.BaggageTug, fleet.PushbackTractor, special_fleet.Van)
_ROW_END_Y_M = 50.0
_ROW_PITCH_M = 2.7
_ATTEMPTS = 40


def park_equipment(timeline: Timeline, rng: np.random.Generator, count: int, inner_x_m: float) -> None:
    """Parks two spare vehicles, then strings of trailers, in two rows down each side, where nobody ever passes."""
    parked = 0
    for _ in range(_ATTEMPTS):
        x = rng.choice([-1.0, 1.0]) * (inner_x_m + _ROW_PITCH_M * rng.integers(2))
        y, heading = rng.uniform(inner_x_m - 3.0, _ROW_END_Y_M), rng.choice([-1.0, 1.0]) * np.pi / 2
        kinds, length = (_SPARES, 1) if parked < 2 else (_TRAILERS, rng.integers(2, 6))
        kind: type[Vehicle] = kinds[rng.integers(len(kinds))]
        for _ in range(min(length, count - parked)):
            body = kind(rng, grey=bool(rng.random() < 0.5))
            place = (x + rng.normal(0, 0.1), y)
            if y > _ROW_END_Y_M or not timeline.park(body, place, heading + rng.normal(0, 0.04)):
                break
            parked += 1
            y += rng.uniform(3.7, 4.0)
