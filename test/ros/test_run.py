"""`avitrack run`, as a user starts it."""

import csv
import json
import math
import os
import signal
import time

import numpy as np
import pytest
import yaml
from scenes import SIZE, figure_box, ring_camera, two_walkers

from avitrack_ros import msg
from avitrack_ros.cli.main import main
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.conversion.views import silhouette_from


def finish(process, code=0):
    output, _ = process.communicate(timeout=100)
    assert process.returncode == code, output
    assert "Traceback" not in output
    return output


def rows(folder):
    with (folder / "tracks.csv").open() as file:
        return list(csv.DictReader(file))


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.fixture
def mixed_site(own_walkers):
    """A video, and boxes at half its rate that are offset in time and end sooner."""
    lines = [
        ",".join(map(str, [frame + 1, -1, *figure_box(ring_camera(1, 4), *place), 0.9]))
        for frame in range(15)
        for place in two_walkers(frame / 5 + 0.02).values()
    ]
    (own_walkers.parent / "boxes.txt").write_text("\n".join(lines))
    site = yaml.safe_load(own_walkers.read_text())
    boxes = {"detections": "boxes.txt", "fps": 5, "size": list(SIZE), "time_offset": 0.02, "calibration": "cam1.yaml"}
    site["cameras"]["cam1"] = boxes
    own_walkers.write_text(yaml.safe_dump(site))
    return own_walkers


@pytest.mark.parametrize("layout", ["--composed", pytest.param("--no-composed", marks=pytest.mark.lengthy)])
@pytest.mark.thorough
def test_lossless_graph_writes_exactly_what_track_writes(avitrack, mixed_site, tmp_path, layout):
    offline, live = tmp_path / "offline", tmp_path / "a 'live' földer: 1"
    common = [str(mixed_site), "--set", "name=stand 'ü'"]
    process = avitrack("run", *common, "--lossless", layout, "--out", live)
    assert main(["track", *common, "--out", str(offline)]) == 0
    finish(process)
    assert len(rows(offline)) > 40
    for name in ("tracks.csv", "cam0.mot.txt", "cam1.mot.txt"):
        assert (live / name).read_bytes() == (offline / name).read_bytes()
    for key in ("site", "frames", "dropped", "complete"):
        assert summary(live)[key] == summary(offline)[key]


@pytest.mark.lengthy
def test_another_process_hears_tracks_and_all_eight_cameras(avitrack, outsider, eight_walkers, tmp_path):
    tracks = outsider.collect(msg.TrackArray, "/avitrack/tracks")
    status = outsider.collect(msg.Status, "/avitrack/status")
    cameras = [outsider.collect(msg.ObservationArray, f"/avitrack/cam{n}/observations") for n in range(8)]
    process = avitrack("run", eight_walkers, "--out", tmp_path, "--duration", 3, "--video")
    outsider.until(lambda: process.poll() is not None, 90)
    assert "tracks.mp4" in finish(process)

    start = stamp_of(status[-1].start)
    assert abs(start / 1e9 - time.time()) < 100
    for number, heard in enumerate(cameras):
        assert {message.view.camera for message in heard} == {f"cam{number}"}
        assert any(message.observations for message in heard)
        assert all(stamp_of(m.header.stamp) == start + m.view.index * 100_000_000 for m in heard)
    last = tracks[-1]
    assert (last.header.frame_id, last.mode) == ("apron", msg.TrackArray.REPLAYED)
    found = np.array([(track.pose.pose.position.x, track.pose.pose.position.y) for track in last.tracks])
    for place in two_walkers((stamp_of(last.header.stamp) - start) / 1e9).values():
        assert np.linalg.norm(found - place, axis=1).min() < 0.7

    figures = summary(tmp_path)
    assert figures["complete"] and figures["frames"] <= 8 * 30 <= figures["frames"] + figures["dropped"]
    assert figures["latency_ms_p99"] > 0 and figures["cpu_ms_per_frame"] > 0 and figures["decode_ms_per_frame"] > 0
    assert 2 < max(float(row["time"]) for row in rows(tmp_path)) < 3
    assert (tmp_path / "tracks.mp4").stat().st_size > 1000


@pytest.mark.lengthy
def test_ctrl_c_leaves_whole_files_and_no_process(avitrack, outsider, walkers, namespace, tmp_path):
    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    reports = outsider.collect(msg.NodeReport, f"{namespace}/reports")
    process = avitrack("run", walkers, "--out", tmp_path, "--namespace", namespace)
    outsider.until(lambda: reports and sum(any(t.state != t.TENTATIVE for t in m.tracks) for m in tracks) > 3)
    process.send_signal(signal.SIGINT)
    finish(process, 130)
    assert rows(tmp_path) and all(row["confidence"] for row in rows(tmp_path))
    assert summary(tmp_path)["frames"] > 0 and not summary(tmp_path)["complete"]
    with pytest.raises(ProcessLookupError):
        os.kill(reports[-1].process, 0)


@pytest.mark.lengthy
@pytest.mark.thorough
def test_killed_process_comes_back_with_new_ids_and_no_longer_starts_empty(avitrack, outsider, walkers, namespace):
    """Stamps tell the two processes' tracks apart, so it does not matter when a message is taken."""

    def ids(since, until=math.inf):
        return {track.id for m in tracks if since <= stamp_of(m.header.stamp) < until for track in m.tracks}

    def all_verified(since, until=math.inf):
        """For each frame. Nobody walks at the bottom of the picture, and this floor does not pass for paving."""
        masks = [silhouette_from(m.view.verified) for m in frames if since <= stamp_of(m.header.stamp) < until]
        return {mask is not None and bool((mask.patch()[-1] > 0).mean() > 0.5) for mask in masks}

    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    frames = outsider.collect(msg.ImageTrackArray, f"{namespace}/cam0/image_tracks")
    reports = outsider.collect(msg.NodeReport, f"{namespace}/reports")
    slowed = [f"--set=cameras.cam{number}.fps=4" for number in range(2)]  # or a busy machine may miss all of it
    avitrack("run", walkers, "--namespace", namespace, "--set=starts_empty=true", *slowed)
    outsider.until(lambda: reports and frames and ids(0))
    killed = reports[-1].process
    os.kill(killed, signal.SIGKILL)
    respawned_after = time.time_ns() + SECOND
    outsider.until(lambda: reports[-1].process != killed and ids(respawned_after) and all_verified(respawned_after))
    assert min(ids(respawned_after)) > max(ids(0, respawned_after))
    assert True in all_verified(0, respawned_after) and all_verified(respawned_after) == {False}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--set", "pipeline.motion.plugin=mean_varience"], "mean_variance"),
        (["--set", "cameras.cam0.source=truth.csv"], "cameras.cam0.source"),
        (["--namespace", "stand 4"], "namespace"),
        (["--lossless", "--set", "cameras.cam0.source=topic:/image"], "lossless"),
        (["--video", "--set", "cameras.cam0.source=topic:/image"], "--video"),
    ],
)
def test_bad_input_exits_2_before_anything_starts(walkers, tmp_path, capsys, words, cause):
    assert main(["run", str(walkers), "--out", str(tmp_path / "out"), *words]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_someone_elses_file_is_not_overwritten(walkers, tmp_path):
    (tmp_path / "tracks.csv").write_text("mine")
    assert main(["run", str(walkers), "--out", str(tmp_path)]) == 2
    assert (tmp_path / "tracks.csv").read_text() == "mine"
