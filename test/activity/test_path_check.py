"""Whether a tug of 3 x 1.5 m can follow a path."""

import numpy as np
import pytest
from ground_tracks import scene_at, standing
from staging import site_of

from avitrack_ros.activity.guidance import Guide
from avitrack_ros.activity.path_check import Clearance, PlannedPath, check_path
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.track import FootprintPart, TrackState

BOX = rectangle((0, 0), 0, 3, 1.5)
EAST = np.array([[0.0, 0, 0], [12, 0, 0]])
PARKED = {"state": TrackState.PARKED}


def verdict(*tracks, poses=EAST, times_s=(0, 3), unknown=(), clearance_m=2.3, structures=None, age_s=0.0, **more):
    site, scene = site_of(structures=structures or {}), scene_at(1, *tracks)
    for x, y in unknown:
        scene.coverage.cells[int((y + 60) / 0.5), int((x + 60) / 0.5)] = -1
    path = PlannedPath(np.array(poses, float), BOX, None if times_s is None else np.array(times_s, float), **more)
    feed = Guide(site.file, clearance_m).feed(scene)
    return check_path(path, feed, Watching(site).update(scene), scene.tracks.stamp, clearance_m, age_s)


def test_open_ground_is_clear_to_the_paths_end():
    found = verdict(standing(1, (6, 4), "vehicle", **PARKED))
    assert (found.state, found.clear_m, found.position) == (Clearance.CLEAR, 12, None)


@pytest.mark.parametrize("state", TrackState)
def test_whatever_stands_between_two_poses_blocks_them(state):
    found = verdict(standing(7, (8, 0.9), state=state))
    assert (found.state, found.track) == (Clearance.BLOCKED, 7) and "person 7" in found.reason
    assert found.clear_m < 8 - 1.5 and found.position == pytest.approx((8, 0.9), abs=0.8)


def test_someone_who_is_leaving_the_path_still_blocks_it():
    assert verdict(standing(1, (12, 0), velocity=(0, 4))).state == Clearance.BLOCKED


@pytest.mark.parametrize("state", [TrackState.CONFIRMED, TrackState.TENTATIVE])
def test_a_crossing_vehicle_blocks_only_a_tug_that_will_be_there_then(state):
    van = standing(2, (3, -24), "vehicle", (0, 6), np.pi / 2, state)
    assert verdict(van, times_s=(0, 2)).state == Clearance.CLEAR
    assert verdict(van, times_s=(0, 2), age_s=2.5).state == Clearance.BLOCKED
    assert verdict(van, times_s=None, duration_s=2).state == Clearance.CLEAR
    for found in (verdict(van, times_s=(3, 5)), verdict(van, times_s=None)):
        assert (found.state, found.track) == (Clearance.BLOCKED, 2) and "may be in the way in" in found.reason


def test_a_turn_on_the_spot_sweeps_its_corners_and_a_margin_widens_the_path():
    beside, spin = standing(1, (0, 1.75), "other", size=(0.3, 0.3, 1), **PARKED), [[0, 0, 0], [0, 0, np.pi]]
    assert verdict(beside).state == Clearance.CLEAR
    assert verdict(beside, poses=spin).state == verdict(beside, margin_m=1.0).state == Clearance.BLOCKED


def test_a_wing_blocks_only_what_is_tall_and_a_structure_has_no_track():
    wing = standing(1, (6, 0), "aircraft", footprint=(FootprintPart(rectangle((6, 0), 0, 4, 20), 3.2, 4.0),), **PARKED)
    assert [verdict(wing, clearance_m=height).state for height in (2.3, 3.5)] == [Clearance.CLEAR, Clearance.BLOCKED]
    found = verdict(structures={"hut": {"outline": rectangle((6, 0), 0, 2, 2).tolist(), "height": 3}})
    assert (found.state, found.track) == (Clearance.BLOCKED, 0) and "structure" in found.reason


@pytest.mark.parametrize(
    ("given", "reason", "clear_m"),
    [
        ({"unknown": [(8.1, 0.6)]}, "no camera can vouch", 6),
        ({"poses": [[50, 0, 0], [70, 0, 0]]}, "leaves the ground that is watched", 8.5),
        ({"times_s": (0, 10)}, "only 5 s ahead", 6),
        ({"times_s": None, "duration_s": 6}, "only 5 s ahead", 0),
    ],
)
def test_what_cannot_be_known_is_never_clear(given, reason, clear_m):
    found = verdict(**given)
    assert found.state == Clearance.UNKNOWN and reason in found.reason and clear_m - 0.5 <= found.clear_m <= clear_m


def test_blocked_outranks_unknown_and_the_clear_distance_ends_at_the_first():
    found = verdict(standing(1, (11, 0), "other", size=(1, 1, 1), **PARKED), unknown=[(4.1, 0)])
    assert found.state == Clearance.BLOCKED and found.clear_m < 2.6


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"poses": np.empty((0, 3)), "times_s": None}, "no poses"),
        ({"poses": [[0, 0, 0], [np.nan, 0, 0]]}, "not finite"),
        ({"times_s": (2, 1)}, "none less than the one before"),
        ({"times_s": (0,)}, "one for each pose"),
        ({"margin_m": -1}, "negative"),
        ({"poses": [[0, 0, 0], [1e6, 0, 0]]}, "too long"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(given, cause):
    with pytest.raises(ValueError, match=cause):
        verdict(**given)
