"""The report's timeline and ground plan, as numbers that its template draws."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike

from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.output.finished_run import CameraRow, EventRow, FinishedRun
from avitrack_ros.output.reading import TrackRow
from avitrack_ros.records.blindness import Blindness

_SIMPLER_M, _MOST_PATHS = 0.15, 2000
_PORT = (
    np.array([(50, 0), (42, 5), (16, 5), (-5, 50), (-9, 50), (-2, 5), (-38, 4), (-47, 18), (-50, 18), (-49, 0)]) / 100
)
_AIRLINER = np.vstack([_PORT, _PORT[::-1] * (1, -1)])
"""A symbol, in shares of length and span."""


@dataclass(frozen=True)
class Bar:
    start_s: float
    end_s: float
    kind: str
    """`whole`, `open` where an end was not observed, a camera's state, or `partly_blind`."""
    note: str = ""


@dataclass(frozen=True)
class DrawnPath:
    title: str
    category: str
    points: str
    parked: str


def words(name: str) -> str:
    return name.replace("_", " ")


def points(corners: ArrayLike) -> str:
    """For SVG, whose y runs downwards."""
    return " ".join(f"{x:.2f},{-y:.2f}" for x, y in np.reshape(corners, (-1, 2)).tolist())


def ticks(first_s: float, last_s: float) -> list[float]:
    steps = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 3 * 3600, 6 * 3600, 86400)
    step = next((step for step in steps if (last_s - first_s) / step <= 10), (last_s - first_s) / 10)
    return [first_s + step * n for n in range(int((last_s - first_s) / step) + 1)]


def stays(run: FinishedRun) -> dict[str, list[Bar]]:
    """A row for each kind of visitor: from each arrival to the departure that follows it."""
    rules, (first_s, last_s) = run.stand.milestones, run.span_s
    groups: dict[str, list[EventRow]] = {}
    for event in sorted(run.events, key=lambda event: event.time):
        if event.kind == "milestone" and event.name in rules:
            groups.setdefault(words(rules[event.name].who[0]), []).append(event)
    rows: dict[str, list[Bar]] = {}
    for label, events in groups.items():
        bars, waiting = rows.setdefault(label, []), []
        for event in events:
            if rules[event.name].when == "arrives":
                waiting.append(event)
            elif waiting:
                arrival = waiting.pop(next((n for n, one in enumerate(waiting) if one.track == event.track), 0))
                bars.append(Bar(arrival.time, event.time, "whole" if arrival.observed and event.observed else "open"))
            else:
                bars.append(Bar(bars[-1].end_s if bars else first_s, event.time, "open"))
        bars += [Bar(arrival.time, last_s, "open") for arrival in waiting]
    return rows


def health(run: FinishedRun) -> dict[str, list[Bar]]:
    rows, last_s = {}, run.span_s[1]
    for name in run.stand.cameras:
        changes = [row for row in run.cameras if row.camera == name]
        spells = [list(spell) for _, spell in groupby(changes, lambda row: (row.state, row.blind_cause))]
        times = pairwise([*(spell[0].time for spell in spells), last_s])
        bars = [_health_bar(spell, *span) for spell, span in zip(spells, times, strict=True)]
        rows[name] = bars or [Bar(run.span_s[0], last_s, "dead")]
    return rows


def _health_bar(spell: list[CameraRow], start_s: float, end_s: float) -> Bar:
    """For rows with the same state and the same cause of blindness."""
    state, cause = spell[0].state, spell[0].blind_cause
    if not cause:
        return Bar(start_s, end_s, state)
    worst = Blindness(cause, max(row.blind_share for row in spell))
    return Bar(start_s, end_s, "partly_blind" if state == "ok" else state, f"up to {worst}")


def view_box(run: FinishedRun) -> tuple[float, ...]:
    visited = [(row.x, row.y) for rows in run.paths.values() for row in rows[::10]]
    shown = np.array([*(run.stand.area or visited), *filter(None, run.stand.cameras.values())] or [(0, 0)])
    low, high = shown.min(axis=0), shown.max(axis=0)
    margin = 0.08 * max(*(high - low), 10)
    return tuple(np.round([low[0] - margin, -high[1] - margin, *(high - low + 2 * margin)], 2).tolist())


def drawn_paths(run: FinishedRun) -> Iterator[DrawnPath]:
    """The longest-lived. What is no person is also outlined where it stood longest."""
    for rows in sorted(run.paths.values(), key=len, reverse=True)[:_MOST_PATHS]:
        category, subtype = Counter((row.category, row.subtype) for row in rows).most_common(1)[0][0]
        line = shapely.LineString([(row.x, row.y) for row in (*rows, rows[-1])]).simplify(_SIMPLER_M)
        title = f"{rows[0].id}: {words(subtype or category)}"
        yield DrawnPath(title, category, points(line.coords), "" if category == "person" else _parked(rows))


def _parked(rows: Sequence[TrackRow]) -> str:
    (place, count), *_ = Counter((round(row.x), round(row.y)) for row in rows).most_common(1)
    row = [row for row in rows if (round(row.x), round(row.y)) == place][count // 2]
    stood_s = count * (rows[-1].time - rows[0].time) / len(rows)
    outline = rectangle((row.x, row.y), row.heading, row.length, row.width)
    if row.category == "aircraft":
        outline = (row.x, row.y) + _AIRLINER @ [outline[0] - outline[1], outline[0] - outline[3]]
    return points(outline) if stood_s >= 3 else ""
