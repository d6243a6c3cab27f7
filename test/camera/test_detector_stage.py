import json
import threading
from itertools import count

import numpy as np
import pytest
from colour_detector import ColourDetector, MissingDetector, with_detector
from scenes import figure_box, floor
from staging import site_of, watch
from tiny_detectors import BLUE, GREEN, RED, painted

from avitrack_ros.camera.detector_stage import DetectorStage
from avitrack_ros.cli.track import write_run
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.pipeline.meter import Meter
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.pipeline.recogniser import Recogniser
from avitrack_ros.pipeline.warm_up import warm_up
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.site.loading import load_site

SIZE = (1280, 720)
GATE = Camera.looking_at((0, -26, 11), (0, 10, 0), SIZE, 66)
STAND = [[-22, -10], [22, -10], [22, 50], [-22, 50]]
FLOOR = floor(SIZE)
NEAR, FAR = figure_box(GATE, 8, -6).round(), figure_box(GATE, -15, 40).round()


def stage_of(name="cam0", cameras=1, area=STAND, overrides=(), patient=True, plugin=ColourDetector, **settings):
    site = with_detector(site_of((GATE,) * cameras, overrides, area=area), plugin, **settings)
    context = CameraContext(name, SIZE, GATE, site.file, ids=count(100), patient=patient)
    return DetectorStage(site.cameras[name], context, Meter().timing)


def play(stage, until_s, patches=(), tracks=lambda t: [], fps=1, from_s=0, usable=lambda t: True):
    """What the stage gives, by time."""
    image, times = painted(FLOOR, *patches), np.arange(from_s * fps, until_s * fps + 1) / fps
    return {t: stage.update(Frame(nanoseconds(t), 0, image), tracks(t), GATE, usable(t)) for t in times.tolist()}


def results_of(played):
    return [result for _, results in played.values() for result in results]


def times_found(played, box):
    return [
        seconds(result.stamp)
        for result in results_of(played)
        if boxes.overlaps(box, np.array([one.box for one in result.detections])).max(initial=0) > 0.6
    ]


@pytest.mark.parametrize(("cameras", "fps"), [(1, 1), (1, 12.5), (3, 4)])
def test_the_site_keeps_to_its_budget_and_spends_it(cameras, fps):
    played = [play(stage_of(f"cam{n}", cameras, budget=150_000), 40, fps=fps) for n in range(cameras)]
    spent = sum(r.region[2] * r.region[3] * r.scale**2 for one in played for r in results_of(one))
    assert 0.9 * 150_000 * 40 <= spent <= 150_000 * 40 + 3 * 290_000


def test_cameras_take_turns_after_their_first_frames():
    stamps = [[r.stamp for r in results_of(play(stage_of(f"cam{n}", 3), 12, fps=4))] for n in range(3)]
    assert [own[0] for own in stamps] == [0, 0, 0]
    later = [stamp for own in stamps for stamp in own[1:]]
    assert len(set(later)) == len(later) >= 8


def test_at_one_frame_a_second_each_frame_is_examined_and_its_result_comes_with_the_next():
    played = play(stage_of(), 12, [(RED, NEAR)])
    assert played[1][1][0].region.tolist() == [0, 0, *SIZE]
    assert [[seconds(result.stamp) for result in played[t][1]] for t in range(5, 13)] == [[t] for t in range(4, 12)]


def test_someone_who_stands_far_off_is_found_in_a_crop_and_is_then_looked_at_often():
    played = play(stage_of(), 30, [(RED, FAR)])
    assert not results_of(played)[0].detections
    found = times_found(played, FAR)
    assert found[0] <= 10 and len([t for t in found if t >= 10]) >= 10


def test_a_busy_place_does_not_starve_the_rest():
    crowd = [(RED, figure_box(GATE, x, -6).round()) for x in range(4, 10)]
    played = play(stage_of(), 60, [*crowd, (RED, FAR)])
    assert len(times_found(played, crowd[0][1])) >= 30
    assert len(times_found(played, FAR)) >= 5


def test_a_new_track_is_examined_at_once():
    played = play(stage_of(), 22, tracks=lambda t: [ImageTrack(1, NEAR, None, 1.0, True)] * (t >= 20))
    regions = np.array([result.region for t in (21, 22) for result in played[t][1]])
    assert boxes.intersections(NEAR, regions).max() == boxes.areas(NEAR)[0]


def test_an_aircraft_is_seen_whole_at_a_small_scale():
    aircraft = np.array([200.0, 60, 860, 400])
    played = play(stage_of(), 20, [(BLUE, aircraft)], lambda t: [ImageTrack(1, aircraft, None, 1.0, True)])
    assert len(times_found(played, aircraft)) >= 5


def test_later_looks_stay_where_the_area_is():
    played = play(stage_of(area=[[-20, 25], [-5, 25], [-5, 45], [-20, 45]]), 15, [(RED, NEAR)])
    assert times_found(played, NEAR) == [0]


def test_nothing_is_reported_in_an_ignored_part():
    ignoring = stage_of(overrides=["cameras.cam0.ignore=[[[0.5,0.5],[1,0.5],[1,1],[0.5,1]]]"])
    assert not times_found(play(ignoring, 10, [(RED, NEAR)]), NEAR)


def test_a_spoilt_frame_is_not_examined():
    stamps = {seconds(result.stamp) for result in results_of(play(stage_of(), 10, usable=lambda t: not 5 <= t <= 7))}
    assert stamps >= {4, 8} and not stamps & {5, 6, 7}


def test_a_still_object_is_not_doubted_while_the_detector_looks_elsewhere():
    crowd = [(RED, figure_box(GATE, x, 40).round()) for x in range(-20, -8, 2)]
    van = figure_box(GATE, 10, -6, 4.5, 2.2).round()
    played = play(stage_of(), 50, [*crowd, (GREEN, van)])
    held = [[track for track in played[t][0] if boxes.overlaps(track.box, van)[0, 0] > 0.8] for t in range(30, 51)]
    assert len(times_found(played, van)) < 25
    assert all(held) and len({track.id for (track,) in held}) == 1
    assert held[0][0].silhouette is None


def test_several_looks_at_the_first_frame_do_not_make_a_still_object():
    played = play(stage_of(area=[[5, -9], [11, -9], [11, -3], [5, -3]], look=100_000, sightings=2), 1, [(RED, NEAR)])
    assert len(times_found(played, NEAR)) >= 2 and set(times_found(played, NEAR)) == {0}
    assert not played[1][0]


def test_results_reach_the_observations_once_even_without_tracks():
    site = with_detector(site_of())
    recogniser = Recogniser(site, site.cameras["cam0"])
    seen = [recogniser.observe(tracks) for tracks in watch(lambda t: {}, 5, 4, site).values()]
    results = [result for one in seen for result in one.detector_results]
    assert not any(one.observations for one in seen)
    assert len(results) == len(set(results)) > 3


def test_live_tracking_does_not_wait_for_the_model_to_load():
    loaded = threading.Event()

    class Slow(ColourDetector):
        def __init__(self, settings, context):
            loaded.wait(30)

    live = stage_of(patient=False, plugin=Slow)
    waiting = play(live, 3)
    loaded.set()
    assert not results_of(waiting) and live.late == 1


def test_a_model_that_cannot_be_had_is_asked_for_once_and_gives_one_warning(walkers, tmp_path, capsys):
    site = with_detector(load_site(walkers), MissingDetector)
    MissingDetector.attempts = 0
    warm_up(site)
    assert MissingDetector.attempts == 0
    write_run(site, OfflineRun(site), tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert MissingDetector.attempts == 1 and capsys.readouterr().err.count("the hub does not answer") == 1
    assert (summary["detector"], summary["detector_unavailable"]) == ("none", "the hub does not answer")
    assert len((tmp_path / "tracks.csv").read_text().splitlines()) > 20


def test_the_summary_says_what_ran(walkers, tmp_path):
    site = with_detector(load_site(walkers))
    write_run(site, OfflineRun(site), tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["detector"] == "colours: patches of colour"
