"""Events, zones and the vehicles' feeds on a running graph."""

import json
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import OccupancyGrid
from rclpy.parameter import Parameter
from scenes import write_site
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection3DArray

from avitrack_ros import msg, srv
from avitrack_ros.cli.main import main
from avitrack_ros.ros import qos
from avitrack_ros.ros.example_tug import ExampleTug

GUIDED = ["starts_empty=true", "guidance.replayed=true"]
ZONE = "zones.middle={outline: [[-1, -3], [1, -3], [1, 3], [-1, 3]], armed: always}"


def crosses(time_s):
    """Walks into the tug's way, stands there, and walks on."""
    return {0: (0, -2.5 + 1.3 * (min(time_s, 2) + max(time_s - 5, 0)))} if time_s > 0.25 else {}


@pytest.fixture(scope="module")
def crossing(tmp_path_factory):
    """The two cameras that see the tug's way end after 9 s. A third, which does not see it, goes on."""
    folder = tmp_path_factory.mktemp("crossing")
    site = write_site(folder, cameras=3, duration_s=11.5, script=crosses)
    write_site(folder / "short", duration_s=9, script=crosses)
    cut = [f"cameras.cam{n}.source=short/cam{n}.mp4" for n in range(2)]
    return site, [*GUIDED, *cut, "cameras.cam2.ignore=[[[0, 0], [1, 0], [1, 0.9], [0, 0.9]]]"]


@pytest.mark.lengthy
def test_example_tug_stops_for_a_person_for_cut_cameras_and_for_silence(graph, outsider, crossing, namespace):
    given = {"start": [-4.5, 0.0, 0.0], "speed": 0.8, "size": [1.0, 1.0]}
    overrides = [Parameter(name, value=value) for name, value in given.items()]
    tug = ExampleTug(context=outsider.node.context, namespace=namespace, parameter_overrides=overrides)
    outsider.executor.add_node(tug)
    moves, log = outsider.collect(Twist, f"{namespace}/example_tug/cmd_vel"), []
    poses = outsider.collect(PoseStamped, f"{namespace}/example_tug/pose")
    outsider.node.create_subscription(
        String, f"{namespace}/example_tug/state", lambda said: log.append((said.data, len(moves))), 50
    )
    grids = outsider.collect(OccupancyGrid, f"{namespace}/occupancy", qos.LATCHED)
    graph(crossing[0], overrides=crossing[1])
    outsider.until(lambda: len(log) > 2 and "silent" in log[-1][0])

    said = [text for text, _ in log]
    blocked = said.index("stopped: an obstacle is ahead")
    resumed = len(said) - 1 - said[::-1].index("driving")
    assert "driving" in said[:blocked] and blocked < resumed and said[-2] == "stopped: the way ahead is unknown"
    waiting = log[said.index("driving", blocked)][1]
    assert (
        min(move.linear.x for move in moves[log[blocked][1] : waiting]) == 0 and poses[waiting].pose.position.x < -1.5
    )
    assert max(move.linear.x for move in moves[waiting:]) > 0.5 and moves[log[-1][1] - 2].linear.x == 0
    assert set(grids[-1].data) == {-1}
    tug.destroy_node()


def test_a_vehicle_that_tells_its_pose_is_left_out_of_its_own_feed_only(graph, outsider, tmp_path, namespace):
    """The figure comes to stay, and the test moves the pose, so no step depends on catching a moment."""

    def arrives(time_s):
        return crosses(min(time_s - 1, 2))

    def tell():
        pose.header.stamp = outsider.node.get_clock().now().to_msg()
        telling.publish(pose)

    def has_arrived(feed):
        found = [(d.results[0].hypothesis.class_id, d.bbox.center.position.y) for m in feed[-1:] for d in m.detections]
        return found == [("person", pytest.approx(0.1, abs=0.4))]

    shared, own = (outsider.collect(Detection3DArray, f"{namespace}/{name}detections") for name in ("", "robot/"))
    clouds = outsider.collect(PointCloud2, f"{namespace}/obstacles")
    frames = outsider.collect(TFMessage, "/tf_static", qos.EVENTS)
    telling, pose = outsider.node.create_publisher(PoseStamped, f"{namespace}/robot/pose", 1), PoseStamped()
    pose.header.frame_id, pose.pose.position.x, pose.pose.position.y = "map", 99.9, 52.0
    outsider.node.create_timer(0.1, tell)
    datum = "datum={latitude: 50, longitude: 8, origin: [100, 50], heading_deg: 90}"
    site = write_site(tmp_path, duration_s=20, script=arrives)
    graph(site, overrides=[*GUIDED, datum, "vehicles.robot={length: 1, width: 1, height: 1.8}"])
    outsider.until(lambda: has_arrived(shared) and has_arrived(own) and clouds and frames)

    pose.pose.position.y = 50.0
    outsider.until(lambda: not own[-1].detections)
    (same_moment,) = outsider.until(lambda: [m for m in shared if m.header.stamp == own[-1].header.stamp])
    assert has_arrived([same_moment]) and not own[-1].detections
    assert np.frombuffer(clouds[-1].data, "<f4").reshape(-1, 3).mean(axis=0) == pytest.approx([0, 0, 0.9], abs=0.5)
    (link,) = [one for message in frames for one in message.transforms if one.header.frame_id == "map"]
    assert (link.child_frame_id, link.transform.translation.x) == ("apron", 100)


def test_rules_change_while_running_and_replayed_data_guides_nobody(graph, outsider, tmp_path, namespace):
    def change(*changes):
        return outsider.call(srv.ChangeRules, f"{namespace}/change_rules", changes=changes)

    def names():
        return {zone.name for message in zones[-1:] for zone in message.zones}

    site = write_site(tmp_path, duration_s=8, script=crosses)
    zones = outsider.collect(msg.ZoneStateArray, f"{namespace}/zones")
    events = outsider.collect(msg.Event, f"{namespace}/events", qos.EVENTS)
    paths = outsider.collect(msg.PredictionArray, f"{namespace}/predictions")
    graph(site)
    refused = change(ZONE, "lines.gate={points: [[0, 0]]}")
    assert not refused.success and "lines.gate.points" in refused.message and not change("seed=3").success
    assert "middle" not in names() and change(ZONE).success
    alert = outsider.until(lambda: [event for event in events if event.name == "intrusion"])[0]
    picture = outsider.call(srv.Snapshot, f"{namespace}/{alert.camera}/snapshot", stamp=alert.header.stamp)
    assert picture.success and bytes(picture.image.data[:2]) == b"\xff\xd8"

    site.write_text(site.read_text() + "lines: {gate: {points: [[-2, 1], [2, 1]]}}\n")
    outsider.until(lambda: {"gate", "middle"} <= names())
    assert outsider.until(lambda: [p for m in paths for p in m.predictions])[0].times[-1] == 5
    assert not any(outsider.node.count_publishers(f"{namespace}/{t}") for t in ("occupancy", "obstacles", "detections"))


@pytest.mark.lengthy
def test_a_lossless_graph_writes_the_offline_events_and_pictures(avitrack, walkers, tmp_path):
    assert main(["track", str(walkers), "--out", str(tmp_path / "a"), "--set", ZONE]) == 0
    process = avitrack("run", walkers, "--lossless", "--out", tmp_path / "b", "--set", ZONE)
    assert process.wait(90) == 0, process.stdout.read()
    offline, live = ((tmp_path / name / "events.jsonl").read_text() for name in "ab")
    pictures = [json.loads(line)["picture"] for line in live.splitlines() if "intrusion" in line]
    assert offline == live and len(pictures) == 2 and all((tmp_path / "b" / name).is_file() for name in pictures)


@pytest.mark.lengthy
def test_late_data_is_not_fed_to_vehicles(graph, outsider, walkers, namespace):
    clouds, tracks = (
        outsider.collect(k, f"{namespace}/{t}") for k, t in ((PointCloud2, "obstacles"), (msg.TrackArray, "tracks"))
    )
    zones = outsider.collect(msg.ZoneStateArray, f"{namespace}/zones")
    running = graph(walkers, overrides=[*GUIDED, ZONE])
    outsider.until(lambda: clouds and zones and zones[-1].zones[-1].state)
    (take,) = running.host.takers[f"{namespace}/scenes"]
    held = []
    running.host.takers[f"{namespace}/scenes"][:] = [lambda *stamped: held.append(stamped)]
    time.sleep(1)
    outsider.until(lambda: {zone.state for zone in zones[-1].zones} == {msg.ZoneState.UNKNOWN})
    sent, heard = len(clouds), len(tracks)
    take(*held[0])
    outsider.until(lambda: len(tracks) > heard + 12)
    assert len(clouds) == sent
