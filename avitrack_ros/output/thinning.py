"""Keeps the paths of any number of rows within a fixed number of points."""

import math
from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from avitrack_ros.arrays import Array
from avitrack_ros.output.reading import TrackRow
from avitrack_ros.output.track_blocks import ROW

_FINEST_M, _COARSEST_M = 0.1, 0.8
"""About a track's jitter, and about what can still be seen on the plan of a stand."""
_METRES_A_SECOND = 1000.0
"""Stretches time so far that a distance from a line in (time, x) is the error in x at that time."""
_LARGEST_SHARE = 0.05
"""Of all points, what one track may take once tracks have to be left out."""


class ThinnedPaths:
    """Keeps every row while they fit, then fewer rows of each track, and at last only the longest-lived tracks.

    Rows are chosen by Douglas and Peucker's method on x and on y against time, so a stop on a straight path remains.
    The `favoured` tracks are the last to be left out.
    """

    def __init__(self, most_rows: float = math.inf, favoured: Collection[str] = ()) -> None:
        self._most_rows, self._favoured = most_rows, favoured
        self._blocks: list[Array] = [np.empty(0, ROW)]
        self._known: set[str] = set()
        self.tolerance_m = 0.0
        self.tracks = 0
        """All that were added. One that was left out, and came back after a pause, counts again."""

    def add(self, rows: Array) -> None:
        present = set(rows["id"].tolist())
        self.tracks += len(present - self._known)
        self._known |= present
        self._blocks.append(_simplified(rows, self.tolerance_m) if self.tolerance_m and len(rows) else rows)
        if sum(map(len, self._blocks)) > self._most_rows:
            self._blocks = [self._halved(np.concatenate(self._blocks))]
            self._known = present | set(self._blocks[0]["id"].tolist())

    def paths(self) -> dict[str, list[TrackRow]]:
        """By id, in the order in which they began."""
        rows = np.concatenate(self._blocks)
        paths: dict[str, list[TrackRow]] = {}
        for index in np.argsort(rows["time"], kind="stable"):
            row = TrackRow(*rows[index].item())
            paths.setdefault(row.id, []).append(row)
        return paths

    def _halved(self, rows: Array) -> Array:
        while len(rows) > self._most_rows / 2 and self.tolerance_m < _COARSEST_M:
            self.tolerance_m = max(2 * self.tolerance_m, _FINEST_M)
            rows = _simplified(rows, self.tolerance_m)
        if len(rows) <= self._most_rows / 2:
            return rows
        rows, numbers = _by_track(_simplified(rows, self.tolerance_m))
        tracks = np.split(rows, np.flatnonzero(np.diff(numbers)) + 1)
        tracks.sort(key=lambda track: (track["id"][0] not in self._favoured, track["time"][0] - track["time"][-1]))
        longest = max(int(_LARGEST_SHARE * self._most_rows), 2)
        tracks = [t if len(t) <= longest else t[np.linspace(0, len(t) - 1, longest).astype(int)] for t in tracks]
        fitting = np.searchsorted(np.cumsum([len(track) for track in tracks]), self._most_rows / 2, "right")
        return np.concatenate(tracks[: max(int(fitting), 1)])


def row_at(rows: Sequence[TrackRow], time_s: float) -> TrackRow:
    """Where a path was at a time, between the rows that were kept of it. Beyond its ends, the nearer end."""
    after = bisect_left(rows, time_s, key=lambda row: row.time)
    if after in (0, len(rows)) or rows[after].time == time_s:
        return rows[min(after, len(rows) - 1)]
    one, other = rows[after - 1 : after + 1]
    share = (time_s - one.time) / (other.time - one.time)
    return replace(other, time=time_s, x=one.x + share * (other.x - one.x), y=one.y + share * (other.y - one.y))


def paths_between(paths: Mapping[str, Sequence[TrackRow]], first_s: float, last_s: float) -> dict[str, list[TrackRow]]:
    """The part of each path that lies between those times."""
    parts = {}
    for name, rows in paths.items():
        if rows[0].time <= last_s and rows[-1].time >= first_s:
            start, end = row_at(rows, first_s), row_at(rows, last_s)
            inner = [row for row in rows if start.time < row.time < end.time]
            parts[name] = [start, *inner, end] if end.time > start.time else [start]
    return parts


def _by_track(rows: Array) -> tuple[Array, Array]:
    """The rows in order of track and then of time, and the number of each one's track."""
    ids = rows["id"].tolist()
    number_of = {name: number for number, name in enumerate(dict.fromkeys(ids))}
    numbers = np.fromiter(map(number_of.__getitem__, ids), int, len(ids))
    order = np.lexsort((rows["time"], numbers))
    return rows[order], numbers[order]


def _simplified(rows: Array, tolerance_m: float) -> Array:
    rows, numbers = _by_track(rows)
    # A line needs two points, so each track's first row is given twice. The third coordinate carries the row's index.
    indices = np.repeat(np.arange(len(rows)), 1 + np.diff(numbers, prepend=-1))
    along = (rows["time"] - rows["time"].min()) * _METRES_A_SECOND
    kept = []
    for axis in ("x", "y"):
        points = np.column_stack([along[indices], rows[axis][indices], indices])
        lines = shapely.linestrings(points, indices=numbers[indices])
        lines = shapely.simplify(lines, tolerance_m, preserve_topology=False)
        kept.append(shapely.get_coordinates(lines, include_z=True)[:, 2].astype(int))
    return np.asarray(rows[np.union1d(*kept)])
