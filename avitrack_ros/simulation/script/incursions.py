"""The script of `incursions`: an arrival during which four things go wrong.

Each is marked when it becomes true of the actors' own boxes, by the limits that docs/activity.md gives as defaults.
"""

import numpy as np
import shapely

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.simulation import layout
from avitrack_ros.simulation.bodies import fleet
from avitrack_ros.simulation.bodies.body import SPEED, X
from avitrack_ros.simulation.script.paths import FPS
from avitrack_ros.simulation.script.timeline import Actor, BlockedError, Interval, Milestone, Timeline
from avitrack_ros.simulation.script.turnaround import Turnaround
from avitrack_ros.simulation.script.walking import walk

_OVERHEAD_M, _BESIDE_THE_PATH_M, _FROM_AN_ENGINE_M, _NEAR_M = 2.3, 1.0, 3.0, 3.0
_REACTION_S, _BRAKING_M_S2 = 1.0, 2.0


def write_incursions(rng: np.random.Generator) -> Timeline:
    return _Incursions(rng).write()


class _Incursions(Turnaround):
    def write(self) -> Timeline:
        self.aircraft, self.on_block_s = self._taxi_in()
        self._bridge()
        self._runs_across()
        self._walks_to_an_engine()
        self._races_past()
        self._brakes_late()
        return self.timeline.finish()

    def _runs_across(self) -> None:
        (runner,), y = self._crew(layout.DOORS_X_M[1], 1), self._about(3.0, 0.5)
        way = [(runner.resting[X], -15.0), (6.0, y), (-8.0, y), (-8.0, -4.0)]
        run = walk(self.timeline, [runner], way, self._about(2.2, 0.2), self._about(1.0, 0.5))
        boxes = self.aircraft.solids[round(run.start_s * FPS) : round(self.on_block_s * FPS) + 1 : 2]
        low = boxes[..., 5] < _OVERHEAD_M
        self._mark_approach("swept_path", runner, run, _ground(boxes[low]), _BESIDE_THE_PATH_M)

    def _walks_to_an_engine(self) -> None:
        (handler,) = self._crew(layout.DOORS_X_M[0], 1)
        self._walk([handler], [(handler.resting[X], -15.0), self._near(-11.0, -1.0)], self._about(8, 2))
        going = self._walk([handler], [self._near(-6.5, 9.6)], self.on_block_s + self._about(3, 1))
        self._walk([handler], [self._near(-12.0, 2.0)], going.end_s + 2)
        boxes = self.aircraft.solids[-1]
        engines = boxes[(boxes[:, 5] > 0) & (boxes[:, 5] < 1)]
        self._mark_approach("engine_zone", handler, going, _ground(engines), _FROM_AN_ENGINE_M)

    def _races_past(self) -> None:
        body, x = fleet.BaggageTug(self.rng, self._grey()), self.centre_x_m - self.airframe.half_span_m - 2
        body.acceleration_m_s2 = 2.0
        tug = self.timeline.add(body, (x, 130.0), -np.pi / 2)
        way = [(x, layout.HEAD_WESTBOUND_Y_M), (-70.0, layout.HEAD_WESTBOUND_Y_M)]
        race = self.timeline.drive(tug, way, self._about(7.5, 0.4), self.on_block_s + self._about(2, 2))
        self._mark_approach("too_fast", tug, race, _ground(self.aircraft.solids[-1]), _NEAR_M)

    def _brakes_late(self) -> None:
        (dawdler,), y = self._crew(layout.DOORS_X_M[2], 1), layout.HEAD_WESTBOUND_Y_M
        body, x = fleet.GroundPowerUnit(self.rng, self._grey()), dawdler.resting[X]
        body.acceleration_m_s2 = 3.0
        unit = self.timeline.add(body, (75.0, y), np.pi)
        stands_s = self._walk([dawdler], [(x, y)], self._about(30, 2)).end_s
        drive = self.timeline.drive(unit, [(x + body.front_m + 1.8, y)], self._about(5.0, 0.3), stands_s + 2)
        frames, gaps_m = _gaps(unit, drive, _ground(dawdler.solids[-1]))
        speeds = unit.states[frames, SPEED]
        self._mark("conflict", unit, frames[gaps_m <= _REACTION_S * speeds + speeds**2 / (2 * _BRAKING_M_S2)])

    def _mark_approach(self, name: str, actor: Actor, during: Interval, shape: shapely.Geometry, gap_m: float) -> None:
        frames, gaps_m = _gaps(actor, during, shape)
        self._mark(name, actor, frames[gaps_m <= gap_m])

    def _mark(self, name: str, actor: Actor, frames: Array) -> None:
        if not len(frames):
            raise BlockedError(f"{name} does not come about")
        self.timeline.milestones.append(Milestone(int(frames[0]) / FPS, name, actor.id, "alert"))


def _ground(boxes: Array) -> shapely.Geometry:
    return shapely.union_all([shapely.Polygon(rectangle(box[:2], box[2], 2 * box[3], 2 * box[4])) for box in boxes])


def _gaps(actor: Actor, during: Interval, shape: shapely.Geometry) -> tuple[Array, Array]:
    frames = np.arange(round(during.start_s * FPS), round(during.end_s * FPS))
    return frames, shapely.distance(shape, [_ground(actor.solids[frame]) for frame in frames])
