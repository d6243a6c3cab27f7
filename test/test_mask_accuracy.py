"""Masks on real footage, through `avitrack motion`. Each floor lies just under the figure in docs/motion.md."""

import pytest

from avitrack_ros.cli.main import main
from avitrack_ros.evaluation.masks import score_masks

pytestmark = [pytest.mark.accuracy, pytest.mark.timeout(1200)]


@pytest.mark.parametrize(
    ("plugin", "name", "floor"),
    [
        ("tiled", "highway", 0.95),
        ("tiled", "office", 0.92),
        ("tiled", "sun-and-cloud", 0.72),
        ("tiled", "hard-shadows", 0.82),
        ("adaptive", "highway", 0.95),
        ("adaptive", "office", 0.89),
        ("adaptive", "sun-and-cloud", 0.7),
        ("mean_variance", "highway", 0.87),
        ("mixture", "highway", 0.91),
        ("colour_edge", "highway", 0.95),
        ("magee", "highway", 0.92),
    ],
)
def test_masks(data, tmp_path, plugin, name, floor):
    sequence, choice = data / "motion" / name, f"pipeline.motion.plugin={plugin}"
    assert main(["motion", str(sequence / "input"), "--fps", "25", "--out", str(tmp_path), "--set", choice]) == 0
    assert score_masks(sequence, tmp_path)["f"] >= floor
