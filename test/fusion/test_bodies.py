"""Vehicles, trains, aircraft and the jet bridge, from the silhouettes of all cameras."""

import math
from functools import partial

import numpy as np
import pytest
from sightings import YARD, Solid, Typed, cross, ids, nearest, reported, yard

from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.records.hypothesis import Hypothesis
from avitrack_ros.records.track import TrackState
from avitrack_ros.shapes.library import built_in

SIZE = (640, 480)
STAND = [Camera.looking_at((x, y, 14), (x / 4, y / 4, 0), SIZE, 70) for x in (-30, 30) for y in (-34, 0, 34)]


@pytest.fixture
def site(plugin):
    return partial(yard, f"plugin={plugin}")


def drives_in(name, t, **keys):
    along = 3 * min(t, 4) - 12
    return Typed(name, along * math.cos(0.5), along * math.sin(0.5), 0.5, **keys)


def word(name, *pose, joints=(), score=0.7):
    return Hypothesis(0, name, np.array(pose, float), np.diag([0.1, 0.1, 0.001]), np.array(joints, float), score)


@pytest.mark.parametrize("name", ["belt_loader", "tanker", "passenger_stairs"])
def test_a_vehicle_has_its_type_place_and_heading_and_parks(site, name):
    fused = cross(lambda t: [drives_in(name, t, scale=1.04)], 8, site=site())
    (track,) = reported(fused[8])
    assert ids(fused) == {track.id}
    assert (track.subtype, track.category, track.state) == (name, "vehicle", TrackState.PARKED)
    assert math.hypot(*track.position) < 0.25
    assert track.heading == pytest.approx(0.5, abs=0.05)


def test_a_type_that_is_not_in_the_library_keeps_a_measured_box_and_no_subtype(site):
    fused = cross(lambda t: [drives_in("catering_truck", t)], 8, site=site(without_models=["catering_truck"]))
    (track,) = reported(fused[8])
    assert ids(fused) == {track.id}
    assert (track.subtype, track.category) == ("", "vehicle")
    assert (track.length, track.width, track.height) == pytest.approx(built_in()["catering_truck"].size, abs=0.6)
    assert (*track.position, track.heading) == pytest.approx((0, 0, 0.5), abs=0.3)


def test_one_camera_is_enough(site):
    fused = cross(lambda t: [drives_in("tanker", t)], 6, site=site(models=YARD[2:3]))
    (track,) = reported(fused[6])
    assert (track.subtype, math.hypot(*track.position) < 0.6) == ("tanker", True)


def test_a_lift_that_rises_makes_the_same_track_taller(site):
    fused = cross(lambda t: [drives_in("catering_truck", t, joints=(np.clip((t - 5) / 6, 0, 1),))], 13, site=site())
    assert len(ids(fused)) == 1
    assert [reported(fused[t])[0].height for t in (5, 13)] == pytest.approx([3.7, 6.7], abs=0.35)


@pytest.mark.parametrize("carts", [1, 3])
def test_a_tug_and_its_carts_are_linked_tracks(site, carts):
    def train(t):
        return [
            Typed("baggage_tug", 3 * t - 8, 2),
            *(Typed("baggage_cart", 3 * t - 11.85 - 3.8 * n, 2) for n in range(carts)),
        ]

    last = cross(train, 6, site=site())[6]
    tracks = [nearest(last, (one.x, one.y)) for one in train(6)]
    assert len(reported(last)) == 1 + carts
    assert [track.subtype for track in tracks] == ["baggage_tug", *["baggage_cart"] * carts]
    assert [track.towed_by for track in tracks] == [0, *(track.id for track in tracks[:-1])]


def test_an_aircraft_that_no_camera_sees_whole_is_one_track_and_a_person_under_its_wing_is_another(site):
    def script(t):
        return [Typed("narrow_body", 0, 12 - 3 * min(t, 4), -math.pi / 2, scale=0.97), Solid(min(t, 6) - 18, 0.5)]

    fused = cross(script, 7, site=site(models=STAND))
    aircraft, person = nearest(fused[7], (0, 0)), nearest(fused[7], (-12, 0.5))
    assert ids(fused) == {aircraft.id, person.id}
    assert (aircraft.subtype, aircraft.heading) == ("narrow_body", pytest.approx(-math.pi / 2, abs=0.02))
    overhead = [part.lowest for part in aircraft.footprint if distance_inside(part.outline, person.position)[0] > 0]
    assert min(overhead) > 2


def test_the_bridge_is_known_from_the_start_and_followed_as_it_swings_and_extends(site):
    def bridge(t):
        done = np.clip((t - 1) / 10, 0, 1)
        heading, back = 0.2 + 0.3 * done, built_in()["jet_bridge"].landmarks["pivot"]
        place = -10 - back * math.cos(heading), -8 - back * math.sin(heading)
        return Typed("jet_bridge", *place, heading, joints=(5 * done / 36 + 0.1,))

    layout = {"pivot": [-10, -8], "parked": [-10 + 15.6 * math.cos(0.2), -8 + 15.6 * math.sin(0.2)], "reach": 30}
    fused = cross(lambda t: [bridge(t)] * (t > 1), 13, site=site(jet_bridge=layout, starts_empty=True))
    (first,), (last,) = reported(fused[0]), reported(fused[13])
    assert ids(fused) == {first.id}
    assert (first.subtype, first.heading, last.heading) == (
        "jet_bridge",
        pytest.approx(0.2),
        pytest.approx(0.5, abs=0.02),
    )
    assert last.length - first.length == pytest.approx(5, abs=0.5)


@pytest.mark.parametrize(("cameras", "score", "believed"), [(1, 0.7, False), (2, 0.7, True), (1, 1.0, True)])
def test_what_is_in_the_background_needs_two_cameras_or_an_operator(site, cameras, score, believed):
    def presumed(t, camera):
        return [word("narrow_body", 0.2 * camera, 0, 1, score=score)] * (camera < cameras)

    fused = cross(lambda t: [], 12, site=site(models=STAND), presumed=presumed)
    assert [track.subtype for track in reported(fused[12])] == ["narrow_body"] * believed
    assert len(ids(fused)) == believed


def test_a_declared_box_is_reported_until_it_is_withdrawn(site):
    fused = cross(
        lambda t: [], 4, site=site(), presumed=lambda t, _: [word("", 3, 4, 1, joints=(2, 1, 1.5), score=1)] * (t < 3)
    )
    (track,) = reported(fused[2.8])
    assert (*track.position, track.length, track.width, track.height) == pytest.approx((3, 4, 2, 1, 1.5))
    assert (track.category, track.subtype) == ("equipment", "")
    assert not reported(fused[4])


def test_what_was_in_the_background_keeps_its_id_when_it_drives_off(site):
    def script(t):
        return [Typed("tanker", 0.4 * (t - 3) ** 2, 0)] * (t > 3)

    fused = cross(script, 8, site=site(), presumed=lambda t, _: [word("tanker", 0, 0, 0, score=1)] * (t < 6))
    assert ids(fused) == {nearest(fused[8], (10, 0)).id}


def test_carts_that_are_left_behind_stay_where_they_are_under_their_ids(site):
    def script(t):
        along = 3 * min(t, 4) - 8
        carts = [Typed("baggage_cart", along - 3.85 - 3.8 * n, 2) for n in range(2)]
        return [Typed("baggage_tug", along + 0.5 * max(t - 8, 0) ** 2, 2), *carts]

    fused = cross(script, 13, site=site())
    before, after = ([nearest(fused[t], (one.x, one.y)) for one in script(t)] for t in (7, 13))
    assert [track.id for track in after] == [track.id for track in before]
    assert [track.towed_by for track in after] == [0, 0, after[1].id]


@pytest.mark.parametrize("people", [False, True])
def test_a_cart_that_moves_by_itself_is_kept_only_while_it_fits_well(site, people):
    def script(t):
        x = 1.4 * t - 8
        return [Solid(x + n, 0, 0.5, 0.5) for n in (-1, 0, 1)] if people and t >= 2 else [Typed("baggage_cart", x, 0)]

    fused = cross(script, 10, site=site())
    assert [track.subtype for track in reported(fused[2])] == ["baggage_cart"]
    assert [track.category for track in reported(fused[10])] == (["person"] * 3 if people else ["equipment"])


def test_a_known_vehicle_keeps_its_type_when_a_low_ghost_trails_it(site, plugin):
    def script(t):
        return [Typed("pushback_tractor", 2 * t - 18, 0), *[Solid(2 * t - 22.8, 0, 4, 2.4, 0.7)] * (t > 6)]

    fused = cross(script, 16, site=site())
    before, after = nearest(fused[6], (-6, 0)), nearest(fused[16], (14, 0))
    assert (after.id, after.subtype) == (before.id, "pushback_tractor")
    if plugin == "kalman":  # it holds back what keeps up with a vehicle, though every camera sees that as a solid
        assert len(reported(fused[16])) == 1


@pytest.mark.parametrize("plugin", ["kalman"])
def test_a_scrap_that_appears_beside_a_vehicle_is_believed_once_it_walks_or_many_cameras_see_it(site):
    def script(t, walks):
        person = Solid(7.5 + 1.2 * (t - 6) * walks, 0)
        return [Typed("tanker", 3 * min(t, 4) - 12, 0, 0), *[person] * (t > 6)]

    one_view = site(models=YARD[1:2])
    assert [track.category for track in reported(cross(lambda t: script(t, 0), 9, site=one_view)[9])] == ["vehicle"]
    assert len(reported(cross(lambda t: script(t, 1), 9, site=one_view)[9])) == 2
    assert len(reported(cross(lambda t: script(t, 0), 9, site=site())[9])) == 2


def test_two_cameras_are_enough_for_someone_who_stands_clear_of_a_vehicle(site, plugin):
    def script(t):
        return [Typed("tanker", 3 * min(t, 4) - 12, 0, 0), *[Solid(7.5, 0)] * (t > 6)]

    fused = cross(script, 10, site=site(models=[YARD[1], YARD[5]]))
    assert sorted(track.category for track in reported(fused[10])) == ["person", "vehicle"]
    if plugin == "kalman":  # it holds back what appears beside a vehicle
        assert len(reported(fused[7])) == 1
