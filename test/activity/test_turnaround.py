"""Milestones, alerts and predictions on the simulator's script, with tracks that are right."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from ground_tracks import scene_at, standing
from scripted import scripted
from staging import site_of

from avitrack_ros.evaluation.transfers import true_transfers
from avitrack_ros.pipeline.progress_file import ProgressFile
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.stamps import seconds
from avitrack_ros.simulation.flawed_tracks import true_rows
from avitrack_ros.simulation.scenarios import SCENARIOS


def events_of(site, scenes, *kinds):
    watching = Watching(site)
    return [event for scene in scenes for event in watching.update(scene).events if event.kind in kinds]


@pytest.fixture(scope="module")
def turnaround():
    site, true, scenes = scripted("turnaround", 2, every=4)
    scenario = SCENARIOS["turnaround"]
    baggage = true_transfers(true_rows(scenario, scenario.script(2)))
    return site, {one.name: one.time_s for one in true} | baggage, list(scenes)


def test_a_turnaround_has_each_milestone_once_and_no_alert(turnaround):
    site, true, scenes = turnaround
    events = events_of(site, scenes, "milestone", "alert")
    assert len(events) == len(true) == 16 and all(event.observed for event in events)
    assert {event.name: seconds(event.stamp) for event in events} == pytest.approx(true, abs=1.5)
    assert [event.acdm for event in events if event.acdm] == ["AIBT", "ACGT", "AOBT"]
    assert seconds(events[0].utc - events[0].stamp) == site.file.start_time.timestamp()


@pytest.mark.parametrize("life_s", [37, 66])
def test_restarts_neither_lose_nor_double_a_milestone(turnaround, tmp_path, life_s):
    """Each outage lasts five seconds, and all ids are new after it."""
    site, true, scenes = turnaround
    events = {}
    for life, stretch in groupby(scenes, lambda scene: seconds(scene.tracks.stamp) // life_s):
        file = ProgressFile(tmp_path, site, pytest.fail)
        watching = Watching(site, resumed=file.progress)
        for scene in (one for one in stretch if not life or seconds(one.tracks.stamp) % life_s > 5):
            renamed = tuple(replace(track, id=track.id + 1000 * int(life)) for track in scene.tracks.tracks)
            found = watching.update(replace(scene, tracks=replace(scene.tracks, tracks=renamed))).events
            events |= {one.id: one for one in (*file.secure(watching, found), *found) if one.kind == "milestone"}
        file.close()
    assert sorted(event.name for event in events.values()) == sorted(true)
    assert [event.acdm for event in events.values() if event.acdm] == ["AIBT", "ACGT", "AOBT"]


def test_what_happens_while_the_cameras_are_out_is_not_observed(turnaround):
    site, true, scenes = turnaround
    first_s, last_s = true["tanker_arrived"] - 5, true["tanker_departed"] - 4

    def lit(scene):
        time_s = seconds(scene.tracks.stamp)
        return 50 < time_s < first_s or first_s + 12 < time_s < last_s or last_s + 30 < time_s < last_s + 38

    events = {e.name: e for e in events_of(site, filter(lit, scenes), "milestone") if e.name.startswith("tanker")}
    assert [(name, event.observed) for name, event in events.items()] == [
        ("tanker_arrived", False),
        ("tanker_departed", False),
    ]
    assert all(seconds(event.stamp) > true[name] for name, event in events.items())


@pytest.mark.parametrize(
    ("departure", "left", "seen_as"),
    [("tanker_departed", "tanker", "tanker"), ("pushback_departed", "pushback_tractor", "belt_loader")],
)
def test_the_ghost_that_a_vehicle_leaves_in_its_place_does_not_arrive(turnaround, departure, left, seen_as):
    site, true, scenes = turnaround
    left_s = true[departure]
    before = next(scene for scene in scenes if seconds(scene.tracks.stamp) > left_s - 1)
    (ghost,) = (replace(track, id=999, subtype=seen_as) for track in before.tracks.tracks if track.subtype == left)

    def haunted(scene):
        stamp = scene.tracks.stamp
        ghosts = [replace(ghost, last_seen=stamp)] * (left_s + 4 < seconds(stamp) < left_s + 12)
        return replace(scene, tracks=replace(scene.tracks, tracks=(*scene.tracks.tracks, *ghosts)))

    assert sorted(event.name for event in events_of(site, map(haunted, scenes), "milestone")) == sorted(true)


def test_what_was_there_at_start_up_never_arrives_but_does_depart(turnaround):
    site, true, scenes = turnaround
    site = replace(site, file=site.file.model_copy(update={"starts_empty": False}))
    events = events_of(
        site, [s for s in scenes if seconds(s.tracks.stamp) > true["pushback_arrived"] + 1], "milestone", "alert"
    )
    later = [name for name, time_s in true.items() if time_s > true["pushback_arrived"] + 4]
    assert set(later) <= {event.name for event in events} and "off_block" in later
    assert not [
        event for event in events if event.kind == "alert" or event.name.endswith(("arrived", "on_block", "docked"))
    ]


def test_each_incursion_is_known_within_a_second_and_nothing_else_is_raised():
    site, true, scenes = scripted("incursions", 3)
    events, true = events_of(site, scenes, "alert"), [one for one in true if one.kind == "alert"]
    assert [(e.name, e.track) for e in events] == [(one.name, one.actor_id) for one in true] and len(true) == 4
    assert [seconds(e.known_at) for e in events] == pytest.approx([one.time_s for one in true], abs=1)


def test_engines_are_armed_until_they_have_run_down_and_again_from_pushback(turnaround):
    site, true, scenes = turnaround
    watching, armed = Watching(site), []
    for scene in scenes:
        armed.append(next(zone.armed for zone in watching.update(scene).zones if zone.name == "engine_port"))
    changes = [seconds(scenes[n + 1].tracks.stamp) for n in np.flatnonzero(np.diff(armed))]
    assert changes[1:3] == pytest.approx([true["on_block"] + 25, true["off_block"] + 1.5], abs=1.2)


def test_predictions_fork_with_the_lanes_and_grow_less_sure():
    lanes = {"road": {"points": [[-30, 0], [30, 0]]}, "turning": {"points": [[5, 0], [5, 30]]}}
    scene = scene_at(0, standing(1, (-5, 0), "vehicle", (4, 0)), standing(2, (0, -9), velocity=(0, -1)))
    straight, turning, walker = Watching(site_of(lanes=lanes)).update(scene).predictions
    assert straight.probability > turning.probability == pytest.approx(1 - straight.probability)
    ends = np.array([one.poses[-1, :2] for one in (straight, turning, walker)])
    assert ends == pytest.approx(np.array([[15, 0], [5, 11], [0, -14]]), abs=1.5) and walker.times_s[-1] == 5
    assert all((np.diff(np.linalg.det(one.covariances)) > 0).all() for one in (straight, turning, walker))
