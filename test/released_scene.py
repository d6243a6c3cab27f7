"""What the videos of test/release/616605a show, and checks of a run on them that any correct version passes."""

import json
import math

from avitrack_ros.evaluation.scoring import score_ground
from avitrack_ros.output.reading import read_tracks

PARKED_AT = (1, 3)
LATER = [f"cameras.{name}.source={name}.later.mp4" for name in ("south", "east")]
"""Overrides for the videos in which the van stands from the first frame."""


def set_flags(*overrides):
    return [word for override in overrides for word in ("--set", override)]


def events_in(output):
    return [json.loads(line) for line in (output / "events.jsonl").read_text().splitlines()]


def parked_vans(output):
    """The rows of vehicles at the van's place, at the run's last instant with any track."""
    *_, rows = [], *read_tracks(output / "tracks.csv").values()
    return [row for row in rows if row.category == "vehicle" and math.dist((row.x, row.y), PARKED_AT) < 1.5]


def assert_tracked(released, output):
    """The van and both people are found, and the site's zone and line report them."""
    scores = score_ground(released / "site", output, gate_m=1.5)
    assert scores["mota"] > 0.7 and scores["category"] > 0.8, scores
    assert len(parked_vans(output)) == 1
    assert {"keep_out", "gate"} <= {event["zone"] for event in events_in(output)}
