"""What is found at start-up, and how coverage compares with the truth, on data sets made by `avitrack simulate`.

python benchmarks/occupied.py [FOLDER] [--duration S] [--set KEY=VALUE]...

Without a folder, seed 1 of `occupied` and `arrival` is simulated first.
"""

import argparse
import math
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from footage import avitrack

from avitrack_ros.arrays import Array
from avitrack_ros.coverage.ground_grid import GroundGrid
from avitrack_ros.coverage.line_of_sight import LineOfSight
from avitrack_ros.geometry.polygons import distance_inside, rectangle
from avitrack_ros.output.reading import TrackRow, read_tracks
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.pipeline.warm_up import warm_up
from avitrack_ros.records.coverage import Cover
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import TrackState
from avitrack_ros.simulation.cameras import true_cameras
from avitrack_ros.simulation.rendering.studio import Studio
from avitrack_ros.simulation.rendering.view import View
from avitrack_ros.simulation.scenarios import SCENARIOS
from avitrack_ros.simulation.script.paths import FPS
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site

_KEY = np.array([255, 0, 255], np.uint8)
_PARKED_M_S = 0.05
_OVERHEAD = ("narrow_body", "jet_bridge")
"""Most of the ground within their boxes is empty."""


class TrueSight:
    """Which points of the ground some true camera shows, by rendering the scene over a key colour."""

    def __init__(self, site: Site, points: Array) -> None:
        _, name, seed, *_conditions = site.name.split("-")
        scenario = SCENARIOS[name]
        random, self._first = partial(scenario.random, int(seed)), scenario.frames()[0]
        self._stage = Studio(scenario.script(int(seed)).actors, random, scenario.grounds).stage
        self._count = len(points)
        self._views = []
        cameras = true_cameras(random("cameras"), scenario.grounds)
        for camera in (cameras[name] for name in site.cameras):
            shown = np.flatnonzero(camera.sees(points))
            across, down = np.minimum(np.rint(camera.project(points[shown])), np.subtract(camera.size, 1)).astype(int).T
            self._views.append((View(camera, np.tile(_KEY, (*camera.size[::-1], 1))), shown, down, across))

    def visible(self, frame: int) -> Array:
        meshes, visible = self._stage.at(self._first + frame), np.zeros(self._count, bool)
        for view, shown, down, across in self._views:
            visible[shown] |= (view.draw(meshes)[0][:, down, across].T == _KEY).all(axis=1)
        return visible


def under(rows: Sequence[TrackRow], points: Array) -> Array:
    inside = np.zeros(len(points), bool)
    for row in rows:
        near = np.flatnonzero(np.hypot(*(points[:, :2] - (row.x, row.y)).T) < row.length + row.width)
        inside[near] |= (
            distance_inside(rectangle((row.x, row.y), row.heading, row.length, row.width), points[near, :2]) > 0
        )
    return inside


def measure(folder: Path, duration_s: float, overrides: Sequence[str]) -> None:
    site = load_site(folder / "site.yaml", overrides)
    warm_up(site)
    truth = defaultdict(list, {round(time_s * FPS): rows for time_s, rows in read_tracks(folder / "truth.csv").items()})
    points = GroundGrid.over(site).points
    sight, true_sight = LineOfSight(site), TrueSight(site, points)
    aircraft = set()
    found, shares, parked_cells, parked_free = set(), [], 0, 0
    for instant, tracks in OfflineRun(site).fused():
        if (time_s := seconds(instant.stamp)) > duration_s:
            break
        frame = round(time_s * FPS)
        for track in tracks.tracks:
            if track.category == "aircraft" and track.state != TrackState.TENTATIVE and track.id not in aircraft:
                aircraft.add(track.id)
                print(f"{time_s:5.2f} s: a {track.subtype or 'nameless aircraft'} is reported")
        for seen in instant.cameras:
            for one in seen.observations:
                if (presumed := one.track.presumed) and (key := (seen.view.camera, one.track.id)) not in found:
                    found.add(key)
                    place = ", ".join(f"{value:.2f}" for value in (*presumed.pose[:2], math.degrees(presumed.pose[2])))
                    print(f"{time_s:5.2f} s {key[0]}: {presumed.subtype} at {place} deg, score {presumed.score:.2f}")
        free = sight.survey(instant.cameras, tracks.tracks).at(points[:, :2]) == Cover.COVERED
        grounded = [row for row in truth[frame] if row.subtype not in _OVERHEAD]
        parked = under([r for r in grounded if r.category != "person" and math.hypot(r.vx, r.vy) < _PARKED_M_S], points)
        parked_cells, parked_free = parked_cells + parked.sum(), parked_free + (parked & free).sum()
        if frame % round(FPS) == 0:
            clear = true_sight.visible(frame) & ~under(grounded, points)
            shares.append(100 * free[clear].mean())
    for row in truth[0]:
        if row.subtype in _OVERHEAD:
            print(f"Truth at 0 s: {row.subtype} at {row.x:.2f}, {row.y:.2f}, {math.degrees(row.heading):.2f} deg")
    print(f"Presumed tracks: {len(found)}")
    print(f"Cells under parked vehicles and carts, over all instants: {parked_cells}; called free: {parked_free}")
    print(f"Visible, empty ground called free: mean {np.mean(shares):.1f} %, least {min(shares):.1f} %", end="")
    print(f", last {shares[-1]:.1f} %")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--duration", type=float, default=math.inf, metavar="S")
    parser.add_argument("--set", action="append", default=[], dest="overrides", metavar="KEY=VALUE")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for folder in [arguments.folder] if arguments.folder else [Path(scratch, "occupied"), Path(scratch, "arrival")]:
            if not arguments.folder:
                avitrack("simulate", folder, "--scenario", folder.name, "--seed", 1)
            print(f"\n{folder.name}")
            measure(folder, arguments.duration, arguments.overrides)
