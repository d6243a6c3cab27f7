"""Score ground tracks, image boxes, masks or events against truth."""

import argparse
import json
from pathlib import Path

from avitrack_ros.cli import options

_MEANINGS = {
    "mota": "tracking accuracy: one less misses, false rows and id switches",
    "idf1": "how much of each object's life is under one id",
    "hota": "detection and association in balance",
    "switches": "id switches",
    "trdr": "tracker detection rate: true rows that were found",
    "far": "false alarm rate: reported rows that are false",
    "tdr": "track detection rate: the same as TRDR, as a mean over objects",
    "tf": "track fragmentation: ids for each object, at best 1",
    "tsr": "tracking success rate: objects that had one id",
    "np": "true points",
    "tp": "those that lie in a reported box",
    "fp": "reported boxes that hold none",
    "fn": "true points in no box",
    "category": "matched rows with the right category",
    "vehicles": "true rows of vehicles that were found",
    "subtype": "those of them with the right subtype",
    "position": "their mean error in metres",
    "heading": "their mean error in degrees",
    "f": "F-measure: precision and recall in balance",
    "precision": "reported foreground that is true",
    "recall": "true foreground that was found",
    "fpr": "false-positive rate: background reported as foreground",
    "fnr": "false-negative rate: foreground that was missed",
    "milestones_unscored": "those of stairs, buses and baggage, if the truth has none of them",
}
for _kind in ("milestone", "alert"):
    _MEANINGS |= {
        f"{_kind}s": "true ones",
        f"{_kind}s_found": "those reported within 3 s",
        f"{_kind}s_false": "other reported ones",
        f"{_kind}_error": "the largest error of a time, in seconds",
        f"{_kind}_delay": "the most seconds until one was known",
    }


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True, metavar="KIND")
    ground = kinds.add_parser("ground", help="tracks on the ground")
    ground.add_argument("truth", type=Path, help="a CSV file with time, id, x and y, or a data set's folder")
    ground.add_argument("result", type=Path, help="tracks.csv, or the output folder")
    ground.add_argument("--gate", type=options.positive, default=1.0, metavar="M", help="farthest match (default 1)")
    ground.add_argument("--site", type=Path, help="score only inside this site's area")
    boxes = kinds.add_parser("boxes", help="one camera's boxes")
    points = kinds.add_parser("points", help="one camera's boxes, by whether they hold the true centres (Abdelkader)")
    for kind in (boxes, points):
        kind.add_argument("truth", type=Path, help="MOTChallenge text")
        kind.add_argument("result", type=Path, help="<camera>.mot.txt")
    masks = kinds.add_parser("masks", help="foreground masks")
    masks.add_argument("truth", type=Path, help="a CDnet sequence, or its groundtruth folder")
    masks.add_argument("result", type=Path, help="a folder with one PNG for each frame")
    events = kinds.add_parser("events", help="milestones and alerts")
    events.add_argument("truth", type=Path, help="true events, or a data set's folder")
    events.add_argument("result", type=Path, help="events.jsonl, or the output folder")
    for kind in (ground, boxes, points, masks, events):
        kind.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.evaluation.events import score_events
    from avitrack_ros.evaluation.masks import score_masks
    from avitrack_ros.evaluation.scoring import score_boxes, score_ground, score_points

    if arguments.kind == "ground":
        scores = score_ground(arguments.truth, arguments.result, arguments.gate, arguments.site)
    else:
        score = {"masks": score_masks, "boxes": score_boxes, "points": score_points, "events": score_events}[
            arguments.kind
        ]
        scores = score(arguments.truth, arguments.result)
    if arguments.json:
        print(json.dumps({name: round(value, 4) for name, value in scores.items()}))
    else:
        width = max(8, *map(len, scores)) + 1
        for name, value in scores.items():
            form = "d" if isinstance(value, int) else ".4f" if name in ("fpr", "fnr") else ".3f"
            print(f"{name.upper():{width}}{value:7{form}}  {_MEANINGS[name]}")
    return 0
