"""Refining a site from boxes of people whose true places are known."""

from dataclasses import replace
from itertools import combinations

import cv2
import numpy as np
import yaml
from scenes import SIZE, ring_camera

from avitrack_ros.cli.main import main
from avitrack_ros.geometry.calibration import write_calibration
from avitrack_ros.site.loading import load_site

TRUE = [ring_camera(index, 4) for index in range(4)]
PLACES = np.array([(x, y, 0) for x in (-3, 0, 3) for y in (-3, 0, 3)])


def walker_box(camera, place):
    """Around a head and a stride."""
    feet = place + 0.25 * np.exp(1j * np.arange(12) * np.pi / 6)
    pixels = camera.project([(place.real, place.imag, 1.72), *((foot.real, foot.imag, 0) for foot in feet)]) + 0.5
    return np.array([*pixels.min(axis=0), *np.ptp(pixels, axis=0)])


def write_wrong_site(folder, duration_s):
    """Each camera is a degree and 0.3 m out, and the clock of the last is 0.3 s slow."""
    rng, cameras = np.random.default_rng(0), {}
    for index, true in enumerate(TRUE):
        axis, shift = (vector / np.linalg.norm(vector) for vector in rng.normal(size=(2, 3)))
        rotation = cv2.Rodrigues(np.radians(1) * axis)[0] @ true.rotation
        wrong = replace(true, rotation=rotation, translation=-rotation @ (true.centre + 0.3 * shift))
        write_calibration(folder / f"{index}.yaml", wrong)
        with (folder / f"{index}.txt").open("w") as file:
            for frame, person in np.ndindex(round(5 * duration_s), 3):
                place = (1.5 + 1.5 * person) * np.exp(
                    (-1) ** person * 1.2j * (frame / 5 + 0.3 * (index == 3)) / (1.5 + 1.5 * person)
                )
                box = walker_box(true, place) + rng.normal(0, 0.4, 4)
                print(frame + 1, -1, *box, 1, sep=",", file=file)
        cameras[f"cam{index}"] = {
            "detections": f"{index}.txt",
            "fps": 5,
            "calibration": f"{index}.yaml",
            "detection_class": "person",
        }
    (folder / "site.yaml").write_text("# Our stand\n" + yaml.safe_dump({"cameras": cameras}))
    return folder / "site.yaml"


def disagreement_m(site):
    placed = [
        one.model(SIZE).to_ground(true.project(PLACES)) for one, true in zip(site.cameras.values(), TRUE, strict=True)
    ]
    return np.mean([np.hypot(*(a - b).T) for a, b in combinations(placed, 2)])


def test_cameras_come_to_agree_and_a_slow_clock_is_found(tmp_path):
    site, out = write_wrong_site(tmp_path, 40), tmp_path / "elsewhere/refined.yaml"
    assert main(["calibrate", str(site), "--refine", "--out", str(out)]) == 0
    refined = load_site(out)
    assert disagreement_m(load_site(site)) > 0.4 and disagreement_m(refined) < 0.2
    offsets = [camera.entry.time_offset for camera in refined.cameras.values()]
    assert np.allclose(offsets, [0, 0, 0, 0.3], atol=0.03) and out.read_text().startswith("# Our stand")


def test_too_short_a_recording_is_refused_and_nothing_is_written(tmp_path, capsys):
    before = (site := write_wrong_site(tmp_path, 2)).read_text()
    assert main(["calibrate", str(site), "--refine", "--out", str(site)]) == 2
    assert "long enough" in capsys.readouterr().err and site.read_text() == before
