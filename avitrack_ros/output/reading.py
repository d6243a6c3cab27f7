"""Reads tracks and boxes back: our own output, or truth in the same formats."""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from avitrack_ros.errors import InputError
from avitrack_ros.output.piece_files import with_earlier_pieces
from avitrack_ros.text_files import read_numbers, read_text

_NEEDED = ("time", "id", "x", "y")
_NUMBERS = ("time", "x", "y", "vx", "vy", "heading", "length", "width", "height")
_MOT_CLASSES = range(1, 14)


@dataclass(frozen=True)
class TrackRow:
    time: float
    id: str
    x: float
    y: float
    vx: float = 0.0
    vy: float = 0.0
    heading: float = 0.0
    length: float = 0.0
    width: float = 0.0
    height: float = 0.0
    category: str = ""
    subtype: str = ""


@dataclass(frozen=True)
class BoxRow:
    id: int
    box: tuple[float, ...]
    confidence: float
    mot_class: int | None = None
    """The class in truth as MOT16 and later write it, with nine columns: 1 is a pedestrian."""


_Row = TypeVar("_Row", TrackRow, BoxRow)
_Instant = TypeVar("_Instant", int, float)


def read_tracks(path: Path) -> dict[float, list[TrackRow]]:
    """Rows by time, in order. Only time, id, x and y are needed."""
    lines = read_text(path).split("\n")
    start = next((n for n, line in enumerate(lines) if set(_NEEDED) <= set(re.findall(r"\w+", line.lower()))), None)
    if start is None:
        raise InputError(path, "", f"has no header with the columns {', '.join(_NEEDED)}")
    return parse_tracks(path, lines[start:], start + 1)


def parse_tracks(path: Path, lines: Sequence[str], header_line: int) -> dict[float, list[TrackRow]]:
    """As `read_tracks`, from a header and the lines after it. Errors count lines from `header_line`."""
    reader = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count), skipinitialspace=True)
    header = [name.strip().lower() for name in next(reader)]
    by_time: dict[float, dict[str, TrackRow]] = defaultdict(dict)
    for fields in reader:
        if not "".join(fields).strip():
            continue
        place = f"line {header_line - 1 + reader.line_num}"
        given = {name: field.strip() for name, field in zip(header, fields, strict=False) if field.strip()}
        if missing := [name for name in _NEEDED if name not in given]:
            raise InputError(path, place, f"has no {missing[0]}")
        numbers = {name: _number(path, place, name, given[name]) for name in _NUMBERS if name in given}
        row = TrackRow(id=given["id"], category=given.get("category", ""), subtype=given.get("subtype", ""), **numbers)
        if by_time[row.time].setdefault(row.id, row) is not row:
            raise InputError(path, place, f"gives id {row.id} a second time at {row.time:g} s")
    return {time: list(rows.values()) for time, rows in sorted(by_time.items())}


def read_boxes(path: Path) -> dict[int, list[BoxRow]]:
    """MOTChallenge rows by frame number."""
    by_frame: dict[int, dict[int, BoxRow]] = defaultdict(dict)
    for line, values in read_numbers(path, 6):
        if not all(map(math.isfinite, values[:7])):
            raise InputError(path, f"line {line}", "holds a value that is not a finite number")
        mot_class = int(values[7]) if len(values) == 9 and values[7] in _MOT_CLASSES else None
        row = BoxRow(int(values[1]), tuple(values[2:6]), values[6] if len(values) > 6 else 1.0, mot_class)
        if by_frame[int(values[0])].setdefault(row.id, row) is not row:
            raise InputError(path, f"line {line}", f"gives id {row.id} a second time in frame {values[0]:g}")
    return {frame: list(rows.values()) for frame, rows in sorted(by_frame.items())}


def read_all_tracks(path: Path, since_s: float = -math.inf, until_s: float = math.inf) -> dict[float, list[TrackRow]]:
    """As `read_tracks`, with the earlier pieces of its folder. Only the rows between those times are kept."""
    pieces = map(read_tracks, with_earlier_pieces(path))
    return _joined({time: rows for time, rows in piece.items() if since_s <= time <= until_s} for piece in pieces)


def read_all_boxes(path: Path) -> dict[int, list[BoxRow]]:
    """As `read_boxes`, with the earlier pieces of its folder."""
    return _joined(map(read_boxes, with_earlier_pieces(path)))


def _joined(pieces: Iterable[Mapping[_Instant, Sequence[_Row]]]) -> dict[_Instant, list[_Row]]:
    """An instant may be in two pieces. Of two rows for one id, the later holds."""
    joined: dict[_Instant, dict[int | str, _Row]] = defaultdict(dict)
    for piece in pieces:
        for instant, rows in piece.items():
            joined[instant] |= {row.id: row for row in rows}
    return {instant: list(joined[instant].values()) for instant in sorted(joined)}


def _number(path: Path, place: str, name: str, text: str) -> float:
    try:
        if math.isfinite(value := float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))):
            return value
    except ValueError:
        pass
    raise InputError(path, place, f"{name} is '{text}', which is not a finite number")
