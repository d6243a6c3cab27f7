"""The scores of the real arrival, whose truth is the crew's feet in six frames and two milestones."""

import json
import math
from collections import Counter
from pathlib import Path

from avitrack_ros.evaluation.comparison import on_the_ground
from avitrack_ros.evaluation.mot import mot_scores
from avitrack_ros.output.finished_run import read_events
from avitrack_ros.output.reading import TrackRow, read_tracks
from avitrack_ros.site.loading import load_site

_CREW_GATE_M, _NOSE_FIRST_DEG = 1.5, 10.0
_AIRCRAFT_FRAMES, _PARKED_FRAMES, _LAST_FRAMES = range(25, 135), range(45, 115), range(120, 135)
_WITHIN_S = {"on_block": 3.0, "bridge_docked": 5.0}


def apron_scores(folder: Path, result: Path, first: int = 0) -> dict[str, float]:
    """`first` is the number of the frame at which this form of the clip begins."""
    by_time, area = read_tracks(result / "tracks.csv"), load_site(folder / "site.yaml").file.area
    frames = {round(time) + first: rows for time, rows in by_time.items()}
    people = {time: [row for row in rows if row.category == "person"] for time, rows in by_time.items()}
    crew = mot_scores(list(on_the_ground(read_tracks(folder / "truth.csv"), people, _CREW_GATE_M, area)))
    aircraft = [[r for r in frames.get(n, ()) if r.category == "aircraft" and abs(r.x) < 22] for n in _AIRCRAFT_FRAMES]
    right = Counter(rows[0].id for rows in aircraft if len(rows) == 1 and _is_nose_first(rows[0]))
    false_vehicles = sum(_is_on_aircraft_or_bridge(row) for n in _PARKED_FRAMES for row in frames.get(n, ()))
    servers = {row.id: row for n in _LAST_FRAMES for row in frames.get(n, ()) if _is_loader_or_truck(row)}
    served = [row for rows in frames.values() for row in rows if row.id in servers]
    misnamed = sum(row.subtype not in ("", _true_subtype(servers[row.id])) for row in served)
    return {
        "mota": crew["mota"],
        "aircraft": max(right.values(), default=0) / len(_AIRCRAFT_FRAMES),
        "false_vehicles": false_vehicles / len(_PARKED_FRAMES),
        "loader_and_truck_ids": len(servers),
        "false_subtypes": misnamed / max(len(served), 1),
        **_milestones(folder, result),
    }


def _is_nose_first(row: TrackRow) -> bool:
    return abs(math.degrees(math.remainder(row.heading + math.pi / 2, math.tau))) <= _NOSE_FIRST_DEG


def _is_machine(row: TrackRow) -> bool:
    return row.category not in ("person", "aircraft") and row.subtype != "jet_bridge"


def _is_on_aircraft_or_bridge(row: TrackRow) -> bool:
    """On the ground that the aircraft and the bridge hide from the camera, where no vehicle is at that time."""
    return _is_machine(row) and -9 < row.x < 22 and -10 < row.y < 30


def _is_loader_or_truck(row: TrackRow) -> bool:
    return _is_machine(row) and -26 < row.x < -3 and 0 < row.y < 19


def _true_subtype(last: TrackRow) -> str:
    """The truck parks at the area's edge, and the loader at the fuselage."""
    return "catering_truck" if last.x < -18 else "belt_loader"


def _milestones(folder: Path, result: Path) -> dict[str, float]:
    found = [event for event in read_events(result / "events.jsonl") if event.kind == "milestone"]
    hits = 0
    for line in (folder / "events.truth.jsonl").read_text().splitlines():
        true = json.loads(line)
        near = (e for e in found if e.name == true["name"] and abs(e.time - true["time"]) <= _WITHIN_S[e.name])
        hits += any(event.observed for event in near)
    return {"milestones_found": hits / len(_WITHIN_S), "milestones_false": len(found) - hits}
