"""Truth and result side by side, frame by frame."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from avitrack_ros.arrays import Array
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.output.reading import BoxRow, TrackRow
from avitrack_ros.site.layout import Polygon

MATCH = 0.5
"""The least similarity of a match."""
SAME_INSTANT_S = 0.05
_PEDESTRIAN = 1
_DISTRACTORS = (2, 7, 8, 12)
"""MOT16's and MOT17's classes: a person on a vehicle, a static person, a distractor and a reflection."""


@dataclass(frozen=True, eq=False)
class Comparison:
    truth_ids: list[str]
    result_ids: list[str]
    similarity: Array
    """From 0 to 1, for each truth (rows) and each result (columns)."""
    truth_rows: Sequence[TrackRow] = ()
    result_rows: Sequence[TrackRow] = ()
    """Only on the ground."""


def matches(similarity: Array, bonus: Array | float = 0.0) -> list[tuple[int, int]]:
    """As many pairs as possible, and the most similar."""
    score = np.where(similarity >= MATCH, 1000 + similarity + bonus, 0)
    rows, columns = linear_sum_assignment(score, maximize=True)
    return [(int(row), int(column)) for row, column in zip(rows, columns, strict=True) if score[row, column]]


def on_the_ground(
    truth: Mapping[float, Sequence[TrackRow]],
    result: Mapping[float, Sequence[TrackRow]],
    gate_m: float,
    area: Polygon | None,
) -> Iterator[Comparison]:
    """At each time of the truth. Similarity falls in a straight line with distance, through `MATCH` at the gate."""
    times_s = sorted(result)
    for time_s, true in truth.items():
        after = bisect_left(times_s, time_s)
        nearest_s = min(times_s[max(after - 1, 0) : after + 1], key=lambda near_s: abs(near_s - time_s), default=np.inf)
        found = result[nearest_s] if abs(nearest_s - time_s) <= SAME_INSTANT_S else []
        here, there = (np.array([(row.x, row.y) for row in rows]).reshape(-1, 2) for rows in (true, found))
        similarity = np.maximum(1 - (1 - MATCH) * np.linalg.norm(here[:, None] - there, axis=2) / gate_m, 0)
        scored, kept = (distance_inside(area, p) >= 0 if area else np.ones(len(p), bool) for p in (here, there))
        frame = _counted([row.id for row in true], [row.id for row in found], similarity, scored, kept)
        yield replace(
            frame,
            truth_rows=[row for row in true if row.id in frame.truth_ids],
            result_rows=[row for row in found if row.id in frame.result_ids],
        )


def in_the_picture(
    truth: Mapping[int, Sequence[BoxRow]], result: Mapping[int, Sequence[BoxRow]]
) -> Iterator[Comparison]:
    """By intersection over union, after the preprocessing of TrackEval's `MotChallenge2DBox`.

    Truth of confidence 0 is dropped, so a result on it is false. Where truth has classes, only pedestrians are scored,
    and a result on a distractor is dropped.
    """
    for frame in sorted({*truth, *result}):
        true, found = truth.get(frame, []), result.get(frame, [])
        similarity = boxes.overlaps(np.array([row.box for row in true]), np.array([row.box for row in found]))
        scored = [i for i, row in enumerate(true) if row.confidence != 0 and row.mot_class in (None, _PEDESTRIAN)]
        kept = sorted(set(range(len(found))) - _on_distractors(true, similarity))
        yield Comparison(
            [str(true[i].id) for i in scored], [str(found[i].id) for i in kept], similarity[scored][:, kept]
        )


def _on_distractors(truth: Sequence[BoxRow], similarity: Array) -> set[int]:
    """The results that belong to a distractor, in the assignment with the greatest total overlap."""
    score = np.where(similarity >= MATCH - np.finfo(float).eps, similarity, 0)
    pairs = zip(*linear_sum_assignment(score, maximize=True), strict=True)
    return {int(column) for row, column in pairs if score[row, column] and truth[row].mot_class in _DISTRACTORS}


def _counted(truth_ids: list[str], result_ids: list[str], similarity: Array, scored: Array, kept: Array) -> Comparison:
    """A result that matches a truth counts exactly when that truth does."""
    for row, column in matches(similarity):
        kept[column] = scored[row]
    return Comparison(
        [truth_ids[i] for i in np.flatnonzero(scored)],
        [result_ids[i] for i in np.flatnonzero(kept)],
        similarity[scored][:, kept],
    )
