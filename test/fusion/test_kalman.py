"""`kalman`'s own settings and rules, on detectors' boxes. test_boxes.py has what every plugin must do."""

import math
from functools import partial

from sightings import RING, corrections, fuse, ids, nearest, reported, switched

from avitrack_ros.records.track import TrackState

kalman = partial(switched, "plugin=kalman")


def test_observations_of_too_little_confidence_are_discarded():
    assert not ids(fuse(lambda t, _: [(0, 0)], 2, site=kalman("least_confidence=0.95")))


def test_a_lost_track_coasts_for_under_half_a_second_and_is_remembered_for_longer():
    fused = fuse(lambda t, _: [] if 2 < t < 3.5 else [(-2 + t, 0)], 4, site=kalman(models=RING[:1]))
    assert nearest(fused[2.2], (0.2, 0)).state == TrackState.COASTING
    assert not reported(fused[2.6])
    assert nearest(fused[4], (2, 0)).id == nearest(fused[2], (0, 0)).id


def test_someone_who_stands_where_nobody_can_see_is_still_reported():
    covered = {"roof": {"outline": [[-2, -2], [2, -2], [2, 2], [-2, 2]], "height": 4}}
    fused = fuse(lambda t, _: [(0, 0)] * (t <= 4), 9, site=kalman(structures=covered))
    assert nearest(fused[9], (0, 0)).state == TrackState.COASTING


def test_two_tracks_that_turn_out_to_be_one_object_are_merged():
    def script(t, camera):
        return [(0, 0) if camera < 2 else (min(max(3 - 0.5 * t, 0.0), 2), 0)]

    fused = fuse(script, 9, site=kalman("negative_evidence=false", "epipolar=false", "correct_cameras=false"))
    assert len(reported(fused[2])) == 2
    assert [track.id for track in reported(fused[9])] == [min(ids(fused))]
    assert corrections(fused) == [("MERGE", tuple(sorted(ids(fused))), (min(ids(fused)),))]


def test_without_the_epipolar_search_a_person_on_stairs_is_misplaced():
    fused = fuse(lambda t, _: [(-2 + 0.7 * t, 1, max(0.5 * (t - 1), 0))], 7, site=kalman("epipolar=false"))
    assert all(math.dist(track.position, (2.9, 1)) > 2 for track in reported(fused[7]))
