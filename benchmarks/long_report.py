"""The report's time and memory on a generated folder of the first release: one `tracks.csv`, and no database."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from avitrack_ros.history.times import utc_text
from avitrack_ros.output.run_writer import HEADER

_RELEASED = Path(__file__).parents[1] / "test/release/616605a/output"
_START_S = 1_777_593_600
"""2026-05-01 00:00 UTC."""
_EVERY_S, _STAY_S, _FPS, _JITTER_M = 7200, 2700, 12.5, 0.03
_VEHICLES, _PEOPLE, _WALK_S = 8, 90, 240


def turnaround_rows(rng: np.random.Generator) -> list[tuple[float, int, str]]:
    """Time, track and the rest of each row: an aircraft, vehicles that come, stand and go, and people who wander."""
    rows = []
    for track in range(1 + _VEHICLES + _PEOPLE):
        on_foot = track > _VEHICLES
        start_s, life_s = (round(rng.uniform(0, _STAY_S - _WALK_S)), _WALK_S) if on_foot else (0, _STAY_S)
        times_s = np.arange(0, life_s, 1 / _FPS)
        knots_s = np.linspace(0, life_s, 13) if on_foot else (0, 30, life_s - 30, life_s)
        knots = rng.uniform(-25, 25, (13, 2)) if on_foot else rng.uniform(-25, 25, (3, 2))[[0, 1, 1, 2]]
        xs, ys = (np.interp(times_s, knots_s, axis) + rng.normal(0, _JITTER_M, len(times_s)) for axis in knots.T)
        kind = "0.500,0.500,1.700,person," if on_foot else "7.000,2.500,3.000,vehicle,belt_loader"
        kind = kind if track else "37.000,35.000,12.000,aircraft,narrow_body"
        rows += [
            (start_s + time_s, track, f"{x:.3f},{y:.3f},0.000,0.000,0.000,{kind},0.95\n")
            for time_s, x, y in zip(times_s.tolist(), xs.tolist(), ys.tolist(), strict=True)
        ]
    return sorted(rows)


def write_folder(folder: Path, size_bytes: float) -> None:
    shutil.copytree(_RELEASED, folder, dirs_exist_ok=True)
    (folder / "cameras.csv").write_text(f"time,camera,state\n{_START_S},east,ok\n{_START_S},south,ok\n")
    stand = json.loads((folder / "stand.json").read_text()) | {"area": [[-40, -40], [40, -40], [40, 40], [-40, 40]]}
    (folder / "stand.json").write_text(json.dumps(stand))
    rows, start_s = turnaround_rows(np.random.default_rng(0)), _START_S
    with (folder / "tracks.csv").open("w") as tracks, (folder / "events.jsonl").open("w") as events:
        print(HEADER, file=tracks)
        while tracks.tell() < size_bytes:
            tracks.writelines(f"{start_s + time_s:.3f},{start_s + track},{rest}" for time_s, track, rest in rows)
            for name, at in (("on_block", start_s + 30), ("off_block", start_s + _STAY_S - 30)):
                keys = {"time": at, "known_at": at + 3, "kind": "milestone", "name": name, "track": start_s}
                print(json.dumps(keys | {"utc": utc_text(at), "id": f"{name}/{at}"}), file=events)
            start_s += _EVERY_S
    print(f"{(start_s - _START_S) // _EVERY_S} turnarounds, {len(rows)} rows each")


def measure(folder: Path, *options: str) -> None:
    process = subprocess.Popen([Path(sys.executable).with_name("avitrack"), "report", folder, *options])
    _, status, used = os.wait4(process.pid, 0)
    if status:
        sys.exit("the report failed")
    page_mb = (folder / "report.html").stat().st_size / 1e6
    cost = f"{used.ru_utime + used.ru_stime:.0f} s of CPU, {used.ru_maxrss / 1024:.0f} MB"
    print(f"{' '.join(options) or 'everything'}: {cost}, and a page of {page_mb:.1f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=1.5, help="of tracks.csv, in a temporary folder")
    parser.add_argument("--write", type=Path, metavar="DIR", help="only generate the folder, there")
    arguments = parser.parse_args()
    if arguments.write:
        write_folder(arguments.write, 1e9 * arguments.gigabytes)
        return
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, since a child's peak memory is never below its parent's.
        subprocess.run([sys.executable, *sys.argv, "--write", folder], check=True)
        measure(Path(folder), "--from", "2026-05-01 02:00", "--to", "2026-05-01 03:00")
        measure(Path(folder))


if __name__ == "__main__":
    main()
