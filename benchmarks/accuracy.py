"""Accuracy on every set with the defaults."""

import json
import tempfile
from pathlib import Path

from footage import DATA, MASK_SETS, TRACKING_SETS, avitrack, evaluate, print_head, print_row, require_footage


def tracked(site: Path, out: Path) -> float:
    """CPU milliseconds per frame."""
    avitrack("track", site, "--out", out)
    return float(json.loads((out / "summary.json").read_text())["cpu_ms_per_frame"])


def main(scratch: Path) -> None:
    def scored(name: str, scores: dict[str, float], *cost: float) -> None:
        print_row(name, scores["mota"], scores["idf1"], scores["hota"], *(f"{ms:.1f}" for ms in cost))

    print_head("Set", "MOTA", "IDF1", "HOTA", "CPU ms a frame")
    for name in TRACKING_SETS:
        cost = tracked(DATA / name / "site.yaml", scratch / name)
        scored(name, evaluate("ground", DATA / name, scratch / name), cost)
    pets = DATA / "pets-video"
    scored("pets-video, boxes", evaluate("boxes", pets / "view_001.truth.txt", scratch / "pets-video/view_001.mot.txt"))

    print_head("Masks", "F")
    for name in MASK_SETS:
        avitrack("motion", DATA / "motion" / name / "input", "--fps", 25, "--out", scratch / name)
        print_row(name, evaluate("masks", DATA / "motion" / name, scratch / name)["f"])


if __name__ == "__main__":
    require_footage()
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
