"""Scoring the milestones of stairs, buses and baggage where the truth has only their tracks."""

import json

import numpy as np

from avitrack_ros.evaluation.events import score_events, score_transfers


def write_events(path, **times_s):
    rows = ({"kind": "milestone", "name": name, "time": at, "known_at": at} for name, at in times_s.items())
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


def test_they_are_counted_apart_only_if_the_truth_has_none_of_them(tmp_path):
    result = write_events(tmp_path / "result", on_block=1, bus_arrived=5, stairs_arrived=9, lunch=12)
    silent, listing = write_events(tmp_path / "a", on_block=1), write_events(tmp_path / "b", bus_arrived=5)
    keys = "milestones_found", "milestones_false", "milestones_unscored"
    assert [score_events(silent, result)[key] for key in keys] == [1, 1, 2]
    assert [score_events(listing, result)[key] for key in keys] == [1, 3, 0]


def test_true_tracks_judge_them(tmp_path):
    paths = {
        "apron_bus": ([0, 5, 8, 10, 40, 60], [0, 10, 10, 14, 14, 50]),  # it pauses before its stay
        "baggage_cart": ([0, 60], [3, 3]),
    }
    rows = (f"{t},{kind},{np.interp(t, *path)},0,{kind}\n" for t in range(61) for kind, path in paths.items())
    (tmp_path / "truth.csv").write_text("time,id,x,y,subtype\n" + "".join(rows))
    result = write_events(tmp_path / "result", on_block=1, bus_arrived=11, bus_departed=50, baggage_arrived=0)
    assert list(score_transfers(tmp_path, result).values())[:4] == [2, 1, 2, 1]
