"""Normal paths and typical velocities, from `avitrack learn` to an alert."""

import json

import cv2
import numpy as np
import pytest
from ground_tracks import standing, tracks_at

from avitrack_ros.activity.paths.shapes import basis_shape, misfits
from avitrack_ros.cli.main import main
from avitrack_ros.pipeline.fusing import site_context
from avitrack_ros.site.loading import load_site
from avitrack_ros.tracking.ground_model.velocity_map import VelocityMap

ROAD, TURN = [(-20, 0), (20, 0)], [(-20, 0), (5, 0), (9, 4), (9, 25)]


def path(corners, speed, offset=0.0):
    corners = np.array(corners, float) + offset
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(corners, axis=0).T))])
    return np.column_stack([np.interp(np.arange(0, along[-1], speed / 5), along, axis) for axis in corners.T])


@pytest.fixture(scope="module")
def learned(walkers, tmp_path_factory):
    """Twelve vehicles keep to the road. One more, who goes the wrong way, must not be learned."""
    folder, rng, rows = tmp_path_factory.mktemp("learned"), np.random.default_rng(0), []
    for number, corners in enumerate([ROAD, TURN] * 6 + [ROAD[::-1]]):
        places = path(corners, rng.uniform(3, 4.5), rng.uniform(-0.4, 0.4))
        for step, (place, velocity) in enumerate(zip(places, 5 * np.gradient(places, axis=0), strict=True)):
            rows.append("{},{},{},{},{},{},vehicle".format(20 * number + step / 5, number, *place, *velocity))
    (folder / "tracks.csv").write_text("\n".join(["time,id,x,y,vx,vy,category", *rows]))
    for kind in ("paths", "velocities"):
        assert main(["learn", kind, str(walkers), "--tracks", str(folder), "--out", str(folder / f"{kind}.yaml")]) == 0
    return folder


@pytest.mark.parametrize("mirror", [1, -1])
def test_factorisation_finds_the_shape_and_not_its_mirror_image(mirror):
    rng, arc = np.random.default_rng(0), np.exp(1j * mirror * np.linspace(0, 2, 8))
    poses, places = rng.normal(size=(2, 20, 1)) + 1j * rng.normal(size=(2, 20, 1))
    shape = basis_shape(5 * poses * arc + 10 * places + 0.02 * rng.normal(size=(20, 8)))
    assert misfits(arc, shape)[0] < 0.01 < 0.2 < misfits(arc.conj(), shape)[0]


@pytest.mark.parametrize(
    ("places", "category", "alerts"),
    [
        (path(ROAD, 3.8, 0.2), "vehicle", 0),
        (path(TURN, 3.4), "vehicle", 0),
        (path(ROAD[::-1], 3.8), "vehicle", 1),
        (path([(-20, 0), (-12, 0), (9, 22)], 3.8), "vehicle", 1),
        (np.repeat(path(ROAD, 3.8), np.where(np.arange(53) == 25, 50, 1), axis=0), "vehicle", 1),
        (path(ROAD, 1.3), "person", 1),
        (path(ROAD[::-1], 3.8), "aircraft", 0),
    ],
    ids=["road", "turn", "wrong way", "short cut", "stops", "on foot", "aircraft"],
)
def test_only_an_unusual_path_raises_an_alert_and_only_one(walkers, learned, places, category, alerts):
    judge = site_context(load_site(walkers, [f"pipeline.paths.learned={learned}/paths.yaml"])).build("paths")
    events = [e for n, place in enumerate(places) for e in judge.judge(tracks_at(n / 5, standing(7, place, category)))]
    assert [(event.kind, event.name, event.track) for event in events] == [("alert", "unusual_path", 7)] * alerts


def test_the_map_has_the_roads_velocity_and_nothing_off_it_and_both_are_drawn(learned):
    found = VelocityMap.read(learned / "velocities.yaml")
    velocity, agreement = found.at(np.array([9.0, 15]))
    assert velocity == pytest.approx([0, 3.7], abs=0.5) and agreement > 0.95
    assert found.at(np.array([-10.0, 15]))[1] == 0
    for kind in ("paths", "velocities"):
        assert (cv2.imread(str(learned / f"{kind}.yaml.png"))[40:] @ (-1, 2, -1) > 100).sum() > 100


def test_an_offline_run_writes_the_alerts(walkers, learned, tmp_path):
    """Nobody has walked on this site before."""
    settings = [f"--set=pipeline.paths.learned={learned}/paths.yaml", "--set=pipeline.paths.persistence=0"]
    assert main(["track", str(walkers), "--out", str(tmp_path), *settings]) == 0
    events = [json.loads(line) for line in (tmp_path / "events.jsonl").read_text().splitlines()]
    assert [event["name"] for event in events if event["kind"] == "alert"] == ["unusual_path"] * 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "does not exist"),
        ("version: 2\npaths: []", "this release reads version 1"),
        ("version: 1\nvelocities: [[0, 0, 1, 0, 1, 1]]", "is not a file from 'avitrack learn paths'"),
        ("version: 1\npaths: [{mover: cat}]", "paths[0].mover (line 2): cannot be 'cat'"),
    ],
)
def test_check_refuses_a_bad_learned_file(walkers, tmp_path, capsys, text, cause):
    if text:
        (tmp_path / "paths.yaml").write_text(text)
    assert main(["check", str(walkers), f"--set=pipeline.paths.learned={tmp_path}/paths.yaml"]) == 2
    assert "pipeline.paths.learned" in (error := capsys.readouterr().err) and cause in error


@pytest.mark.parametrize("kind", ["paths", "velocities"])
def test_too_little_to_learn_from_writes_nothing_and_another_file_is_never_replaced(walkers, tmp_path, capsys, kind):
    (tmp_path / "tracks.csv").write_text("time,id,x,y\n0,1,0,0\n")
    for out, cause in ((tmp_path / "new.yaml", "tracks.csv"), (tmp_path / "tracks.csv", "is in the way")):
        assert main(["learn", kind, str(walkers), "--tracks", str(tmp_path / "tracks.csv"), "--out", str(out)]) == 2
        assert cause in capsys.readouterr().err
    assert [file.name for file in tmp_path.iterdir()] == ["tracks.csv"]
