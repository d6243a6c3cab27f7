import csv
from functools import cache
from itertools import combinations

import av
import numpy as np
import pytest

from avitrack_ros.cli.main import main
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.simulation import layout
from avitrack_ros.simulation.bodies.airliners import UnlistedAirliner
from avitrack_ros.simulation.bodies.body import WORK, X
from avitrack_ros.simulation.cameras import true_cameras
from avitrack_ros.simulation.scenarios import SCENARIOS
from avitrack_ros.simulation.script.paths import FPS, ahead
from avitrack_ros.simulation.truth import truth_lines
from avitrack_ros.site.loading import load_site

GATES = ["unlisted_aircraft", "wide_body", "crowded_gate"]
every_stand = pytest.mark.parametrize("name", [*GATES, "remote_stand"])


@cache
def script(name):
    return SCENARIOS[name].script(0)


def frame_of(name, milestone):
    return next(round(one.time_s * FPS) for one in script(name).milestones if one.name == milestone)


@every_stand
def test_a_whole_turnaround_is_shown_with_milestones_where_things_stop_and_start(name):
    milestones = script(name).milestones
    assert len({one.name for one in milestones}) == len(milestones) == (14 if name in GATES else 12)
    for one in milestones:
        states, frame = script(name).actors[one.actor_id - 1].states[:, :3], round(one.time_s * FPS)
        before, after = (np.ptp(states[start : start + 10], axis=0).max() > 1e-6 for start in (frame - 9, frame))
        stops = one.name.endswith(("arrived", "docked", "on_block"))
        assert (before, after) == (stops, not stops) and one.time_s < SCENARIOS[name].duration_s - 5, one


@every_stand
def test_the_aircraft_creeps_onto_the_mark(name):
    aircraft, frame = script(name).actors[0], frame_of(name, "on_block")
    wheel = ahead(aircraft.states[frame], aircraft.body.scale * aircraft.body.wheelbase_m)
    assert wheel == pytest.approx(layout.STOP_MARK_M, abs=0.31)
    assert np.hypot(*(aircraft.states[frame, :2] - aircraft.states[frame - round(3 * FPS), :2])) < 2.0


@pytest.mark.parametrize("name", GATES)
def test_the_bridge_pauses_short_of_the_door_and_then_meets_it(name):
    (aircraft, bridge), docked = script(name).actors[:2], frame_of(name, "bridge_docked")

    def gap_m(frame):
        lip_m = bridge.body.posed(bridge.states[frame]).points_m[:, 0].min()
        return lip_m - aircraft.states[frame, X] - aircraft.body.scale * aircraft.body.radius_m

    moving = np.flatnonzero(np.diff(bridge.states[:docked, WORK]))
    longest = np.diff(moving).argmax()
    assert np.diff(moving)[longest] / FPS > 3.9 and 1.4 < gap_m(moving[longest] + 1) < 3.7
    assert 0 < gap_m(docked) < 0.2


@every_stand
def test_equipment_stays_parked_in_the_area_and_crew_stand_shoulder_to_shoulder(name):
    actors, scenario = script(name).actors, SCENARIOS[name]
    parked = np.array([actor.states[0, :2] for actor in actors if not np.ptp(actor.states, axis=0).any()])
    assert len(parked) >= 6 and (distance_inside(scenario.grounds.area_m, parked) > 0).all()
    assert not scenario.starts_empty
    crew = [actor.states[frame_of(name, "tanker_arrived"), :2] for actor in actors if actor.body.category == "person"]
    assert sum(np.hypot(*(one - other)) < 1.0 for one, other in combinations(crew, 2)) >= 3


@every_stand
def test_the_area_lies_in_the_pictures_of_the_scenarios_own_cameras(name):
    scenario = SCENARIOS[name]
    points = np.mgrid[-40:40, -10:75, 0:1].reshape(3, -1).T.astype(float)
    points = points[distance_inside(scenario.grounds.area_m, points[:, :2]) > 0]
    seen = np.zeros(len(points), bool)
    for camera in true_cameras(np.random.default_rng(0), scenario.grounds.seen_through(scenario.cameras)).values():
        pixels = camera.project(points)
        seen |= ((pixels >= 0) & (pixels < camera.size)).all(axis=1)
    assert seen.mean() > 0.98


def test_unlisted_aircraft_differ_in_size_proportions_and_engines():
    drawn = [UnlistedAirliner(np.random.default_rng(seed)) for seed in range(40)]
    assert len({body.engines for body in drawn}) == 3
    assert np.ptp([body.scale * body.length_m for body in drawn]) > 8
    assert np.ptp([2 * body.half_span_m / body.length_m for body in drawn]) > 0.2


def test_truth_at_another_rate_lies_on_the_same_paths():
    actors, frames = script("remote_stand").actors[:1], range(300, 400)

    def path(fps):
        return np.array(
            [(row["time"], row["y"]) for row in csv.DictReader(truth_lines(actors, frames, fps=fps))], float
        )

    dense, sparse = path(FPS), path(3.0)
    assert sparse[:, 0] == pytest.approx(np.arange(24) / 3, abs=1e-3) and np.ptp(sparse[:, 1]) > 2
    assert sparse[:, 1] == pytest.approx(np.interp(sparse[:, 0], *dense.T), abs=0.003)


def test_any_scenario_is_filmed_through_fewer_cameras_at_another_rate(tmp_path):
    assert main(["simulate", str(tmp_path), "--cameras", "3", "--fps", "4", "--duration", "1.5"]) == 0
    names = {"terminal_centre", "west_rear", "east_front"}
    assert {path.stem for path in tmp_path.glob("*.mp4")} == set(load_site(tmp_path / "site.yaml").cameras) == names
    with av.open(str(tmp_path / "west_rear.mp4")) as video:
        times_s = [frame.time for frame in video.decode(video=0)]
    with (tmp_path / "truth.csv").open() as truth:
        assert times_s == [float(row["time"]) for row in csv.DictReader(truth)] == [0, 0.25, 0.5, 0.75, 1, 1.25]


def test_a_remote_stands_site_has_no_bridge(tmp_path):
    options = ["--scenario", "remote_stand", "--cameras", "west_mast", "--duration", "0.5"]
    assert main(["simulate", str(tmp_path), *options]) == 0
    assert list(load_site(tmp_path / "site.yaml").cameras) == ["west_mast"]
    text = (tmp_path / "site.yaml").read_text()
    assert "bridge" not in text and "rotunda" not in text and "starts_empty: false" in text
