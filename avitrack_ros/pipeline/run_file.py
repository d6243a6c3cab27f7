"""When a run began, so that files go on from where they should be after the conductor's process has died."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from avitrack_ros.pipeline.state_file import RecordFile


@dataclass(frozen=True)
class Start:
    stamp: int
    """Added to the files' own times."""
    origin: int
    """The files' own time of the earliest frame, which need not be near zero."""
    at_s: float
    """When it was chosen, on the wall clock."""
    run: str = ""


class RunFile:
    def __init__(self, folder: Path, run: str, warn: Callable[[str], None]) -> None:
        self._file, self._run = RecordFile(folder / "run.zip", Start, {}, warn), run
        saved = self._file.load()
        self.start = saved if saved and run and saved.run == run else None
        """If this very run has begun before."""

    def save(self, start: Start) -> None:
        self._file.keep(replace(start, run=self._run))

    def close(self) -> None:
        self._file.close()
