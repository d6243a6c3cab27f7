"""The script of `hazards`: people and things that come to rest on an empty stand, and stay obstacles."""

import numpy as np

from avitrack_ros.simulation import layout
from avitrack_ros.simulation.bodies.body import HEADING, SPEED, WORK, X, Y
from avitrack_ros.simulation.bodies.fleet import CateringTruck
from avitrack_ros.simulation.bodies.obstacles import Case, Cone, Flatbed, Load
from avitrack_ros.simulation.bodies.person import FallingPerson
from avitrack_ros.simulation.bodies.vehicle import Vehicle
from avitrack_ros.simulation.script.paths import FPS, Point
from avitrack_ros.simulation.script.timeline import Actor, BlockedError, Milestone, Timeline
from avitrack_ros.simulation.script.turnaround import Turnaround
from avitrack_ros.simulation.script.walking import crouch, walk

DURATION_S = 110.0
_SETTLED_S = 25.0
"""Every hazard is in its place by this time."""
_FALL_S, _CROUCH_S, _STAND_S = 1.0, 20.0, 40.0
_BESIDE_M = 0.45
"""From a carrier's middle to that of the load, in the right hand."""
_OUTSIDE_Y_M = layout.TERMINAL_Y_M + 2.5


def write_hazards(rng: np.random.Generator) -> Timeline:
    return _Hazards(rng).write()


class _Hazards(Turnaround):
    def write(self) -> Timeline:
        self.on_block_s, self.centre_x_m = DURATION_S + 10, 0.0  # the bridge stays parked while the cameras run
        self._bridge()
        side = 1.0 if self._either() else -1.0
        self._parks(Flatbed(self.rng, grey=True), side)
        self._parks(CateringTruck(self.rng), -side)
        west, middle, east = layout.DOORS_X_M
        further, nearer = (Case, Cone) if self._either() else (Cone, Case)
        first, second = self._crew(middle, 2)
        self._leaves(first, further(self.rng), (-_BESIDE_M, self._about(12.5, 0.7)), 0.0, on_path=True)
        self._leaves(second, nearer(self.rng), (-_BESIDE_M, self._about(6.0, 0.7)), 2.5, on_path=True)
        (third,) = self._crew(west - 1.2, 1)
        self._leaves(third, Cone(self.rng), self._near(-13.0, 8.0, 0.7), 1.0, on_path=False)
        self._stands(self._crew(west + 1.2, 1)[0])
        self._falls(west)
        croucher, *walkers = self._crew(east, 3)
        self._crouches(croucher)
        self._stroll(*walkers)
        return self.timeline.finish()

    def _parks(self, body: Vehicle, side: float) -> None:
        """Drives in from the east (`side` 1) or the west (-1), and parks clear of the engines' track."""
        row, (x, y) = self._about(14.5, 0.5), self._near(12.5 * side, 21.0, 1.0)
        vehicle = self.timeline.add(body, (52.0 * side, row), np.pi if side > 0 else 0.0)
        way = [(x + side * self._about(2.0, 2.0), row), (x, y)]
        self._settled(self.timeline.drive(vehicle, way, self._about(4.2, 0.4), self._about(2.0, 1.5)).end_s)

    def _leaves(self, carrier: Actor, body: Load, at_m: Point, start_s: float, on_path: bool) -> None:
        """Carries a load out, puts it down, steps away from it and goes back indoors."""
        (x, y), timeline = at_m, self.timeline
        self._walk_out(carrier, [(x + 2.0 * on_path, y - 8.0), (x, y - 2.0), (x, y)], start_s, 1.75)
        lowering = timeline.work(carrier, 1.0, 1.0)
        risen_s = timeline.work(carrier, 0.0, 1.0, lowering.end_s + 0.5).end_s
        down = round(self._settled(lowering.end_s) * FPS)

        load = timeline.add(body, at_m, 0.0)
        load.listed_from_s = down / FPS
        held = carrier.states[np.minimum(np.arange(timeline.frames), down)]
        held[:, X] += _BESIDE_M * np.sin(held[:, HEADING])
        held[:, Y] -= _BESIDE_M * np.cos(held[:, HEADING])
        held[:, WORK] = 1 - held[:, WORK]
        load.states, load.solids = held, body.solids(held)
        # The load overlaps its carrier's box, so it takes no room of its own until the carrier has stepped away.
        load.solids[: round((risen_s + 3.0) * FPS), :, 5:] = 0.0
        if on_path:
            self._alert(load.listed_from_s, "object_left", load)
        self._go_indoors(carrier, [(x - 2.2, y), (x - 2.4, -6.0)], risen_s)

    def _falls(self, door_x_m: float) -> None:
        person = self.timeline.add(FallingPerson(self.rng), (door_x_m, layout.TERMINAL_Y_M - 1.6), np.pi / 2)
        x, y = self._near(-8.0, 3.5, 0.6)
        self._walk_out(person, [(x + self._about(0.0, 2.0), y - 2.5), (x, y)], 3.0, 1.45)
        fall = np.tile(person.resting, (round(_FALL_S * FPS) + 1, 1))
        fall[:, SPEED], fall[:, WORK] = 0.0, np.linspace(0, 1, len(fall)) ** 2
        self._alert(self._settled(self.timeline.move({person: fall}).end_s), "person_down", person)

    def _stands(self, person: Actor) -> None:
        x, y = self._near(-6.0, 11.0, 0.6)
        still_s = self._settled(self._walk_out(person, [(-5.0, -4.0), (-5.0, 7.0), (x, y)], 0.0, 1.6))
        self._go_indoors(person, [(-4.0, 7.0), (-4.0, -6.0)], still_s + _STAND_S)

    def _crouches(self, person: Actor) -> None:
        there_s = self._walk_out(person, [(6.0, -7.0), self._near(6.0, 7.0, 0.7)], 1.0, 1.5)
        crouching = crouch(self.timeline, person, self._about(_CROUCH_S, 1.0), there_s)
        self._settled(crouching.start_s + 1.0)
        self._go_indoors(person, [(4.0, 3.0), (5.0, -8.0)], crouching.end_s)

    def _stroll(self, first: Actor, second: Actor) -> None:
        """Two people walk round the hazards without stopping."""
        inner = [
            (3.0, 10.0),
            (4.0, 29.0),
            (-5.0, 29.0),
            (-4.0, 17.0),
            (7.0, 15.0),
            (8.0, 30.0),
            (3.0, 24.0),
            (3.0, 0.0),
        ]
        outer = [(3.0, 2.0), (9.0, 11.0), (19.0, 11.0), (19.0, 32.0), (-18.0, 32.0), (-18.0, 12.0), (-17.0, -4.0)]
        for person, corners, start_s in ((first, inner, 5.0), (second, outer, 9.0)):
            way = [(person.resting[X], _OUTSIDE_Y_M), (7.0, -8.0), *(self._near(x, y, 0.5) for x, y in corners)]
            self._go_indoors(person, way, self._about(start_s, 1.0))

    def _walk_out(self, person: Actor, corners_m: list[Point], start_s: float, speed_m_s: float) -> float:
        """Walks out of the door and along the corners. Returns the time of arrival."""
        way = [(person.resting[X], _OUTSIDE_Y_M), *corners_m]
        return walk(self.timeline, [person], way, self._about(speed_m_s, 0.05), start_s + self._about(0.4, 0.4)).end_s

    def _alert(self, time_s: float, name: str, actor: Actor) -> None:
        self.timeline.milestones.append(Milestone(time_s, name, actor.id, "alert"))

    @staticmethod
    def _settled(time_s: float) -> float:
        if time_s > _SETTLED_S:
            raise BlockedError(f"a hazard is not in its place until {time_s:.1f} s")
        return time_s
