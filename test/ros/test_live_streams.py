"""Streams on the live graph."""

import signal
import socket

import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import GetParameters
from scenes import picture, ring_camera, two_walkers
from streams import PASSWORD, MjpegServer

from avitrack_ros import msg
from avitrack_ros.cli.main import main
from avitrack_ros.output.reading import read_tracks
from avitrack_ros.records.view import CameraState


def states(status):
    return {camera.name: CameraState(camera.state) for camera in status[-1].cameras} if status else {}


@pytest.mark.accuracy
@pytest.mark.timeout(400)
def test_eight_streams_at_their_full_rate_go_on_while_one_is_cut_and_one_stalls_and_both_rejoin(
    rtsp, avitrack, outsider, namespace, tmp_path
):
    assert main(["simulate", str(tmp_path), "--duration", "16"]) == 0
    names = list(yaml.safe_load((tmp_path / "site.yaml").read_text())["cameras"])
    status = outsider.collect(msg.Status, f"{namespace}/status")
    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    addresses = [f"--set=cameras.{name}.source={rtsp.address(name)}" for name in names]
    avitrack("run", tmp_path / "site.yaml", "--namespace", namespace, *addresses)
    outsider.until(lambda: status, 200)
    publishers = [rtsp.publish(name, tmp_path / f"{name}.mp4") for name in names]

    def dead():
        return {name for name, state in states(status).items() if state in (CameraState.DEAD, CameraState.STARTING)}

    outsider.until(lambda: not dead(), 60)
    publishers[0].cut()
    publishers[1].stalled = True
    outsider.until(lambda: dead() == set(names[:2]))
    tracks.clear()
    outsider.until(lambda: len(tracks) > 40 and any(len(t.cameras) > 1 for one in tracks for t in one.tracks), 60)
    assert tracks[-1].mode == msg.TrackArray.SIMULATED
    publishers[1].stalled = False
    rtsp.publish(names[0], tmp_path / f"{names[0]}.mp4")
    outsider.until(lambda: not dead() and CameraState.OUT_OF_STEP not in states(status).values(), 90)


@pytest.mark.lengthy
@pytest.mark.thorough
def test_a_recorded_stream_replays_from_its_video_and_its_password_is_nowhere(
    rtsp, avitrack, outsider, own_walkers, namespace, tmp_path
):
    site = yaml.safe_load(own_walkers.read_text())
    site["cameras"]["cam0"]["source"] = rtsp.address("cam0")
    own_walkers.write_text(yaml.safe_dump(site))
    heard = [outsider.collect(msg.ObservationArray, f"{namespace}/cam{n}/observations") for n in range(2)]
    diagnostics = outsider.collect(DiagnosticArray, "/diagnostics")
    words = ["--namespace", namespace, "--record", tmp_path / "kept/bag", "--out", tmp_path / "kept/out"]
    process = avitrack("run", own_walkers, f"--set=cameras.cam1.source={rtsp.address('cam1')}", *words)
    asked = outsider.call(GetParameters, f"{namespace}/cam1_capture/get_parameters", names=["overrides"])
    outsider.until(lambda: any("camera cam1" in s.message for one in diagnostics for s in one.status))
    for name in ("cam0", "cam1"):
        rtsp.publish(name, own_walkers.parent / f"{name}.mp4")
    outsider.until(lambda: min(map(len, heard)) > 45, 60)
    process.send_signal(signal.SIGINT)
    output, _ = process.communicate(timeout=20)

    assert "cam1" in output and "***@127.0.0.1" in output
    written = b"".join(path.read_bytes() for path in (tmp_path / "kept").rglob("*") if path.is_file())
    assert PASSWORD[:4] not in output + str(asked) + str(diagnostics) and PASSWORD[:5].encode() not in written
    again = ["replay", str(tmp_path / "kept/bag"), "--out", str(tmp_path / "again")]
    assert main([*again, "--set", "pipeline.motion.plugin=mean_variance", "--video"]) == 0
    rows = [row for rows in read_tracks(tmp_path / "again/tracks.csv").values() for row in rows]
    assert sum(abs(abs(row.y) - 1.5) < 0.5 for row in rows) > 20


@pytest.mark.lengthy
def test_a_stream_that_freezes_under_a_clock_is_named_and_another_size_restarts_it(graph, outsider, walkers, namespace):
    frozen_from = [10**9]

    def view(number):
        if number > frozen_from[0] + 10**6:
            return picture(ring_camera(0, 4).scaled((480, 360)), {}, noise_seed=number)
        image = picture(ring_camera(0, 4), two_walkers(0), noise_seed=min(number, frozen_from[0]))
        image[:8, :32] = 25 * (number % 10)
        return image

    heard = outsider.collect(msg.ObservationArray, f"{namespace}/cam0/observations")
    with MjpegServer(view) as server:
        graph(walkers, overrides=[f"cameras.cam0.source={server.address}"])
        outsider.until(lambda: len(heard) > 20)
        frozen_from[0] = 0
        outsider.until(lambda: heard[-1].view.state == CameraState.FROZEN)
        frozen_from[0] = -(10**7)
        outsider.until(lambda: heard[-1].view.width == 480 and heard[-1].view.state == CameraState.OK)
    first, last = heard[0].view, heard[-1].view
    assert last.resets > first.resets
    assert last.model[0].matrix[0] == pytest.approx(1.5 * first.model[0].matrix[0])


@pytest.mark.lengthy
def test_ctrl_c_ends_a_run_whose_server_says_nothing(avitrack, walkers):
    """The time-out is far beyond the test's, so the run cannot have waited for it."""
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(100)
        address = f"rtsp://127.0.0.1:{silent.getsockname()[1]}/a"
        process = avitrack(
            "run", walkers, f"--set=cameras.cam0.source={address}", "--set=cameras.cam0.pipeline.source.timeout=600"
        )
        with silent.accept()[0]:
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=20)
    assert process.returncode == 130 and "Traceback" not in output
