import csv
import json
from functools import cache

import numpy as np
import pytest

from avitrack_ros.simulation.bodies.body import SPEED, WORK
from avitrack_ros.simulation.cameras import true_cameras
from avitrack_ros.simulation.grounds import STAND
from avitrack_ros.simulation.scenarios import SCENARIOS
from avitrack_ros.simulation.script.paths import FPS
from avitrack_ros.simulation.truth import event_lines, truth_lines

HAZARDS = SCENARIOS["hazards"]
pytestmark = pytest.mark.parametrize("seed", [1, 2])


@cache
def written(seed):
    """The script, each id's rows of the truth at one a second, and the events."""
    script, tracks = HAZARDS.script(seed), {}
    for row in csv.DictReader(truth_lines(script.actors, HAZARDS.frames(), fps=1.0)):
        parsed = {key: value if key in ("category", "subtype") else float(value) for key, value in row.items()}
        tracks.setdefault(int(row["id"]), []).append(parsed)
    return script, tracks, [json.loads(line) for line in event_lines(script.milestones, HAZARDS.frames())]


def test_someone_falls_raises_an_alert_and_lies_until_the_end(seed):
    _, tracks, events = written(seed)
    (alert,) = (event for event in events if event["name"] == "person_down")
    rows = tracks[alert["track"]]
    lying = [row for row in rows if row["time"] >= alert["time"]]
    assert alert["kind"] == "alert" and len(lying) >= 85 and {row["category"] for row in rows} == {"person"}
    assert all(row["height"] < 0.45 and row["length"] > 1.6 for row in lying)
    assert all(row["height"] > 1.5 for row in rows if row["time"] < alert["time"] - 1.1)


def test_loads_are_listed_once_put_down_and_only_those_on_the_path_raise_alerts(seed):
    _, tracks, events = written(seed)
    loads = {number: rows for number, rows in tracks.items() if rows[0]["subtype"] in ("cone", "case")}
    alerts = {event["track"]: event["time"] for event in events if event["name"] == "object_left"}
    assert sorted(rows[0]["subtype"] for rows in loads.values()) == ["case", "cone", "cone"] and len(alerts) == 2
    for number, rows in loads.items():
        assert len({(row["x"], row["y"]) for row in rows}) == 1 and rows[-1]["time"] == 109
        if number in alerts:
            assert abs(rows[0]["x"]) < 0.4 and rows[0]["y"] > 5 and 0 <= rows[0]["time"] - alerts[number] < 1
        else:
            assert abs(rows[0]["x"]) > 10


def test_one_person_crouches_and_another_stands_still_without_an_alert(seed):
    script, _, events = written(seed)
    alerted = {event["track"] for event in events}
    people = [a for a in script.actors if a.body.category == "person" and a.id not in alerted]
    assert max((person.states[:, WORK] == 1).sum() / FPS for person in people) == pytest.approx(20, abs=1.5)
    still = [p for p in people if not p.states[round(25 * FPS) : round(58 * FPS), SPEED].any()]
    assert any(person.states[round(25 * FPS), 1] > 0 for person in still)


def test_what_stays_is_in_place_by_25_s_apart_and_seen_by_the_first_three_cameras(seed):
    _, tracks, _ = written(seed)
    staying = [rows for rows in tracks.values() if rows[-1]["time"] == 109 and rows[-1]["subtype"] != "jet_bridge"]
    staying = [rows for rows in staying if len({(row["x"], row["y"]) for row in rows if row["time"] >= 25}) == 1]
    assert sorted(rows[0]["subtype"] for rows in staying) == ["", "case", "catering_truck", "cone", "cone", "flatbed"]
    places = np.array([(rows[-1]["x"], rows[-1]["y"], 0.0) for rows in staying])
    assert np.sort(np.linalg.norm(places[:, None] - places, axis=2))[:, 1].min() > 3
    cameras = true_cameras(HAZARDS.random(seed, "cameras"))
    assert all(cameras[name].sees(places).all() for name in STAND.preferred[:3])
