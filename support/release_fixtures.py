"""Makes the files that test/release/ opens: a site, and the bag, state folder and output folder of a run on it.

Run it with the Python of a checkout of the release, so that the release writes every file:

    git worktree add ../release COMMIT && make -C ../release setup
    ../release/.venv/bin/python support/release_fixtures.py test/release/COMMIT

Two cameras watch a van drive in and park while two people walk by. In the "later" videos the van stands from the start.
"""

import json
import math
import shutil
import subprocess
import sys
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import yaml

import avitrack_ros
from avitrack_ros.geometry.calibration import write_calibration
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.lens import Lens
from avitrack_ros.output.video import VideoWriter
from avitrack_ros.pipeline.declaring import Declarations
from avitrack_ros.shapes.library import built_in
from avitrack_ros.site.loading import load_site

sys.path.insert(0, str(Path(avitrack_ros.__file__).parents[1] / "test"))
from scenes import SIZE, draw_figure, figure_box, floor
from vehicles import paint

FPS = 5
DURATION_S = 14
LATER_S = 5
CAMERAS = {
    "south": Camera.looking_at((-6, -19, 10), (0, 0, 0.5), SIZE, 55),
    "east": Camera.looking_at((17, -10, 10), (0, 0, 0.5), SIZE, 55, Lens("plumb_bob", (-0.15, 0.03, 0, 0, 0))),
}
SITE = {
    "version": 1,
    "name": "released",
    "area": [[-7, -7], [7, -7], [7, 7], [-7, 7]],
    "starts_empty": True,
    "start_time": "2026-05-01T06:30:00Z",
    "datum": {"latitude": 43.63, "longitude": 1.37, "heading_deg": 30},
    "models": "models",
    "without_models": ["van"],
    "lanes": {"road": {"points": [[-15, 3], [7, 3]], "width": 4}},
    "zones": {"keep_out": {"outline": [[0, -6], [3, -6], [3, 0], [0, 0]], "who": "person", "armed": "always"}},
    "lines": {"gate": {"points": [[-3, 0], [-3, 7]], "who": "vehicle"}},
    "cameras": {name: {"source": f"{name}.mp4", "calibration": f"{name}.yaml"} for name in CAMERAS},
}
LEARNED = {
    "classifier": {"plugin": "gaussian_mixture", "learned": "categories.yaml"},
    "paths": {"learned": "paths.yaml"},
}
VAN_SIZE = built_in()["van"].size


def van_at(time_s):
    """x, y and the speed along x."""
    return (min(2.5 * time_s - 17, 1), 3, 2.5 * (time_s < 7.2))


def people_at(time_s):
    return [(time_s - 7, y, 1.0) for y in (-2, -4.5)] if time_s > 0.5 else []


def film(path, camera, seed, moments):
    """Each moment is the van's place and the people's."""
    with VideoWriter(path, SIZE, FPS, crf=20, preset="medium") as video:
        for van, people in moments:
            image = floor(seed=seed)
            if van:
                paint(built_in()["van"], (*van[:2], 0), camera, image=image)
            for number, (x, y, _) in enumerate(people):
                draw_figure(image, figure_box(camera, x, y), number)
            video.write(image)


def write_truth(path):
    rows = ["time,id,x,y,vx,vy,category,length,width,height"]
    for time_s in np.arange(1, DURATION_S, 1 / FPS):
        objects = [(van_at(time_s), "vehicle", VAN_SIZE), *((p, "person", (0.5, 0.5, 1.75)) for p in people_at(time_s))]
        for number, ((x, y, speed), category, size) in enumerate(objects, 1):
            rows.append(f"{time_s:.2f},{number},{x:.2f},{y},{speed},0,{category}," + ",".join(f"{s:.2f}" for s in size))
    path.write_text("\n".join(rows) + "\n")


def write_lines(path, camera):
    corners = np.array([(-6, -4, 0), (6, -4, 0), (6, 4, 0), (-6, 4, 0)])
    ends = {"south": [0, 1], "north": [3, 2], "west": [0, 3], "east": [1, 2]}
    keys = {
        "size": list(SIZE),
        "lines": {name: camera.project(corners[pair]).round(2).tolist() for name, pair in ends.items()},
        "parallel": [["south", "north"], ["west", "east"]],
        "angles": [{"lines": ["south", "west"], "degrees": 90}],
        "ratios": [{"lines": ["south", "west"], "ratio": 1.5}],
        "length": {"line": "west", "metres": 8, "start": [-6, -4], "heading_deg": 90},
    }
    path.write_text(yaml.safe_dump(keys, default_flow_style=None))


def make(folder):
    site = folder / "site"

    def avitrack(words):
        subprocess.run([sys.executable, "-m", "avitrack_ros.cli.main", *words.split()], cwd=site, check=True)

    (site / "models").mkdir(parents=True)
    times = np.arange(DURATION_S * FPS) / FPS
    for seed, (name, camera) in enumerate(CAMERAS.items()):
        film(site / f"{name}.mp4", camera, seed, [(van_at(t) if t > 0.5 else None, people_at(t)) for t in times])
        film(
            site / f"{name}.later.mp4", camera, seed, [(van_at(math.inf), people_at(t)) for t in times[: LATER_S * FPS]]
        )
    write_calibration(site / "east.yaml", CAMERAS["east"])
    write_lines(site / "south.lines.yaml", CAMERAS["south"])
    write_truth(site / "truth.csv")
    (site / "site.yaml").write_text(yaml.safe_dump(SITE, sort_keys=False, default_flow_style=None))
    avitrack("rectify south.lines.yaml --out south.yaml")
    avitrack("models add crew_van --models models --like van")
    avitrack("textures site.yaml crew_van --camera south --camera east --time 13 --at 1 3 --heading 0")
    avitrack("learn categories site.yaml truth.csv --out categories.yaml")
    # Only what happened more than once is learned, so the truth stands for two runs.
    avitrack("learn velocities site.yaml --tracks truth.csv truth.csv --out velocities.yaml")
    avitrack("learn paths site.yaml --tracks truth.csv truth.csv --out paths.yaml")
    for name in ("velocities.yaml.png", "paths.yaml.png"):
        (site / name).unlink()
    keys = SITE | {"pipeline": LEARNED}
    (site / "site.yaml").write_text(yaml.safe_dump(keys, sort_keys=False, default_flow_style=None))
    avitrack("run site.yaml --lossless --out ../output --record ../bag")
    avitrack("run site.yaml --state ../state")  # by the clock, since a lossless run saves no state
    with closing(Declarations(load_site(site / "site.yaml"), folder / "state", print)) as declarations:
        declarations.declare("", "equipment", (-5, 5.5, 0), (1.5, 1, 1))
    with zipfile.ZipFile(folder / "state/fusion.zip") as archive:
        if not json.loads(archive.read("contents.json"))["standing"]:
            raise SystemExit("the run ended before fusion saved the parked van")


def main():
    with tempfile.TemporaryDirectory() as name:
        make(folder := Path(name))
        for lock in folder.glob("state/.*.lock"):
            lock.unlink()
        for path in folder.glob("bag/site/*.yaml"):  # the list of settings names learned files by their whole paths
            path.write_text(path.read_text().replace(f"{folder}/site/", ""))
        shutil.copytree(folder, sys.argv[1], dirs_exist_ok=True)


if __name__ == "__main__":
    main()
