"""Each process is killed while a vehicle stands in a bay."""

import os
import signal
import time
from contextlib import ExitStack

import numpy as np
import pytest
import yaml
from scenes import floor
from streams import MjpegServer
from vehicles import SIZE, paint

from avitrack_ros import msg
from avitrack_ros.geometry.calibration import write_calibration
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.output.finished_run import read_events
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.shapes.library import built_in

CAMERAS = [Camera.looking_at(eye, (0, 0, 0.5), SIZE, 55) for eye in ((0, -20, 10), (10, 18, 10))]
SITE = {
    "starts_empty": True,
    "area": [[-12, -6], [12, -6], [12, 6], [-12, 6]],
    "zones": {"bay": {"outline": [[-2, -2], [2, -2], [2, 2], [-2, 2]]}},
    "milestones": {
        name: {"when": when, "who": ["vehicle"], "zone": "bay"}
        for name, when in (("came", "arrives"), ("left", "departs"))
    },
}


class Van:
    """Drives into the bay and out of it when it is told to."""

    def __init__(self):
        self.came_at = self.left_at = np.inf

    def seen_by(self, camera):
        def picture(number):
            now, image = time.monotonic(), floor(SIZE)
            x = min(3 * (now - self.came_at) - 16, 0) + max(2.5 * (now - self.left_at), 0)
            if abs(x) < 16:
                paint(built_in()["van"], (x, 0, 0, *np.zeros(len(built_in()["van"].joints))), camera, image=image)
            return (image + np.random.default_rng(number).integers(-2, 3, image.shape)).clip(0, 255).astype(np.uint8)

        return picture


@pytest.mark.thorough
@pytest.mark.lengthy
@pytest.mark.timeout(400)
def test_what_is_parked_outlives_each_process_with_no_id_reused_and_no_milestone_lost_or_doubled(
    avitrack, outsider, namespace, tmp_path
):
    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    reports = outsider.collect(msg.NodeReport, f"{namespace}/reports")
    events = outsider.collect(msg.Event, f"{namespace}/events", qos.EVENTS)
    van, out, state = Van(), tmp_path / "out", tmp_path / "state"

    def after(stamp):
        return [message for message in tracks if stamp_of(message.header.stamp) > stamp]

    def seen_parked_by_both(stamp):
        found = [t for m in after(stamp) for t in m.tracks if t.state == t.PARKED and len(t.cameras) == 2]
        return [t for t in found if t.subtype == "van" and abs(t.pose.pose.position.x) < 0.5]

    def process_of(node):
        return [report.process for report in reports if report.node == node][-1]

    with ExitStack() as stack:
        cameras = {}
        for number, camera in enumerate(CAMERAS):
            write_calibration(tmp_path / f"{number}.yaml", camera)
            server = stack.enter_context(MjpegServer(van.seen_by(camera)))
            cameras[f"cam{number}"] = {"source": server.address, "calibration": f"{number}.yaml"}
        (site := tmp_path / "site.yaml").write_text(yaml.safe_dump(SITE | {"cameras": cameras}))
        run = avitrack("run", site, "--namespace", namespace, "--processes", 2, "--state", state, "--out", out)
        outsider.until(lambda: len(tracks) > 15, 100)
        van.came_at = time.monotonic()
        outsider.until(lambda: any(event.name == "came" for event in events) and seen_parked_by_both(0))
        parked_at = time.time()
        outsider.until(lambda: all((state / f"{name}.camera.zip").stat().st_mtime > parked_at for name in cameras))

        assert process_of("cam0_tracker") != process_of("fusion")
        for node in ("cam0_tracker", "fusion"):
            os.kill(killed := process_of(node), signal.SIGKILL)
            killed_at = time.time_ns()
            outsider.until(lambda: process_of(node) != killed, 100)  # noqa: B023
            back_at = time.time_ns()
            outsider.until(lambda: len(seen_parked_by_both(back_at)) > 15)  # noqa: B023
        used = {track.id for m in tracks if stamp_of(m.header.stamp) <= killed_at for track in m.tracks}
        assert min(track.id for message in after(back_at) for track in message.tracks) > max(used)

        van.left_at = time.monotonic()
        outsider.until(lambda: '"left"' in (out / "events.jsonl").read_text())
        run.send_signal(signal.SIGINT)
        assert "Traceback" not in run.communicate(timeout=30)[0]
    assert [event.name for event in read_events(out / "events.jsonl") if event.kind == "milestone"] == ["came", "left"]
