"""Zones, lines and their events."""

import math

import numpy as np
import pytest
from ground_tracks import scene_at, standing
from staging import site_of

from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.outlook import Occupancy
from avitrack_ros.records.track import Correction, CorrectionKind, FootprintPart, TrackState

SQUARE = [[0, -2], [4, -2], [4, 2], [0, 2]]


def play(script, duration_s, fps=10, **keys):
    """`script` gives a scene for each time. Returns the events, and each instant's zones by name."""
    watching = Watching(site_of(area=[[-50, -50], [50, -50], [50, 50], [-50, 50]], **keys))
    outlooks = [watching.update(script(step / fps)) for step in range(round(duration_s * fps))]
    return [e for one in outlooks for e in one.events], [{z.name: z for z in one.zones} for one in outlooks]


def told(events, *kinds):
    return [(event.name, round(event.stamp / 1e9)) for event in events if event.kind in kinds]


@pytest.mark.parametrize("fps", [2, 25])
def test_a_walk_through_gives_enter_dwell_and_leave(fps):
    events, zones = play(
        lambda t: scene_at(t, standing(1, (t - 3, 0), velocity=(1, 0))),
        12,
        fps,
        zones={"a": {"outline": SQUARE, "dwell": 2}},
    )
    assert told(events, "zone") == [("enter", 3), ("dwell", 5), ("leave", 8)]
    states = [zones[round(t * fps)]["a"].state for t in (2, 5, 11)]
    assert states == [Occupancy.FREE, Occupancy.OCCUPIED, Occupancy.FREE]
    assert (zones[-1]["a"].forward, zones[-1]["a"].backward) == (1, 1)


def test_someone_who_sways_on_an_edge_enters_once_and_crosses_no_line():
    def sways(t):
        return scene_at(t, standing(1, (-0.25 + 0.2 * math.sin(3 * t), 0)))

    events, _ = play(sways, 30, zones={"a": {"outline": SQUARE}}, lines={"b": {"points": [[-0.25, -3], [-0.25, 3]]}})
    assert [event.name for event in events] == ["enter"]


def test_a_line_counts_each_way_and_not_past_its_ends():
    def script(t):
        return scene_at(t, standing(1, (t - 3, 0)), standing(2, (6 - t, 1)), standing(3, (t - 3, 5)))

    events, zones = play(script, 10, lines={"gate": {"points": [[0, -2], [0, 2]]}})
    assert [(e.track, e.value, round(e.stamp / 1e9, 1)) for e in events if e.name == "cross"] == [(1, 1, 3), (2, -1, 6)]
    assert (zones[-1]["gate"].forward, zones[-1]["gate"].backward) == (1, 1)


@pytest.mark.parametrize("cover", [-1, 100])
def test_ground_that_is_unseen_or_unverified_is_never_free(cover):
    _, zones = play(lambda t: scene_at(t, cover=0 if t < 2 else cover), 3, zones={"a": {"outline": SQUARE}})
    assert [zones[n]["a"].state for n in (19, 20)] == [Occupancy.FREE, Occupancy.UNKNOWN]


def test_what_is_unconfirmed_occupies_a_zone_at_once_and_raises_nothing():
    zone = {"outline": SQUARE, "armed": "always", "who": "vehicle"}
    events, zones = play(lambda t: scene_at(t, standing(1, (2, 0), state=TrackState.TENTATIVE)), 2, zones={"a": zone})
    assert zones[0]["a"].state == Occupancy.OCCUPIED and not events


def test_a_wing_overhead_does_not_occupy_a_zone():
    wing = standing(1, (2, 0), "aircraft", footprint=(FootprintPart(np.array(SQUARE, float), 3.0, 4.0),))
    _, zones = play(
        lambda t: scene_at(t, wing), 1, zones={"a": {"outline": SQUARE}, "b": {"outline": SQUARE, "height": 4}}
    )
    assert (zones[-1]["a"].state, zones[-1]["b"].state) == (Occupancy.FREE, Occupancy.OCCUPIED)


def test_speeding_and_intrusion_are_told_once_and_only_of_those_named():
    def script(t):
        return scene_at(t, standing(1, (6 * t - 12, 0), "vehicle", (6, 0)), standing(2, (2, 1.8)))

    events, _ = play(
        script,
        6,
        zones={"a": {"outline": SQUARE, "speed_limit": 5, "armed": "always", "who": "vehicle"}},
        alerts={"conflict": False},
    )
    assert sorted((e.name, e.track) for e in events) == [("enter", 1), ("intrusion", 1), ("leave", 1), ("speeding", 1)]


def test_a_change_of_id_is_no_new_entry():
    def script(t):
        relabelled = (Correction(CorrectionKind.RELABEL, 0, (1,), (7,)),) * (t == 2)
        return scene_at(t, standing(1 if t < 2 else 7, (2, 0)), corrections=relabelled)

    assert told(play(script, 8, zones={"a": {"outline": SQUARE}})[0], "zone") == [("enter", 0)]


def test_an_attached_zone_turns_with_the_aircraft_and_is_unknown_without_one():
    def script(t):
        return scene_at(t, *[standing(1, (10, 0), "aircraft", heading=math.pi / 2, subtype="narrow_body")] * (t > 1))

    _, zones = play(script, 2, zones={"a": {"attached_to": "aircraft", "outline": SQUARE}})
    assert zones[0]["a"].state == Occupancy.UNKNOWN and not len(zones[0]["a"].outline)
    assert zones[-1]["a"].outline.mean(axis=0) == pytest.approx([10, 37.6 / 2 + 2], abs=0.01)
    assert zones[-1]["engine_port"].outline.mean(axis=0) == pytest.approx([10 - 5.6, 37.6 / 2 - 13.3], abs=0.6)


def test_stop_and_start_are_timed_by_looking_back():
    def script(t):
        x = -0.25 * (8 - t) ** 2 if t < 8 else 0.25 * max(t - 20, 0) ** 2
        return scene_at(t, standing(1, (x + 3 * (14 < t < 14.05), 0), "vehicle"))

    events, _ = play(script, 26, fps=25)
    assert [(e.name, e.stamp / 1e9) for e in events] == [
        ("stop", pytest.approx(8, abs=0.3)),
        ("start", pytest.approx(20, abs=0.3)),
    ]
