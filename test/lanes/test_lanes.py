import math

import numpy as np
import pytest

from avitrack_ros.lanes.behaviour import Drive, Manoeuvre
from avitrack_ros.lanes.graph import LaneGraph
from avitrack_ros.lanes.hidden import HiddenTraffic, Mover
from avitrack_ros.site.layout import Lane

GRAPH = LaneGraph(
    {
        "road": Lane(points=((-50, 0), (80, 0))),
        "back": Lane(points=((80, 3.6), (-50, 3.6))),
        "north": Lane(points=((20, 0), (20, 60))),
        "yard": Lane(points=((0, -30), (30, -30)), two_way=True),
    }
)


def mover(x, y=0.0, speed=4.0):
    return Mover(np.array([x, y]), 0.0, speed, 5.0)


def wait(hidden, seconds):
    for _ in range(round(10 * seconds)):
        hidden.advance(0.1, [])


def best(hidden, x, y, heading):
    returns = hidden.returns(np.array([x, y]), heading)
    return min(returns, key=lambda one: one.cost).hidden.who if returns else None


def test_a_fork_gives_each_way_with_straight_on_the_likeliest_and_corners_rounded():
    routes = GRAPH.routes(np.array([0.0, 0.3]), 0.1, 50)
    assert [route.lane for route in routes[:2]] == ["road", "north"]
    assert sum(route.probability for route in routes) == pytest.approx(1)
    assert routes[1].pose(routes[1].length_m) == pytest.approx([20, 30, math.pi / 2], abs=1.5)
    assert 1.5 < routes[1].bend_speed(routes[1].locate(np.array([16, 0]))[0]) < 3


@pytest.mark.parametrize(
    ("place", "heading", "lanes"),
    [((0, 12), 0, []), ((0, -1), math.pi, []), ((15, -30), 0, ["yard"]), ((15, -30), math.pi, ["yard"])],
)
def test_a_lane_counts_only_nearby_and_in_its_direction(place, heading, lanes):
    assert [route.lane for route in GRAPH.routes(np.array(place, float), heading, 10)] == lanes


def test_a_driver_slows_behind_another_stops_starts_and_turns():
    route = GRAPH.routes(np.array([-20.0, 0]), 0, 70)[1]
    drive, done, leader_m = Drive(route, 8.0, 5.0, 5.0), [Manoeuvre.FOLLOW], 22.0
    for step in range(300):
        leader_speed = 1.0 if step < 50 else 0.0 if step < 120 else 6.0
        leader_m += 0.1 * leader_speed
        drive.advance(0.1, gap_m=leader_m - drive.along_m, leader_speed=leader_speed)
        assert leader_m - drive.along_m > 1.5
        done += [drive.manoeuvre] * (drive.manoeuvre != done[-1])
    assert done[:4] == [Manoeuvre.FOLLOW, Manoeuvre.SLOW_BEHIND, Manoeuvre.STOP, Manoeuvre.START]
    assert Manoeuvre.TURN in done[4:]


@pytest.mark.parametrize(("prediction", "found"), [("lanes", "tug"), ("constant_velocity", None)])
def test_one_that_stopped_and_turned_is_known_again_only_by_the_lanes(prediction, found):
    hidden = HiddenTraffic(GRAPH, prediction, 60)
    hidden.hide("tug", mover(0))
    wait(hidden, 20)
    assert best(hidden, 20, 12, math.pi / 2) == found
    assert best(hidden, -20, 0, 0) is None
    assert best(hidden, 30, 3.6, math.pi) in (None, found) and best(hidden, 10, 0, math.pi) is None


def test_those_that_do_not_come_out_where_others_did_queue_there_and_leave_in_order():
    hidden = HiddenTraffic(GRAPH, "lanes", 60)
    for name in ("scout", "first", "second"):
        hidden.hide(name, mover(-20))
        wait(hidden, 7)
        if name == "scout":
            hidden.reveal(name, np.array([8.0, 0]))
    wait(hidden, 10)
    places = [one.mover.position[0] for one in hidden.vehicles.values()]
    assert places == pytest.approx([8, 1], abs=1)
    assert best(hidden, 8, 0, 0) == "first"
    wait(hidden, 60)
    assert not hidden.vehicles
