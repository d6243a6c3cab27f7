"""Tracking, and how often a true person's ground is called free, on the first minute of pets-video in bad conditions.

python benchmarks/weather.py [CONDITION]... [--set KEY=VALUE]... [--keep DIR]
"""

import argparse
import csv
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path

import av
import cv2
import numpy as np
import yaml
from footage import DATA, print_head, print_row, require_footage
from weather_conditions import CONDITIONS, SIZE, Condition

from avitrack_ros.activity.guidance import FREE, Guide
from avitrack_ros.arrays import Image
from avitrack_ros.evaluation.scoring import score_ground
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.output.reading import read_tracks
from avitrack_ros.output.run_writer import RunWriter
from avitrack_ros.output.video import VideoWriter
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import seconds
from avitrack_ros.site.loading import load_site

_PETS, _FPS, _FRAMES = DATA / "pets-video", 7, 420
_CLEARANCE_M = 2.3  # of a tug


@dataclass(frozen=True)
class Scores:
    mota: float
    wrongly_free: float
    """The share of the true people in the area, over all frames, whose cell of the vehicles' grid is free."""
    area_free: float
    """The mean share of the area that is free."""


def film(condition: Condition, folder: Path) -> None:
    """Writes a data set in H.264, as a camera would send it. It begins with the empty scene, and says so."""
    folder.mkdir(parents=True)
    cv2.setRNGSeed(0)
    grain = np.empty(SIZE[::-1], np.float32)
    with VideoWriter(folder / "view.mp4", SIZE, _FPS, crf=18, preset="ultrafast") as video:
        for index, clean in enumerate(islice(_pictures(), _FRAMES)):
            if index / _FPS < condition.stalls_at_s:
                light = condition.light((clean if index else _empty_scene()).astype(np.float32), index / _FPS)
                cv2.randn(grain, (0,), (condition.noise,))
                picture = cv2.add(light.astype(np.float32), cv2.merge([grain] * 3), dtype=cv2.CV_8U)
            video.write(picture)
    calibration = Path(shutil.copy(_PETS / "View_001.xml", folder))
    camera, area = {"source": "view.mp4", "calibration": calibration.name}, load_site(_PETS / "site.yaml").file.area
    site = {"area": np.array(area).tolist(), "starts_empty": True, "cameras": {"view": camera}}
    (folder / "site.yaml").write_text(yaml.safe_dump(site))
    with (_PETS / "truth.csv").open(newline="") as whole, (folder / "truth.csv").open("w", newline="") as part:
        rows = csv.DictReader(whole)
        writer = csv.DictWriter(part, rows.fieldnames or ())
        writer.writeheader()
        writer.writerows(row for row in rows if 0 < round(float(row["time"]) * _FPS) < _FRAMES)


def score(folder: Path, out: Path, overrides: Sequence[str] = ()) -> Scores:
    """Tracks a data set of people into `out`, and asks the vehicles' grid about each true one."""
    site = load_site(folder / "site.yaml", overrides)
    area, guide, run = np.array(site.file.area), Guide(site.file, _CLEARANCE_M), OfflineRun(site)
    truth = {round(time_s, 2): rows for time_s, rows in read_tracks(folder / "truth.csv").items()}
    writer, wrong, free_m2 = RunWriter(site, out, False, 0), [], []
    for result in run.results():
        writer.write(result)
        if isinstance(result, Scene):
            grid, rows = guide.feed(result).grid, truth.get(round(seconds(result.tracks.stamp), 2), ())
            places = np.array([(row.x, row.y) for row in rows if row.category in ("", "person")]).reshape(-1, 2)
            wrong += (grid.at(places[distance_inside(area, places) > 0]) == FREE).tolist()
            free_m2.append(np.count_nonzero(grid.cells == FREE) * grid.cell_m**2)
    writer.close(run.summary())
    area_free = float(np.mean(free_m2)) / cv2.contourArea(area.astype(np.float32))
    return Scores(score_ground(folder, out)["mota"], float(np.mean(wrong)), area_free)


def _pictures() -> Iterator[Image]:
    with av.open(str(_PETS / "view_001.avi")) as video:
        for frame in video.decode(video=0):
            yield frame.to_ndarray(format="bgr24")


@cache
def _empty_scene() -> Image:
    return np.asarray(np.median(list(islice(_pictures(), 0, None, 53)), axis=0), np.uint8)


def main(names: Sequence[str], overrides: Sequence[str], scratch: Path) -> None:
    print_head("Condition", "MOTA", "Free under a person", "Area free")
    for name in names:
        if not (scratch / name / "truth.csv").exists():
            film(CONDITIONS[name], scratch / name)
        found = score(scratch / name, scratch / name / "out", overrides)
        print_row(name, f"{found.mota:.2f}", f"{100 * found.wrongly_free:.1f} %", f"{found.area_free:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CONDITION", help=", ".join(CONDITIONS))
    parser.add_argument("--set", action="append", default=[], dest="overrides", metavar="KEY=VALUE")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the footage and the results here")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(CONDITIONS):
        parser.error(f"no such condition: {', '.join(sorted(unknown))}")
    require_footage()
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as temporary:
        main(arguments.names or list(CONDITIONS), arguments.overrides, arguments.keep or Path(temporary))
