"""How much of the visible, empty ground a vehicle is told is free, 20 s after a start without `starts_empty`.

python benchmarks/free_ground.py FOLDER... [--duration S] [--set KEY=VALUE]... [--pictures DIR]

A folder is `apron-arrival`, or a data set made by `avitrack simulate`.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import shapely
from occupied import TrueSight

from avitrack_ros.activity.guidance import FREE, Guide
from avitrack_ros.arrays import Array
from avitrack_ros.coverage.ground_grid import GroundGrid
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.output.reading import TrackRow, read_tracks
from avitrack_ros.pipeline.capture import Capture, open_source
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTracks
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import ALWAYS, nanoseconds, seconds
from avitrack_ros.records.view import View
from avitrack_ros.simulation.script.paths import FPS
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site

_CLEARANCE_M = 2.3  # of a tug
_STILL_M_S = 0.05
_FUSELAGE_M, _LOW_SHARE = 3.5, 0.75  # its width, and how much of its length, from the nose, hangs low
_APRON_OBSTACLES = {
    "outer dollies": [(0, 315), (100, 278), (222, 219), (247, 221), (240, 232), (125, 292), (0, 343)],
    "inner dollies": [(120, 335), (180, 300), (285, 245), (297, 265), (215, 315), (160, 356), (130, 365)],
    "right dollies": [(910, 198), (930, 198), (1090, 293), (1086, 316), (1058, 314), (950, 246), (910, 216)],
    "truck": [(981, 196), (1040, 196), (1042, 231), (1003, 233), (981, 220)],
    "loader": [(1146, 236), (1280, 232), (1280, 266), (1148, 264)],
    "tug": [(0, 417), (35, 420), (6, 445), (5, 472), (0, 472)],
    "bridge": [(810, 290), (845, 290), (865, 310), (1280, 325), (1280, 530), (1030, 520), (935, 460), (815, 468)],
    "bridge's wheels": [(1205, 530), (1280, 530), (1280, 640), (1215, 635)],
}
"""Model-labelled outlines in the pixels of frame 12. The ground within them is under or behind the thing."""
_APRON_AIRCRAFT = [(400, 153), (600, 187), (613, 135), (652, 135), (657, 190), (868, 155), (722, 188), (735, 220)]
_APRON_AIRCRAFT += [(715, 236), (655, 215), (632, 278), (616, 278), (595, 215), (542, 236), (523, 218), (538, 187)]
"""Likewise, in frame 20."""
_APRON_SETTLED_S = 10  # the camera shifts before this
_APRON_STAYING = ("inner dollies", "right dollies")  # the others move after the target's time
_TARGET_S = 20


@dataclass(frozen=True)
class Result:
    free: float
    """The share of the visible, empty ground, after 20 s or at an earlier end."""
    taken: int
    """Cells under what stands still, summed over all instants."""
    wrongly_free: int


def measure(
    folder: Path, duration_s: float = 20, overrides: Sequence[str] = (), pictures: Path | None = None
) -> Result:
    site = load_site(folder / "site.yaml", ["starts_empty=false", *overrides])
    points, guide = GroundGrid.over(site).points, Guide(site.file, _CLEARANCE_M)
    truth = read_tracks(folder / "truth.csv") if site.file.simulated else {}
    times_s, views, taken, wrong = np.array(list(truth)), dict[str, View](), 0, 0
    for result in OfflineRun(site, (ALWAYS[0], nanoseconds(duration_s + 0.01))).results():
        if isinstance(result, ImageTracks):
            views[result.view.camera] = result.view
        elif isinstance(result, Scene):
            time_s, free = seconds(result.tracks.stamp), guide.feed(result).grid.at(points[:, :2]) == FREE
            if truth:
                rows = truth[times_s[np.abs(times_s - time_s).argmin()]]
                under = _under([row for row in rows if np.hypot(row.vx, row.vy) < _STILL_M_S], points)
            else:
                model, names = views["gate"].model, _APRON_OBSTACLES if time_s <= _TARGET_S else _APRON_STAYING
                under = _within(model, points, [_APRON_OBSTACLES[n] for n in names]) & (time_s >= _APRON_SETTLED_S)
            taken, wrong = taken + int(under.sum()), wrong + int((under & free).sum())
            if time_s <= _TARGET_S:
                judged = time_s, free, rows if truth else model
    time_s, judged_free, seen = judged
    if truth:
        empty = TrueSight(site, points).visible(round(time_s * FPS)) & ~_under(seen, points)
    else:  # what the crew hide counts as visible
        outlines = [*_APRON_OBSTACLES.values(), *[_APRON_AIRCRAFT] * (round(time_s) == _TARGET_S)]
        empty = seen.sees(points) & ~_within(seen, points, outlines)
    if pictures:
        _draw(site, views, points[free], pictures)
    return Result(float(judged_free[empty].mean()), taken, wrong)


def _under(rows: Sequence[TrackRow], points: Array) -> Array:
    """A tug passes under wings, a tail and a jet bridge's tunnel."""
    under = np.zeros(len(points), bool)
    for row in rows:
        centre, length, width = np.array([row.x, row.y]), row.length, max(row.width, 0.5)
        if row.category == "aircraft":
            centre += (1 - _LOW_SHARE) / 2 * length * np.array([np.cos(row.heading), np.sin(row.heading)])
            length, width = _LOW_SHARE * length, _FUSELAGE_M
        if row.subtype != "jet_bridge":
            outline = shapely.Polygon(rectangle(centre, row.heading, max(length, 0.5), width))
            under |= shapely.contains_xy(outline, *points[:, :2].T)
    return under


def _within(model: Camera, points: Array, outlines: Sequence[Sequence[tuple[int, int]]]) -> Array:
    return shapely.contains_xy(shapely.union_all([*map(shapely.Polygon, outlines)]), *model.project(points).T)


def _draw(site: Site, views: dict[str, View], free: Array, folder: Path) -> None:
    """Each camera's last frame, green where it is verified, with a dot for each free cell."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, view in views.items():
        camera, span = site.cameras[name], (view.stamp, view.stamp + view.period)
        frame = next(Capture(camera).frames(open_source(site, camera, span), span))
        assert isinstance(frame, Frame) and view.model
        image = frame.colour.copy()
        if mask := view.verified:
            cells = mask.mask([-(-side // mask.cell) for side in view.size[::-1]])
            verified = cells.repeat(mask.cell, 0).repeat(mask.cell, 1)[: view.size[1], : view.size[0]] > 0
            image[verified] = image[verified] * 0.7 + (0, 70, 0)
        across, down = view.model.project(free[view.model.sees(free)]).astype(int).T
        image[down, across] = (255, 0, 0)
        cv2.imwrite(str(folder / f"{site.name}.{name}.png"), image)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--duration", type=float, default=20, metavar="S")
    parser.add_argument("--set", action="append", default=[], dest="overrides", metavar="KEY=VALUE")
    parser.add_argument("--pictures", type=Path, metavar="DIR", help="draw what is verified and free")
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    for folder in arguments.folders:
        found = measure(folder, arguments.duration, arguments.overrides, arguments.pictures)
        print(f"{folder.name}: {100 * found.free:.0f} % free; {found.wrongly_free} of {found.taken} taken cells free")
