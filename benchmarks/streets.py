"""Bare videos of vehicles, tracked with the default detector and without one."""

import json
import resource
import tempfile
from pathlib import Path
from statistics import mean

from footage import DATA, avitrack, evaluate, print_head, print_row, require_footage


def tracked(clip: Path, out: Path, detector: str) -> tuple[dict[str, float], float]:
    """The scores, and all the CPU time of the command in seconds, start-up and drawing included."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    avitrack("track", clip / "clip.mp4", "--out", out, "--set", f"pipeline.detector.plugin={detector}")
    spent_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    if cause := json.loads((out / "summary.json").read_text())["detector_unavailable"]:
        raise SystemExit(cause)
    return evaluate("boxes", clip / "truth.txt", out / "clip.mot.txt"), spent_s


def main(scratch: Path) -> None:
    print_head("Clip", "Detector", "MOTA", "IDF1", "CPU s")
    for detector in ("detr", "none"):
        runs = []
        for clip in sorted(DATA.glob("vehicles/street-*")):
            scores, spent_s = tracked(clip, scratch / detector / clip.name, detector)
            print_row(clip.name, detector, scores["mota"], scores["idf1"], f"{spent_s:.0f}")
            runs.append(scores)
        print_row("mean", detector, *(mean(run[key] for run in runs) for key in ("mota", "idf1")), "")


if __name__ == "__main__":
    require_footage()
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
