"""Real footage in bad conditions. The limits are those that docs/weather.md states."""

from importlib import import_module
from pathlib import Path

import pytest

pytestmark = [pytest.mark.accuracy, pytest.mark.timeout(900)]


@pytest.mark.usefixtures("data")
@pytest.mark.parametrize(
    ("name", "mota", "wrongly_free", "area_free"),
    [
        ("clear", 0.9, 0.005, 0.65),
        ("night", 0.6, 0.01, None),
        ("fog", 0.75, 0.01, None),
        ("mud", None, 0.01, None),
        ("frozen", None, 0.03, None),
        ("infrared", 0.8, 0.01, None),
        ("headlights", 0.85, 0.01, 0.65),
    ],
)
def test_people_are_tracked_and_their_ground_is_not_free(tmp_path, monkeypatch, name, mota, wrongly_free, area_free):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    weather = import_module("weather")
    weather.film(weather.CONDITIONS[name], tmp_path / "set")
    scores = weather.score(tmp_path / "set", tmp_path / "out", ["pipeline.detector.plugin=none"])
    assert scores.wrongly_free <= wrongly_free
    assert mota is None or scores.mota >= mota
    assert area_free is None or scores.area_free >= area_free


def test_a_real_apron_has_usable_ground_within_twenty_seconds(data, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    found = import_module("free_ground").measure(data / "apron-arrival")
    assert found.free >= 0.45 and found.wrongly_free <= 0.001 * found.taken
