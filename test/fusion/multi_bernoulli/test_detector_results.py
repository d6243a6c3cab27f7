"""Our detector's results as evidence beside the silhouettes."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scenes import SIZE
from sightings import RING, Solid, fed, ids, nearest, regions, reported, standing_box, switched

from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.records.stamps import nanoseconds

WHOLE, LEFT_THIRD = (0, 0, *SIZE), (0, 0, SIZE[0] // 3, SIZE[1])


def as_stationary(frame):
    seen = (replace(one, track=replace(one.track, stationary=True)) for one in frame.observations)
    return replace(frame, observations=tuple(seen))


def watched(foreground, duration_s, finds=None, region=lambda t: WHOLE, delay_s=0.4, models=RING[:1], still=False):
    """Fused tracks by time. Each second the detector examines `region(time)`, and finds people at `finds(time)`."""
    site = switched("plugin=multi_bernoulli", models=models)
    instants = regions(foreground, duration_s, 5, site)
    if still:
        instants = {t: replace(one, cameras=tuple(map(as_stationary, one.cameras))) for t, one in instants.items()}
    for look_s in range(math.ceil(duration_s - delay_s)) if finds else ():
        due, frames = round(look_s + delay_s, 6), []
        for frame in instants[due].cameras:
            found = tuple(Spotted(standing_box(frame.view.model, *place), 0.95, "person") for place in finds(look_s))
            result = DetectorResult(nanoseconds(look_s), np.array(region(look_s), float), 2.0, found)
            frames.append(replace(frame, detector_results=(result,)))
        instants[due] = replace(instants[due], cameras=tuple(frames))
    return fed(build_fusion(site), instants)


@pytest.mark.parametrize("cameras", [1, 2])
def test_a_box_finds_a_person_who_stands_in_the_background(cameras):
    fused = watched(lambda t: [], 8, lambda t: [(1, 0.5)], models=RING[:cameras])
    assert ids(fused) == {nearest(fused[8], (1, 0.5)).id}
    assert all([t.category for t in reported(tracks)] == ["person"] for time_s, tracks in fused.items() if time_s > 5)


def test_someone_found_in_the_background_keeps_their_id_when_they_walk_off():
    def place(t):
        return max(t - 6, 0) - 1, 0.5

    fused = watched(lambda t: [Solid(*place(t))] * (t > 6), 9, lambda t: [place(t)])
    assert ids(fused) == {nearest(fused[6], place(6)).id} == {nearest(fused[9], place(9)).id}


def test_one_stray_box_leaves_no_lasting_track():
    assert not reported(watched(lambda t: [], 6, lambda t: [(1, 0.5)] * (t == 1))[6])


@pytest.mark.parametrize(("beside_m", "behind_m"), [(0.38, 0.5), (0.45, 0.3)])
def test_boxes_split_a_group_whose_silhouette_is_that_of_one_person(beside_m, behind_m):
    def places(t):
        return [(0.3 * t - 1, 0.0), (0.3 * t - 1 + beside_m, behind_m)]

    def group(t):
        return [Solid(*place) for place in places(t)]

    assert len(reported(watched(group, 7)[7])) == 1
    fused = watched(group, 7, places)
    assert {len(reported(tracks)) for time_s, tracks in fused.items() if time_s >= 4} == {2}
    assert ids(fused) == {nearest(fused[7], place).id for place in places(7)}


@pytest.mark.parametrize(("region", "ends"), [(WHOLE, True), (LEFT_THIRD, False)], ids=["there", "elsewhere"])
def test_finding_nothing_ends_a_ghost_only_where_the_detector_looked(region, ends):
    """The ghost is a person's silhouette that stays where they have left the background."""
    fused = watched(lambda t: [Solid(1, 0.5)], 30, lambda t: [], lambda t: region, still=True)
    assert {bool(reported(tracks)) for time_s, tracks in fused.items() if time_s > 20} == {not ends}


@pytest.mark.parametrize(("region", "ends"), [(WHOLE, True), (LEFT_THIRD, False)], ids=["there", "elsewhere"])
def test_finding_nothing_ends_someone_in_the_background_only_where_the_detector_looked(region, ends):
    fused = watched(lambda t: [], 16, lambda t: [(1, 0.5)] * (t <= 5), lambda t: WHOLE if t <= 5 else region)
    assert reported(fused[5])
    assert bool(reported(fused[16])) != ends


def test_a_late_result_is_matched_with_where_a_walker_then_was():
    fused = watched(lambda t: [Solid(1.2 * t - 4, 0)], 6, lambda t: [(1.2 * t - 4, 0)], delay_s=1.6)
    assert ids(fused) == {nearest(fused[6], (3.2, 0)).id}
