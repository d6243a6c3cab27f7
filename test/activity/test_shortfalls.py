"""What the rules say of the milestones that have not fired, and whom their events are about."""

from dataclasses import replace

import pytest
from ground_tracks import scene_at, standing
from staging import CAMERA, site_of
from stand_tracks import LOADER, SOUTH, TANKER, WEST, aircraft, along, events_of, scenes_of, stand_of, visitor

from avitrack_ros.pipeline.progress_file import ProgressFile
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.view import CameraState


def statuses(tracks_at, duration_s, watching=None, start_s=0):
    """One for each second."""
    watching, found = watching or Watching(stand_of()), []
    for scene in list(scenes_of(tracks_at, duration_s))[start_s:]:
        watching.update(scene)
        found.append(watching.status(scene))
    return found


def tanker(time_s, place=(-12.0, 19.0), heading=SOUTH):
    return visitor(time_s, place, heading, TANKER, subtype="tanker")


def bridge(time_s):
    length = 22 - along(time_s, [14, 20, 29, 35], [6, 0, 0, 6])[0]
    return standing(2, (24 - length / 2, 5), "equipment", heading=WEST, size=(length, 3, 6), subtype="jet_bridge")


def passing(time_s):
    return standing(2, (-12, 60 - 2 * time_s), "vehicle", (0, -2), SOUTH, size=TANKER, subtype="tanker")


def nudged(time_s):
    return tanker(time_s if time_s < 56 else min(time_s, 56.5))


CASES = {
    "No tanker, articulated tanker or hydrant dispenser was tracked, nor another vehicle": ("tanker_arrived", None),
    "A tanker came no nearer than 4.": ("tanker_arrived", lambda t: tanker(t, (-28.4, 22.0))),
    "A tanker was in 'service', but did not come to rest": ("tanker_arrived", passing),
    "A tanker was 34.0 m behind the nose, 4.7 m outside the place for fuelling": (
        "tanker_arrived",
        lambda t: tanker(t, (-9.0, 34.0)),
    ),
    "A tanker stood in the place for loading, and was counted as that": (
        "tanker_arrived",
        lambda t: tanker(t, (-7.0, 8.0), 0.0) if t else tanker(t),
    ),
    "A tanker was there at start-up, so its arrival was not seen": ("tanker_arrived", lambda t: tanker(30)),
    "A jet bridge rested in 'doors' for 7.6 s, and 14 s are needed": ("bridge_docked", bridge),
    "It had not arrived, so it could not depart": ("tanker_departed", passing),
    "A tanker stayed in its place": ("tanker_departed", lambda t: tanker(min(t, 30))),
    "A tanker moved 1.1 m, and 2 m are needed": ("tanker_departed", nudged),
}


@pytest.mark.parametrize("reason", CASES)
def test_the_condition_that_the_nearest_candidate_did_not_meet_is_named(reason):
    name, other = CASES[reason]
    last = statuses(lambda time_s: [aircraft(time_s), *([other(time_s)] if other else [])], 66)[-1]
    assert last.unmet[name].reason.startswith(reason)


def test_without_an_aircraft_its_zones_lie_nowhere():
    unmet = statuses(lambda time_s: [tanker(time_s)], 30)[-1].unmet
    assert unmet["loader_arrived"].reason == "No aircraft was on the stand, so the zone 'holds' lay nowhere"
    assert unmet["on_block"].reason == "No aircraft was tracked"
    assert set(unmet) == set(stand_of().rules.milestones)


def test_an_aircraft_that_stops_short_is_told_by_how_much():
    unmet = statuses(lambda time_s: [aircraft(min(time_s, 3))], 20)[-1].unmet
    assert (
        unmet["on_block"].reason == "An aircraft came no nearer than 8.0 m to a stop mark, and it must stop within 5 m"
    )


def test_a_candidate_only_gets_nearer_until_its_milestone_fires():
    found = statuses(lambda time_s: [aircraft(time_s), tanker(time_s, (-12.0, 19.0), 0.0)], 66)[16:]
    met = [status.unmet["tanker_arrived"].conditions_met for status in found if "tanker_arrived" in status.unmet]
    assert met == sorted(met) and met[0] < met[-1] and len(met) == pytest.approx(28 - 16, abs=2)
    assert not {"on_block", "tanker_arrived", "tanker_departed"} & set(found[-1].unmet)


def test_the_next_on_block_is_due_after_off_block_and_begins_a_new_list():
    def tracks(time_s):
        if time_s < 85:
            return [aircraft(min(time_s, 82 - time_s)), *[tanker(time_s)] * int(time_s < 66)]
        return [replace(aircraft(time_s - 100), id=7)] * int(time_s >= 100)

    found = statuses(tracks, 120)
    assert found[84].unmet["on_block"].reason == "No aircraft was tracked"
    assert not {"off_block", "tanker_arrived"} & set(found[99].unmet)
    assert "on_block" not in found[-1].unmet and found[-1].unmet["tanker_arrived"].reason.startswith("No tanker")
    assert [seconds(found[n].since) for n in (5, 99, 119)] == pytest.approx([0, 15, 115], abs=1.5)


def test_a_restart_keeps_what_has_fired_how_near_the_rest_came_and_the_type_of_what_has_gone(tmp_path):
    site = stand_of()
    before, file = Watching(site), ProgressFile(tmp_path, site, pytest.fail)
    loader = replace(visitor(30, (-12.0, 8.0), 0.0, LOADER, subtype="belt_loader"), id=3)
    last = statuses(lambda time_s: [aircraft(time_s), tanker(time_s), loader], 40, before)[-1]
    file.secure(before, ())
    file.close()
    file = ProgressFile(tmp_path, site, pytest.fail)
    after, scenes = Watching(site, resumed=file.progress), list(scenes_of(lambda time_s: [aircraft(time_s)], 70))[50:]
    file.close()
    events = [event for scene in scenes for event in after.update(scene).events if event.kind == "milestone"]
    assert [(event.name, event.subject) for event in events] == [("tanker_departed", "tanker")]
    status = after.status(scenes[-1])
    assert (status.since, status.unmet["loader_arrived"]) == (last.since, last.unmet["loader_arrived"])
    assert set(last.unmet) - set(status.unmet) == {"tanker_departed"}


def test_the_status_names_the_cameras_that_are_down():
    watching, seen = Watching(site_of((CAMERA,) * 2)), []
    for time_s, state in enumerate((CameraState.OK, CameraState.DARK)):
        scene = replace(scene_at(time_s), cameras={"cam0": CameraState.FROZEN, "cam1": state})
        watching.update(scene)
        seen.append(watching.status(scene))
    assert [(one.cameras_down, one.blind) for one in seen] == [(("cam0",), False), (("cam0", "cam1"), True)]


def test_every_event_names_the_type_or_else_the_category_of_both_parties():
    def tracks(time_s):
        van = standing(2, (-4, 50 - 8 * time_s), "vehicle", (0, -8), SOUTH, subtype="van" if time_s < 3 else "")
        return [aircraft(20), *[van] * int(time_s < 4.6)]

    events = events_of(tracks, 12, fps=5)
    parties = {(event.name, event.subject, event.other_subject) for event in events}
    assert {("too_fast", "van", "aircraft"), ("leave", "van", "")} <= parties
