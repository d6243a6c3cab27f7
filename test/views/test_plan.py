"""The video's ground plan, and the outlines over its cameras."""

import itertools
import math

import numpy as np
import pytest
import shapely

from avitrack_ros.output.reading import TrackRow
from avitrack_ros.shapes.library import built_in
from avitrack_ros.site.layout import Layout
from avitrack_ros.views.label_layout import LabelLayout
from avitrack_ros.views.outlines import outlines_from_above, shape_of
from avitrack_ros.views.plan import GroundPlan

STAND = Layout(area=((-30, -30), (30, -30), (30, 30), (-30, 30)))


def aircraft(subtype, heading=0.0):
    return TrackRow(0, "1", 2, 3, heading=heading, length=40, width=36, height=12, category="aircraft", subtype=subtype)


@pytest.mark.parametrize("subtype", ["", "not_in_the_library", "turboprop", "wide_body"])
def test_an_aircraft_is_outlined_at_its_own_size_with_wings_and_fuselage(subtype):
    (outline,) = map(shapely.Polygon, outlines_from_above(aircraft(subtype, math.pi / 2), built_in()))
    assert outline.bounds == pytest.approx((2 - 18, 3 - 20, 2 + 18, 3 + 20), abs=0.2)
    assert outline.contains(shapely.Point(2, 20)) and outline.area < 0.3 * 40 * 36
    assert shape_of(aircraft(subtype), built_in()).name == (subtype if subtype in built_in() else "narrow_body")


def test_the_plan_draws_the_nose_ahead_and_nothing_at_the_corners_of_the_footprint():
    plan = GroundPlan(STAND, {}, (600, 600), np.empty((0, 2)))
    drawn = (plan.draw(0, [aircraft("")]) != plan.blank()).any(axis=2)

    def is_marked(x, y):
        column, row = plan.pixels((2 + x, 3 + y)).astype(int)
        return drawn[row - 8 : row + 8, column - 8 : column + 8].any()

    assert is_marked(20, 0) and not any(is_marked(x, y) for x in (-20, 20) for y in (-18, 18))
    assert is_marked(-19, 6) and not is_marked(19, 6)


def test_labels_of_a_crowd_in_a_corner_stay_on_the_sheet_and_apart_or_are_left_out():
    rng, sheet = np.random.default_rng(0), np.array([(0, 0), (200, 200)])
    labels = {n: (rng.uniform(0, 30, 2), np.array([rng.uniform(20, 90), 16])) for n in range(40)}
    middles = LabelLayout().place_within(labels, sheet)
    boxes = [shapely.box(*(middle - labels[n][1] / 2), *(middle + labels[n][1] / 2)) for n, middle in middles.items()]
    assert 5 < len(boxes) < 40 and all(shapely.box(0, 0, 200, 200).covers(box) for box in boxes)
    assert all(one.intersection(other).area < 1e-3 for one, other in itertools.combinations(boxes, 2))
