"""Poses and lights the actors, once an instant for all cameras."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.bodies.body import X, Y
from avitrack_ros.simulation.layout import TERMINAL
from avitrack_ros.simulation.mesh import Mesh
from avitrack_ros.simulation.rendering.heat import warmed
from avitrack_ros.simulation.rendering.light import Daylight, LitMesh
from avitrack_ros.simulation.script.paths import sampled
from avitrack_ros.simulation.script.timeline import Actor

_LARGEST_SHADED_M = 8.0
_TERMINAL_FLOORS = np.array([(*TERMINAL.solid[:5], z_m, z_m) for z_m in np.linspace(2.5, TERMINAL.z_m[1], 3)])


class Stage:
    """Whatever has not changed since the last call comes back as the same object, which lets a view skip it."""

    def __init__(
        self, actors: Sequence[Actor], scenery: Sequence[Mesh], daylight: Daylight, thermal: bool = False
    ) -> None:
        self._actors, self._daylight, self._thermal = actors, daylight, thermal
        self._scenery = [warmed(mesh, "") if thermal else daylight.light(mesh) for mesh in scenery]
        self._overhead = [actor for actor in actors if _aloft(actor.solids[0]).any()]
        self._lit: dict[Actor, tuple[bytes, LitMesh]] = {}

    def at(self, frame: float) -> list[LitMesh]:
        solids = np.concatenate([_TERMINAL_FLOORS, *(sampled(actor.solids, frame) for actor in self._overhead)])
        overhead = solids[_aloft(solids)]
        lit = [self._light(actor, sampled(actor.states, frame), overhead) for actor in self._actors]
        return [*self._scenery, *lit]

    def _light(self, actor: Actor, state: Array, overhead: Array) -> LitMesh:
        near = self._daylight.shaded(np.array([[state[X], state[Y], 1.0]]), overhead, _LARGEST_SHADED_M)[0]
        overhead = overhead[near & (actor not in self._overhead)]
        key = state.tobytes() + overhead.tobytes()
        if actor not in self._lit or self._lit[actor][0] != key:
            mesh = actor.body.posed(state)
            lit = warmed(mesh, actor.body.category) if self._thermal else self._daylight.light(mesh, overhead)
            self._lit[actor] = key, lit
        return self._lit[actor][1]


def _aloft(solids: Array) -> Array:
    """Wings, fuselage, bridge and roofs, which shade what passes under them."""
    return np.asarray(solids[:, 5] > 1.5)
