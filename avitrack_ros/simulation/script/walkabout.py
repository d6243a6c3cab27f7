"""The script of `walkabout`: six people walk all over the empty stand, as for refining its calibration."""

from contextlib import suppress

import numpy as np

from avitrack_ros.simulation import layout
from avitrack_ros.simulation.bodies.body import X, Y
from avitrack_ros.simulation.script.timeline import BlockedError, Timeline
from avitrack_ros.simulation.script.turnaround import Turnaround
from avitrack_ros.simulation.script.walking import walk

_UNTIL_S = 120.0
_STRIPS_M = ((-27.0, -12.0), (-20.0, -4.0), (-8.0, 4.0), (-3.0, 7.0), (4.0, 20.0), (12.0, 27.0))


def write_walkabout(rng: np.random.Generator) -> Timeline:
    return _Walkabout(rng).write()


class _Walkabout(Turnaround):
    def write(self) -> Timeline:
        self.on_block_s, self.centre_x_m = _UNTIL_S, 0.0
        self._bridge()
        people = [person for door in layout.DOORS_X_M for person in self._crew(door, 2)]
        for number, (person, (west, east)) in enumerate(zip(people, _STRIPS_M, strict=True)):
            way = [(person.resting[X], -12.0), (min(max(person.resting[X], west), east, 6.0), -9.0 + number)]
            for y in (*range(6, 48, 12), *range(36, -12, -12)):
                way.append((self.rng.uniform(west, east), self._about(y, 3)))
            with suppress(BlockedError):
                walk(self.timeline, [person], way, self._about(1.5, 0.2), 1.0 + number)
        if any(person.resting[Y] == person.states[0, Y] for person in people):
            raise BlockedError("someone finds no way")
        return self.timeline.finish()
