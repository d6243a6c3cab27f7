"""Someone without a track, who shows in one camera while the others see bare ground."""

from dataclasses import replace

import numpy as np
import pytest
from ground_tracks import scene_at, standing, tracks_at
from sightings import RING, Solid, regions
from staging import site_of

from avitrack_ros.coverage.glimpses import Glimpses
from avitrack_ros.pipeline.surveying import Surveying
from avitrack_ros.records.coverage import Cover
from avitrack_ros.records.silhouette import Silhouette

SPOT, ELSEWHERE = (1.2, 0.7), (-3.0, -2.0)
WHOLE, TORSO = Solid(*SPOT), Solid(*SPOT, height=0.6, elevation=0.9)


def instants(solid, shown_s, duration_s):
    def spoil(picture, _, camera):
        picture *= camera == 0

    return regions(lambda time_s: [solid] * (time_s <= shown_s), duration_s, 2, site_of(RING), spoil)


def covers(solid, shown_s, duration_s, *tracks):
    glimpses, covered = Glimpses(), scene_at(0).coverage
    for time_s, instant in instants(solid, shown_s, duration_s).items():
        glimpses.look(covered, instant.cameras, tracks_at(time_s, *tracks))
    return glimpses.doubt(covered).at([SPOT, ELSEWHERE]).tolist()


@pytest.mark.parametrize("solid", [WHOLE, TORSO], ids=["whole", "torso"])
def test_the_ground_under_them_is_unverified(solid):
    assert covers(solid, 1, 1) == [Cover.UNVERIFIED, Cover.COVERED]


@pytest.mark.parametrize(
    ("shown_s", "duration_s", "cover"), [(5, 9, Cover.UNVERIFIED), (5, 11, Cover.COVERED), (40, 71, Cover.COVERED)]
)
def test_it_stays_so_for_as_long_as_they_showed_and_half_a_minute_at_most(shown_s, duration_s, cover):
    assert covers(WHOLE, shown_s, duration_s)[0] == cover


@pytest.mark.parametrize("solid", [WHOLE, TORSO], ids=["whole", "torso"])
def test_someone_with_a_track_leaves_no_doubt_behind(solid):
    assert covers(solid, 5, 5.5, standing(1, SPOT))[0] == Cover.COVERED


@pytest.mark.parametrize(("height_m", "cover"), [(1.0, Cover.UNVERIFIED), (3.0, Cover.COVERED)])
def test_what_rises_above_a_vehicle_is_no_part_of_it(height_m, cover):
    towards = RING[0].centre[:2] - SPOT
    place = SPOT + 1.5 * towards / np.linalg.norm(towards)
    vehicle = standing(1, place, "vehicle", size=(2.0, 2.0, height_m))
    assert covers(WHOLE, 1, 1, vehicle)[0] == cover


def test_cameras_that_vouch_for_the_ground_do_not_outvote_the_one():
    def vouching(frame):
        everything = Silhouette.of(np.ones(frame.view.size[::-1], bool), 0, 0)
        return replace(frame, view=replace(frame.view, verified=everything))

    instant = instants(TORSO, 0, 0)[0]
    scene = Surveying(site_of(RING)).update(
        replace(instant, cameras=tuple(map(vouching, instant.cameras))), tracks_at(0)
    )
    assert scene.coverage.at([SPOT, ELSEWHERE]).tolist() == [Cover.UNVERIFIED, Cover.COVERED]
