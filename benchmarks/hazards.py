"""Scores what becomes of the people and things that come to rest in the simulator's `hazards`.

    hazards.py [CASE]... [--only CAMERA]

A case is one of bench_cases.py, such as `hazards,seed=2,cameras=3,fps=5,conditions=night`. With `--only`, fusion gets
that camera alone. Each row is one body for as long as it rests:

    free, occupied   the share of the time for which a tug's grid says so at its middle
    part_free        the share of its footprint and of the time that is free
    ids              of the confirmed tracks that were nearest to it
    error_m          the 95th percentile of the distance to that track
    sure_and_wrong   the share of the time for which that is over 1 m, at a confidence over 0.9
"""

import argparse
import cmath
import csv
import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from bench_cases import Case
from footage import print_head, print_row

from avitrack_ros.activity.guidance import FREE, OCCUPIED, Guide
from avitrack_ros.arrays import Array
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.surveying import Surveying
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.coverage import Coverage
from avitrack_ros.records.event import Event
from avitrack_ros.records.observation import Instant
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Track, TrackState
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site

CLEARANCE_M = 2.3
_CASES = [f"hazards,seed={seed},cameras=3,fps=5" for seed in (1, 2, 3)]
_LEAST_REST_S, _NEAR_M = 10.0, 4.0
_POSE = ("x", "y", "heading", "length", "width", "height")
_INNER = np.array([complex(x, y) for x in np.linspace(-0.4, 0.4, 5) for y in np.linspace(-0.4, 0.4, 3)])
"""Points of a footprint, as shares of its length and width."""


@dataclass
class Rest:
    """A body of the truth while it rests, and what was said of it in each instant."""

    name: str
    points: Array
    """Over its footprint, with its centre in the middle row."""
    start_s: float
    end_s: float
    cells: list[Array] = field(default_factory=list)
    tracks: list[Track] = field(default_factory=list)

    @property
    def centre(self) -> Array:
        return np.asarray(self.points[len(self.points) // 2])

    def note(self, grid: Coverage, tracks: Sequence[Track]) -> None:
        self.cells.append(grid.at(self.points))
        near = [t for t in tracks if t.state != TrackState.TENTATIVE and self._error_m(t) < _NEAR_M]
        self.tracks += sorted(near, key=self._error_m)[:1]

    def scores(self) -> dict[str, float]:
        cells, errors = np.array(self.cells), np.array([self._error_m(track) for track in self.tracks])
        middle, sure = (
            cells[:, len(self.points) // 2],
            np.array([track.confidence > 0.9 for track in self.tracks], bool),
        )
        return {
            "free": float(np.mean(middle == FREE)),
            "occupied": float(np.mean(middle == OCCUPIED)),
            "part_free": float(np.mean(cells == FREE)),
            "ids": len({track.id for track in self.tracks}),
            "error_m": float(np.percentile(errors, 95)) if len(errors) else math.nan,
            "sure_and_wrong": float(np.sum(sure & (errors > 1)) / len(cells)),
        }

    def _error_m(self, track: Track) -> float:
        return math.dist(track.position, self.centre)


def rests_in(folder: Path) -> Iterator[Rest]:
    """The longest stretch of each body's rows in which neither its place nor its height changes."""
    stretches: dict[str, dict[tuple[str, ...], list[dict[str, str]]]] = defaultdict(lambda: defaultdict(list))
    for row in csv.DictReader((folder / "truth.csv").read_text().splitlines()):
        stretches[row["id"]][row["x"], row["y"], row["height"]].append(row)
    for poses in stretches.values():
        rows = max(poses.values(), key=len)
        start_s, end_s, row = float(rows[0]["time"]), float(rows[-1]["time"]), rows[0]
        if end_s - start_s >= _LEAST_REST_S and row["subtype"] != "jet_bridge":
            x, y, heading, length, width, height = (
                float(row[k]) for k in ["x", "y", "heading", "length", "width", "height"]
            )
            points = complex(x, y) + (_INNER.real * length + 1j * _INNER.imag * width) * cmath.rect(1, heading)
            posture = "lying" if height < 0.6 else "crouching" if height < 1.45 else "standing"
            yield Rest(f"{row['id']} {row['subtype'] or posture}", points.view(float).reshape(-1, 2), start_s, end_s)


def replay(site: Site, instants: Sequence[Instant]) -> Iterator[tuple[Scene, Sequence[Event]]]:
    fusion, surveying, watching = build_fusion(site), Surveying(site), Watching(site)
    for instant in instants:
        scene = surveying.update(instant, fusion.update(instant))
        yield scene, watching.update(scene).events


def watch(site: Site, instants: Sequence[Instant], rests: Sequence[Rest]) -> list[Event]:
    """Fills in the rests, and returns the alerts."""
    guide, alerts = Guide(site.file, CLEARANCE_M), []
    for scene, events in replay(site, instants):
        grid = guide.feed(scene).grid
        alerts += [event for event in events if event.kind == "alert"]
        for rest in rests:
            if rest.start_s <= seconds(scene.tracks.stamp) <= rest.end_s:
                rest.note(grid, scene.tracks.tracks)
    return alerts


def report(case: Case, only: str | None) -> None:
    folder, instants = case.folder(), case.instants()
    if only:
        instants = [Instant(i.stamp, tuple(f for f in i.cameras if f.view.camera == only)) for i in instants]
    rests = list(rests_in(folder))
    alerts = watch(load_site(folder / "site.yaml"), instants, rests)
    print_head(str(case), *rests[0].scores())
    for rest in rests:
        print_row(rest.name, *rest.scores().values())
    truth = map(json.loads, (folder / "events.truth.jsonl").read_text().splitlines())
    print("\nTrue alerts:", ", ".join(f"{event['name']} at {event['time']:.1f} s" for event in truth))
    for alert in alerts:
        (x, y), at_s, known_s = alert.position, seconds(alert.stamp), seconds(alert.known_at)
        print(f"{alert.name} at {at_s:.1f} s, known at {known_s:.1f} s, at ({x:.1f}, {y:.1f})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", default=_CASES)
    parser.add_argument("--only", metavar="CAMERA")
    arguments = parser.parse_args()
    for case in arguments.cases:
        report(Case.parse(case), arguments.only)


if __name__ == "__main__":
    main()
