"""Ours beside what a user would otherwise run: the same detector on every frame, and a plain box tracker.

The plain pipeline is given every advantage: the best of several score thresholds, and only the class that is scored.
Neither counts decoding or start-up.
"""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import cv2
import numpy as np
from bench_apron import apron_scores
from floors import PEER_PYTHON
from footage import DATA, avitrack, evaluate, print_head, print_row, require_footage

from avitrack_ros.arrays import Array
from avitrack_ros.detection.detr.detector import DetrDetector
from avitrack_ros.detection.detr.settings import DetrSettings
from avitrack_ros.geometry import boxes
from avitrack_ros.output.run_writer import HEADER
from avitrack_ros.pipeline.capture import open_source
from avitrack_ros.plugins.context import CameraContext, SourceContext
from avitrack_ros.plugins.settings import NoSettings
from avitrack_ros.records.frame import Frame
from avitrack_ros.site.layout import Layout
from avitrack_ros.site.loading import load_site
from avitrack_ros.sources.video import VideoSource

_LEAST_SCORES = (0.5, 0.7, 0.9, 0.95, 0.98)
_STREET_SCALE = 2
"""The streets are filmed at 352x288, and the detector finds far more in twice that."""
Scores = dict[str, float]


def _detected(frames: Iterable[Frame], category: str, scale: int) -> tuple[Array, int, float]:
    """Rows of frame number, box and score; how many frames there were; and the CPU seconds."""
    detector, rows, spent_s = DetrDetector(DetrSettings(), CameraContext("", (1, 1), None, Layout())), [], 0.0
    for number, frame in enumerate(frames, 1):
        image, start_s = frame.colour, time.process_time()
        found = detector.detect(Frame(0, 0, cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)))
        spent_s += time.process_time() - start_s
        rows += [(number, *one.box / scale, one.score) for one in found if one.category == category]
    return np.array(rows), number, spent_s


def _plain(
    frames: Iterable[Frame], category: str, scale: int, fps: float, score: Callable[[Array], Scores]
) -> tuple[Scores, float]:
    """The scores at the best threshold, and the CPU milliseconds a frame. `score` takes frame, id and box."""
    found, count, detector_s = _detected(frames, category, scale)
    results = []
    for least in _LEAST_SCORES:
        asked = json.dumps({"boxes": found[found[:, 5] >= least, :5].tolist(), "frames": count, "fps": fps})
        command = [PEER_PYTHON, Path(__file__).with_name("plain_tracker.py")]
        answer = json.loads(
            subprocess.run(command, input=asked, stdout=subprocess.PIPE, text=True, check=True, timeout=600).stdout
        )
        results.append((score(np.reshape(answer["tracks"], (-1, 6))), 1000 * (detector_s + answer["cpu_s"]) / count))
    return max(results, key=lambda result: result[0]["mota"])


def _ours(source: Path, out: Path) -> float:
    avitrack("track", source, "--out", out)
    return float(json.loads((out / "summary.json").read_text())["cpu_ms_per_frame"])


def _print(name: str, ours: tuple[Scores, float], plain: tuple[Scores, float]) -> None:
    cells = ((f"{ms:.0f}", scores["mota"], scores.get("idf1", "")) for scores, ms in (ours, plain))
    print_row(name, *(cell for side in cells for cell in side))


def print_street(clip: Path, scratch: Path) -> None:
    def score(tracks: Array) -> Scores:
        np.savetxt(scratch / "plain.txt", tracks, fmt="%d,%d,%.1f,%.1f,%.1f,%.1f,1,-1,-1,-1")
        return evaluate("boxes", clip / "truth.txt", scratch / "plain.txt")

    ours_ms = _ours(clip / "clip.mp4", out := scratch / clip.name)
    source = VideoSource(NoSettings(), SourceContext(clip / "clip.mp4"))
    plain = _plain(source.frames(), "vehicle", _STREET_SCALE, source.fps, score)
    _print(clip.name, (evaluate("boxes", clip / "truth.txt", out / "clip.mot.txt"), ours_ms), plain)


def print_arrival(folder: Path, scratch: Path) -> None:
    site = load_site(folder / "site.yaml")
    (camera,) = site.cameras.values()
    source = open_source(site, camera)
    model = camera.model(source.size)

    def score(tracks: Array) -> Scores:
        (out := scratch / "plain").mkdir(exist_ok=True)
        rows = np.column_stack(
            [(tracks[:, 0] - 1) / source.fps, tracks[:, 1], model.to_ground(boxes.foot(tracks[:, 2:]))]
        )
        form = "%.3f,%d,%.3f,%.3f,0,0,0,0.5,0.5,1.75,person,,1"
        np.savetxt(out / "tracks.csv", rows[np.isfinite(rows).all(axis=1)], form, header=HEADER, comments="")
        (out / "events.jsonl").touch()
        return apron_scores(folder, out)

    ours_ms = _ours(folder / "site.yaml", out := scratch / folder.name)
    _print(folder.name, (apron_scores(folder, out), ours_ms), _plain(source.frames(), "person", 1, source.fps, score))


if __name__ == "__main__":
    require_footage()
    cv2.setNumThreads(1)
    print_head("Footage", "Ours: CPU ms a frame", "MOTA", "IDF1", "Plain: CPU ms a frame", "MOTA", "IDF1")
    with tempfile.TemporaryDirectory() as temporary:
        print_arrival(DATA / "apron-arrival", Path(temporary))
        for street in sorted(DATA.glob("vehicles/street-*")):
            print_street(street, Path(temporary))
