"""Fusion of detectors' boxes, by every plugin."""

import math

import numpy as np
import pytest
from sightings import RING, corrections, fuse, ids, nearest, reported
from staging import site_of

from avitrack_ros.records.track import TrackState

KALMAN_VARIANTS = ["fusion.combination=accumulation", "fusion.combination=intersection", "association.plugin=jpda"]


@pytest.fixture(params=["fusion.plugin=multi_bernoulli", *KALMAN_VARIANTS])
def site(request):
    return site_of(RING, [f"pipeline.{request.param}"])


def test_four_views_of_a_walker_are_one_track_with_its_velocity_and_heading(site):
    fused = fuse(lambda t, _: [(-2 + t, -2 + t)], 4, site=site)
    assert {len(reported(tracks)) for tracks in fused.values()} == {1}
    track = nearest(fused[4], (2, 2))
    assert (track.id, track.category, track.cameras) == (1, "person", ("cam0", "cam1", "cam2", "cam3"))
    assert track.velocity == pytest.approx((1, 1), abs=0.2)
    assert track.heading == pytest.approx(math.pi / 4, abs=0.15)


def test_walkers_who_pass_close_keep_their_ids(site):
    fused = fuse(lambda t, _: [(-2 + t, 0.3), (2 - t, -0.3)], 4, site=site)
    assert nearest(fused[1], (-1, 0.3)).id == nearest(fused[4], (2, 0.3)).id
    assert nearest(fused[1], (1, -0.3)).id == nearest(fused[4], (-2, -0.3)).id


def test_an_observation_outside_the_gate_does_not_drag_the_track_or_become_one(ring):
    fused = fuse(lambda t, camera: [(0, 3) if (t, camera) == (2, 1) else (0, 0)], 3, site=ring())
    assert nearest(fused[2], (0, 0)).cameras == ("cam0", "cam2", "cam3")
    assert {len(reported(tracks)) for tracks in fused.values()} == {1}


def test_a_lost_track_coasts_is_then_withheld_and_gets_its_id_back(ring):
    fused = fuse(lambda t, _: [] if 2 < t < 4 else [(-2 + t, 0)], 5, site=ring(models=RING[:1]))
    assert nearest(fused[2.2], (0.2, 0)).state == TrackState.COASTING
    assert not reported(fused[3.9])
    assert nearest(fused[5], (3, 0)).id == nearest(fused[2], (0, 0)).id


def test_nothing_is_reported_far_outside_the_area(ring):
    fused = fuse(lambda t, _: [(4 + t, 4)], 5, site=ring())
    assert reported(fused[1])
    assert not reported(fused[5])


WALLS = {
    "east": {"outline": [[2, -1], [2.2, -1], [2.2, 1], [2, 1]], "height": 4},
    "north": {"outline": [[-1, 2], [1, 2], [1, 2.2], [-1, 2.2]], "height": 4},
    "west": {"outline": [[-2, -1], [-2.2, -1], [-2.2, 1], [-2, 1]], "height": 4},
}


@pytest.mark.parametrize(
    ("structures", "believed"),
    [({}, False), (WALLS, True)],
    ids=["others see nothing there", "others are blocked"],
)
def test_what_one_camera_reports_is_believed_only_if_the_others_could_not_see_it(ring, structures, believed):
    site = ring(structures=structures)
    assert bool(ids(fuse(lambda t, camera: [(0, 0)] * (camera == 0), 5, site=site))) == believed


def test_a_person_on_stairs_is_one_track_in_the_right_place(ring):
    def climber(t, _):
        return [(-2 + 0.7 * t, 1, max(0.5 * (t - 1), 0))]

    fused = fuse(climber, 7, site=ring())
    assert [track.elevation for track in reported(fused[7])] == pytest.approx([3], abs=0.3)
    assert nearest(fused[7], (2.9, 1)).id == nearest(fused[1], (-1.3, 1)).id


def test_someone_who_steps_out_of_a_door_three_metres_up_is_found_there(ring):
    fused = fuse(lambda t, _: [(0.5 * t, 1, 3)], 3, site=ring())
    assert nearest(fused[3], (1.5, 1)).elevation == pytest.approx(3, abs=0.3)


def test_a_cameras_standing_error_is_reported_and_taken_out(ring):
    def circling(t, _):
        return [(2 * math.cos(t / 3 + turn), 2 * math.sin(t / 3 + turn)) for turn in (0, 2, 4)]

    fused = fuse(circling, 20, site=ring(), shift=lambda camera: (8 * (camera == 0), 0))[20]
    errors = {name: np.array(error) for name, error in fused.camera_errors.items()}
    others = np.mean([errors[f"cam{n}"] for n in (1, 2, 3)], axis=0)
    assert errors["cam0"] - others == pytest.approx((8 / RING[0].pixels_per_metre((0, 0, 0))[0], 0), abs=0.08)
    assert max(math.dist(nearest(fused, place).position, place) for place in circling(20, 0)) < 0.2


def test_an_object_that_leaves_another_is_announced_as_a_split(ring):
    def script(t, _):
        return [(0, 0)] if t < 2 else [(-0.15 - 0.1 * (t - 2), 0), (0.15 + (t - 2), 0)]

    fused = fuse(script, 4, site=ring())
    (parent,) = (track.id for track in reported(fused[1]))
    assert corrections(fused) == [("SPLIT", (parent,), tuple(track.id for track in reported(fused[4])))]


def test_a_false_box_in_every_frame_does_not_poison_the_filters(ring):
    fused = fuse(lambda t, camera: [(0, 0), (0, 0, 30)], 2, site=ring())
    assert np.isfinite(nearest(fused[2], (0, 0)).covariance).all()
