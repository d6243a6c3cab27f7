"""The milestones of stairs, buses and baggage, among equipment that is parked or only passes."""

import numpy as np
import pytest
from ground_tracks import standing
from staging import site_of
from stand_tracks import LOADER, SOUTH, WEST, aircraft, along, at, events_of, milestones, scenes_of, stand_of, visitor

from avitrack_ros.pipeline.watching import Watching

STAIRS, BUS, CART = (7.3, 2.0, 4.5), (13.9, 3.0, 3.1), (2.7, 1.5, 1.2)
TRIANGLE = [[0, 0], [2, 0], [2, 2]]


def stairs(time_s, subtype="passenger_stairs", place=(6.0, 5.0), heading=WEST):
    return visitor(time_s, place, heading, STAIRS, subtype=subtype)


def loader(time_s):
    x, speed = along(time_s, [13, 19], [-20, -6])
    return standing(9, (x, 8), "vehicle", (speed, 0), size=LOADER, subtype="belt_loader")


def driven(number, time_s, times_s, x, ys, size, subtype, category="vehicle"):
    """It goes along the aircraft, towards its nose."""
    y, speed = along(time_s, times_s, ys)
    return standing(number, (x, y), category, (0, speed), SOUTH, size=size, subtype=subtype)


def train(time_s, times_s, ys, x=-12.0, first=20):
    """Three carts, of which the first follows those times and places."""
    places = (np.add(ys, 3.8 * n) for n in range(3))
    return [driven(first + n, time_s, times_s, x, y, CART, "baggage_cart", "equipment") for n, y in enumerate(places)]


def found(tracks_at, duration_s, word, **keys):
    events = events_of(lambda time_s: [aircraft(time_s), *tracks_at(time_s)], duration_s, **keys)
    return milestones(event for event in events if event.name.startswith(word))


def test_stairs_at_a_port_door_begin_the_ground_handling():
    events = events_of(lambda time_s: (aircraft(time_s), stairs(time_s, place=(6.0, 31.0))), 66)
    told = [(event.name, event.acdm, event.subject) for event in events if event.kind == "milestone"][1:]
    assert told == [("stairs_arrived", "ACGT", "passenger_stairs"), ("stairs_departed", "", "passenger_stairs")]


@pytest.mark.parametrize(("place", "heading"), [((11.0, 5.0), WEST), ((-6.0, 5.0), 0.0)], ids=["short", "starboard"])
def test_stairs_elsewhere_give_no_milestone(place, heading):
    assert not found(lambda time_s: [stairs(time_s, place=place, heading=heading)], 66, "stairs")


def test_something_tall_without_a_type_is_no_stairs_where_there_is_a_bridge():
    bridge = standing(3, (20, 0), "equipment", heading=WEST, size=(12, 3, 6), subtype="jet_bridge")
    assert not found(lambda time_s: [stairs(time_s, ""), bridge], 66, "stairs")


@pytest.mark.parametrize(
    ("subtype", "x", "stays_s", "with_stairs", "counts"),
    [
        pytest.param("apron_bus", 22, 12, True, True, id="by the stairs"),
        pytest.param("", 22, 35, True, True, id="without a type, by the stairs"),
        pytest.param("apron_bus", 22, 35, False, True, id="at an aircraft with its own steps"),
        pytest.param("apron_bus", 22, 20, False, False, id="giving way"),
        pytest.param("", 22, 35, False, False, id="any long vehicle"),
        pytest.param("apron_bus", -26, 35, True, False, id="at the next stand"),
        pytest.param("apron_bus", 40, 35, True, False, id="far off"),
    ],
)
def test_a_bus_waits_well_clear_of_the_port_doors(subtype, x, stays_s, with_stairs, counts):
    def tracks(time_s):
        times_s = [22, 30, 30 + stays_s, 38 + stays_s]
        bus = driven(3, time_s, times_s, x, [30, 6, 6, -18], BUS, subtype)
        return [bus, *[stairs(min(time_s, 30))] * with_stairs]

    assert found(tracks, 75, "bus") == [("bus_arrived", at(30, 2)), ("bus_departed", at(30 + stays_s, 2))] * counts


@pytest.mark.parametrize("with_stairs", [True, False])
def test_a_bus_that_came_before_the_aircraft_counts_from_on_block_once_there_are_stairs(with_stairs):
    def tracks(time_s):
        return [driven(3, time_s, [0, 4], 26, [18, 6], BUS, "apron_bus"), *[stairs(min(time_s, 30))] * with_stairs]

    assert found(tracks, 60, "bus") == [("bus_arrived", at(12))] * with_stairs


def test_a_train_that_is_drawn_forward_as_it_is_loaded_arrives_and_departs_once():
    def tracks(time_s):
        return [loader(time_s), *train(time_s, [15, 25, 40, 44, 60, 75], [40, 10, 10, 4, 4, -40])]

    assert found(tracks, 76, "baggage") == [("baggage_arrived", at(25, 2)), ("baggage_departed", at(60, 2))]


def test_baggage_lasts_until_the_last_train_has_gone_though_carts_are_lost():
    def tracks(time_s):
        first = train(time_s, [15, 25, 50, 65], [35, 5, 5, -40])
        second = train(time_s, [30, 40, 70, 85], [37, 7, 7, -38], x=-14.5, first=30)
        return [loader(time_s), *first[int(time_s > 33) :], *second]

    assert found(tracks, 86, "baggage") == [("baggage_arrived", at(25, 2)), ("baggage_departed", at(70, 2))]


@pytest.mark.parametrize(
    ("x", "stays_s", "with_loader"),
    [(-12, 0.1, True), (-12, 12, False), (-24, 40, True), (12, 40, True)],
    ids=["passes", "gives way", "parks beyond the wing", "stands to port"],
)
def test_a_train_that_does_not_serve_the_aircraft_gives_no_milestone(x, stays_s, with_loader):
    def tracks(time_s):
        times_s = [15, 25, 25 + stays_s, 40 + stays_s]
        return [*[loader(time_s)] * with_loader, *train(time_s, times_s, [35, 5, 5, -40], x)]

    assert not found(tracks, 82, "baggage")


def test_carts_that_were_parked_all_along_neither_hide_a_train_nor_outstay_it():
    def tracks(time_s):
        spares = train(time_s, [0, 1], [7, 7], x=-14.5, first=30)
        return [loader(time_s), *spares, *train(time_s, [25, 35, 60, 75], [35, 5, 5, -40])]

    assert found(tracks, 76, "baggage") == [("baggage_arrived", at(35, 2)), ("baggage_departed", at(60, 2))]


def test_a_waiting_bus_does_not_show_that_the_engines_have_stopped():
    watching, bus = Watching(stand_of()), driven(3, 0, [0, 1], 22, [6, 6], BUS, "apron_bus")
    *_, last = map(watching.update, scenes_of(lambda time_s: [aircraft(20), bus], 30))
    assert next(zone.armed for zone in last.zones if zone.name == "engine_port")


def test_they_need_neither_a_zone_nor_a_model_and_take_no_name_of_a_zone_or_a_line():
    site = site_of(
        zones={"doors": None, "bus": {"outline": TRIANGLE}},
        lines={"stairs_arrived": {"points": TRIANGLE[:2]}},
        milestones={"bridge_docked": None, "bridge_withdrawn": None},
        without_models=["apron_bus", "towed_stairs", "baggage_cart"],
    )
    assert set(site.rules.zones) == {"engine_port", "engine_starboard", "holds", "nose", "service", "bus"}
    assert site.rules.milestones["stairs_arrived"] == site_of().rules.milestones["stairs_arrived"]


def test_a_sites_own_milestone_takes_nothing_from_the_built_in_one_of_its_name():
    own = {"when": "arrives", "who": "passenger_stairs"}
    rules = site_of(milestones={"stairs_arrived": own, "steps": own}).rules.milestones
    assert rules["stairs_arrived"] == rules["steps"]
    assert "stairs_departed" not in rules and "bus_departed" in rules


def test_a_site_can_change_or_remove_them():
    rules = site_of(milestones={"bus_arrived": {"who": "van"}, "baggage_arrived": None}).rules.milestones
    assert (rules["bus_arrived"].who, rules["bus_arrived"].work) == (("van",), "bus")
    assert "baggage_arrived" not in rules


@pytest.mark.parametrize(
    "own",
    [
        {"steps": {"when": "arrives", "who": "passenger_stairs", "zone": "doors", "acdm": "ACGT", "first_only": True}},
        {"tanker_arrived": {"acdm": ""}},
    ],
)
def test_stairs_leave_acgt_to_a_site_that_has_said_what_gives_it(own):
    events = events_of(lambda time_s: (aircraft(time_s), stairs(time_s)), 40, milestones=own)
    given = {event.name: event.acdm for event in events if event.kind == "milestone"}
    assert given == {"on_block": "AIBT", "stairs_arrived": ""} | ({"steps": "ACGT"} if "steps" in own else {})
