"""Fusion's parked objects in the state folder."""

import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from avitrack_ros.pipeline.fusing import STANDING_HOLDS_S
from avitrack_ros.pipeline.state_file import RecordFile
from avitrack_ros.plugins.roles import Fusion, Resumable
from avitrack_ros.records.standing import Standing
from avitrack_ros.site.layout import Section
from avitrack_ros.site.site import Site

_LOOK_S, _SAVE_S = 1.0, 30.0
_MOVED = 0.1


class _Contents(Section):
    saved_at: float
    standing: tuple[Standing, ...]


class StandingFile:
    """It is written when something has parked or left, and otherwise twice a minute."""

    def __init__(self, folder: Path, site: Site, warn: Callable[[str], None]) -> None:
        self._file = RecordFile(folder / "fusion.zip", _Contents, {"site": site.name}, warn)
        self._saved = self._file.load() or _Contents(saved_at=0, standing=())
        self._looked_at = -math.inf

    def restore(self, fusion: Fusion) -> None:
        if isinstance(fusion, Resumable) and 0 <= time.time() - self._saved.saved_at < STANDING_HOLDS_S:
            fusion.recall(self._saved.standing)

    def follow(self, fusion: Fusion) -> None:
        if time.monotonic() - self._looked_at < _LOOK_S or not isinstance(fusion, Resumable):
            return
        self._looked_at, now = time.monotonic(), _Contents(saved_at=time.time(), standing=tuple(fusion.standing()))
        due = abs(now.saved_at - self._saved.saved_at) >= _SAVE_S or not _alike(now.standing, self._saved.standing)
        if due and self._file.keep(now):
            self._saved = now

    def close(self) -> None:
        self._file.close()


def _alike(now: Sequence[Standing], before: Sequence[Standing]) -> bool:
    return [one.subtype for one in now] == [one.subtype for one in before] and all(
        len(one.state) == len(other.state) and math.dist(one.state, other.state) < _MOVED
        for one, other in zip(now, before, strict=True)
    )
