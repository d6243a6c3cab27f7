"""Reads tracks and boxes back: our own output, or truth in the same formats."""

import csv
import math
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from avitrack_ros.errors import InputError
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


def read_tracks(path: Path) -> dict[float, list[TrackRow]]:
    """Rows by time, in order. Only time, id, x and y are needed."""
    lines = read_text(path).split("\n")
    start = next((n for n, line in enumerate(lines) if set(_NEEDED) <= set(re.findall(r"\w+", line.lower()))), None)
    if start is None:
        raise InputError(path, "", f"has no header with the columns {', '.join(_NEEDED)}")
    reader = csv.reader(lines[start:], delimiter=max(",;\t", key=lines[start].count), skipinitialspace=True)
    header = [name.strip().lower() for name in next(reader)]
    by_time: dict[float, dict[str, TrackRow]] = defaultdict(dict)
    for fields in reader:
        if not "".join(fields).strip():
            continue
        place = f"line {start + reader.line_num}"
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


def _number(path: Path, place: str, name: str, text: str) -> float:
    try:
        if math.isfinite(value := float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))):
            return value
    except ValueError:
        pass
    raise InputError(path, place, f"{name} is '{text}', which is not a finite number")
