"""Low things that the cameras report as left on the ground."""

import pytest
from scenes import SIZE
from sightings import Solid, cross, nearest, reported, switched

from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.category import certainly

NEAR_AND_FAR = [Camera.looking_at(eye, (0, 0, 0), SIZE, 50) for eye in ((0, -6, 4), (24, 0, 9), (-24, 0, 9))]
CASE = Solid(0, 0, length=0.7, width=0.4, height=0.55)


def left_in(cameras):
    """The tracks after a while in which only so many cameras, the near one first, show the case."""

    def spoil(picture, _, camera):
        picture *= camera < cameras

    site = switched("plugin=multi_bernoulli", models=NEAR_AND_FAR)
    return cross(lambda _: [CASE], 8, site=site, spoil=spoil, stationary=True, categories=certainly("equipment"))[8]


@pytest.mark.parametrize("cameras", [2, 3])
def test_a_case_that_most_views_show_is_equipment_of_its_size(cameras):
    tracks = left_in(cameras)
    case = nearest(tracks, (0, 0))
    assert reported(tracks) == [case] and case.category == "equipment" and case.height < 0.8


def test_what_one_view_shows_where_two_show_bare_ground_is_not_reported():
    assert not reported(left_in(1))
