"""What RViz is given to draw."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from ground_tracks import standing, tracks_at
from staging import site_of

from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.records.outlook import Occupancy, ZoneState
from avitrack_ros.records.track import FootprintPart
from avitrack_ros.ros.conversion.fields import header
from avitrack_ros.ros.conversion.marker_labels import LabelSpreader
from avitrack_ros.ros.markers import TrackMarkers, zone_markers
from avitrack_ros.ros.rotations import heading_of

HEADER = header(0, "apron")


def drawn(*tracks):
    markers, instant = TrackMarkers(site_of().shapes), tracks_at(0, *tracks)
    markers.follow(instant)
    return markers.draw(instant, HEADER)


def corners(marker):
    return np.array([(point.x, point.y, point.z) for point in marker.points])


def test_an_aircraft_is_its_model_at_its_measured_size_above_one_outline():
    parts = tuple(FootprintPart(rectangle((3, 20), 1.0, *sides), 2, 5) for sides in ((40, 4), (5, 30)))
    aircraft = standing(1, (3, 20), "aircraft", heading=1.0, subtype="narrow_body", size=(40, 30, 12), footprint=parts)
    markers = {marker.ns: marker for marker in drawn(aircraft)}
    body, outline = markers["aircraft"], corners(markers["footprints"])
    assert np.ptp(corners(body), axis=0) * [body.scale.x, body.scale.y, body.scale.z] == pytest.approx([40, 30, 12])
    assert (body.pose.position.y, heading_of(body.pose.orientation)) == pytest.approx((20, 1.0))
    assert len(body.points) == 3 * len(body.colors)
    cross = shapely.polygonize(shapely.linestrings(outline[:, :2].reshape(-1, 2, 2)))
    assert len(cross.geoms) == 1 and cross.area == pytest.approx(40 * 4 + 5 * 30 - 4 * 5)


def test_the_labels_of_a_crowd_cover_neither_each_other_nor_their_tracks_and_stay_put():
    carts = [standing(n + 1, (0, 3 * n), "equipment", size=(1.5, 2.8, 1.5), subtype="baggage_cart") for n in range(4)]
    tracks, spreader, places = [*carts, *(standing(n + 10, (2 + 0.6 * n, 1)) for n in range(4))], LabelSpreader(), []
    for moved in (tracks, [replace(track, position=track.position + 0.01 * track.id % 0.03) for track in tracks]):
        markers = drawn(*moved)
        (leaders,) = spreader.spread(markers, moved, HEADER)
        labels = [marker for marker in markers if marker.ns == "labels"]
        places.append(np.array([(one.pose.position.x, one.pose.position.y) for one in labels]))
    sizes = [(0.45 * len(one.text) * one.scale.z, one.scale.z) for one in labels]
    boxes = [shapely.Polygon(rectangle(place, 0, *size)) for place, size in zip(places[1], sizes, strict=True)]
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    assert not any(box.contains(shapely.Point(track.position)) for box in boxes for track in tracks)
    assert places[0] == pytest.approx(places[1], abs=0.1) and corners(leaders)[1::2, :2] == pytest.approx(places[1])
    assert not any(" " in one.text for one in labels)


def test_each_state_of_a_zone_has_its_own_colour_and_one_without_a_place_is_not_drawn():
    zone = ZoneState("gate", Occupancy.FREE, 0, rectangle((0, 0), 0, 2, 2))
    zones = [*(replace(zone, state=state) for state in Occupancy), replace(zone, state=Occupancy.OCCUPIED, armed=True)]
    markers = zone_markers([*zones, replace(zone, outline=np.empty((0, 2)))], HEADER)
    rings = [marker for marker in markers if marker.ns == "zones"]
    assert len({(ring.color.r, ring.color.g) for ring in rings}) == len(rings) == 4
    assert rings[0].points[0] == rings[0].points[-1] and {one.text for one in markers if one.ns == "zone_names"} == {
        "gate"
    }
