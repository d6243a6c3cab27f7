"""Crowded streets as bare videos, with the defaults. Each floor lies a little under the figure in docs/tracking.md."""

import json

import pytest

from avitrack_ros.cli.main import main
from avitrack_ros.evaluation.scoring import score_boxes

pytestmark = [pytest.mark.accuracy, pytest.mark.timeout(900)]


@pytest.mark.parametrize(("name", "mota", "idf1"), [("street-3", 0.61, 0.76), ("street-11", 0.33, 0.6)])
def test_vehicles_in_a_crowded_street(data, tmp_path, name, mota, idf1):
    clip = data / "vehicles" / name
    assert main(["track", str(clip / "clip.mp4"), "--out", str(tmp_path)]) == 0
    assert json.loads((tmp_path / "summary.json").read_text())["detector"].startswith("detr")
    scores = score_boxes(clip / "truth.txt", tmp_path / "clip.mot.txt")
    assert scores["mota"] >= mota
    assert scores["idf1"] >= idf1
