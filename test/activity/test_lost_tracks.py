"""What becomes of a visit whose thing is lost, on ground that is never seen empty."""

from dataclasses import replace

import numpy as np
import pytest
from ground_tracks import standing
from scripted import scripted
from stand_tracks import SOUTH, WEST, aircraft, along, milestones, scenes_of, stand_of

from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.coverage import Cover
from avitrack_ros.records.stamps import nanoseconds, seconds


def unverified(scene):
    return replace(scene, coverage=replace(scene.coverage, cells=np.full_like(scene.coverage.cells, Cover.UNKNOWN)))


def moved(scene, time_s, keep=lambda track: True):
    """To another time, under new ids."""
    stamp = nanoseconds(time_s)
    tracks = tuple(replace(one, id=one.id + 1000, last_seen=stamp) for one in scene.tracks.tracks if keep(one))
    return replace(scene, tracks=replace(scene.tracks, stamp=stamp, tracks=tracks))


def told(site, before, after, restart=True):
    """The milestones of the scenes `after`."""
    watching = Watching(site)
    for scene in before:
        watching.update(scene)
    watching = Watching(site, resumed=watching.progress()) if restart else watching
    return [one for scene in after for one in watching.update(unverified(scene)).events if one.kind == "milestone"]


@pytest.fixture(scope="module")
def turnaround():
    site, true, scenes = scripted("turnaround", 2, every=8)
    return site, {one.name: one.time_s for one in true}, list(scenes)


@pytest.mark.parametrize(("restart", "saved_tracks"), [(True, False), (True, True), (False, False)])
def test_the_next_aircraft_ends_a_turnaround_whose_end_was_not_seen_and_has_its_own(turnaround, restart, saved_tracks):
    """Fusion gives the tracks that it saved for a moment, until the cameras deny them."""
    site, true, scenes = turnaround
    before = [scene for scene in scenes if seconds(scene.tracks.stamp) < true["catering_arrived"] + 10]
    saved = [moved(before[-1], time_s) for time_s in (280, 280.5)] * saved_tracks
    empty = [moved(scenes[0], time_s, lambda track: False) for time_s in range(281, 300)]
    again = [moved(scene, 300 + seconds(scene.tracks.stamp)) for scene in before]
    arrivals = sorted(event.name for event in told(site, [], before, restart=False))
    events = sorted(told(site, before, [*saved, *empty, *again], restart), key=lambda event: event.stamp)
    old, new = events[: len(arrivals)], events[len(arrivals) :]
    departures = {"on_block": "off_block", "bridge_docked": "bridge_withdrawn"}
    assert len(arrivals) >= 5 and not any(event.observed for event in old)
    assert sorted(e.name for e in old) == sorted(departures.get(n, n.replace("arrived", "departed")) for n in arrivals)
    assert sorted(event.name for event in new) == arrivals and all(event.observed for event in new)
    assert (new[0].acdm, seconds(new[0].stamp)) == ("AIBT", pytest.approx(300 + true["on_block"], abs=1.5))
    assert old[-1].stamp < new[0].stamp


@pytest.mark.parametrize("restart", [True, False])
def test_a_vehicle_that_drives_to_the_place_of_a_lost_one_is_another(turnaround, restart):
    site, true, scenes = turnaround
    before = [scene for scene in scenes if seconds(scene.tracks.stamp) < true["catering_arrived"] + 10]
    again = [
        moved(scene, 300 + seconds(scene.tracks.stamp), lambda track: track.subtype == "catering_truck")
        for scene in before
    ]
    others = [one for one in before[-1].tracks.tracks if one.subtype != "catering_truck"]

    def among_the_others(scene):
        parked = (replace(one, last_seen=scene.tracks.stamp, velocity=np.zeros(2)) for one in others)
        return replace(scene, tracks=replace(scene.tracks, tracks=(*parked, *scene.tracks.tracks)))

    left, came = sorted(told(site, before, map(among_the_others, again), restart), key=lambda event: event.stamp)
    assert [(one.name, one.observed) for one in (left, came)] == [
        ("catering_departed", False),
        ("catering_arrived", True),
    ]
    assert seconds(came.stamp) == pytest.approx(300 + true["catering_arrived"], abs=1.5)


def after_a_restart(times_s, noses_y, length=37.6):
    """An aircraft is on block, and is out of sight from 30 to 60 s."""

    def tracks(time_s):
        nose_y, speed = along(time_s, times_s, noses_y)
        found = standing(2, (0, nose_y + length / 2), "aircraft", (0, speed), SOUTH, size=(length, 35.8, 11.8))
        return [aircraft(time_s) if time_s < 30 else found]

    scenes = list(scenes_of(tracks, 110))
    return told(stand_of(), scenes[:30], scenes[60:])


@pytest.mark.parametrize("misplaced_m", [0, 3, 8])
def test_an_aircraft_that_is_misplaced_when_it_is_found_again_is_the_same(misplaced_m):
    assert after_a_restart([60, 64], [misplaced_m, 0]) == []


def test_the_next_aircraft_may_be_of_another_size_and_stop_elsewhere():
    events = after_a_restart([60, 72, 80], [45, 0, -4.5], length=60)
    assert [name for name, _ in milestones(events)] == ["off_block", "on_block"] and events[0].stamp < events[1].stamp


def test_an_aircraft_that_is_found_in_mid_pushback_goes_off_block_once():
    assert [(one.name, one.observed) for one in after_a_restart([59, 100], [1, 42])] == [("off_block", False)]


@pytest.mark.parametrize(("start_s", "observed"), [(63, False), (80, True)])
def test_a_saved_bridge_that_catches_up_was_not_seen_to_withdraw(start_s, observed):
    def tracks(time_s):
        length = 22 - along(time_s, [14, 22, start_s, start_s + 2], [6, 0, 0, 7])[0]
        bridge = standing(2, (24 - length / 2, 5), "equipment", heading=WEST, size=(length, 3, 6), subtype="jet_bridge")
        return aircraft(time_s), bridge

    scenes = list(scenes_of(tracks, 95, fps=2))
    events = told(stand_of(), scenes[:90], scenes[120:])
    assert [(one.name, one.observed) for one in events] == [("bridge_withdrawn", observed)]
