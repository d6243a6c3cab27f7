"""A site on three machines, and two stands in one domain."""

import csv
import math
import signal
import time
from contextlib import closing

import pytest
from network import Network
from scenes import write_site
from tf2_msgs.msg import TFMessage

from avitrack_ros import msg
from avitrack_ros.ros import qos

HOSTS = ("central", "mast-1", "mast-2")
CUT_FOR_S = 4


def pacing(time_s):
    """Two people who walk to and fro."""
    swing = 3 * math.sin(time_s / 2.5)
    return {0: (swing, -1.5), 1: (-swing, 1.5)} if time_s > 0.25 else {}


def lines(path):
    return list(csv.DictReader(path.read_text().split("\n")[:-1])) if path.exists() else []


@pytest.mark.thorough
@pytest.mark.lengthy
@pytest.mark.timeout(300)
def test_three_hosts_track_through_loss_delay_and_a_partition_that_heals(avitrack, tmp_path):
    site, out = write_site(tmp_path, cameras=3, duration_s=40 + CUT_FOR_S, script=pacing), tmp_path / "out"
    placed = [f"--set=cameras.cam{number}.host={host}" for number, host in enumerate(HOSTS)]

    def now_s():
        return max((float(row["time"]) for row in lines(out / "tracks.csv")), default=0)

    def states(camera):
        return [row["state"] for row in lines(out / "cameras.csv") if row["camera"] == camera]

    def until(condition):
        while not condition():
            assert processes[0].poll() is None, processes[0].communicate()[0]
            time.sleep(0.2)
        return now_s()

    with closing(Network(HOSTS, loss=0.02, delay_s=0.02)) as network:
        network.start()
        subnet = ["env", "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET"]
        processes = [
            avitrack("run", site, *placed, "--host", host, "--out", out, through=[*network.on(host), *subnet])
            for host in HOSTS
        ]
        began_s, sent = until(lambda: now_s() > 3 and states("cam2")[-1:] == ["ok"]), network.sent["mast-1"]
        network.cut_off = {"mast-2"}
        dead_s = until(lambda: states("cam2")[-1] == "dead")
        until(lambda: now_s() > dead_s + CUT_FOR_S)
        network.cut_off = set()
        back_s = until(lambda: states("cam2")[-1] == "ok")
        ended_s = until(lambda: now_s() > back_s + 2)
        sent, steady = network.sent["mast-1"] - sent, states("cam1")
        for process in processes:
            process.send_signal(signal.SIGINT)
        assert not any("Traceback" in process.communicate(timeout=30)[0] for process in processes)

    assert network.lost > 5 and steady[-1] == "ok" and "dead" not in steady
    assert 2_000 < sent / (ended_s - began_s) < 40_000  # its raw pictures would be 2 MB a second
    rows = [row for row in lines(out / "tracks.csv") if began_s <= float(row["time"]) <= ended_s]
    ids = {0: set(), 1: set()}
    for row in rows:
        for person, place in pacing(float(row["time"])).items():
            if math.dist(place, (float(row["x"]), float(row["y"]))) < 0.7:
                ids[person].add(row["id"])
    assert [len(one) for one in ids.values()] == [1, 1]
    assert len(rows) > 0.6 * 2 * 10 * (ended_s - began_s)
    assert all((out / f"cam{number}.mot.txt").stat().st_size for number in range(3))


@pytest.mark.lengthy
def test_two_stands_share_a_domain_without_hearing_each_other(graph, outsider, walkers, namespace, tmp_path):
    other = write_site(tmp_path, script=lambda time_s: {0: (-3 + time_s, 4)} if time_s > 0.25 else {})
    spaces, frames = [f"{namespace}/{stand}" for stand in "ab"], outsider.collect(TFMessage, "/tf_static", qos.EVENTS)
    heard = [outsider.collect(msg.TrackArray, f"{space}/tracks") for space in spaces]
    for site, space in zip((walkers, other), spaces, strict=True):
        graph(site, namespace=space, overrides=[f"frame_id=stand_{space[-1]}", f"frame_prefix={space[-1]}_"])
    outsider.until(lambda: all(sum(bool(message.tracks) for message in one) > 10 for one in heard))
    ys = [{round(t.pose.pose.position.y / 4) for message in one for t in message.tracks} for one in heard]
    assert ys == [{0}, {1}] and [one[-1].header.frame_id for one in heard] == ["stand_a", "stand_b"]
    links = {(link.header.frame_id, link.child_frame_id) for message in frames for link in message.transforms}
    assert {("stand_a", "a_cam0_link"), ("stand_b", "b_cam0_link")} <= links
