import numpy as np
import pytest
import yaml

from avitrack_ros.cli.main import main
from avitrack_ros.geometry.calibration import read_calibration
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.rectification import homography
from avitrack_ros.site.lines_file import read_lines

TRUE = Camera.looking_at((-14, -17, 9), (1, 0, 0), (1280, 720), 55)
CORNERS = {"south": (0, 1), "north": (3, 2), "west": (0, 3), "east": (1, 2), "across": (0, 2), "back": (1, 3)}
GROUND = np.array([(-6, -4, 0), (6, -4, 0), (6, 4, 0), (-6, 4, 0)])
RIGHT = {"angles": [{"lines": ["south", "west"], "degrees": 90}]}
RATIO = {"ratios": [{"lines": ["south", "west"], "ratio": 1.5}]}


def write(folder, **keys):
    lines = {name: TRUE.project(GROUND[list(ends)]).round(1).tolist() for name, ends in CORNERS.items()}
    length = {"line": "west", "metres": 8, "start": [-6, -4], "heading_deg": 90}
    usual = {"size": [1280, 720], "lines": lines, "parallel": [["south", "north"], ["west", "east"]], "length": length}
    (folder / "lines.yaml").write_text(yaml.safe_dump(usual | keys))
    return ["rectify", str(folder / "lines.yaml"), "--out", str(folder / "camera.yaml")]


@pytest.mark.parametrize(
    "known", [RIGHT, RIGHT | RATIO, RATIO | {"equal_angles": [["south", "across", "across", "north"]]} | RIGHT]
)
def test_lines_and_one_length_give_the_camera_in_the_sites_frame(tmp_path, known):
    assert main(write(tmp_path, **known)) == 0
    found = read_calibration(tmp_path / "camera.yaml").camera((1280, 720))
    assert found.centre == pytest.approx(TRUE.centre, abs=0.2)
    assert found.project([(3, 2, 1.75)]) == pytest.approx(TRUE.project([(3, 2, 1.75)]), abs=1)


def test_the_thesis_homography_alone_restores_the_rectangle(tmp_path):
    write(tmp_path, **RIGHT, **RATIO)
    pixels = np.column_stack([(TRUE.project(GROUND) - (639.5, 359.5)) / 1280, np.ones(4)])
    points = pixels @ homography(read_lines(tmp_path / "lines.yaml")).T
    corners = (points[:, 0] + 1j * points[:, 1]) / points[:, 2]
    assert np.abs(corners[1:] - corners[0]) * 12 / abs(corners[1] - corners[0]) == pytest.approx([12, 14.42, 8], 0.01)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "needs at least one of 'angles'"),
        (RIGHT | {"parallel": [["south", "north"], ["north", "south"]]}, "two directions are needed"),
        (RIGHT | {"parallel": [["south", "nroth"], ["west", "east"]]}, "did you mean 'north'"),
        (RIGHT | {"size": [320, 240]}, "has an end outside the picture"),
    ],
)
def test_lines_that_will_not_do_are_refused(tmp_path, capsys, keys, cause):
    assert main(write(tmp_path, **keys)) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "camera.yaml").exists()
