import csv
import json
import shutil
import signal
import subprocess
import sys
import time

import av
import numpy as np
import pytest
from scenes import write_site

from avitrack_ros.cli.main import main
from avitrack_ros.evaluation.scoring import score_ground
from avitrack_ros.output.reading import read_boxes, read_tracks
from avitrack_ros.output.run_writer import RunWriter
from avitrack_ros.output.summary import Summary
from avitrack_ros.site.loading import load_site
from avitrack_ros.views.drawing import id_colour


@pytest.fixture(scope="module")
def result(walkers, tmp_path_factory):
    out = tmp_path_factory.mktemp("result")
    assert main(["track", str(walkers), "--out", str(out), "--video"]) == 0
    return out


def test_the_output_folder_has_the_documented_files(result):
    rows = list(csv.DictReader((result / "tracks.csv").read_text().splitlines()))
    assert ",".join(rows[0]) == "time,id,x,y,vx,vy,heading,length,width,height,category,subtype,confidence"
    assert {row["category"] for row in rows} == {"person"}
    assert [len(read_boxes(result / f"cam{n}.mot.txt")[40]) for n in (0, 1)] == [2, 2]
    summary = json.loads((result / "summary.json").read_text())
    assert (summary["frames"], summary["dropped"], summary["complete"]) == (80, 0, True)
    assert summary["cpu_ms_per_frame"] >= sum(summary["stage_ms_per_frame"].values()) > 0
    assert (result / "events.jsonl").exists()


def test_the_walkers_are_tracked(walkers, result):
    scores = score_ground(walkers.parent, result, gate_m=0.4)
    assert scores["mota"] > 0.85
    assert scores["tf"] == 1


def test_the_video_shows_each_track_on_the_cameras_and_on_the_plan(result):
    with av.open(str(result / "tracks.mp4")) as video:
        frames = [frame.to_ndarray(format="bgr24") for frame in video.decode(video=0)]
    assert len(frames) == 40
    for row in read_tracks(result / "tracks.csv")[3.9]:
        for part in (np.s_[:, :600], np.s_[:, 600:1200], np.s_[:, 1200:]):
            first, last = ((np.abs(frames[n][part] - np.array(id_colour(row.id))) < 30).all(axis=2) for n in (0, -1))
            assert last.sum() > first.sum() + 10


def test_a_second_run_gives_the_same_bytes(walkers, result, tmp_path):
    main(["track", str(walkers), "--out", str(tmp_path)])
    assert (tmp_path / "tracks.csv").read_bytes() == (result / "tracks.csv").read_bytes()


@pytest.mark.parametrize("command", ["track", "check"])
@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("pipeline.motion.plugin=mean_varience", "did you mean 'mean_variance'"),
        ("cameras.cam1.source=truth.csv", "cameras.cam1.source (--set)"),
    ],
)
def test_bad_input_exits_2_before_anything_is_written(walkers, tmp_path, capsys, command, override, words):
    out = ["--out", str(tmp_path / "out")] if command == "track" else []
    assert main([command, str(walkers), "--set", override, *out]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_check_describes_each_camera(walkers, capsys):
    assert main(["check", str(walkers)]) == 0
    assert "cam0: 320x240 at 10 fps, 40 frames, at x 0.0, y -14.0, 6.0 m high" in capsys.readouterr().out


def test_a_misspelt_command_gets_a_suggestion(capsys):
    assert main(["trak"]) == 2
    assert "did you mean 'track'" in capsys.readouterr().err


def test_ctrl_c_leaves_whole_files(tmp_path):
    site, out = write_site(tmp_path, cameras=1, duration_s=0.1), tmp_path / "out"
    (tmp_path / "d.txt").write_text("".join(f"{n},-1,150,100,14,40,1\n" for n in (*range(1, 50_000), 9_000_000)))
    site.write_text("cameras: {a: {detections: d.txt, fps: 10, calibration: cam0.yaml}}")
    command = [sys.executable, "-m", "avitrack_ros.cli.main", "track", site, "--out", out]
    boxes = out / "a.mot.txt"
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            while process.poll() is None and not (boxes.exists() and boxes.stat().st_size):
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=2)[1]
        finally:
            process.kill()
    summary = json.loads((out / "summary.json").read_text())
    assert (process.returncode, summary["complete"], "Traceback" in errors) == (130, False, False)
    assert max(read_boxes(boxes)) == summary["frames"]
    assert {line.count(",") for line in (out / "tracks.csv").read_text().splitlines()} == {12}


def test_a_bare_video_gives_image_tracks_and_the_overlay(walkers, tmp_path):
    clip = shutil.copy(walkers.parent / "cam0.mp4", tmp_path / "3 é clip.mp4")
    assert main(["track", str(clip), "--out", str(tmp_path / "out")]) == 0
    assert len(read_boxes(tmp_path / "out" / "camera_3_e_clip.mot.txt")[40]) == 2
    with av.open(str(tmp_path / "out" / "tracks.mp4")) as video:
        assert video.streams.video[0].frames == 40


def test_a_run_never_replaces_its_own_input(result, tmp_path, capsys):
    out = shutil.copytree(result, tmp_path / "out")
    before = {file.name: file.read_bytes() for file in out.iterdir()}
    assert main(["track", str(out / "tracks.mp4"), "--out", str(out)]) == 2
    assert "is an input of this run" in capsys.readouterr().err
    assert {file.name: file.read_bytes() for file in out.iterdir()} == before


def test_a_video_that_was_never_drawn_does_not_reserve_its_name(walkers, tmp_path):
    RunWriter(load_site(walkers), tmp_path, video=True).close(Summary())
    (tmp_path / "tracks.mp4").write_text("mine")
    assert main(["track", str(walkers), "--out", str(tmp_path)]) == 0
    assert (tmp_path / "tracks.mp4").read_text() == "mine"


def test_the_video_leaves_out_an_hour_without_frames(walkers, tmp_path):
    assert (
        main(["track", str(walkers), "--out", str(tmp_path), "--video", "--set", "cameras.cam1.time_offset=3600"]) == 0
    )
    with av.open(str(tmp_path / "tracks.mp4")) as video:
        assert 80 <= video.streams.video[0].frames <= 82


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("area=[[900, -900], [910, -900], [910, -890]]", "none of the site's area"),
        ("cameras.cam0.pose={rvec: [0, 0, 0], tvec: [0, 0, -5]}", "next to no ground"),
        ("cameras.cam0={detections: d.txt, fps: 5, size: [240, 640], calibration: cam0.yaml}", "stretched to 240x640"),
    ],
)
def test_check_warns_of_geometry_that_cannot_be_meant(own_walkers, capsys, override, words):
    (own_walkers.parent / "d.txt").write_text("1,-1,1,2,3,4")
    assert main(["check", str(own_walkers)]) == 0
    assert not capsys.readouterr().err
    assert main(["check", str(own_walkers), "--set", override]) == 0
    assert words in capsys.readouterr().err
