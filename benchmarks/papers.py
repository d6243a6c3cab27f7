"""The tables of docs/papers.md. Name parts to run only those: plugins, rectification, unusual."""

import json
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from bench_occlusion import ids_by_time
from footage import DATA, avitrack, evaluate, print_head, print_row, require_footage

from avitrack_ros.geometry.calibration import read_calibration
from avitrack_ros.geometry.rectification import Lines, rectify
from avitrack_ros.output.reading import read_tracks
from avitrack_ros.plugins import registry
from avitrack_ros.site.lines_file import read_lines
from avitrack_ros.site.loading import load_site

SEEDS = (1, 5, 6)
PETS = DATA / "pets-video"
_AS_IN_THE_PAPERS = ("fusion.plugin=kalman", "detector.plugin=none")


def simulated(scratch: Path, scenario: str, seed: int) -> Path:
    if not (folder := scratch / f"{scenario}{seed}").exists():
        avitrack("simulate", folder, "--scenario", scenario, "--seed", seed)
    return folder


def tracked(data: Path, out: Path, *settings: str) -> Path:
    overrides = (f"--set=pipeline.{one}" for one in (*_AS_IN_THE_PAPERS, *settings))
    avitrack("track", data / "site.yaml", "--out", out, *overrides)
    return out


def plugins(scratch: Path) -> None:
    out, highway = scratch / "out", DATA / "motion/highway"
    print_head("Plugin", "pets-video MOTA", "IDF1", "CPU ms", "highway F", "thermal MOTA")
    for role in ("motion", "tracker"):
        for name in registry.names(role):
            choice, masks = f"{role}.plugin={name}", ""
            settings = ("motion.plugin=adaptive", choice)
            pets = evaluate("ground", PETS, tracked(PETS, out, *settings))
            cost = json.loads((out / "summary.json").read_text())["stage_ms_per_frame"][role]
            if role == "motion":
                avitrack("motion", highway / "input", "--fps", 25, "--out", scratch / "m", f"--set=pipeline.{choice}")
                masks = evaluate("masks", highway, scratch / "m")["f"]
            thermal = evaluate("ground", night := simulated(scratch, "thermal", 1), tracked(night, out, *settings))
            print_row(name, pets["mota"], pets["idf1"], f"{cost:.1f}", masks, thermal["mota"])


def rectification(scratch: Path) -> None:
    tsai, rng = read_calibration(PETS / "View_001.xml").camera((768, 576)), np.random.default_rng(0)
    area = np.array(load_site(PETS / "site.yaml").file.area)
    places = np.column_stack([rng.uniform(area.min(axis=0), area.max(axis=0), (2000, 2)), np.zeros(2000)])
    places = places[tsai.sees(places)]

    def errors(lines: Lines) -> np.ndarray:
        found = rectify(lines).camera.to_ground(tsai.project(places))
        return np.abs(np.hypot(*np.diff(found, axis=0).T) / np.hypot(*np.diff(places[:, :2], axis=0).T) - 1)

    sides = tsai.project([(-13, -11, 0), (2, -11, 0), (2, -1, 0), (-13, -1, 0)])[[[0, 1], [3, 2], [0, 3], [1, 2]]]
    known = [[0, 1], [2, 3]], [(0, 2, np.pi / 2)], [], [(0, 2, 1.5)], 0, 15.0
    drawn = [errors(Lines(tsai.size, sides + rng.normal(0, 1, sides.shape), *known)) for _ in range(30)]
    print_head("Lines", "Median error of a distance", "95th percentile")
    for name, found in (
        ("In the picture", errors(read_lines(Path(__file__).with_name("pets_lines.yaml")))),
        ("A rectangle", drawn),
    ):
        print_row(name, *(f"{share:.1%}" for share in np.percentile(found, (50, 95))))


def unusual(scratch: Path) -> None:
    learned = scratch / "paths.yaml"
    traffic = simulated(scratch, "traffic", 4)
    avitrack(
        "learn", "paths", traffic / "site.yaml", "--tracks", tracked(traffic, scratch / "taught"), "--out", learned
    )
    print_head("Seed", "Unusual paths", "With an alert", "Normal paths", "With an alert", "MOTA")
    for seed in SEEDS:
        data = simulated(scratch, "unusual", seed)
        out = tracked(data, scratch / "out", f"paths.learned={learned}")
        true, found = (
            [json.loads(line) for line in path.read_text().splitlines()]
            for path in (data / "events.truth.jsonl", out / "events.jsonl")
        )
        ids, odd, alerted = ids_by_time(data, out), {str(event["track"]) for event in true}, set()
        for event in (event for event in found if event["name"] == "unusual_path"):
            span, track = (event["time"] - 3, event["known_at"]), str(event["track"])
            rows = Counter(n for n in ids for t, one in ids[n].items() if one == track and span[0] <= t <= span[1])
            alerted.add(rows.most_common(1)[0][0] if rows else f"nobody {track}")
        everyone = {row.id for rows in read_tracks(data / "truth.csv").values() for row in rows}
        counts = len(odd), len(alerted & odd), len(everyone - odd), len(alerted - odd)
        print_row(seed, *counts, evaluate("ground", data, out)["mota"])


if __name__ == "__main__":
    require_footage()
    with tempfile.TemporaryDirectory() as scratch_folder:
        for part in (plugins, rectification, unusual):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(Path(scratch_folder))
