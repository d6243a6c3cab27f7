"""Where the real footage is, and running a site on it."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

DATA = Path(os.environ.get("AVITRACK_DATA", Path(__file__).parents[2] / "shared" / "data"))
TRACKING_SETS = ("pets-video", "terrace", "wildtrack", "pets-detections")
NO_DETECTOR = ("--set", "pipeline.detector.plugin=none")
MASK_SETS = ("highway", "office", "sun-and-cloud")


def require_footage() -> None:
    if not (DATA / "pets-video").is_dir():
        raise SystemExit(f"There is no footage in {DATA}. Set AVITRACK_DATA; docs/accuracy.md lists the sets.")


def avitrack(*words: object) -> str:
    """Runs the command as a user would, in a process of its own."""
    command = [sys.executable, "-m", "avitrack_ros.cli.main", *map(str, words)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, timeout=3600).stdout


def evaluate(kind: str, truth: Path, result: Path) -> dict[str, Any]:
    scores: dict[str, Any] = json.loads(avitrack("evaluate", kind, truth, result, "--json"))
    return scores


def print_row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")
