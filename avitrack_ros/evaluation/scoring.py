"""From files to scores."""

from collections.abc import Iterable
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.evaluation.abdelkader import point_scores
from avitrack_ros.evaluation.comparison import Comparison, in_the_picture, on_the_ground
from avitrack_ros.evaluation.mot import mot_scores
from avitrack_ros.evaluation.recognition import recognition_scores
from avitrack_ros.evaluation.thirde import thirde_scores
from avitrack_ros.output.reading import read_boxes, read_tracks
from avitrack_ros.output.run_writer import TRACKS
from avitrack_ros.site.document import Document
from avitrack_ros.site.schema import SiteFile
from avitrack_ros.site.validation import validated


def score_ground(truth: Path, result: Path, gate_m: float = 1.0, site: Path | None = None) -> dict[str, float]:
    """`truth` may be a data set's folder, whose site file then gives the area; `result` may be an output folder."""
    if truth.is_dir():
        site = site or (truth / "site.yaml" if (truth / "site.yaml").exists() else None)
        truth = truth / "truth.csv"
    area = None
    if site:
        document = Document.read(site)
        area = validated(SiteFile, document.content, document).area
    found = read_tracks(result / TRACKS if result.is_dir() else result)
    frames = list(on_the_ground(read_tracks(truth), found, gate_m, area))
    return _scores(truth, frames) | recognition_scores(frames)


def score_boxes(truth: Path, result: Path) -> dict[str, float]:
    true, found = read_boxes(truth), read_boxes(result)
    return _scores(truth, in_the_picture(true, found) if true else ())


def score_points(truth: Path, result: Path) -> dict[str, float]:
    true, found = read_boxes(truth), read_boxes(result)
    if not any(row.confidence for rows in true.values() for row in rows):
        raise InputError(truth, "", "holds no object to score against")
    return point_scores(true, found)


def _scores(truth: Path, comparisons: Iterable[Comparison]) -> dict[str, float]:
    frames = list(comparisons)
    if not any(frame.truth_ids for frame in frames):
        raise InputError(truth, "", "holds no object to score against")
    return mot_scores(frames) | thirde_scores(frames)
