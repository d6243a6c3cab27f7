"""From files to scores."""

from collections.abc import Iterable, Mapping, Sized
from pathlib import Path
from typing import Any

from avitrack_ros.errors import InputError
from avitrack_ros.evaluation.abdelkader import point_scores
from avitrack_ros.evaluation.comparison import SAME_INSTANT_S, Comparison, in_the_picture, on_the_ground
from avitrack_ros.evaluation.mot import mot_scores
from avitrack_ros.evaluation.recognition import recognition_scores
from avitrack_ros.evaluation.thirde import thirde_scores
from avitrack_ros.output.file_names import TRACKS
from avitrack_ros.output.reading import read_all_boxes, read_all_tracks, read_boxes, read_tracks
from avitrack_ros.site.document import Document
from avitrack_ros.site.schema import SiteFile
from avitrack_ros.site.validation import validated

_MOST_PAIRS = 25_000_000
"""Of true and reported objects in one frame. Matching them takes 1.3 GB."""


def score_ground(truth: Path, result: Path, gate_m: float = 1.0, site: Path | None = None) -> dict[str, float]:
    """`truth` may be a data set's folder, whose site file then gives the area; `result` may be an output folder."""
    if truth.is_dir():
        site = site or (truth / "site.yaml" if (truth / "site.yaml").exists() else None)
        truth = truth / "truth.csv"
    area = None
    if site:
        document = Document.read(site)
        area = validated(SiteFile, document.content, document).area
    true, margin_s = read_tracks(truth), 2 * SAME_INSTANT_S
    span_s = min(true, default=0.0) - margin_s, max(true, default=0.0) + margin_s
    found = read_all_tracks(result / TRACKS if result.is_dir() else result, *span_s)
    _check_crowding(truth, true, found)
    frames = list(on_the_ground(true, found, gate_m, area))
    return _scores(truth, frames) | recognition_scores(frames)


def score_boxes(truth: Path, result: Path) -> dict[str, float]:
    true, found = read_boxes(truth), read_all_boxes(result)
    _check_crowding(truth, true, found)
    return _scores(truth, in_the_picture(true, found) if true else ())


def score_points(truth: Path, result: Path) -> dict[str, float]:
    true, found = read_boxes(truth), read_all_boxes(result)
    if not any(row.confidence for rows in true.values() for row in rows):
        raise InputError(truth, "", "holds no object to score against")
    return point_scores(true, found)


def _check_crowding(truth: Path, true: Mapping[Any, Sized], found: Mapping[Any, Sized]) -> None:
    most_true, most_found = (max(map(len, side.values()), default=0) for side in (true, found))
    if most_true * most_found > _MOST_PAIRS:
        counts = f"has {most_true} objects in one frame, and the result {most_found}"
        raise InputError(truth, "", f"{counts}, which is beyond the limit of {_MOST_PAIRS:,} pairs; check the times")


def _scores(truth: Path, comparisons: Iterable[Comparison]) -> dict[str, float]:
    frames = list(comparisons)
    if not any(frame.truth_ids for frame in frames):
        raise InputError(truth, "", "holds no object to score against")
    return mot_scores(frames) | thirde_scores(frames)
