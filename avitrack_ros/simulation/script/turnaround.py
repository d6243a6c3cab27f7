"""The script of a normal turnaround, pressed into four minutes.

Moves are written in order of right of way: the aircraft and the bridge, then vehicles, then people.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from avitrack_ros.simulation import layout
from avitrack_ros.simulation.bodies import fleet
from avitrack_ros.simulation.bodies.aircraft import Aircraft
from avitrack_ros.simulation.bodies.body import HEADING, WORK, X, Y
from avitrack_ros.simulation.bodies.bridge import CAB_REACH_M, JetBridge
from avitrack_ros.simulation.bodies.person import Person
from avitrack_ros.simulation.layout import HEAD_EASTBOUND_Y_M as HEAD_EAST
from avitrack_ros.simulation.layout import HEAD_WESTBOUND_Y_M as HEAD_WEST
from avitrack_ros.simulation.layout import REAR_EASTBOUND_Y_M as REAR_EAST
from avitrack_ros.simulation.layout import REAR_WESTBOUND_Y_M as REAR_WEST
from avitrack_ros.simulation.layout import WEST_NORTHBOUND_X_M as WEST_NORTH
from avitrack_ros.simulation.layout import WEST_SOUTHBOUND_X_M as WEST_SOUTH
from avitrack_ros.simulation.script.paths import FPS, Point, ahead, ease, trail
from avitrack_ros.simulation.script.timeline import Actor, Interval, Timeline, steer
from avitrack_ros.simulation.script.walking import crouch, face, walk

ENGINE_RUN_DOWN_S = 25.0
"""Nobody goes near an engine for this long after on-block."""

_EAST, _NORTH, _WEST = 0.0, np.pi / 2, np.pi
_HORIZON_S = 280.0
_ROLLING_START_S = 7.0
_DOCKING_GAP_M = 0.3
_DOOR_Y_M, _HOLD_Y_M = 5.2, 7.5


def write_turnaround(rng: np.random.Generator) -> Timeline:
    return Turnaround(rng).write()


class Turnaround:
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng, self.timeline = rng, Timeline(_HORIZON_S, layout.POSTS)
        self.airframe = Aircraft(rng)
        self.skin_m = self.airframe.radius_m + _DOCKING_GAP_M
        self._greys = iter(rng.permutation([True, True, False, False, False, False]))

    def write(self) -> Timeline:
        aircraft, self.on_block_s = self._taxi_in()
        withdrawn_s = self._bridge()
        power = self._ground_power()
        self._catering()
        fuelling, tanker_side_m = self._tanker()
        loading, belt_foot_m = self._baggage()
        tractor = self._tractor_arrives()
        self._fuellers(fuelling, tanker_side_m)
        self._handlers(loading, belt_foot_m)
        chocks_away_s = self._nose_crew(power)
        self._push_back(aircraft, tractor, max(withdrawn_s, chocks_away_s) + self._about(2.0, 1.0))
        return self.timeline.finish()

    def _about(self, value: float, spread: float) -> float:
        return float(value + self.rng.uniform(-spread, spread))

    def _near(self, x_m: float, y_m: float, spread_m: float = 0.3) -> Point:
        return self._about(x_m, spread_m), self._about(y_m, spread_m)

    def _either(self) -> bool:
        return bool(self.rng.random() < 0.5)

    def _grey(self) -> bool:
        """Two of the six vehicles are the colour of concrete."""
        return bool(next(self._greys))

    def _served(self, name: str, actor: Actor, arrival: Interval, departure: Interval) -> Interval:
        self.timeline.mark(arrival.end_s, f"{name}_arrived", actor)
        self.timeline.mark(departure.start_s, f"{name}_departed", actor)
        return Interval(arrival.end_s, departure.start_s)

    def _taxi_in(self) -> tuple[Actor, float]:
        side = 1.0 if self._either() else -1.0
        start = (side * self._about(44.0, 3.0), layout.TAXILANE_Y_M)
        aircraft = self.timeline.add(self.airframe, start, _WEST if side > 0 else _EAST)
        x, y = self._near(*layout.STOP_MARK_M, 0.1)
        self.centre_x_m = x
        states = steer(aircraft, [(x, layout.TAXILANE_Y_M), (x, y + self.airframe.wheelbase_m)], self._about(4.9, 0.3))
        on_block_s = self.timeline.move({aircraft: states[round(_ROLLING_START_S * FPS) :]}).end_s
        self.timeline.mark(on_block_s, "on_block", aircraft)
        return aircraft, on_block_s

    def _bridge(self) -> float:
        def reaching(cab_m: Point) -> tuple[float, float]:
            x, y = np.subtract(cab_m, layout.BRIDGE_PIVOT_M)
            return np.arctan2(y, x), np.hypot(x, y)

        body = JetBridge(self.rng, cab_heading_rad=_WEST)
        bridge = self.timeline.add(body, layout.BRIDGE_PIVOT_M, *reaching(layout.BRIDGE_PARKED_CAB_M))
        parked, docked = bridge.resting, bridge.resting
        docked[[HEADING, WORK]] = reaching((self.centre_x_m + self.airframe.radius_m + CAB_REACH_M + 0.1, _DOOR_Y_M))
        out = self.timeline.move(
            {bridge: ease(parked, docked, self._about(20, 2))}, self.on_block_s + self._about(4, 1)
        )
        back = self.timeline.move({bridge: ease(docked, parked, self._about(18, 2))}, self._about(158, 4))
        self.timeline.mark(out.end_s, "bridge_docked", bridge)
        self.timeline.mark(back.start_s, "bridge_withdrawn", bridge)
        return back.end_s

    def _ground_power(self) -> Interval:
        lane, x, heading = (HEAD_WEST, 42.0, _WEST) if self._either() else (HEAD_EAST, -40.0, _EAST)
        unit = self.timeline.add(fleet.GroundPowerUnit(self.rng, self._grey()), (x, lane), heading)
        x, y = self._near(-4.8, -1.8)
        drive = self.timeline.drive
        arrival = drive(unit, [(x, lane), (x, y)], self._about(4.5, 0.6), self.on_block_s - self._about(4, 2))
        departure = drive(unit, [(x, HEAD_WEST), (x - 6.0, HEAD_WEST)], 1.5, self._about(160, 3), reverse=True)
        drive(unit, [(x - 3.5, HEAD_WEST), (x + 4, HEAD_EAST), (75.0, HEAD_EAST)], 5.0, departure.end_s + 1)
        return self._served("ground_power", unit, arrival, departure)

    def _catering(self) -> None:
        body, drive = fleet.CateringTruck(self.rng, self._grey()), self.timeline.drive
        row, door = self._about(12.0, 2.0), 0.8 * self.airframe.length_m
        truck = self.timeline.add(body, (-50.0, row), _EAST)
        route = [(WEST_NORTH, row), (WEST_NORTH, door), (self.centre_x_m - self.skin_m - body.front_m, door)]
        arrival = drive(truck, route, self._about(4.0, 0.5), self._about(66, 6))
        self.timeline.work(truck, 1.0, 9.0, arrival.end_s + 2)
        lowered = self.timeline.work(truck, 0.0, 9.0, self._about(122, 4))
        departure = drive(truck, [(WEST_NORTH, door), (WEST_NORTH, door - 7)], 1.6, lowered.end_s + 2, reverse=True)
        drive(truck, [(WEST_NORTH, REAR_WEST), (-85.0, REAR_WEST)], 5.0, departure.end_s + 1)
        self._served("catering", truck, arrival, departure)

    def _tanker(self) -> tuple[Interval, Point]:
        """It drives through, under the port wing, in either direction."""
        x, y = self._near(14.4, 20.0, 0.4)
        rows, offset = ((9.0, REAR_EAST), -2.0) if self._either() else ((REAR_WEST, 9.0), 2.0)
        tanker = self.timeline.add(fleet.Tanker(self.rng, self._grey()), (52.0, rows[0]), _WEST)
        drive = self.timeline.drive
        arrival = drive(tanker, [(x, rows[0]), (x, y + offset)], self._about(3.8, 0.4), self._about(58, 5))
        departure = drive(tanker, [(x, rows[1]), (80.0, rows[1])], self._about(4.2, 0.4), self._about(146, 5))
        return self._served("tanker", tanker, arrival, departure), (x + 2.5, y)

    def _baggage(self) -> tuple[Interval, Point]:
        """The loader docks at the forward hold, and the carts stop behind it and leave before it."""
        body, drive = fleet.BeltLoader(self.rng, self._grey()), self.timeline.drive
        loader = self.timeline.add(body, (-50.0, HEAD_EAST), _EAST)
        y, x = self._about(_HOLD_Y_M, 0.2), self.centre_x_m - self.skin_m - body.front_m
        route = [(WEST_NORTH, HEAD_EAST), (WEST_NORTH, y), (x, y)]
        arrival = drive(loader, route, self._about(3.8, 0.3), self.on_block_s + self._about(8, 1.5))
        self.timeline.work(loader, 1.0, 5.0, arrival.end_s + 1)
        loading = self._carts(arrival.end_s)
        lowered = self.timeline.work(loader, 0.0, 5.0, loading.end_s + self._about(6, 2))
        departure = drive(loader, [(WEST_NORTH, y), (WEST_NORTH, y - 6)], 1.7, lowered.end_s + 3, reverse=True)
        drive(loader, [(WEST_NORTH, REAR_WEST), (-65.0, REAR_WEST)], 4.5, departure.end_s + 1)
        self._served("loader", loader, arrival, departure)
        return loading, (x - 1.0, y - 1.9)

    def _carts(self, loader_docked_s: float) -> Interval:
        tug_body, x = fleet.BaggageTug(self.rng, self._grey()), self._about(-13.6, 0.3)
        train = [self.timeline.add(tug_body, (-44.0, REAR_EAST), _EAST)]
        links, hitch_m = [], tug_body.typical_hitch_m * tug_body.stretch[0]
        for _ in range(self.rng.integers(2, 5)):
            cart = fleet.BaggageCart(self.rng, grey=self._either())
            eye_m = cart.typical_eye_m * cart.stretch[0]
            train.append(self.timeline.add(cart, ahead(train[-1].resting, -hitch_m - eye_m), _EAST))
            links.append((hitch_m, eye_m))
            hitch_m = cart.typical_hitch_m * cart.stretch[0]

        def tow(corners_m: Sequence[Point], earliest_s: float) -> Interval:
            moves = {train[0]: steer(train[0], corners_m, self._about(3.8, 0.4))}
            for (leader, trailer), link in zip(pairwise(train), links, strict=True):
                moves[trailer] = trail(trailer.resting, moves[leader], *link)
            return self.timeline.move(moves, earliest_s)

        by_the_road = [(WEST_SOUTH, REAR_EAST), (WEST_SOUTH, 29.0), (x, 19.0)]
        route = by_the_road if self._either() else [(x, REAR_EAST)]
        arrival = tow([*route, (x, self._about(0.5, 1.0))], loader_docked_s - self._about(10, 2))
        departure = tow([(x, HEAD_WEST), (-90.0, HEAD_WEST)], self._about(130, 4))
        return Interval(arrival.end_s, departure.start_s)

    def _tractor_arrives(self) -> Actor:
        body, x = fleet.PushbackTractor(self.rng, self._grey()), self.centre_x_m
        tractor = self.timeline.add(body, (-66.0, HEAD_EAST), _EAST)
        route = [(x, HEAD_EAST), (x, layout.STOP_MARK_M[1] - 0.65 - body.front_m)]
        arrival = self.timeline.drive(tractor, route, self._about(4.0, 0.4), self._about(108, 5))
        self.timeline.mark(arrival.end_s, "pushback_arrived", tractor)
        return tractor

    def _push_back(self, aircraft: Actor, tractor: Actor, earliest_s: float) -> None:
        pushed = steer(aircraft, [ahead(aircraft.resting, -self._about(37, 2))], self._about(1.6, 0.1), reverse=True)
        pushing = np.tile(tractor.resting, (len(pushed), 1))
        pushing[:, [X, Y]] += pushed[:, [X, Y]] - pushed[0, [X, Y]]
        push = self.timeline.move({aircraft: pushed, tractor: pushing}, earliest_s)
        self.timeline.mark(push.start_s, "off_block", aircraft)
        x, y = ahead(tractor.resting, -14.0)
        away = self.timeline.drive(tractor, [(x, y)], 2.0, push.end_s + self._about(5, 1), reverse=True)
        self.timeline.mark(away.start_s, "pushback_departed", tractor)
        lane = layout.EAST_SOUTHBOUND_X_M
        route = [(x, y + 5.0), (lane, y + 5.0), (lane, HEAD_EAST), (55.0, HEAD_EAST)]
        self.timeline.drive(tractor, route, 4.0, away.end_s + 1)

    def _crew(self, door_x_m: float, count: int) -> list[Actor]:
        """People out of sight behind a door of the terminal, nearly abreast."""
        places = [(door_x_m + 1.2 * (n - (count - 1) / 2), layout.TERMINAL_Y_M - 1.6) for n in range(count)]
        return [self.timeline.add(Person(self.rng), (x, self._about(y, 0.5)), _NORTH) for x, y in places]

    def _walk(self, group: Sequence[Actor], corners_m: Sequence[Point], earliest_s: float = 0.0) -> Interval:
        return walk(self.timeline, group, corners_m, self._about(1.35, 0.15), earliest_s)

    def _go_indoors(self, person: Actor, by_m: Sequence[Point], earliest_s: float) -> None:
        x, y = person.states[0, [X, Y]]
        self._walk([person], [*by_m, (x, layout.TERMINAL_Y_M + 2.0), (x, y)], earliest_s)

    def _nose_crew(self, power: Interval) -> float:
        """Three wait beside the stop mark: for the chocks, for the power cable, and to walk round the aircraft."""
        crew = cable, chocks, inspector = self._crew(layout.DOORS_X_M[1], 3)
        timeline, wheel = self.timeline, layout.STOP_MARK_M
        self._walk(crew, [(cable.resting[X], -15.0), self._near(3.2, -3.4)], self._about(1.0, 1.0))
        for person in crew:
            face(timeline, person, self._near(0.0, 30.0, 10.0), person.free_s + self._about(2, 2))
        posts = {person: (person.resting[X], person.resting[Y]) for person in crew}

        to_wheel = [(posts[chocks][0] - 0.6, 0.0), (1.25, 4.3)]
        self._walk([chocks], to_wheel, self.on_block_s + self._about(1.5, 0.5))
        crouch(timeline, chocks, self._about(4, 1))
        self._walk([chocks], [self._near(2.6, 2.2, 0.2)])

        socket = self._near(-2.5, 1.2, 0.15)
        self._walk([cable], [(1.0, -1.5), socket], max(power.start_s - 2, self.on_block_s + 2))
        crouch(timeline, cable, self._about(5, 1))
        self._walk([cable], [self._near(-2.6, 3.4, 0.15)], cable.free_s + self._about(8, 4))
        face(timeline, cable, wheel)
        self._walk([cable], [socket], power.end_s - 16)
        crouch(timeline, cable, 4.0)
        self._go_indoors(cable, [(-2.4, -5.0)], power.end_s + 4)

        outward = [(4.2, -0.8), (3.9, 3.0), (4.4, 6.5), self._near(8.6, 9.0)]
        self._walk([inspector], outward, self.on_block_s + ENGINE_RUN_DOWN_S + self._about(8, 4))
        face(timeline, inspector, (5.5, 12.0))
        self._walk([inspector], [(9.0, 17.0), self._near(5.6, 19.8)], inspector.free_s + self._about(4, 2))
        crouch(timeline, inspector, self._about(5, 2))
        self._walk([inspector], [self._near(6.5, 27.0, 1.0), self._near(4.0, 34.0, 1.0)])
        homeward = [(9.2, 24.0), (9.2, 8.0), (10.0, 2.5), (8.5, -3.5)]
        self._go_indoors(inspector, homeward, inspector.free_s + self._about(5, 2))

        self._walk([chocks], to_wheel[1:], self._about(166, 2))
        crouch(timeline, chocks, 3.0)
        clear = self._walk([chocks], [(2.8, 1.5), self._near(4.5, -2.0)])
        face(timeline, chocks, wheel)
        self._go_indoors(chocks, [], clear.end_s + self._about(28, 4))
        return clear.end_s

    def _handlers(self, loading: Interval, belt_foot_m: Point) -> None:
        """Two wait for the loader; then one carries bags between the carts and the belt, and one tends the belt."""
        crew = carrier, tender = self._crew(layout.DOORS_X_M[0], 2)
        x, y = belt_foot_m
        self._walk(crew, [(carrier.resting[X], -15.0), self._near(-10.6, -2.6)], self._about(9, 5))
        self._walk(crew, [(x - 0.6, y - 1.4)], max(loading.start_s - 6, self.on_block_s + ENGINE_RUN_DOWN_S))
        self._walk([tender], [self._near(x + 2.0, y - 0.1, 0.1)])
        face(self.timeline, tender, (x + 2.0, _HOLD_Y_M))
        while carrier.free_s < loading.end_s - 14:
            self._walk([carrier], [(-11.7, self._about(3.0, 1.5))], loading.start_s)
            crouch(self.timeline, carrier, self._about(1.0, 0.8))
            self._walk([carrier], [self._near(x, y - 0.1, 0.1)])
            carrier.free_s += self._about(2.0, 1.5)
        crouch(self.timeline, tender, self._about(8, 3), loading.start_s + self._about(25, 10))
        self._go_indoors(carrier, [(-10.8, -2.0)], loading.end_s + 3)
        self._go_indoors(tender, [(-9.0, -2.0)], loading.end_s + 4)

    def _fuellers(self, fuelling: Interval, tanker_side_m: Point) -> None:
        crew = first, second = self._crew(layout.DOORS_X_M[2], 2)
        x, y = tanker_side_m
        by = [(first.resting[X], -14.0), (17.0, -5.5), self._near(18.0, 3.5)]
        self._walk(crew, by, fuelling.start_s - self._about(34, 6))
        self._walk(crew, [(x + 1.5, 12.0), (x, y)], fuelling.start_s)
        face(self.timeline, first, (x - 2, y))
        crouch(self.timeline, first, self._about(10, 4), first.free_s + 2)
        self._walk([second], [self._near(x + 1.5, y + 4, 0.5)], second.free_s + self._about(10, 5))
        self._walk([second], [(x + 1.2, y + 0.3)], second.free_s + self._about(10, 4))
        self._walk(crew, [(x + 1.5, 12.0), (18.0, 3.5)], fuelling.end_s - 16)
        home = first.states[0, X]
        indoors = [(17.0, -5.5), (home, -14.0), (home, layout.TERMINAL_Y_M - 2.0)]
        self._walk(crew, indoors, fuelling.end_s - self._about(1, 2))
