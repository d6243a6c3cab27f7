"""Nothing from a bag is taken for live, whoever recorded it and whoever plays it."""

import json
import time

import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point32, PoseStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.serialization import deserialize_message, serialize_message
from ros_messages import ON_TOPICS, drive, write_bag
from scenes import ring_camera
from tf2_msgs.msg import TFMessage

from avitrack_ros import msg, srv
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.ros import qos
from avitrack_ros.ros.bags.kinds import decoded
from avitrack_ros.ros.bags.marking import as_replayed
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.conversion.events import event_message
from avitrack_ros.ros.conversion.fields import header

LIVE, REPLAYED, SIMULATED = msg.TrackArray.LIVE, msg.TrackArray.REPLAYED, msg.TrackArray.SIMULATED
ZONE = "zones.middle={outline: [[-1, -3], [1, -3], [1, 3], [-1, 3]], armed: always}"
WITH_MODE = [
    kind for kind in vars(msg).values() if isinstance(kind, type) and "mode" in kind.get_fields_and_field_types()
]


def on_block(stamp):
    return event_message(Event(stamp, "milestone", "on_block", 1, (0, 0), known_at=stamp), "apron", LIVE)


@pytest.fixture
def player(outsider):
    """Another node, under the name that `ros2 bag play` has."""
    node = rclpy.create_node("rosbag2_player", context=outsider.node.context)
    outsider.executor.add_node(node)
    yield node
    node.destroy_node()


@pytest.mark.parametrize("kind", WITH_MODE)
@pytest.mark.parametrize(("mode", "marked"), [(LIVE, REPLAYED), (SIMULATED, SIMULATED)])
def test_every_message_with_a_mode_is_marked_and_otherwise_the_same(kind, mode, marked):
    for frame in ("", "a", "apron", "stand_12"):
        data = as_replayed(kind, serialize_message(kind(header=header(5, frame), mode=mode)))
        assert deserialize_message(data, kind).mode == marked and deserialize_message(data, kind).header == header(
            5, frame
        )


def test_a_recording_of_live_cameras_says_replayed_and_has_its_frames_in_one_message(
    graph, outsider, eight_walkers, namespace, tmp_path
):
    events = outsider.collect(msg.Event, f"{namespace}/events", qos.EVENTS)
    topics = [f"cameras.cam{number}.source=topic:/camera{number}" for number in range(8)]
    for number in (0, 2):
        drive(outsider.node, f"/camera{number}", ring_camera(number))
    running = graph(eight_walkers, ros_arguments=["-r", "tracks:=renamed"], overrides=[*topics, ZONE], record=tmp_path)
    outsider.until(
        lambda: events and (tmp_path / "metadata.yaml").exists() and Bag(tmp_path).counts[f"{namespace}/events"]
    )
    running.stop()
    bag = Bag(tmp_path)
    modes = {
        (one.topic, decoded(bag, one).mode)
        for one in bag.messages([f"{namespace}/{t}" for t in ("tracks", "status", "events")])
    }
    assert events[0].mode == LIVE and len(modes) == 3 and {mode for _, mode in modes} == {REPLAYED}
    (static,) = bag.messages(["/tf_static"])
    assert len(deserialize_message(static.data, TFMessage).transforms) == 2 * 8


def test_play_marks_another_recorders_live_events_and_holds_back_the_vehicles_feeds(avitrack, outsider, tmp_path):
    contents = {"events": on_block(SECOND), "status": msg.Status(), "tug/occupancy": OccupancyGrid()}
    messages = [(n * SECOND // 10, f"/s4/{name}", content) for n in range(1, 20) for name, content in contents.items()]
    events, grids = outsider.collect(msg.Event, "/s4/events"), outsider.collect(OccupancyGrid, "/s4/tug/occupancy")
    avitrack("play", write_bag(tmp_path / "bag", messages), "--loop")
    outsider.until(lambda: len(events) > 10)
    assert {event.mode for event in events} == {REPLAYED} and not grids


def test_a_live_graph_ignores_a_players_old_events(graph, outsider, player, walkers, namespace, tmp_path):
    diagnostics = outsider.collect(DiagnosticArray, "/diagnostics")
    events = outsider.collect(msg.Event, f"{namespace}/events", qos.EVENTS)
    old, outlet = (
        on_block(time.time_ns() - 3600 * SECOND),
        player.create_publisher(msg.Event, f"{namespace}/events", qos.EVENTS),
    )
    player.create_timer(0.3, lambda: outlet.publish(old))
    for number in range(2):
        drive(outsider.node, f"/camera{number}", ring_camera(number, 4))
    graph(walkers, overrides=[*ON_TOPICS, ZONE], out=tmp_path)
    outsider.until(
        lambda: any("a bag is being played" in status.message for one in diagnostics for status in one.status)
    )
    outsider.until(lambda: "intrusion" in (tmp_path / "events.jsonl").read_text())
    assert "on_block" not in {json.loads(line)["name"] for line in (tmp_path / "events.jsonl").read_text().splitlines()}
    assert {event.mode for event in events} == {LIVE}


def test_a_players_images_are_tracked_as_replayed_and_guide_nobody(graph, outsider, player, walkers, namespace):
    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    events = outsider.collect(msg.Event, f"{namespace}/events", qos.EVENTS)
    grids = outsider.collect(OccupancyGrid, f"{namespace}/occupancy", qos.LATCHED)
    for number in range(2):
        drive(player, f"/camera{number}", ring_camera(number, 4))
    graph(walkers, overrides=[*ON_TOPICS, ZONE, "starts_empty=true"])
    outsider.until(lambda: events and grids and tracks)
    assert {message.mode for message in (*events, *(one for one in tracks if one.tracks))} == {REPLAYED}
    assert {cell for grid in grids for cell in grid.data} == {-1}
    corners = [{"x": 1.0}, {"y": 1.0}, {"x": -1.0}]
    request = srv.CheckPath.Request()
    request.path.header.frame_id, request.path.poses = "apron", [PoseStamped()]
    request.footprint.points = [Point32(**corner) for corner in corners]
    answer = outsider.call(srv.CheckPath, f"{namespace}/check_path", path=request.path, footprint=request.footprint)
    assert answer.state == answer.UNKNOWN and "replayed" in answer.reason
