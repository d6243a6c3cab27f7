"""The first stretch of the scenarios that the other papers' plugins are for. benchmarks/papers.py runs them whole."""

import pytest

from avitrack_ros.cli.main import main
from avitrack_ros.evaluation.scoring import score_ground
from avitrack_ros.output.reading import read_tracks

pytestmark = [pytest.mark.accuracy, pytest.mark.timeout(900)]


def run(folder, scenario, duration_s, *settings):
    if not (folder / "set").exists():
        assert main(["simulate", str(folder / "set"), "--scenario", scenario, "--duration", str(duration_s)]) == 0
    overrides = [f"--set=pipeline.{one}" for one in settings]
    assert main(["track", str(folder / "set/site.yaml"), "--out", str(folder / "out"), *overrides]) == 0
    return [row for rows in read_tracks(folder / "out/tracks.csv").values() for row in rows]


@pytest.mark.parametrize("fusion", ["multi_bernoulli", "kalman"])
def test_two_vehicles_that_pass_and_one_that_waits_behind_the_containers_come_out_with_their_ids(tmp_path, fusion):
    rows = run(tmp_path, "occlusion", 48, "tracker.plugin=model_based", f"fusion.plugin={fusion}")
    if fusion == "kalman":  # the default is slow to name a type from one view, so all its rows count
        rows = [row for row in rows if row.subtype]
    before, after = ({row.id for row in rows if low < row.x < high} for low, high in ((-15, -9), (17, 22)))
    assert len(after) == 3 and after == before


@pytest.mark.parametrize("subtractor", ["tiled", "temporal_variance"])
def test_8_and_16_bit_thermal_pictures_are_tracked(tmp_path, subtractor):
    run(tmp_path, "thermal", 25, f"motion.plugin={subtractor}")
    assert score_ground(tmp_path / "set", tmp_path / "out")["mota"] >= 0.8
