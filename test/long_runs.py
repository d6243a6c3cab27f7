"""Output folders written by hand, for runs that would take too long to track."""

import json
from pathlib import Path

from avitrack_ros.history.times import utc_text
from avitrack_ros.output import camera_table
from avitrack_ros.output.run_writer import HEADER

START_S = 1_777_617_000.0
"""2026-05-01 06:30 UTC."""
_RELEASED = Path(__file__).parent / "release/616605a/output"
_SIZES = {"person": "0.5,0.5,1.7", "vehicle": "7,2.5,3", "aircraft": "37,35,12"}


def write_piece(folder, tracks=(), cameras=(), events=()):
    """A track row is time, id, x, y, category and subtype. A camera row is time, camera and state."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "tracks.csv").open("w", encoding="utf-8") as file:
        print(HEADER, file=file)
        for time_s, name, x, y, category, subtype in tracks:
            print(f"{time_s:.3f},{name},{x:.3f},{y:.3f},0,0,0,{_SIZES[category]},{category},{subtype},0.9", file=file)
    states = "".join(f"{time_s:.3f},{camera},{state},,\n" for time_s, camera, state in cameras)
    (folder / "cameras.csv").write_text(f"{camera_table.HEADER}\n{states}")
    (folder / "events.jsonl").write_text("".join(json.dumps(event_line(**keys)) + "\n" for keys in events))


def write_folder(folder, tracks=(), cameras=((0, "north", "ok"),), events=(), stand=None, **summary):
    """With the released stand's rules, and one camera."""
    write_piece(folder, tracks, cameras, events)
    summary = {"site": "Stand 7", "end_time": 0.0, **summary}
    for name, keys in (("stand.json", {"cameras": {"north": [0, 9]}, **(stand or {})}), ("summary.json", summary)):
        (folder / name).write_text(json.dumps(json.loads((_RELEASED / name).read_text()) | keys))
    return folder


def event_line(time, kind, name, track=1, **more):
    times = {"time": time, "known_at": time + 3, "utc": utc_text(time), "known_at_utc": utc_text(time + 3)}
    identity = f"{kind}/{name}/{track or 0}//{round(time * 1e9)}"
    return times | {"kind": kind, "name": name, "track": track, "x": 1.0, "y": 2.0, "id": identity} | more
