"""Kills each process of a live turnaround in turn, and says what was lost."""

import math
import os
import signal
from collections import Counter
from itertools import chain
from pathlib import Path

from footage import print_head, print_row
from live_run import LiveRun, running

from avitrack_ros.evaluation.transfers import true_transfers
from avitrack_ros.output.finished_run import read_events
from avitrack_ros.output.reading import TrackRow, read_tracks
from avitrack_ros.output.run_writer import CAMERAS

_FIRST_KILL_S, _BETWEEN_S, _SETTLING_S = 64.0, 16.0, 8.0
_SAME_PLACE_M, _PARKED_M = 2.0, 0.2


def _at(tracks: dict[float, list[TrackRow]], time_s: float) -> list[TrackRow]:
    return tracks[min(tracks, key=lambda known_s: abs(known_s - time_s))]


def _holds(rows: list[TrackRow], one: TrackRow, within_m: float) -> bool:
    return any(row.category == one.category and math.dist((row.x, row.y), (one.x, one.y)) < within_m for row in rows)


def survives_kills(stand: Path, scratch: Path) -> bool:
    out, outages = scratch / "killed", []
    with running(stand / "site.yaml", out, "--state", scratch / "state") as run:
        run.wait_until(_FIRST_KILL_S)
        children = run.children()  # the first holds fusion
        for pid in reversed(children):
            killed_s = run.wait_until(0)
            os.kill(pid, signal.SIGKILL)
            back_s = run.wait_until(killed_s + 3)
            while _is_any_dead(run):
                back_s = run.wait_until(back_s + 1)
            outages.append((killed_s, back_s, pid != children[0]))
            run.wait_until(back_s + _BETWEEN_S)
        run.summary()
    truth, tracks, whole = read_tracks(stand / "truth.csv"), read_tracks(out / "tracks.csv"), True
    print_head("Killed at, s", "Back after, s", "Parked before", "Still there", "Ids reused")
    for killed_s, back_s, fusion_lived in outages:
        later_s = back_s + _SETTLING_S
        stayed = [
            r for r in _at(truth, killed_s) if r.category != "person" and _holds(_at(truth, later_s), r, _PARKED_M)
        ]
        parked = [row for row in stayed if _holds(_at(tracks, killed_s), row, _SAME_PLACE_M)]
        found = [row for row in parked if _holds(_at(tracks, later_s), row, _SAME_PLACE_M)]
        used = {int(row.id) for time_s, rows in tracks.items() if time_s <= killed_s for row in rows}
        after = {int(row.id) for time_s, rows in tracks.items() if time_s >= back_s for row in rows}
        reused = 0 if fusion_lived else sum(number <= max(used) for number in after)
        print_row(
            f"{killed_s:.0f}", f"{back_s - killed_s:.0f}", len(parked), len(found), "" if fusion_lived else reused
        )
        whole &= len(found) == len(parked) and not reused
    true, given = (
        Counter(event.name for event in read_events(path) if event.kind == "milestone")
        for path in (stand / "events.truth.jsonl", out / "events.jsonl")
    )
    true.update(true_transfers(chain.from_iterable(read_tracks(stand / "truth.csv").values())).keys())
    print_head("Milestones", "Lost", "Doubled")
    print_row(true.total(), ", ".join(true - given) or "none", ", ".join(given - true) or "none")
    return whole and true == given


def _is_any_dead(run: LiveRun) -> bool:
    latest = {row["camera"]: row["state"] for row in run.rows(CAMERAS)}
    return bool({"dead", "starting"} & set(latest.values()))
