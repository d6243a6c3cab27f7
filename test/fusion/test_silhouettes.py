"""Fusion of silhouettes: people, by every plugin."""

import cProfile
import math

import pytest
from scenes import ring_camera
from sightings import RING, Solid, corrections, cross, ids, nearest, reported

from avitrack_ros.records.view import CameraState


def test_a_person_whose_feet_no_camera_sees_is_in_the_right_place(ring):
    def hide_legs(picture, t, camera):
        picture[round(RING[camera].project((t - 1, 1, 0.6))[0, 1]) :] = 0

    fused = cross(lambda t: [Solid(t - 1, 1)], 3, site=ring(), spoil=hide_legs)
    assert [math.dist(track.position, (2, 1)) < 0.25 for track in reported(fused[3])] == [True]


def test_where_the_rays_of_two_people_cross_there_is_no_third(ring):
    def script(t):
        return [Solid(-0.6, 0.6 + 0.1 * t), Solid(0.6, -0.6 + 0.1 * t)]

    fused = cross(script, 3, site=ring(models=RING[:2]))
    assert ids(fused) == {nearest(fused[3], (solid.x, solid.y)).id for solid in script(3)}


def test_a_group_that_is_one_region_in_every_view_stays_three_people(ring):
    def script(t):
        radius = max(2 - t, 0.4)
        return [Solid(radius * math.cos(turn), radius * math.sin(turn)) for turn in (0.3, 2.4, 4.5)]

    fused = cross(script, 4, site=ring())
    before, after = ([nearest(fused[t], (solid.x, solid.y)).id for solid in script(t)] for t in (0.4, 4))
    assert before == after
    assert len(reported(fused[4])) == 3


@pytest.mark.parametrize(("others", "believed"), [(CameraState.OK, False), (CameraState.DARK, True)])
def test_a_shape_in_one_view_is_believed_only_if_the_others_are_blind(ring, others, believed):
    def only_in_the_first(picture, t, camera):
        picture *= camera == 0

    def state(camera):
        return others if camera else CameraState.OK

    fused = cross(lambda t: [Solid(t, 0)], 2, site=ring(), spoil=only_in_the_first, state=state)
    assert bool(ids(fused)) == believed


def test_a_person_who_climbs_stairs_is_one_track(ring):
    fused = cross(lambda t: [Solid(-2 + 0.6 * t, 1, elevation=max(0.4 * (t - 1), 0))], 7, site=ring())
    assert nearest(fused[7], (2.2, 1)).elevation == pytest.approx(2.4, abs=0.35)
    assert len(ids(fused)) == 1


@pytest.mark.parametrize(("colour", "same"), [(60, True), (160, False)])
def test_after_a_gap_an_id_is_given_back_only_to_the_same_colours(ring, colour, same):
    def script(t):
        return [Solid(t - 2, 0)] if t <= 2 else [Solid(1.5, t - 8, colour=colour)] * (t >= 8)

    fused = cross(script, 10, site=ring())
    first, second = nearest(fused[2], (0, 0)).id, nearest(fused[10], (1.5, 2)).id
    assert (first == second) == same
    assert [(kind, new) for kind, _, new in corrections(fused)] == [("RELABEL", (first,))] * same


def van(t):
    along = 1.6 * min(t, 3) - 3
    return Solid(along * math.cos(0.5), along * math.sin(0.5), 4.5, 1.9, 2.0, 0.5)


def test_twice_the_cameras_take_no_more_than_twice_the_steps(ring):
    def calls(cameras):
        site, profile = ring(models=[ring_camera(n, cameras) for n in range(cameras)]), cProfile.Profile()
        for _ in range(2):  # the first run may compile
            profile.clear()
            profile.runcall(cross, lambda t: [van(t), Solid(t - 2, -3), Solid(3, t - 2)], 2, site=site)
        return sum(entry.callcount for entry in profile.getstats())

    assert calls(8) <= 2 * calls(4)
