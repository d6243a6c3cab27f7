"""A live graph whose cameras cost several times what the machine has."""

import time

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from scenes import two_walkers, write_site

from avitrack_ros import msg
from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import stamp_of


def test_skipped_instants_get_tracks_but_no_scene_and_one_node_warns(graph, outsider, namespace, tmp_path, monkeypatch):
    def slowly(pipeline, frame):
        time.sleep(0.2 * (frame.stamp > 10**18))  # not while the kernels are warmed up
        return process(pipeline, frame)

    process = CameraPipeline.process
    monkeypatch.setattr(CameraPipeline, "process", slowly)
    site = write_site(tmp_path / "site", duration_s=16, script=lambda time_s: two_walkers(time_s / 4))
    heard = [
        outsider.collect(kind, f"{namespace}/{topic}")
        for kind, topic in ((msg.TrackArray, "tracks"), (msg.Scene, "scenes"))
    ]
    diagnostics = outsider.collect(DiagnosticArray, "/diagnostics", qos.DIAGNOSTICS)
    outsider.until(graph(site, out=tmp_path / "out", exit_at_end=True).ended, 120)

    published, fused = ([stamp_of(message.header.stamp) for message in messages] for messages in heard)
    assert published == sorted(set(published))
    filled = [one for one in heard[0] if stamp_of(one.header.stamp) not in fused and one.tracks]
    assert len(filled) > len(fused) / 4
    assert all(stamp_of(track.last_seen) < stamp_of(one.header.stamp) for one in filled for track in one.tracks)
    believed = [one for one in heard[0] if any(track.state != track.TENTATIVE for track in one.tracks)]
    times = np.loadtxt(tmp_path / "out/tracks.csv", delimiter=",", skiprows=1, usecols=0)
    assert (np.diff(times) >= 0).all() and len(set(times)) == pytest.approx(len(believed), abs=2)
    warned = {status.name for one in diagnostics for status in one.status if "keep up" in status.message}
    assert warned == {f"{namespace}/conductor"}
