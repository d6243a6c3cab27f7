"""What a vehicle is told is in its way."""

import numpy as np
import pytest
from ground_tracks import scene_at, standing

from avitrack_ros.activity.guidance import FREE, OCCUPIED, UNKNOWN, Guide
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.records.track import FootprintPart, TrackState
from avitrack_ros.site.layout import Layout

WING, ENGINE = FootprintPart(rectangle((0, 0), 0, 4, 20), 3.2, 4.0), FootprintPart(rectangle((0, 5), 0, 4, 2), 0.5, 2.8)


@pytest.mark.parametrize(("clearance_m", "under_the_wing"), [(2.3, FREE), (3.5, OCCUPIED)])
def test_a_wing_stops_a_truck_and_not_a_tug_and_an_engine_stops_both(clearance_m, under_the_wing):
    feed = Guide(Layout(), clearance_m).feed(scene_at(0, standing(1, (0, 0), "aircraft", footprint=(WING, ENGINE))))
    assert feed.grid.at([(0, -8), (0, 5)]).tolist() == [under_the_wing, OCCUPIED]
    assert (feed.points[:, 1].min() < 0) == (under_the_wing == OCCUPIED) and feed.points[:, 2].max() <= clearance_m


def test_something_small_and_unconfirmed_is_an_obstacle_wherever_it_stands():
    for x in np.linspace(0, 0.5, 6):
        speck = standing(1, (x, x), state=TrackState.TENTATIVE, size=(0.1, 0.1, 0.4))
        feed = Guide(Layout(), 2.3).feed(scene_at(0, speck))
        assert feed.grid.at([(x, x), (x + 2, x)]).tolist() == [OCCUPIED, FREE] and feed.tracks[0].id == 1


@pytest.mark.parametrize("cover", [-1, 100])
def test_ground_that_is_unseen_or_unverified_is_unknown_and_structures_are_occupied(cover):
    hut, canopy = ({"outline": rectangle((x, 0), 0, 2, 2).tolist(), "height": 5, "clearance": x} for x in (0, 4))
    feed = Guide(Layout(structures={"hut": hut, "canopy": canopy}), 2.3).feed(scene_at(0, cover=cover))
    assert feed.grid.at([(0, 0), (4, 0), (9, 9)]).tolist() == [OCCUPIED, UNKNOWN, UNKNOWN]


def test_a_vehicle_and_its_cart_are_left_out_of_its_feed_and_the_person_beside_it_is_not():
    tug, cart = standing(1, (0.3, 0.2), "vehicle", size=(3, 1.5, 2)), standing(2, (-4, 0), "equipment", towed_by=1)
    scene = scene_at(0, tug, cart, standing(3, (1, 1.3)), cover=-1)
    feed = Guide(Layout(), 2.3).feed(scene, rectangle((0, 0), 0, 3, 1.5))
    assert [track.id for track in feed.tracks] == [3]
    assert feed.grid.at([(-1, 0), (-4, 0), (1, 1.3), (3, 0)]).tolist() == [FREE, FREE, OCCUPIED, UNKNOWN]


def test_a_pose_within_something_larger_does_not_hide_it():
    feed = Guide(Layout(), 2.3).feed(
        scene_at(0, standing(1, (0, 0), "vehicle", size=(10, 3, 3))), rectangle((0, 0), 0, 3, 1.5)
    )
    assert feed.grid.at([(0, 0)]) == OCCUPIED


def test_only_unknown_ground_within_a_vehicles_own_sight_becomes_free():
    scene, own = scene_at(0, standing(1, (2.5, 0)), cover=-1), rectangle((0, 0), 0, 3, 1.5)
    places = [(0, 2), (2.5, 0), (0, 3.3)]
    assert Guide(Layout(), 2.3).feed(scene, own).grid.at(places).tolist() == [UNKNOWN, OCCUPIED, UNKNOWN]
    assert Guide(Layout(), 2.3).feed(scene, own, 2.0).grid.at(places).tolist() == [FREE, OCCUPIED, UNKNOWN]
    assert (Guide(Layout(), 2.3).feed(scene, None, 2.0).grid.cells != FREE).all()


@pytest.mark.parametrize(
    ("category", "size"), [("person", (0.5, 0.5, 1.75)), ("person", (1.8, 0.6, 0.3)), ("other", (0.4, 0.4, 0.7))]
)
def test_someone_or_something_small_within_a_vehicles_outline_is_not_taken_for_it(category, size):
    scene = scene_at(0, standing(1, (1.3, 0), category, size=size))
    feed = Guide(Layout(), 2.3).feed(scene, rectangle((0, 0), 0, 3, 1.5), 3.0)
    assert len(feed.tracks) == 1 and feed.grid.at([(1.3, 0)]) == OCCUPIED
