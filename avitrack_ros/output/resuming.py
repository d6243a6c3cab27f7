"""Taking up an output folder whose writer was killed."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

_LONGEST_LINE = 1 << 16


def restarts_of(summary: Path, run: str) -> int:
    """How often a writer of this run has had the folder before."""
    try:
        keys = json.loads(summary.read_text(encoding="utf-8"))
        return int(keys["restarts"]) + 1 if run and keys["run"] == run else 0
    except (OSError, ValueError, KeyError, TypeError):
        return 0


def cut_unfinished_lines(paths: Iterable[Path]) -> None:
    for path in filter(Path.exists, paths):
        with path.open("r+b") as file:
            start = file.seek(max(0, file.seek(0, os.SEEK_END) - _LONGEST_LINE))
            file.truncate(start + file.read().rfind(b"\n") + 1)
