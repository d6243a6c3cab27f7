"""/health and /metrics of a running graph, whose page nobody has open."""

import os
import signal
import threading
from contextlib import ExitStack, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families
from scenes import AREA, floor, ring_camera
from small_disk import small_disk
from streams import MjpegServer, eventually, free_port
from web_client import Client

from avitrack_ros import msg
from avitrack_ros.geometry.calibration import write_calibration

NAME = 'Stand "7"'


class LiveCamera:
    """Shows an empty floor with sensor noise, unless it is told to be frozen or dead."""

    def __init__(self):
        self.state, self._floor = "ok", floor()

    def picture(self, number):
        noise = np.random.default_rng(0 if self.state == "frozen" else number).integers(-3, 4, self._floor.shape)
        return None if self.state == "dead" else (self._floor + noise).clip(0, 255).astype(np.uint8)


@pytest.fixture
def cameras():
    return [LiveCamera(), LiveCamera()]


@pytest.fixture
def site(cameras, tmp_path):
    with ExitStack() as stack:
        entries = {}
        for number, camera in enumerate(cameras):
            write_calibration(tmp_path / f"cam{number}.yaml", ring_camera(number, 4))
            server = stack.enter_context(MjpegServer(camera.picture))
            entries[f"cam{number}"] = {"source": server.address, "calibration": f"cam{number}.yaml"}
        (tmp_path / "site.yaml").write_text(yaml.safe_dump({"name": NAME, "area": AREA, "cameras": entries}))
        yield tmp_path / "site.yaml"


def becomes(client, status, *problems):
    """Waits for exactly these problems, each as "what" or "what name". Returns their texts. Blindness is left out."""
    last = []

    def is_so():
        answer = client.get("/health")
        found = [one for one in answer.json["problems"] if " blind (" not in one["text"]]
        last[:] = [answer.status, found]
        named = sorted(f"{one['what']} {one['name']}".strip() for one in found)
        return (answer.status, named) == (status, sorted(problems))

    with suppress(AssertionError):
        eventually(is_so, 60)
        return [one["text"] for one in last[1]]
    pytest.fail(f"/health stays at {last}")


def metrics(client):
    """By name and the values of all labels but the stand."""
    samples = [
        s for family in text_string_to_metric_families(client.get("/metrics").body.decode()) for s in family.samples
    ]
    assert {sample.labels.pop("stand") for sample in samples} == {NAME}
    return {(sample.name.removeprefix("avitrack_"), *sample.labels.values()): sample.value for sample in samples}


@pytest.mark.lengthy
def test_health_and_metrics_follow_the_cameras(avitrack, site, cameras, tmp_path):
    client = Client.of(avitrack("run", site, "--web-address", 0, "--out", tmp_path / "out"))
    becomes(client, 200)
    eventually(lambda: metrics(client).get(("frames_total", "cam1"), 0) > 0)
    figures = metrics(client)
    assert figures["open_alerts",] == figures["events_total", "alert"] == 0 and figures["queue_up",] == 1
    assert figures["process_resident_memory_bytes", "fusion"] > 5e7 and figures["disk_free_bytes", "out"] > 0

    cameras[0].state = "frozen"
    assert "cam0 is frozen" in becomes(client, 200, "camera cam0")[0]
    cameras[1].state = "dead"
    assert "cam0 is frozen, cam1 gives no picture" in becomes(client, 503, "cameras")[0]
    figures = metrics(client)
    assert figures["camera_state", "cam0", "frozen"] == figures["health_status", "down"] == 1
    for camera in cameras:
        camera.state = "ok"
    becomes(client, 200)


@pytest.mark.lengthy
@pytest.mark.thorough
def test_health_names_the_node_that_is_paused_or_dead(avitrack, outsider, site, namespace, tmp_path):
    def process_of(node):
        reports.clear()
        return outsider.until(lambda: [one.process for one in reports if one.node == node])[-1]

    reports = outsider.collect(msg.NodeReport, f"{namespace}/reports")
    words = "--namespace", namespace, "--web-address", 0, "--no-composed", "--out", tmp_path / "out"
    client = Client.of(avitrack("run", site, *words))
    cases = (
        ("activity", 503, "rules"),
        ("fusion", 503, "tracking"),
        ("history", 200, "history"),
        ("writer", 200, "disk out"),
    )
    for node, status, problem in cases:
        becomes(client, 200)
        os.kill(paused := process_of(node), signal.SIGSTOP)
        try:
            becomes(client, status, problem)
        finally:
            os.kill(paused, signal.SIGKILL if node == "activity" else signal.SIGCONT)
    becomes(client, 200)


@pytest.mark.lengthy
@pytest.mark.thorough
def test_each_disk_is_named_when_it_is_nearly_full_and_when_it_is_full(avitrack, site, tmp_path):
    with ExitStack() as stack:
        disks = {name: stack.enter_context(small_disk(tmp_path / name, "64m")) for name in ("out", "state", "record")}
        folders = [f"--{name}={disk.path / 'a'}" for name, disk in disks.items()]
        client = Client.of(avitrack("run", site, "--web-address", 0, *folders))
        for name, disk in disks.items():
            becomes(client, 200)
            (bulk := disk.path / "bulk").write_bytes(bytes(int(metrics(client)["disk_free_bytes", name]) - 4 * 10**6))
            assert "nearly full" in becomes(client, 200, f"disk {name}")[0]
            disk.fill()
            eventually(lambda name=name: f"--{name} is full" in client.get("/health").body.decode())
            assert client.get("/health").json["status"] == "degraded"
            disk.free()
            bulk.unlink()
        becomes(client, 200)


class Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.mark.lengthy
@pytest.mark.thorough
def test_a_database_a_broker_and_a_webhook_that_are_down_only_degrade(avitrack, site):
    with ThreadingHTTPServer(("127.0.0.1", 0), Webhook) as server:
        server.status = 500
        threading.Thread(target=server.serve_forever, daemon=True).start()
        outside = {
            "history": {"database": f"postgresql://someone:secret@127.0.0.1:{free_port()}/stands"},
            "mqtt": {"broker": f"mqtt://127.0.0.1:{free_port()}"},
            "outputs": {"ops": {"plugin": "webhook", "url": f"http://127.0.0.1:{server.server_port}/"}},
        }
        site.write_text(site.read_text() + yaml.safe_dump(outside))
        client = Client.of(avitrack("run", site, "--web-address", 0))
        texts = " ".join(becomes(client, 200, "delivery database", "delivery mqtt", "delivery ops"))
        assert "answers 500" in texts and "secret" not in texts
        figures = metrics(client)
        assert figures["destination_up", "ops"] == 0 and figures["queue_messages", "ops"] > 0
        server.status = 204
        becomes(client, 200, "delivery database", "delivery mqtt")
        server.shutdown()


def test_a_stand_whose_clock_nobody_publishes_is_down(avitrack, walkers):
    client = Client.of(avitrack("run", walkers, "--web-address", 0, "--use-sim-time"))
    assert "cam0 has given no picture yet" in becomes(client, 503, "cameras")[0]
