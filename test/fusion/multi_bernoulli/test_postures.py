"""People who crouch, fall and get up again."""

import math

import pytest
from sightings import RING, Solid, cross, ids, reported, switched

from avitrack_ros.activity.hazards import is_lying
from avitrack_ros.geometry.polygons import distance_inside

LYING, CROUCHED = Solid(0.6, 0.6, 1.75, 0.5, 0.28, math.pi / 4), Solid(0, 0, 0.55, 0.55, 1.05)


def goes_down(low, cameras, duration_s, up_s=math.inf):
    """Walks to the origin, and takes the shape `low` from 4.5 s on."""

    def script(t):
        return [low if 4.5 <= t < up_s else Solid(1.2 * (min(t - 4, 0) + max(t - up_s - 1, 0)), 0)]

    return cross(script, duration_s, site=switched("plugin=multi_bernoulli", models=RING[:cameras]))


@pytest.mark.parametrize("cameras", [1, 3])
def test_someone_who_falls_keeps_their_id_and_their_footprint_covers_them(cameras):
    fused = goes_down(LYING, cameras, 25)
    (track,) = reported(fused[25])
    assert ids(fused) == {track.id} and is_lying(track)
    assert math.dist(track.position, (0.6, 0.6)) < 0.4
    assert distance_inside(track.footprint[0].outline, [(0.1, 0.1), (1.1, 1.1)]).min() > 0


@pytest.mark.parametrize("cameras", [1, 3])
def test_someone_who_crouches_stays_in_their_place_and_does_not_lie(cameras):
    fused = goes_down(CROUCHED, cameras, 20)
    tracks = [track for time_s in fused if time_s > 6 for track in reported(fused[time_s])]
    assert len(ids(fused)) == 1 and not any(map(is_lying, tracks))
    assert max(math.hypot(*track.position) for track in tracks) < 0.5 and tracks[-1].height < 1.3


def test_someone_who_gets_up_walks_on_under_the_same_id():
    fused = goes_down(LYING, 3, 13, up_s=9)
    (lying,), (walking,) = reported(fused[8]), reported(fused[13])
    assert is_lying(lying) and walking.height > 1.5 and walking.id == lying.id
    assert math.dist(walking.position, (3.6, 0)) < 0.4
