"""Accuracy with the defaults. Each floor lies a little under the figure in docs/accuracy.md."""

import json
from importlib import import_module
from pathlib import Path

import pytest

from avitrack_ros.cli.main import main
from avitrack_ros.evaluation.events import score_events, score_transfers
from avitrack_ros.evaluation.scoring import score_boxes, score_ground
from avitrack_ros.output.reading import read_boxes, read_tracks

pytestmark = [pytest.mark.accuracy, pytest.mark.timeout(3600)]


@pytest.mark.parametrize(
    ("name", "mota", "idf1"),
    [("pets-video", 0.93, 0.85), ("terrace", 0.9, 0.78), ("wildtrack", 0.91, 0.88), ("pets-detections", 0.96, 0.92)],
)
def test_ground_tracks(data, tmp_path, name, mota, idf1):
    assert main(["track", str(data / name / "site.yaml"), "--out", str(tmp_path)]) == 0
    scores = score_ground(data / name, tmp_path)
    assert scores["mota"] >= mota
    assert scores["idf1"] >= idf1
    categories = [row.category for rows in read_tracks(tmp_path / "tracks.csv").values() for row in rows]
    assert categories.count("person") >= 0.95 * len(categories)
    if name == "pets-video":
        assert score_boxes(data / name / "view_001.truth.txt", tmp_path / "view_001.mot.txt")["mota"] >= 0.78


@pytest.mark.parametrize(
    ("choice", "mota"),
    [("tracker.plugin=ground_model", 0.8), ("tracker.plugin=particle", 0.8), ("motion.plugin=temporal_variance", 0.9)],
)
def test_the_other_papers_on_pets(data, tmp_path, choice, mota):
    alone = ["--set", f"pipeline.{choice}", "--set", "pipeline.detector.plugin=none"]
    assert main(["track", str(data / "pets-video/site.yaml"), "--out", str(tmp_path), *alone]) == 0
    assert score_ground(data / "pets-video", tmp_path)["mota"] >= mota


def test_a_real_arrival_with_its_site_file(data, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    assert main(["track", str(data / "apron-arrival/site.yaml"), "--out", str(tmp_path)]) == 0
    assert json.loads((tmp_path / "summary.json").read_text())["detector"].startswith("detr")
    scores = import_module("bench_apron").apron_scores(data / "apron-arrival", tmp_path)
    assert scores["aircraft"] >= 0.95
    assert (scores["milestones_found"], scores["milestones_false"]) == (1, 0)
    assert scores["mota"] >= 0.7  # the truth has 28 people, so each one is worth 0.036
    assert scores["false_vehicles"] <= 0.1
    assert scores["loader_and_truck_ids"] == 2
    assert scores["false_subtypes"] <= 0.2


def test_a_real_aircraft_is_one_track_and_neither_a_shift_nor_lost_focus_starts_a_burst(data, tmp_path):
    silhouettes_alone = ["--set", "pipeline.detector.plugin=none"]
    assert (
        main(["track", str(data / "apron-arrival/frames"), "--fps", "1", "--out", str(tmp_path), *silhouettes_alone])
        == 0
    )
    frames = read_boxes(tmp_path / "frames.mot.txt")
    assert len({max(frames[n], key=lambda row: row.box[2] * row.box[3]).id for n in range(10, 100)}) == 1
    for before, during in ((4, range(5, 12)), (40, range(41, 45))):
        assert max(len(frames[n]) for n in during) <= len(frames[before]) + 3


def test_a_real_aircraft_is_one_track_in_a_bare_video_with_the_detector(data, tmp_path):
    def holds_the_fuselage(left, top, width, height):
        return width > 300 and left < 620 < left + width and top < 160 < top + height

    assert main(["track", str(data / "apron-arrival/frames"), "--fps", "1", "--out", str(tmp_path)]) == 0
    frames = read_boxes(tmp_path / "frames.mot.txt")
    (ids,) = {tuple(row.id for row in frames[n] if holds_the_fuselage(*row.box)) for n in range(15, 100)}
    assert len(ids) == 1


def test_a_whole_simulated_turnaround(tmp_path):
    assert main(["simulate", str(tmp_path / "set"), "--scenario", "turnaround", "--seed", "1"]) == 0
    assert main(["track", str(tmp_path / "set/site.yaml"), "--out", str(tmp_path / "out")]) == 0
    scores = score_ground(tmp_path / "set", tmp_path / "out")
    assert min(scores["mota"], scores["idf1"]) >= 0.88
    assert min(scores["vehicles"], scores["category"], scores["subtype"]) >= 0.95
    assert scores["position"] <= 0.25
    assert scores["heading"] <= 4
    events = score_events(tmp_path / "set", tmp_path / "out")
    assert events["milestones_found"] >= 13 and events["milestones_false"] + events["alerts_false"] <= 1
    baggage = score_transfers(tmp_path / "set", tmp_path / "out")
    assert (baggage["transfers_found"], baggage["transfers_false"], events["milestones_unscored"]) == (2, 0, 2)
