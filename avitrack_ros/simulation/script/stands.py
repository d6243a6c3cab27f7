"""Turnarounds at stands that differ as real ones do. Every working place is measured from the aircraft that was drawn.

Moves are written in order of right of way: the aircraft and the bridge, vehicles, people, and last what stays parked.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from avitrack_ros.simulation import layout
from avitrack_ros.simulation.bodies import fleet, special_fleet
from avitrack_ros.simulation.bodies.aircraft import BELLY_M
from avitrack_ros.simulation.bodies.airliners import Airliner, WideBody
from avitrack_ros.simulation.bodies.body import HEADING, WORK, X, Y
from avitrack_ros.simulation.bodies.bridge import CAB_REACH_M
from avitrack_ros.simulation.bodies.drive_bridge import DriveBridge
from avitrack_ros.simulation.bodies.vehicle import Vehicle
from avitrack_ros.simulation.layout import HEAD_EASTBOUND_Y_M as HEAD_EAST
from avitrack_ros.simulation.layout import HEAD_WESTBOUND_Y_M as HEAD_WEST
from avitrack_ros.simulation.layout import BridgeRoot, Fixtures
from avitrack_ros.simulation.script.clearance import touch
from avitrack_ros.simulation.script.crews import Crews
from avitrack_ros.simulation.script.parking import park_equipment
from avitrack_ros.simulation.script.paths import FPS, Point, ahead, ease, follow, rounded, trail
from avitrack_ros.simulation.script.timeline import Actor, Interval, Timeline, steer

_EAST, _WEST = 0.0, np.pi
_HORIZON_S = 310.0
_ROLLING_START_S = 7.0
_OFF_STAGE_M = 52.0
"""How far from the centre line vehicles start."""
_TANKER_EXIT_Y_M = 9.5


@dataclass(frozen=True)
class StandPlan:
    """What sets one stand apart. `write` is its script."""

    aircraft: Callable[[np.random.Generator], Airliner]
    fixtures: Fixtures
    """Without a bridge, stairs and a bus come."""
    parked: int
    """About how many pieces of equipment stand by throughout."""
    crowded: bool = False

    def write(self, rng: np.random.Generator) -> Timeline:
        return _Turnaround(self, rng).write()


class _Turnaround:
    def __init__(self, plan: StandPlan, rng: np.random.Generator) -> None:
        self.plan, self.rng = plan, rng
        self.timeline = Timeline(_HORIZON_S, plan.fixtures.posts)
        self.airframe = airframe = plan.aircraft(rng)
        self.centre_x_m = self._about(layout.STOP_MARK_M[0], 0.15)
        self.wheel_y_m = self._about(layout.STOP_MARK_M[1], 0.3)
        self.nose_y_m = self.wheel_y_m - airframe.nose_to_gear_m
        self.skin_m = airframe.scale * airframe.radius_m
        self.half_span_m = airframe.scale * airframe.half_span_m
        self.tail_y_m = self._station(airframe.length_m)
        self.wide = isinstance(airframe, WideBody)
        self.caters_forward = airframe.engines == "two_at_tail" or (self.wide and self._either())
        self.aircraft, self.on_block_s = self._taxi_in()

    def write(self) -> Timeline:
        root = self.plan.fixtures.bridge
        doors_clear_s = self._stairs_and_bus() if root is None else self._bridge(root)
        self._ground_power()
        loading, train_x_m, foremost_y_m = self._holds_and_galley()
        fuelling, tanker_m = self._tanker()
        self._van(self._passage_m(tanker_m[0] + 5.5, height_m=2.4))
        tractor = self._tractor_arrives()

        crews = Crews(self.timeline, self.rng, self.on_block_s, self.plan.crowded)
        headroom = self.airframe.scale * BELLY_M >= 2.0
        chocks_m = self.centre_x_m + (1.25 if headroom else self.skin_m + 0.45), self.wheel_y_m - 1.5
        chocks_away_s = crews.at_the_nose(chocks_m, self._after(155, 2))
        crews.at_the_hold(loading, train_x_m, foremost_y_m)
        crews.at_the_wing(fuelling, tanker_m)
        if self.plan.crowded:
            crews.visitors()

        self._push_back(tractor, max(doors_clear_s, chocks_away_s) + self._about(3.0, 1.0))
        self.timeline.finish()
        park_equipment(self.timeline, self.rng, self.plan.parked, max(self.half_span_m, 18.0) + 2.5)
        return self.timeline

    def _about(self, value: float, spread: float) -> float:
        return float(value + self.rng.uniform(-spread, spread))

    def _after(self, delay_s: float, spread_s: float) -> float:
        """A time after on-block."""
        return self.on_block_s + self._about(delay_s, spread_s)

    def _either(self) -> bool:
        return bool(self.rng.random() < 0.5)

    def _station(self, unscaled_m: float) -> float:
        """The y of a place on the parked aircraft."""
        return self.nose_y_m + self.airframe.scale * unscaled_m

    def _vehicle(self, kind: type[Vehicle]) -> Vehicle:
        """A third are the colour of concrete."""
        return kind(self.rng, grey=bool(self.rng.random() < 1 / 3))

    def _served(self, name: str, actor: Actor, arrival: Interval, departure: Interval) -> Interval:
        self.timeline.mark(arrival.end_s, f"{name}_arrived", actor)
        self.timeline.mark(departure.start_s, f"{name}_departed", actor)
        return Interval(arrival.end_s, departure.start_s)

    def _taxi_in(self) -> tuple[Actor, float]:
        """It creeps over its last few metres."""
        body, side = self.airframe, 1.0 if self._either() else -1.0
        start = (side * body.scale * self._about(48.0, 3.0), layout.TAXILANE_Y_M + (20.0 if self.wide else 0.0))
        aircraft = self.timeline.add(body, start, _WEST if side > 0 else _EAST)
        stop = (self.centre_x_m, self.wheel_y_m + body.scale * body.wheelbase_m)
        path = rounded([start, (stop[0], start[1]), stop], body.turning_radius_m)
        speeds = [self._about(0.45, 0.15), self._about(5.2, 0.3)]
        top_m_s = np.interp(np.hypot(*(path - stop).T), [self._about(2.0, 1.0), 20.0], speeds)
        states = follow(aircraft.resting, path, top_m_s, body.acceleration_m_s2)
        on_block_s = self.timeline.move({aircraft: states[round(_ROLLING_START_S * FPS) :]}).end_s
        self.timeline.mark(on_block_s, "on_block", aircraft)
        return aircraft, on_block_s

    def _bridge(self, root: BridgeRoot) -> float:
        """It pauses short of the door while its operator lines up. Returns when it is parked again."""

        def reaching(cab_m: Point) -> tuple[float, float]:
            x, y = np.subtract(cab_m, root.pivot_m)
            return np.arctan2(y, x), np.hypot(x, y)

        body = DriveBridge(self.rng, _WEST, root.heights_m[0] + 0.3, self.airframe.sill_m)
        bridge, move = self.timeline.add(body, root.pivot_m, *reaching(root.parked_cab_m)), self.timeline.move
        x, y = self.centre_x_m + self.skin_m + CAB_REACH_M + 0.1, self._station(5.2)
        parked, short, docked = bridge.resting, bridge.resting, bridge.resting
        short[[HEADING, WORK]] = reaching((x + self._about(2.5, 1.0), self._about(y - 0.3, 0.5)))
        docked[[HEADING, WORK]] = reaching((x, y))
        paused = move({bridge: ease(parked, short, self._about(18, 3))}, self._after(6, 3))
        out = move({bridge: ease(short, docked, self._about(11, 3))}, paused.end_s + self._about(6.5, 2.5))
        back = move({bridge: ease(docked, parked, self._about(18, 2))}, self._after(146, 4))
        self.timeline.mark(out.end_s, "bridge_docked", bridge)
        self.timeline.mark(back.start_s, "bridge_withdrawn", bridge)
        return back.end_s

    def _dock(self, body: Vehicle, side: float, y_m: float, earliest_s: float) -> tuple[Actor, Interval]:
        """Drives square up to the fuselage and raises its platform. Every other driver makes a safety stop first."""
        actor = self.timeline.add(body, (side * _OFF_STAGE_M, y_m), _WEST if side > 0 else _EAST)
        x, speed_m_s = self.centre_x_m + side * (self.skin_m + 0.3 + body.front_m), self._about(3.8, 0.5)
        if self._either():
            stop = self.timeline.drive(actor, [(x + side * self._about(5.0, 1.0), y_m)], speed_m_s, earliest_s)
            earliest_s, speed_m_s = stop.end_s + self._about(3.5, 2.0), 0.9
        arrival = self.timeline.drive(actor, [(x, y_m)], speed_m_s, earliest_s)
        self.timeline.work(actor, 1.0, self._about(7, 2), arrival.end_s + 1.5)
        return actor, arrival

    def _undock(self, actor: Actor, tail_towards: float, earliest_s: float) -> Interval:
        """Lowers its platform, backs round a corner towards +y or -y, and leaves as it came."""
        start_x, y = actor.states[0, [X, Y]]
        x = np.sign(start_x) * (22.0 if self.wide else max(self.half_span_m + 3.5, 19.0))
        lowered = self.timeline.work(actor, 0.0, self._about(7, 2), earliest_s)
        back = self.timeline.drive(actor, [(x, y), (x, y + 7 * tail_towards)], 1.7, lowered.end_s + 2, reverse=True)
        self.timeline.drive(actor, [(x, y), (1.2 * start_x, y)], 4.5, back.end_s + 1)
        return back

    def _stairs_and_bus(self) -> float:
        """The built-in rules have no milestone for either. Returns when the stairs are clear."""
        stairs, _ = self._dock(self._vehicle(special_fleet.PassengerStairs), 1.0, self._station(5.2), self._after(0, 2))
        y, drive = self._about(1.2, 0.3), self.timeline.drive
        bus = self.timeline.add(self._vehicle(special_fleet.ApronBus), (_OFF_STAGE_M + 8, y), _WEST)
        drive(bus, [(self._about(21.5, 0.3), y)], self._about(4.0, 0.5), self._after(32, 4))
        drive(bus, [(15.6, y), (15.6, -10.0), (85.0, -10.0)], 4.0, self._after(100, 8))
        return self._undock(stairs, -1.0, self._after(142, 3)).end_s

    def _ground_power(self) -> None:
        lane, x, heading = (HEAD_WEST, 42.0, _WEST) if self._either() else (HEAD_EAST, -40.0, _EAST)
        unit, drive = self.timeline.add(self._vehicle(fleet.GroundPowerUnit), (x, lane), heading), self.timeline.drive
        x, y = self._about(-5.0, 0.5), self._about(-1.8, 0.4)
        arrival = drive(unit, [(x, lane), (x, y)], self._about(4.5, 0.6), self._after(-1, 4))
        departure = drive(unit, [(x, HEAD_WEST), (x - 6.0, HEAD_WEST)], 1.5, self._after(146, 4), reverse=True)
        drive(unit, [(x - 3.5, HEAD_WEST), (x + 4, HEAD_EAST), (75.0, HEAD_EAST)], 5.0, departure.end_s + 1)
        self._served("ground_power", unit, arrival, departure)

    def _holds_and_galley(self) -> tuple[Interval, float, float]:
        """Returns when the baggage train stands, its x, and the y of the foremost vehicle at the fuselage."""
        length_m = self.airframe.length_m
        hold_y_m = self._station(8.4 if self.caters_forward else 7.5)
        aft_door_m = min(0.8 * length_m, 0.87 * length_m - 2.2)
        galley_y_m = self._station(4.6 if self.caters_forward else aft_door_m)
        kind = special_fleet.ContainerLoader if self.wide else fleet.BeltLoader
        loader, loader_in = self._dock(self._vehicle(kind), -1.0, hold_y_m, self._after(10, 6))
        truck, truck_in = self._dock(self._vehicle(fleet.CateringTruck), -1.0, galley_y_m, self._after(18, 12))
        train_x_m = self._about(-self.skin_m - 12.0, 0.2)
        loading = self._train(train_x_m, max(loader_in.end_s, truck_in.end_s) - self._about(8, 3))
        loader_out = self._undock(loader, 1.0 if self.wide else -1.0, loading.end_s + self._about(5, 3))
        truck_free_s = loader_out.end_s if self.caters_forward else self._after(118, 10)
        truck_out = self._undock(truck, -1.0 if self.caters_forward else 1.0, truck_free_s)
        self._served("loader", loader, loader_in, loader_out)
        self._served("catering", truck, truck_in, truck_out)
        return loading, train_x_m, min(hold_y_m, galley_y_m)

    def _train(self, x_m: float, earliest_s: float) -> Interval:
        """It comes from behind the wing, and stops behind the loader."""
        tug, row_m = fleet.BaggageTug(self.rng, self._either()), self.tail_y_m + 6.0
        train = [self.timeline.add(tug, (-42.0, row_m), _EAST)]
        links, hitch_m = [], tug.typical_hitch_m * tug.stretch[0]
        for _ in range(self.rng.integers(2, 5)):
            cart = (special_fleet.LoadedContainerDolly if self.wide else fleet.BaggageCart)(self.rng, self._either())
            eye_m = cart.typical_eye_m * cart.stretch[0]
            train.append(self.timeline.add(cart, ahead(train[-1].resting, -hitch_m - eye_m), _EAST))
            links.append((hitch_m, eye_m))
            hitch_m = cart.typical_hitch_m * cart.stretch[0]

        def tow(corners_m: Sequence[Point], from_s: float) -> Interval:
            moves = {train[0]: steer(train[0], corners_m, self._about(4.0, 0.4))}
            for (leader, trailer), link in zip(pairwise(train), links, strict=True):
                moves[trailer] = trail(trailer.resting, moves[leader], *link)
            return self.timeline.move(moves, from_s)

        arrival = tow([(x_m, row_m), (x_m, self._about(2.0, 1.5))], earliest_s)
        departure = tow([(x_m, HEAD_WEST), (-90.0, HEAD_WEST)], self._after(108, 4))
        return Interval(arrival.end_s, departure.start_s)

    def _passage_m(self, x_m: float, height_m: float) -> float:
        """The first x, from this one outwards, at which a vehicle can drive the length of the aircraft."""
        while touch(np.array([[(x_m, 0.0, 0.0, 1.7, 100.0, 0.0, height_m)]]), self.aircraft.solids[-1:]):
            x_m += 0.5
        return x_m

    def _tanker(self) -> tuple[Interval, Point]:
        """It drives through under the port wing, as far in as there is room, or past the tip of a low one."""
        body, row_m, drive = self._vehicle(fleet.Tanker), self.tail_y_m + 5.0, self.timeline.drive
        x = self._passage_m(self._about(13.0, 0.5), height_m=3.35)
        y = max(self.nose_y_m + self.airframe.wing_station_m(x) + self._about(1.0, 1.5), 17.0)
        tanker = self.timeline.add(body, (_OFF_STAGE_M, row_m), _WEST)
        arrival = drive(tanker, [(x, row_m), (x, y + 2.0)], self._about(3.8, 0.4), self._after(28, 8))
        exit_m = [(x, _TANKER_EXIT_Y_M), (80.0, _TANKER_EXIT_Y_M)]
        departure = drive(tanker, exit_m, self._about(4.2, 0.4), self._after(122, 5))
        return self._served("tanker", tanker, arrival, departure), (x, y)

    def _van(self, x_m: float) -> None:
        """It waits abeam the tail, and drives on past the wing. It serves nothing."""
        row_m = self.tail_y_m + 9.0
        van = self.timeline.add(self._vehicle(special_fleet.Van), (_OFF_STAGE_M + 6, row_m), _WEST)
        waits_m = (x_m, self.tail_y_m - self._about(1.0, 2.0))
        waiting = self.timeline.drive(van, [(x_m, row_m), waits_m], 4.5, self._after(55, 10))
        exit_m = [(x_m, _TANKER_EXIT_Y_M), (95.0, _TANKER_EXIT_Y_M)]
        self.timeline.drive(van, exit_m, 4.5, waiting.end_s + self._about(18, 8))

    def _tractor_arrives(self) -> Actor:
        body, x = self._vehicle(fleet.PushbackTractor), self.centre_x_m
        tractor = self.timeline.add(body, (-66.0, HEAD_EAST), _EAST)
        route = [(x, HEAD_EAST), (x, self.wheel_y_m - 0.75 - body.front_m)]
        arrival = self.timeline.drive(tractor, route, self._about(4.0, 0.4), self._after(75, 12))
        self.timeline.mark(arrival.end_s, "pushback_arrived", tractor)
        return tractor

    def _push_back(self, tractor: Actor, earliest_s: float) -> None:
        aircraft = self.aircraft
        pushed = steer(aircraft, [ahead(aircraft.resting, -self._about(30, 1))], self._about(1.4, 0.2), reverse=True)
        pushing = np.tile(tractor.resting, (len(pushed), 1))
        pushing[:, [X, Y]] += pushed[:, [X, Y]] - pushed[0, [X, Y]]
        push = self.timeline.move({aircraft: pushed, tractor: pushing}, earliest_s)
        self.timeline.mark(push.start_s, "off_block", aircraft)
        x, y = ahead(tractor.resting, -19.0)
        away = self.timeline.drive(tractor, [(x, y)], 2.0, push.end_s + self._about(6, 2), reverse=True)
        self.timeline.mark(away.start_s, "pushback_departed", tractor)
        self.timeline.drive(tractor, [(x, y + 5.0), (_OFF_STAGE_M, y + 5.0)], 4.0, away.end_s + 1)
