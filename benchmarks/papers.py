"""The tables of docs/papers.md. Name parts to run only those: plugins, rectification, occlusion, unusual."""

import json
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from footage import DATA, avitrack, evaluate, print_head, print_row, require_footage

from avitrack_ros.evaluation.comparison import matches, on_the_ground
from avitrack_ros.geometry.calibration import read_calibration
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.geometry.rectification import Lines, rectify
from avitrack_ros.output.reading import TrackRow, read_tracks
from avitrack_ros.plugins import registry
from avitrack_ros.simulation.grounds import JUNCTION
from avitrack_ros.site.lines_file import read_lines
from avitrack_ros.site.loading import load_site

SEEDS = (1, 5, 6)
PETS = DATA / "pets-video"
_GATE_M = 2.0


def simulated(scratch: Path, scenario: str, seed: int) -> Path:
    if not (folder := scratch / f"{scenario}{seed}").exists():
        avitrack("simulate", folder, "--scenario", scenario, "--seed", seed)
    return folder


def tracked(data: Path, out: Path, *settings: str) -> Path:
    avitrack("track", data / "site.yaml", "--out", out, *(f"--set=pipeline.{one}" for one in settings))
    return out


def ids_by_time(data: Path, out: Path) -> dict[str, dict[float, str]]:
    """For each true object, the id of the track that matches it at each time at which one does."""
    found = defaultdict(dict)
    for frame in on_the_ground(read_tracks(data / "truth.csv"), read_tracks(out / "tracks.csv"), _GATE_M, None):
        for row, column in matches(frame.similarity):
            found[frame.truth_ids[row]][frame.truth_rows[row].time] = frame.result_ids[column]
    return found


def plugins(scratch: Path) -> None:
    out, highway = scratch / "out", DATA / "motion/highway"
    print_head("Plugin", "pets-video MOTA", "IDF1", "CPU ms", "highway F", "thermal MOTA")
    for role in ("motion", "tracker"):
        for name in registry.names(role):
            choice, masks = f"{role}.plugin={name}", ""
            pets = evaluate("ground", PETS, tracked(PETS, out, choice))
            cost = json.loads((out / "summary.json").read_text())["stage_ms_per_frame"][role]
            if role == "motion":
                avitrack("motion", highway / "input", "--fps", 25, "--out", scratch / "m", f"--set=pipeline.{choice}")
                masks = evaluate("masks", highway, scratch / "m")["f"]
            thermal = evaluate("ground", night := simulated(scratch, "thermal", 1), tracked(night, out, choice))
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


def _is_hidden(row: TrackRow) -> bool:
    """Whether the sight of every corner of its roof passes through the containers."""
    (block,), eye = JUNCTION.unlisted, np.array(JUNCTION.mounts["junction"].position_m)
    roof = np.column_stack([rectangle((row.x, row.y), row.heading, row.length, row.width), np.full(4, row.height)])
    low, high = np.transpose([block.x_m, block.y_m, block.z_m])
    reaches = np.sort([(low - eye) / (roof - eye), (high - eye) / (roof - eye)], axis=0)
    return bool((reaches[0].max(axis=1) < np.minimum(reaches[1].min(axis=1), 1)).all())


def occlusion(scratch: Path) -> None:
    print_head("Tracker", "Prediction", "Hidden vehicles", "Came out with their id")
    for tracker in ("model_based", "klt"):
        for prediction in ("lanes", "constant_velocity"):
            kept = []
            for seed in SEEDS:
                data, hidden = simulated(scratch, "occlusion", seed), defaultdict(list)
                settings = [f"tracker.plugin={tracker}", f"fusion.lane_prediction={prediction}"]
                settings += [f"tracker.prediction={prediction}"] * (tracker == "model_based")
                ids, last_s = ids_by_time(data, tracked(data, scratch / "out", *settings)), {}
                for time_s, rows in read_tracks(data / "truth.csv").items():
                    for row in rows:
                        last_s[row.id] = time_s
                        hidden[row.id] += [time_s] * _is_hidden(row)
                for name, times_s in hidden.items():
                    if times_s and last_s[name] > times_s[-1] + 1:  # it came out before the film ended
                        before = Counter(found for t, found in ids[name].items() if t < times_s[0])
                        after = Counter(found for t, found in ids[name].items() if t > times_s[-1])
                        kept.append(
                            bool(before and after) and before.most_common(1)[0][0] == after.most_common(1)[0][0]
                        )
            print_row(tracker, prediction, len(kept), f"{sum(kept)} ({np.mean(kept):.0%})")


def unusual(scratch: Path) -> None:
    learned = scratch / "paths.yaml"
    avitrack("learn", "paths", simulated(scratch, "traffic", 4) / "site.yaml", "--out", learned)
    print_head("Seed", "Unusual paths", "With an alert", "Normal paths", "With an alert")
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
        print_row(seed, len(odd), len(alerted & odd), len(everyone - odd), len(alerted - odd))


if __name__ == "__main__":
    require_footage()
    with tempfile.TemporaryDirectory() as scratch_folder:
        for part in (plugins, rectification, occlusion, unusual):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(Path(scratch_folder))
