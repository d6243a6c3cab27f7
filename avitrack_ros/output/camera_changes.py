"""The changes of the cameras' states in a range of time, from `cameras.csv`."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice

from avitrack_ros.output.camera_table import DOWN, UNWRITTEN
from avitrack_ros.output.piece_files import PieceFile, TimeRange
from avitrack_ros.output.rows import CameraRow, parsed

_SEVERITY = {"ok": 0, "dead": 2, UNWRITTEN: 3, DOWN: 4}
"""Any other state is 1."""


def camera_rows(file: PieceFile) -> Iterator[CameraRow]:
    for place, text in islice(file.lines(), 1, None):
        cells = zip(CameraRow.model_fields, text.split(","), strict=False)
        yield parsed(CameraRow, {key: cell for key, cell in cells if cell}, file.path, place)


def with_unmarked_outages(
    rows: Iterable[CameraRow], last_sign_s: Callable[[float, float], float | None]
) -> Iterator[CameraRow]:
    """Adds `down` before each restart that has none, as in a folder of the first release.

    A writer notes only changes, so one that repeats a state, or finds all healthy cameras starting, is a new one.
    The run counts as down since its last sign of life, which `last_sign_s` finds between two times.
    """
    latest: dict[str, CameraRow] = {}
    for time_s, group in groupby(rows, lambda row: row.time):
        instant = list(group)
        new = {row.camera: row for row in instant}
        if latest and new.keys() >= latest.keys() and all(row.state != DOWN for row in latest.values()):
            repeated = any(new[name] == row.model_copy(update={"time": time_s}) for name, row in latest.items())
            before_s = max(row.time for row in latest.values())
            starting = all(new[name].state == "starting" and row.state == "ok" for name, row in latest.items())
            if before_s < time_s and (repeated or starting):
                since_s = last_sign_s(before_s, time_s) or before_s
                yield from (CameraRow(time=since_s, camera=name, state=DOWN) for name in latest)
        latest |= new
        yield from instant


def changes_within(rows: Iterable[CameraRow], wanted: TimeRange, most: float) -> tuple[list[CameraRow], float]:
    """Each camera's state at the start of the range, and its changes. Also the seconds to which they were rounded.

    If there are over `most`, only the worst state and the last are kept of each interval, so no trouble is hidden.
    """
    before: dict[str, CameraRow] = {}
    kept: list[CameraRow] = []
    step_s = 0.0
    for row in rows:
        if row.time <= wanted.since_s:
            before[row.camera] = row.model_copy(update={"time": wanted.since_s})
        elif row.time < wanted.until_s:
            kept.append(row)
        if len(kept) > most:
            kept = _coarsened(kept, step_s) if step_s else kept
            while len(kept) > most / 2 and step_s <= kept[-1].time - kept[0].time + 1:
                step_s = max(2 * step_s, 1.0)
                kept = _coarsened(kept, step_s)
    return [*before.values(), *kept], step_s


def _coarsened(rows: Iterable[CameraRow], step_s: float) -> list[CameraRow]:
    intervals: dict[tuple[str, int], list[CameraRow]] = {}
    for row in rows:
        intervals.setdefault((row.camera, math.floor(row.time / step_s)), []).append(row)
    kept = []
    for *earlier, last in intervals.values():
        if earlier:
            worst = max(earlier, key=lambda row: (_SEVERITY.get(row.state, 1), row.blind_share))
            kept.append(worst.model_copy(update={"time": earlier[0].time}))
        kept.append(last)
    return sorted(kept, key=lambda row: row.time)
