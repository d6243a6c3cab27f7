"""The activity rules alone, on tracks made from the simulator's truth with a tracker's flaws. Nothing is rendered."""

import argparse
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml
from footage import print_head, print_row

from avitrack_ros.evaluation.transfers import TRANSFER_MILESTONES, true_transfers
from avitrack_ros.geometry.calibration import write_calibration
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.stamps import seconds
from avitrack_ros.simulation.cameras import true_cameras
from avitrack_ros.simulation.flawed_tracks import Flaws, flawed_scenes, true_rows
from avitrack_ros.simulation.scenarios import SCENARIOS, Scenario
from avitrack_ros.simulation.script.timeline import Timeline
from avitrack_ros.simulation.site_file import site_text
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site

STANDS = ("turnaround", "unlisted_aircraft", "wide_body", "remote_stand", "crowded_gate")
NAMES = (*STANDS, "arrival", "occupied", "incursions")
TRACKERS = {
    "Right types": Flaws(),
    "No types": Flaws(untyped=1.0),
    "One camera, poor types, gaps": Flaws(1, 0.1, 0.3, 0.06, untyped=0.4, mistyped=0.3, gaps_per_minute=0.3),
}
WITHIN_S = 3.0


def site_of(scenario: Scenario) -> Site:
    keys = yaml.safe_load(site_text(scenario, 0))
    keys["cameras"] = {f"cam{n}": {"source": f"topic:/unused{n}", "calibration": "camera.yaml"} for n in range(3)}
    with tempfile.TemporaryDirectory() as folder:
        camera, *_ = true_cameras(np.random.default_rng(0), scenario.grounds).values()
        write_calibration(Path(folder, "camera.yaml"), camera)
        Path(folder, "site.yaml").write_text(yaml.safe_dump(keys))
        return load_site(Path(folder, "site.yaml"), ["pipeline.detector.plugin=none"])


def tally(scenario: Scenario, script: Timeline, fps: float, flaws: Flaws, seed: int, explain: bool) -> Counter[str]:
    """A milestone is found if it was observed, with the right name, within 3 s. One that was not observed is apart.

    The script has no milestones of stairs, buses and baggage. They are taken from its tracks, and counted apart.
    """
    watching = Watching(site_of(scenario))
    scenes = (replace(scene, surveyed=False) for scene in flawed_scenes(scenario, script, fps, flaws, seed))
    events = [event for scene in scenes for event in watching.update(scene).events]
    times_s = {one.name: one.time_s - scenario.start_s for one in script.milestones if one.kind == "milestone"}
    wanted = {name: time_s for name, time_s in times_s.items() if 0 <= time_s < scenario.duration_s}
    transfers = true_transfers(true_rows(scenario, script))
    counts, notes = Counter(true=len(wanted), transfer_true=len(transfers)), []
    wanted |= transfers
    for event in events:
        time_s, verdict = seconds(event.stamp), ""
        parked = times_s["on_block"] < time_s < times_s.get("off_block", np.inf) - WITHIN_S
        if event.kind == "milestone":
            late_s = time_s - wanted.get(event.name, np.inf)
            verdict = "found" if event.observed and abs(late_s) <= WITHIN_S else "false"
            verdict = "unobserved" if not event.observed and -WITHIN_S <= late_s <= 15 else verdict
            if verdict != "false":
                del wanted[event.name]
        elif parked and (event.name == "swept_path" or (event.name == "start" and event.track % 1000 == 1)):
            verdict = "phantom"
        counts[f"transfer_{verdict}" if event.name in TRANSFER_MILESTONES else verdict] += 1
        if verdict in ("false", "phantom"):
            notes.append(f"{verdict} {event.name} at {time_s:.1f} s by {event.track}")
    if explain and (notes or wanted):
        print(
            scenario.name,
            seed,
            flaws.cameras,
            flaws.untyped,
            *notes,
            *(f"no {n} at {t:.1f} s" for n, t in wanted.items()),
            sep="; ",
        )
    return counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[20, 21])
    parser.add_argument("--scenarios", nargs="+", default=NAMES)
    parser.add_argument("--fps", type=float, default=1.0)
    parser.add_argument("--explain", action="store_true", help="lists every mistake")
    options = parser.parse_args()
    totals = {tracker: Counter[str]() for tracker in TRACKERS}
    for scenario in map(SCENARIOS.__getitem__, options.scenarios):
        for seed in options.seeds:
            script = scenario.script(seed)
            for tracker, flaws in TRACKERS.items():
                totals[tracker] += tally(scenario, script, options.fps, flaws, seed, options.explain)
    print_head(
        "Tracks", "Milestones", "Found", "Given as not observed", "False", "`swept_path` or `start` while parked"
    )
    for tracker, counts in totals.items():
        print_row(tracker, *(counts[key] for key in ("true", "found", "unobserved", "false", "phantom")))
    print_head("Tracks", "Of stairs, buses and baggage", "Found", "Given as not observed", "False")
    for tracker, counts in totals.items():
        print_row(tracker, *(counts[f"transfer_{key}"] for key in ("true", "found", "unobserved", "false")))
