"""The first camera looks north from (0, -14), 6 m up, and the second looks south from (0, 14)."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import SIZE, figure_box, ring_camera
from staging import site_of

from avitrack_ros.coverage.line_of_sight import LineOfSight
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.geometry.prisms import Prisms
from avitrack_ros.records.category import certainly
from avitrack_ros.records.coverage import Cover
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.observation import Observation, Observations
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.track import FootprintPart, Track, TrackState
from avitrack_ros.records.view import CameraState, View

MODELS = ring_camera(0, 2), ring_camera(1, 2)
EVERYWHERE = Silhouette.of(np.ones((60, 80), np.uint8), cell=4)
UNKNOWN, COVERED, UNVERIFIED = Cover.UNKNOWN, Cover.COVERED, Cover.UNVERIFIED
WALL = rectangle((0, -2), 0, 3, 1)


def frame(number=0, tracks=(), **changes):
    view = View(f"cam{number}", 0, 0, SIZE, 1, MODELS[number], verified=EVERYWHERE)
    return Observations(replace(view, **changes), tuple(Observation(track, None, None, 1, 1) for track in tracks))


def standing(*parts):
    motion = np.array([0.0, -2.0]), np.zeros(2), np.eye(4), 0.0, 1.0
    return Track(1, TrackState.PARKED, *motion, 3, 1, 2, certainly("vehicle"), 1, 0, (), parts)


def survey(frames, tracks=(), **keys):
    return LineOfSight(site_of(MODELS, **keys)).survey(frames, tracks)


def test_only_ground_in_the_picture_and_the_area_is_covered():
    grid = survey([frame()], area=[[-9, -6], [9, -6], [9, 0], [0, 5], [-9, 5]])
    assert grid.at([(0, 0), (-4, 4), (8.5, -5.5), (4, 4), (0, 50)]).tolist() == [COVERED] * 2 + [UNKNOWN] * 3
    assert (grid.origin, grid.cell_m, grid.cells.shape) == ((-9, -6), 0.5, (22, 36))


@pytest.mark.parametrize(
    "blocker",
    [
        {"tracks": [standing(FootprintPart(WALL, 0, 2))]},
        {"tracks": [standing()]},
        {"structures": {"wall": {"outline": WALL.tolist(), "height": 2}}},
    ],
    ids=["footprint", "no footprint", "structure"],
)
def test_ground_behind_an_object_is_unknown_unless_another_camera_sees_it(blocker):
    before, under, behind, last_hidden, beyond = ((0.2, y) for y in (-3.2, -2.2, 0.2, 4.7, 4.8 + 0.4))
    alone = survey([frame()], **blocker).at([before, under, behind, np.subtract(last_hidden, (0, 0.5)), beyond])
    assert alone.tolist() == [COVERED, UNKNOWN, UNKNOWN, UNKNOWN, COVERED]  # the shadow ends at y = 4.75
    assert survey([frame(), frame(1)], **blocker).at([under, behind]).tolist() == [UNKNOWN, COVERED]


def test_a_camera_sees_under_a_wing():
    grid = survey([frame()], [standing(FootprintPart(WALL, 1.5, 2))])
    assert grid.at([(0.2, -2.2), (0.2, 3.2)]).tolist() == [COVERED, UNKNOWN]


@pytest.mark.parametrize("outlined", [False, True])
def test_an_observation_hides_ground_before_it_has_a_track(outlined):
    box = figure_box(MODELS[0], 0, -2, 3, 2)
    left, top, width, height = (box / 2).round().astype(int).tolist()
    left_half = Silhouette.of(np.tile(np.arange(width) < width / 2, (height, 1)), left, top, 2)
    grid = survey([frame(tracks=[ImageTrack(1, box, None, 1, False, silhouette=left_half if outlined else None)])])
    assert grid.at([(-0.7, 0.2), (0.7, 0.2), (0, -3)]).tolist() == [UNKNOWN, COVERED if outlined else UNKNOWN, COVERED]


@pytest.mark.parametrize("fault", [{"state": state} for state in CameraState if state] + [{"model": None}], ids=str)
def test_a_camera_in_trouble_covers_nothing(fault):
    assert (survey([frame(**fault)]).cells == UNKNOWN).all()


def test_nothing_is_remembered_of_a_camera_that_stops_or_turns():
    sight = LineOfSight(site_of(MODELS))
    assert sight.survey([frame()], ()).at((-3, 0)) == COVERED
    assert (sight.survey([], ()).cells == UNKNOWN).all()
    turned = Camera.looking_at(MODELS[0].centre, (6, 0, 0), SIZE, 50)
    assert sight.survey([frame(model=turned)], ()).at([(-3, 0), (3, 0)]).tolist() == [UNKNOWN, COVERED]


def test_the_camera_that_verified_the_ground_must_be_the_one_that_sees_it():
    west = Silhouette.of(np.ones((60, 40), np.uint8), cell=4)
    for frames in ([frame(verified=west), frame(1, verified=None)], [frame(1, verified=None), frame(verified=west)]):
        assert survey(frames).at([(-1, 1), (1, 1)]).tolist() == [COVERED, UNVERIFIED]
        assert survey(frames, [standing()]).at((-1, 1)) == UNVERIFIED


@pytest.mark.parametrize("key", ["ignore", "privacy"])
def test_ignored_and_private_parts_cover_nothing(key):
    grid = survey([frame()], overrides=[f"cameras.cam0.{key}=[[[0,0],[0.5,0],[0.5,1],[0,1]]]"])
    assert grid.at([(-1, 1), (1, 1)]).tolist() == [UNKNOWN, COVERED]


def test_ground_too_far_to_find_a_person_on_is_unknown_and_a_large_area_gets_large_cells():
    grid = survey([frame()], area=[[-200, -200], [200, -200], [200, 200], [-200, 200]])
    assert MODELS[0].sees((0, 70, 0)) and grid.at([(0, 30), (0, 70)]).tolist() == [COVERED, UNKNOWN]
    assert grid.cell_m == 2


def test_without_an_area_the_grid_lies_around_the_cameras():
    assert survey([frame()], area=None).at([(0, 0), (0, -30)]).tolist() == [COVERED, UNKNOWN]


@pytest.mark.parametrize(
    ("outlined_by", "tracks", "hidden"),
    [
        ((), [], False),
        ((0,), [], False),
        ((0, 1), [], True),
        ((1,), [standing(FootprintPart(WALL, 0, 4))], True),
    ],
    ids=["bare", "one view of three", "a hole in one silhouette", "a tracked wall before one camera"],
)
def test_someone_could_hide_where_most_cameras_do_not_see_through(outlined_by, tracks, hidden):
    models = (*MODELS, ring_camera(1, 4))
    boxes = [[ImageTrack(1, figure_box(model, 0.4, 1), None, 1, False)] for model in models]
    frames = [frame(tracks=boxes[n] * (n in outlined_by), camera=f"cam{n}", model=models[n]) for n in range(3)]
    assert LineOfSight(site_of(models)).could_hide(frames, tracks, np.array([0.0, 1.0]), 1.0) == hidden


@pytest.mark.parametrize("side_m", [20, 600])
@pytest.mark.parametrize("tracked", [False, True])
def test_no_point_of_a_covered_cell_is_hidden_however_thin_the_obstacle_or_coarse_the_cell(side_m, tracked):
    eye = Camera.looking_at((0, -30, 15), (0, 0, 0), (960, 720), 70, MODELS[0].lens)
    posts = [(rectangle(at, 0.4, 0.06, 0.06), 0, 3) for at in ((-4.9, -5.1), (4.6, 0.7))] + [(WALL, 2, 2.1)]
    listed = {f"s{n}": {"outline": o.tolist(), "clearance": a, "height": b} for n, (o, a, b) in enumerate(posts)}
    area = rectangle((0, 0), 0, side_m, side_m).tolist()
    sight = LineOfSight(site_of([eye], area=area, structures={} if tracked else listed))
    seen = frame(model=eye, size=eye.size, verified=Silhouette.of(np.ones((180, 240), np.uint8), cell=4))
    grid = sight.survey([seen], [standing(*(FootprintPart(*post) for post in posts))] * tracked)
    points = np.c_[np.random.default_rng(0).uniform(-40, 40, (400_000, 2)), np.zeros(400_000)]
    covered, hidden = grid.at(points[:, :2]) == COVERED, Prisms.of(posts).hide(eye.centre, points)
    assert hidden.any() and not (covered & (hidden | ~eye.sees(points))).any()
    assert covered[(np.abs(points) < 10).all(axis=1)].mean() > 0.6


@pytest.mark.parametrize("place", [(4.3, 0.4), (7.6, 3.1), (5.2, 2.7)])
def test_one_doubtful_pixel_anywhere_in_a_coarse_cell_spoils_it(place):
    eye = Camera.looking_at((0, -20, 15), (0, 0, 0), SIZE, 70)
    sight = LineOfSight(site_of([eye], area=rectangle((0, 0), 0, 600, 600).tolist()))
    across, down = eye.project((*place, 0))[0].round().astype(int).tolist()
    speck = ImageTrack(1, np.array([across, down, 1.0, 1.0]), None, 1, False)
    holed = np.ones(SIZE[::-1], np.uint8)
    holed[down, across] = 0
    frames = frame(model=eye), frame(model=eye, tracks=[speck]), frame(model=eye, verified=Silhouette.of(holed))
    found = [sight.survey([seen], ()).at([(6, 2), (2, 2)]).tolist() for seen in frames]
    assert found == [[COVERED, COVERED], [UNKNOWN, COVERED], [UNVERIFIED, COVERED]]


def test_a_camera_is_not_blinded_by_the_mast_that_it_is_on():
    mast = {"outline": rectangle(MODELS[0].centre[:2], 0, 0.4, 0.4).tolist(), "height": 8}
    assert (survey([frame()], structures={"mast": mast}).cells == survey([frame()]).cells).all()
