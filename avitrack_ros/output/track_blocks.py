"""Reads a `tracks.csv` of any size, block by block, as arrays with the fields of `TrackRow`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, fields
from pathlib import Path

import numpy as np
from numpy.lib.recfunctions import repack_fields

from avitrack_ros.arrays import Array
from avitrack_ros.errors import InputError
from avitrack_ros.output.file_names import TRACKS
from avitrack_ros.output.piece_files import PieceFile, TimeRange, piece_files
from avitrack_ros.output.reading import TrackRow, parse_tracks, read_tracks

ROW = np.dtype([(field.name, float if field.type is float else object) for field in fields(TrackRow)])
_NAMES = [field.name for field in fields(TrackRow)]
_NUMBERS = [name for name in _NAMES if ROW[name].kind == "f"]


def track_blocks(file: PieceFile, wanted: TimeRange) -> Iterator[Array]:
    """The wanted rows. A file in another layout than ours, as a spreadsheet saves it, is read in one go."""
    header = file.header().decode(errors="replace").strip()
    if header.split(",")[: len(_NAMES)] == _NAMES:
        blocks = (_rows(file, header, offset, data) for offset, data in file.blocks(wanted))
    else:
        blocks = (_as_array(read_tracks(path)) for path in [file.path] if header)
    for rows in blocks:
        yield rows[(rows["time"] >= wanted.since_s) & (rows["time"] < wanted.until_s)]


def last_track_time(folder: Path, since_s: float, until_s: float) -> float | None:
    """Of the last row in that range, found by looking back ever farther from its end."""
    reach_s = 1.0
    while True:
        wanted = TimeRange(max(since_s, until_s - reach_s), until_s)
        blocks = (rows for file in piece_files(folder, TRACKS, wanted) for rows in track_blocks(file, wanted))
        last_s = max((float(rows["time"].max()) for rows in blocks if len(rows)), default=None)
        if last_s is not None or wanted.since_s == since_s:
            return last_s
        reach_s *= 16


def _rows(file: PieceFile, header: str, offset: int, data: bytes) -> Array:
    """NumPy reads a sound block. Any other goes to the slow reader, which forgives more and names the line."""
    columns = np.dtype([*ROW.descr, *((f"extra {n}", "S1") for n in range(header.count(",") + 1 - len(_NAMES)))])
    try:
        if b"\0" not in data and data.strip():
            lines = data.decode().split("\n")
            rows = np.loadtxt(lines, columns, comments=None, delimiter=",", quotechar='"', ndmin=1)
            if all(np.isfinite(rows[name]).all() for name in _NUMBERS) and (rows["id"] != "").all():
                return np.asarray(repack_fields(rows[_NAMES]))
    except ValueError:
        pass
    lines, before = data.decode(errors="replace").split("\n"), file.lines_before(offset)
    for number, line in enumerate(lines, before + 1):
        if "\0" in line or "\N{REPLACEMENT CHARACTER}" in line:
            raise InputError(file.path, f"line {number}", "holds bytes that are not text")
    return _as_array(parse_tracks(file.path, [header, *lines], before))


def _as_array(by_time: Mapping[float, Sequence[TrackRow]]) -> Array:
    return np.array([astuple(row) for rows in by_time.values() for row in rows], ROW)
