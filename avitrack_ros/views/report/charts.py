"""The report's timeline and ground plan, as numbers that its template draws."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike

from avitrack_ros.output.finished_run import CameraRow, EventRow, FinishedRun
from avitrack_ros.output.reading import TrackRow
from avitrack_ros.records.blindness import Blindness
from avitrack_ros.shapes.library import built_in
from avitrack_ros.views.outlines import outlines_from_above

MOST_PATHS = 2000
_SIMPLER_M = 0.15
_REST_M_S, _LEAST_REST_S = 0.3, 3.0
"""An object is outlined where it was slower than this for so long."""
_MOST_STEPS = 7
"""Of an axis. Their labels, with seconds, still fit side by side on a phone and on paper."""
_DAY_S = 86400
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 3 * 3600, 6 * 3600, 12 * 3600)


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
    """At round times."""
    least_s = (last_s - first_s) / _MOST_STEPS
    step = next((step for step in _STEPS_S if step >= least_s), math.ceil(least_s / _DAY_S) * _DAY_S)
    return [float(step * n) for n in range(math.ceil(first_s / step), math.floor(last_s / step) + 1)]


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
    """A row for each camera. One that has left the site has no state after its last change."""
    rows, last_s = {}, run.span_s[1]
    for name in dict.fromkeys([*run.stand.cameras, *(row.camera for row in run.cameras)]):
        changes = [row for row in run.cameras if row.camera == name]
        spells = [list(spell) for _, spell in groupby(changes, lambda row: (row.state, row.blind_cause))]
        times = pairwise([*(spell[0].time for spell in spells), last_s])
        bars = [_health_bar(spell, *span) for spell, span in zip(spells, times, strict=True)]
        rows[name] = (bars or [Bar(run.span_s[0], last_s, "dead")]) if name in run.stand.cameras else bars[:-1]
    return rows


def _health_bar(spell: list[CameraRow], start_s: float, end_s: float) -> Bar:
    """For rows with the same state and the same cause of blindness."""
    state, cause = spell[0].state, spell[0].blind_cause
    if not cause:
        return Bar(start_s, end_s, state)
    worst = Blindness(cause, max(row.blind_share for row in spell))
    return Bar(start_s, end_s, "partly_blind" if state == "ok" else state, f"up to {worst}")


def view_box(run: FinishedRun) -> tuple[float, ...]:
    visited = [(row.x, row.y) for rows in run.paths.values() for row in rows[:: 1 if run.path_tolerance_m else 10]]
    shown = np.array([*(run.stand.area or visited), *filter(None, run.stand.cameras.values())] or [(0, 0)])
    low, high = shown.min(axis=0), shown.max(axis=0)
    margin = 0.08 * max(*(high - low), 10)
    return tuple(np.round([low[0] - margin, -high[1] - margin, *(high - low + 2 * margin)], 2).tolist())


def drawn_paths(run: FinishedRun, most: int = MOST_PATHS) -> Iterator[DrawnPath]:
    """The longest-lived. What is no person is also outlined where it stood longest."""
    for rows in sorted(run.paths.values(), key=lambda rows: rows[0].time - rows[-1].time)[:most]:
        category, subtype = usual_kind(rows)
        line = shapely.LineString([(row.x, row.y) for row in (*rows, rows[-1])]).simplify(_SIMPLER_M)
        title = f"{rows[0].id}: {words(subtype or category)}"
        yield DrawnPath(title, category, points(line.coords), "" if category == "person" else _parked(rows))


def usual_kind(rows: Sequence[TrackRow]) -> tuple[str, str]:
    """The category and subtype that a track had for the longest time."""
    spent_s: dict[tuple[str, str], float] = defaultdict(float)
    for before, row in pairwise([rows[0], *rows]):
        spent_s[row.category, row.subtype] += row.time - before.time
    return max(spent_s, key=spent_s.__getitem__)


def _parked(rows: Sequence[TrackRow]) -> str:
    """Rows may have been thinned, so a place counts by the time spent there."""
    rests: dict[tuple[int, int], list[tuple[float, TrackRow]]] = defaultdict(list)
    for before, row in pairwise(rows):
        if math.dist((before.x, before.y), (row.x, row.y)) < max(_REST_M_S * (row.time - before.time), _SIMPLER_M):
            rests[round(row.x), round(row.y)].append((row.time - before.time, row))
    longest = max(rests.values(), key=lambda rest: sum(spent_s for spent_s, _ in rest), default=[])
    if sum(spent_s for spent_s, _ in longest) < _LEAST_REST_S:
        return ""
    return points(max(outlines_from_above(longest[len(longest) // 2][1], built_in()), key=len))
