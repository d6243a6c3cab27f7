import csv
import json
import threading

import av
import numpy as np
import pytest

from avitrack_ros.cli.main import main
from avitrack_ros.errors import InputError
from avitrack_ros.simulation import data_set, filming
from avitrack_ros.simulation.cache import cached_stand
from avitrack_ros.simulation.grounds import STAND
from avitrack_ros.simulation.scenarios import SCENARIOS
from avitrack_ros.simulation.truth import event_lines, truth_lines
from avitrack_ros.site.loading import load_site


def pictures(path):
    with av.open(str(path)) as video:
        return np.array([frame.to_ndarray(format="bgr24") for frame in video.decode(video=0)])


@pytest.fixture(scope="module")
def occupied(tmp_path_factory):
    folder = tmp_path_factory.mktemp("occupied")
    assert main(["simulate", str(folder), "--scenario", "occupied", "--seed", "3", "--duration", "0.8"]) == 0
    return folder


@pytest.fixture
def one_camera(monkeypatch):
    every = data_set.true_cameras
    monkeypatch.setattr(data_set, "true_cameras", lambda rng, _: {"tail": every(rng)["tail"]})


def test_the_data_set_is_a_site_with_eight_h264_videos(occupied):
    load_site(occupied / "site.yaml")
    text = (occupied / "site.yaml").read_text()
    assert "simulated: true" in text and "starts_empty: false" in text and "truth" not in text
    for name in STAND.mounts:
        with av.open(str(occupied / f"{name}.mp4")) as video:
            stream = video.streams.video[0]
            facts = stream.codec.name, stream.width, stream.height, stream.average_rate, stream.frames
        assert facts == ("h264", 720, 576, 12.5, 10)
        assert (occupied / f"{name}.yaml").read_text() != (occupied / "truth" / f"{name}.yaml").read_text()


def test_a_shorter_run_is_the_start_of_a_longer_one(occupied, tmp_path, one_camera):
    data_set.simulate(tmp_path, "occupied", 3, 0.48)
    assert np.array_equal(pictures(tmp_path / "tail.mp4"), pictures(occupied / "tail.mp4")[:6])
    for name in ("truth.csv", "tail.yaml", "site.yaml"):
        assert (occupied / name).read_text().startswith((tmp_path / name).read_text())


def test_truth_lists_what_is_in_the_area_with_velocities_that_fit_its_positions():
    script, frames = SCENARIOS["arrival"].script(0), SCENARIOS["arrival"].frames()
    rows = list(csv.DictReader(truth_lines(script.actors, frames)))
    assert ",".join(rows[0]) == "time,id,x,y,vx,vy,heading,length,width,height,category,subtype,confidence"
    assert [row["subtype"] for row in rows if float(row["time"]) == 0] == ["jet_bridge"]
    assert {row["category"] for row in rows} == {"aircraft", "vehicle", "equipment", "person"}
    aircraft = [row for row in rows if row["category"] == "aircraft"]
    time, y, vy, heading, length = np.array(
        [[r[k] for r in aircraft] for k in ("time", "y", "vy", "heading", "length")], float
    )
    assert y[0] == pytest.approx(48, abs=0.5) and np.allclose(np.diff(time), 0.08) and time[-1] == 59.92
    assert vy.sum() * 0.08 == pytest.approx(y[-1] - y[0], abs=0.4)
    assert y[-1] - length[-1] / 2 == pytest.approx(0, abs=0.2) and heading[-1] == pytest.approx(-np.pi / 2, abs=0.01)


def test_events_are_those_shown_on_the_videos_clock():
    scenario = SCENARIOS["occupied"]
    milestones = scenario.script(0).milestones
    events = [json.loads(line) for line in event_lines(milestones, scenario.frames())]
    assert all(event.keys() == {"time", "known_at", "kind", "name", "track", "zone"} for event in events)
    wanted = {m.name: m.time_s - scenario.start_s for m in milestones if 0 <= m.time_s - scenario.start_s < 30}
    assert events and {event["name"]: event["time"] for event in events} == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--scenario", "arival"], "did you mean 'arrival'"),
        (["--duration", "61"], "at most the 60 s"),
        (["--seed", "-1"], "--seed"),
        (["--cameras", "9"], "from 1 to the 8"),
        (["--cameras", "tail,west_raer"], "did you mean 'west_rear'"),
        (["--fps", "200"], "from 0.1 to 50"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(tmp_path, capsys, arguments, words):
    assert main(["simulate", str(tmp_path / "new"), *arguments]) == 2
    assert words in capsys.readouterr().err and not (tmp_path / "new").exists()


def test_someone_elses_site_file_is_left_alone(tmp_path):
    (tmp_path / "site.yaml").write_text("mine")
    assert main(["simulate", str(tmp_path)]) == 2
    assert (tmp_path / "site.yaml").read_text() == "mine"


def test_an_interrupted_run_leaves_no_data_set_and_no_thread(tmp_path, monkeypatch, one_camera):
    def interrupt(self, _):
        if self.n:
            raise KeyboardInterrupt
        self.n = 1

    bar = type("Bar", (), {"n": 0, "update": interrupt, "__enter__": lambda s: s, "__exit__": lambda *_: None})
    monkeypatch.setattr(filming, "progress_bar", lambda *_: bar())
    before = set(threading.enumerate())
    assert main(["simulate", str(tmp_path)]) == 130
    assert not [path for path in tmp_path.rglob("[!.]*") if path.is_file()]
    assert set(threading.enumerate()) <= before


def test_the_cached_stand_is_rendered_once_however_many_ask(tmp_path, monkeypatch):
    calls = []

    def render(folder, name, seed, conditions):
        calls.append((name, seed, conditions))
        folder.mkdir()
        threading.Event().wait(0.1)
        (folder / "site.yaml").touch()

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(data_set, "simulate", render)
    other = threading.Thread(target=cached_stand)
    other.start()
    site = cached_stand()
    other.join()
    assert site == cached_stand() and site.is_file() and site.is_relative_to(tmp_path)
    assert calls == [("arrival", 0, "day")]
    assert cached_stand("fog") != site and calls[1:] == [("arrival", 0, "fog")]


def test_a_cache_that_cannot_be_written_is_named(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    with pytest.raises(InputError, match="XDG_CACHE_HOME"):
        cached_stand()
