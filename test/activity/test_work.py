"""Milestones where tracks are as on a real stand: noisy, broken and without types, among things that only wait."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from ground_tracks import standing
from staging import CAMERA, site_of
from stand_tracks import (
    BOX_TRUCK,
    LOADER,
    SOUTH,
    TANKER,
    TUG,
    WEST,
    aircraft,
    along,
    at,
    events_of,
    milestones,
    scenes_of,
    stand_of,
    visitor,
)

from avitrack_ros.errors import InputError
from avitrack_ros.evaluation.transfers import true_transfers
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.track import TrackState
from avitrack_ros.simulation.flawed_tracks import Flaws, flawed_scenes, true_rows
from avitrack_ros.simulation.scenarios import SCENARIOS
from avitrack_ros.simulation.site_file import site_text


@pytest.mark.parametrize(("fps", "error_m"), [(1, -0.8), (1, 0.0), (1, 0.8), (8, 0.0)])
def test_a_slow_bridge_that_pauses_close_to_the_door_docks_when_its_creep_ends(fps, error_m):
    rng = np.random.default_rng(1)

    def tracks(time_s):
        gap_m, _ = along(time_s, [14, 26, 32, 46, 70, 90], [3.2, 0.9, 0.9, 0, 0, 4])
        length = 22 - gap_m - error_m + rng.normal(0, 0.04)
        bridge = standing(2, (24 - length / 2, 5), "equipment", heading=WEST, size=(length, 3, 6), subtype="jet_bridge")
        return aircraft(time_s), bridge

    assert milestones(events_of(tracks, 90, fps))[1:] == [("bridge_docked", at(46, 3)), ("bridge_withdrawn", at(70, 3))]


def test_a_bridge_that_pauses_for_very_long_does_not_withdraw_by_closing_up():
    def tracks(time_s):
        length = 22 - along(time_s, [14, 20, 45, 50], [8, 1.3, 1.3, -0.6])[0]
        bridge = standing(2, (24 - length / 2, 5), "equipment", heading=WEST, size=(length, 3, 6), subtype="jet_bridge")
        return aircraft(time_s), bridge

    assert [name for name, _ in milestones(events_of(tracks, 70))] == ["on_block", "bridge_docked"]


@pytest.mark.parametrize("subtype", ["", "flickering"])
@pytest.mark.parametrize(
    ("service", "place", "heading", "size"),
    [
        ("loader", (-6.0, 8.0), 0.0, LOADER),
        ("loader", (-6.0, 26.0), 0.0, LOADER),
        ("catering", (-6.4, 4.5), 0.0, BOX_TRUCK),
        ("catering", (-6.4, 31.0), 0.0, BOX_TRUCK),
        ("tanker", (-12.0, 19.0), SOUTH, TANKER),
        ("ground_power", (4.5, 0.0), -SOUTH, (4.6, 1.9, 2.0)),
        ("stairs", (6.0, 5.0), WEST, (7.2, 2.0, 4.5)),
        ("pushback", (0.0, -2.0), -SOUTH, (5.6, 2.5, 2.0)),
    ],
)
def test_a_service_is_known_by_its_place_without_a_believable_type(service, place, heading, size, subtype):
    def tracks(time_s):
        guess = subtype and ("van", "tanker", "")[int(time_s) % 3]
        return aircraft(time_s), visitor(time_s, place, heading, size, subtype=guess)

    found = milestones(events_of(tracks, 66))[1:]
    assert found == [(f"{service}_arrived", at(25, 2)), (f"{service}_departed", at(55, 2))]


@pytest.mark.parametrize(
    ("place", "heading", "size", "subtype"),
    [
        pytest.param((-21.0, 20.0), SOUTH, BOX_TRUCK, "catering_truck", id="catering waits beside the wing tip"),
        pytest.param((-21.0, 20.0), SOUTH, BOX_TRUCK, "", id="an unknown truck waits there"),
        pytest.param((-11.0, 8.0), 0.0, LOADER, "", id="a loader stops short"),
        pytest.param((-12.0, 14.0), SOUTH, (14.0, 1.6, 2.0), "", id="a baggage train as one track"),
        pytest.param((-5.0, 9.0), SOUTH, TUG, "", id="a tug beside the hold"),
        pytest.param((6.4, 31.0), WEST, BOX_TRUCK, "", id="a truck at the rear port door"),
        pytest.param((-5.5, 30.0), 0.0, (6.5, 2.2, 2.4), "water_truck", id="another service"),
        pytest.param((4.5, 0.0), -SOUTH, (5.0, 2.0, 2.0), "van", id="a van by the nose"),
    ],
)
def test_what_waits_or_does_other_work_gives_no_milestone(place, heading, size, subtype):
    events = events_of(lambda time_s: (aircraft(time_s), visitor(time_s, place, heading, size, subtype=subtype)), 66)
    assert [name for name, _ in milestones(events)] == ["on_block"]


@pytest.mark.parametrize("subtype", ["", "ground_power_unit"])
def test_equipment_that_is_found_late_and_stays_parked_gives_no_milestone(subtype):
    spare = standing(2, (-5, 0), "vehicle", state=TrackState.PARKED, subtype=subtype)
    events = events_of(lambda time_s: [aircraft(time_s), *[spare] * int(time_s > 6)], 50, starts_empty=False)
    assert [name for name, _ in milestones(events)] == ["on_block"]


def test_a_parked_aircraft_that_is_refitted_or_turned_round_neither_starts_nor_sweeps():
    def tracks(time_s):
        refit_m, rate = along(time_s, [20, 24, 30, 32], [0, 4.5, 4.5, 0])
        track = aircraft(time_s)
        track = replace(track, length=track.length + refit_m, velocity=track.velocity - (0, rate / 2))
        crew = standing(2, (1.0, min(time_s / 2 - 12, -1.5)))
        return replace(track, heading=-SOUTH) if 40 < time_s < 46 else track, crew

    events = [event for event in events_of(tracks, 55, fps=2) if 1 in (event.track, event.other_track)]
    assert [event.name for event in events if event.kind != "zone"] == ["stop", "on_block"]


def test_a_vehicle_that_comes_back_under_a_new_id_just_before_it_stops_is_seen_to_arrive():
    def tracks(time_s):
        loader = visitor(time_s, (-6.0, 8.0), 0.0, LOADER, number=2 + (time_s > 22) + (time_s > 42))
        return [aircraft(time_s), *[loader] * int(not (22 < time_s < 24.5 or 40 < time_s < 45))]

    events = [event for event in events_of(tracks, 66, fps=4) if event.kind == "milestone"][1:]
    assert milestones(events) == [("loader_arrived", at(25, 2)), ("loader_departed", at(55, 2))]
    assert all(event.observed for event in events)


def test_a_site_that_says_who_serves_means_only_those():
    def tracks(time_s):
        return aircraft(time_s), visitor(time_s, (-6.0, 8.0), 0.0, LOADER)

    events = events_of(tracks, 66, milestones={"loader_arrived": {"who": "container_loader"}})
    assert [name for name, _ in milestones(events)] == ["on_block", "loader_departed"]


def test_a_site_that_draws_its_own_zone_or_sets_a_hold_means_just_that():
    rules = site_of(zones={"holds": {"margin": 6}}, milestones={"bridge_docked": {"hold": 5}}).rules.milestones
    assert (rules["loader_arrived"].work, rules["tanker_arrived"].work) == (None, "fuelling")
    assert rules["bridge_docked"].patience == 0
    assert rules["bridge_withdrawn"].patience == site_of().rules.milestones["bridge_withdrawn"].patience > 0


def test_work_without_a_zone_is_refused():
    with pytest.raises(InputError, match="needs a 'zone'"):
        site_of(milestones={"fuel": {"when": "arrives", "who": "tanker", "work": "fuelling"}})


@pytest.mark.parametrize("name", ["wide_body", "remote_stand"])
def test_a_harder_stand_has_each_milestone_once_with_no_type_known(name):
    scenario = SCENARIOS[name]
    script, keys = scenario.script(0), yaml.safe_load(site_text(scenario, 0))
    del keys["cameras"]
    watching = Watching(site_of((CAMERA,) * 3, **keys))
    scenes = (replace(one, surveyed=False) for one in flawed_scenes(scenario, script, 1.0, Flaws(untyped=1.0), 0))
    found = milestones(event for scene in scenes for event in watching.update(scene).events)
    true = {one.name: one.time_s for one in script.milestones} | true_transfers(true_rows(scenario, script))
    assert sorted(found) == [(name, at(true[name], 3)) for name in sorted(true)]
    assert ("bus_arrived" in true, "baggage_departed" in true) == (name == "remote_stand", True)


def test_of_two_bridges_only_the_one_that_left_during_a_restart_withdraws():
    def bridge(number, y, time_s, left_s):
        length = 22 - along(time_s, [14, 22, left_s, left_s + 10], [6, 0, 0, 12])[0]
        size = length, 3, 6
        return standing(number, (24 - length / 2, y), "equipment", heading=WEST, size=size, subtype="jet_bridge")

    def tracks(time_s):
        renamed = 10 * (time_s > 50)
        return aircraft(time_s), bridge(2 + renamed, 5, time_s, 48), bridge(3 + renamed, 14, time_s, 80)

    site, scenes = stand_of(), list(scenes_of(tracks, 95))
    before = Watching(site)
    events = [event for scene in scenes[:45] for event in before.update(scene).events]
    after = Watching(site, resumed=before.progress())
    events += [event for scene in scenes[60:] for event in after.update(scene).events]
    told = [(e.name, e.position[1], e.acdm, e.observed) for e in events if e.name.startswith("bridge")]
    assert told == [
        ("bridge_docked", 5, "ACGT", True),
        ("bridge_docked", 14, "", True),
        ("bridge_withdrawn", 5, "", False),
        ("bridge_withdrawn", 14, "", True),
    ]
