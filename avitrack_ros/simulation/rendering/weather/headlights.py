"""Where the lamps of vehicles and of the aircraft are, and when they are on."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.bodies.body import HEADING, SPEED, X, Y
from avitrack_ros.simulation.script.paths import FPS, sampled
from avitrack_ros.simulation.script.timeline import Actor

_ON_AROUND_S = 2.0
"""Lamps are on from this long before a move until this long after it."""
_LOW_PARTS_M = 1.0
"""Lamps sit on the foremost part below this height: a bumper, or the aircraft's nose leg."""
_HEADLAMP_M, _TAXI_LIGHT_M = 0.65, 1.4
"""Heights above the ground."""


class Headlights:
    def __init__(self, actors: Sequence[Actor]) -> None:
        driven = [actor for actor in actors if actor.body.category in ("vehicle", "aircraft")]
        self._fitted = [(actor, _lamps_m(actor)) for actor in driven if actor.states[:, SPEED].any()]

    def at(self, time_s: float) -> Array:
        """Rows of (x, y, z, heading) of the lamps that are on."""
        frame, around, rows = time_s * FPS, round(_ON_AROUND_S * FPS), []
        for actor, lamps_m in self._fitted:
            if actor.states[max(round(frame) - around, 0) : round(frame) + around, SPEED].any():
                x, y, heading = sampled(actor.states, frame)[[X, Y, HEADING]]
                cos, sin = np.cos(heading), np.sin(heading)
                rows += [(x + a * cos - b * sin, y + a * sin + b * cos, z, heading) for a, b, z in lamps_m]
        return np.array(rows).reshape(-1, 4)


def _lamps_m(actor: Actor) -> list[tuple[float, float, float]]:
    """In the body's frame: a pair for a vehicle, and one taxi light for an aircraft."""
    mesh = actor.body.mesh
    chassis_m = mesh.posed(actor.body.bones(actor.states[0])).points_m[mesh.bones == 0]
    low_m = chassis_m[chassis_m[:, 2] < _LOW_PARTS_M]
    front_m = float(low_m[:, 0].max()) + 0.05
    if actor.body.category == "aircraft":
        return [(front_m, 0.0, _TAXI_LIGHT_M)]
    side_m, height_m = 0.72 * float(low_m[:, 1].max()), min(_HEADLAMP_M, float(chassis_m[:, 2].max()) - 0.15)
    return [(front_m, side_m, height_m), (front_m, -side_m, height_m)]
