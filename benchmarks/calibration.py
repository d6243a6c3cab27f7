"""The figures of docs/calibration.md. Name parts to run only those: points, simulated, terrace."""

import sys
import tempfile
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import cv2
import numpy as np
import yaml
from footage import DATA, avitrack, evaluate, print_head, print_row, require_footage

from avitrack_ros.geometry.calibration import read_calibration, write_calibration
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.site.loading import load_site

SIZE = (720, 576)


def mota(site: Path, data: Path, out: Path, *settings: str) -> float:
    avitrack("track", site, "--out", out, *(f"--set={one}" for one in settings))
    return evaluate("ground", data, out)["mota"]


def points(scratch: Path) -> None:
    """Sixteen places anywhere in the area that the camera sees."""
    pets = DATA / "pets-video"
    site, tsai = load_site(pets / "site.yaml"), read_calibration(pets / "View_001.xml").camera((768, 576))
    print_head("Calibration", "MOTA")
    print_row("Tsai", mota(site.path, pets, scratch / "out"))
    for seed in range(5):
        rng, area = np.random.default_rng(seed), np.array(site.file.area)
        places = np.column_stack([rng.uniform(area.min(axis=0), area.max(axis=0), (200, 2)), np.zeros(200)])
        places = places[tsai.sees(places)][:16]
        table = np.column_stack([tsai.project(places) + rng.normal(0, 1, (16, 2)), places])
        np.savetxt(scratch / "points.csv", table, delimiter=",", fmt="%.3f")
        avitrack("calibrate", scratch / "points.csv", "--size", "768x576", "--out", scratch / "found.yaml")
        setting = f"cameras.view_001.calibration={scratch / 'found.yaml'}"
        print_row(f"16 points, draw {seed}", mota(site.path, pets, scratch / "out", setting))


def spoil(data: Path, seed: int) -> dict[str, float]:
    """Turns each camera by 1° and moves it by 0.3 m from the truth, in any direction. Two get a wrong clock too."""
    rng, keys = np.random.default_rng(seed), yaml.safe_load((data / "site.yaml").read_text())
    for name in keys["cameras"]:
        true = read_calibration(data / "truth" / f"{name}.yaml").camera(SIZE)
        axis, shift = (vector / np.linalg.norm(vector) for vector in rng.normal(size=(2, 3)))
        rotation = cv2.Rodrigues(np.radians(1) * axis)[0] @ true.rotation
        wrong = replace(true, rotation=rotation, translation=-rotation @ (true.centre + 0.3 * shift))
        write_calibration(data / f"{name}.yaml", wrong)
    offsets = dict(zip(rng.permutation(list(keys["cameras"])).tolist(), (0.3, -0.2), strict=False))
    for name, offset_s in offsets.items():
        keys["cameras"][name]["time_offset"] = offset_s
    (data / "site.yaml").write_text(yaml.safe_dump(keys))
    return offsets


def disagreement(data: Path, cameras: dict[str, Camera]) -> list[float]:
    """Mean and 95th percentile of how far apart two cameras put a true place in the area; and the mean error."""
    grid = np.array([(x, y, 0) for x in np.linspace(-30, 30, 31) for y in np.linspace(-14, 48, 32)])
    placed = []
    for name, camera in cameras.items():
        true = read_calibration(data / "truth" / f"{name}.yaml").camera(SIZE)
        placed.append(np.where(true.sees(grid)[:, None], camera.to_ground(true.project(grid)), np.nan))
    apart = np.concatenate([np.hypot(*(a - b).T) for a, b in combinations(placed, 2)])
    error = np.linalg.norm(np.array(placed) - grid[:, :2], axis=2)
    return [float(value) for value in (np.nanmean(apart), np.nanpercentile(apart, 95), np.nanmean(error))]


def simulated(scratch: Path) -> None:
    print_head("Seed", "", "Apart, mean", "95th percentile", "From the truth", "Worst clock")
    for seed in (1, 5):
        avitrack("simulate", data := scratch / f"walkabout{seed}", "--scenario", "walkabout", "--seed", seed)
        spoil(data, seed)
        avitrack("calibrate", data / "site.yaml", "--refine", "--out", data / "refined.yaml")
        for when in ("site", "refined"):
            cameras = load_site(data / f"{when}.yaml").cameras
            worst_s = max(abs(camera.entry.time_offset) for camera in cameras.values())
            print_row(seed, when, *disagreement(data, {n: c.model(SIZE) for n, c in cameras.items()}), worst_s)


def terrace(scratch: Path) -> None:
    data = DATA / "terrace"
    print("\n" + avitrack("calibrate", data / "site.yaml", "--refine", "--out", scratch / "terrace.yaml"))
    print_head("terrace", "MOTA")
    for name, site in (("As published", data / "site.yaml"), ("Refined", scratch / "terrace.yaml")):
        print_row(name, mota(site, data, scratch / "out"))


if __name__ == "__main__":
    require_footage()
    with tempfile.TemporaryDirectory() as scratch_folder:
        for part in (points, simulated, terrace):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(Path(scratch_folder))
