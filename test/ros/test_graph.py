"""What the running graph offers to other nodes, and how it meets faults."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.srv import DescribeParameters, GetParameters
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from scenes import SIZE, ring_camera
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from tf2_msgs.msg import TFMessage
from transforms3d.quaternions import quat2mat
from visualization_msgs.msg import Marker, MarkerArray

from avitrack_ros import msg
from avitrack_ros.errors import InputError
from avitrack_ros.motion.mean_variance import MeanVariance
from avitrack_ros.plugins import registry
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.plugins.settings import declarations
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.encodings import compressed_to_array, image_to_array
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.plan import Options, launch_plan
from avitrack_ros.ros.process import serve
from avitrack_ros.site.loading import load_site

RVIZ = yaml.safe_load((Path(__file__).parents[2] / "rviz/apron.rviz").read_text())["Visualization Manager"]
MEAN_VARIANCE = "pipeline.motion.plugin=mean_variance"
TF_LISTENER = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def matrix(stamped):
    q, t = stamped.transform.rotation, stamped.transform.translation
    result = np.eye(4)
    result[:3, :3], result[:3, 3] = quat2mat([q.w, q.x, q.y, q.z]), [t.x, t.y, t.z]
    return result


def subscription(display, namespace):
    wanted = display["Topic"]
    return wanted["Value"].replace("/avitrack", namespace), QoSProfile(
        depth=wanted["Depth"],
        reliability=ReliabilityPolicy[wanted["Reliability Policy"].upper().replace(" ", "_")],
        durability=DurabilityPolicy[wanted["Durability Policy"].upper().replace(" ", "_")],
    )


def test_every_rviz_display_is_fed_by_the_graph(graph, outsider, walkers, namespace):
    displays = {display["Class"].split("/")[1]: display for display in RVIZ["Displays"]}
    assert set(displays) == {"Grid", "Map", "TF", "MarkerArray", "Camera"}, "a new display needs its check here"
    fixed_frame = RVIZ["Global Options"]["Fixed Frame"]
    arrays = outsider.collect(MarkerArray, *subscription(displays["MarkerArray"], namespace))
    tf = outsider.collect(TFMessage, "/tf_static", TF_LISTENER)
    topic, profile = subscription(displays["Camera"], namespace)
    pictures = outsider.collect(Image, re.sub(r"\w+/overlay", "cam0/overlay", topic), profile)
    graph(walkers, overrides=["zones.gate={outline: [[4, 4], [5, 4], [5, 5]]}"])
    drawn = outsider.until(lambda: arrays and [m for m in arrays[-1].markers if m.ns == "trails" and len(m.points) > 2])
    markers = [marker for marker in arrays[-1].markers if marker.action == Marker.ADD]
    assert {marker.ns for marker in markers} | {"aircraft"} == set(displays["MarkerArray"]["Namespaces"])
    assert {marker.header.frame_id for marker in markers} == {fixed_frame}
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    assert abs(drawn[0].points[-1].y) == pytest.approx(1.5, abs=0.6)
    for number, frustum in enumerate(marker for marker in markers if marker.ns == "frusta"):
        apex, corner = ([point.x, point.y, point.z] for point in frustum.points[:2])
        assert apex == pytest.approx(ring_camera(number, 4).centre)
        assert ring_camera(number, 4).pixels_per_metre(corner)[0] > 0  # in front of the camera

    grids = outsider.collect(OccupancyGrid, *subscription(displays["Map"], namespace))
    outsider.until(lambda: grids and pictures and len(tf) >= 2)
    assert grids[0].header.frame_id == fixed_frame
    parents = {one.child_frame_id: one.header.frame_id for message in tf for one in message.transforms}
    assert all(parents[parents[f"cam{number}_optical"]] == fixed_frame for number in range(2))
    assert pictures[0].header.frame_id == "cam0_optical"
    outsider.until(
        lambda: [m for array in arrays for m in array.markers if (m.ns, m.action) == ("labels", Marker.DELETE)]
    )


def test_images_lens_and_frames_agree_with_the_calibration(graph, outsider, walkers, namespace):
    kinds = {
        "image_raw": Image,
        "image_raw/compressed": CompressedImage,
        "camera_info": CameraInfo,
        "overlay/image": Image,
        "overlay/camera_info": CameraInfo,
    }
    heard = {topic: outsider.collect(kind, f"{namespace}/cam1/{topic}") for topic, kind in kinds.items()}
    tf = outsider.collect(TFMessage, "/tf_static", TF_LISTENER)
    graph(walkers, {"frame_prefix": "s4/"})
    outsider.until(lambda: all(heard.values()) and len(tf) >= 2)

    camera, info = ring_camera(1, 4), heard["camera_info"][0]
    assert {messages[0].header.frame_id for messages in heard.values()} == {"s4/cam1_optical"}
    assert image_to_array(heard["image_raw"][0]).shape == (*SIZE[::-1], 3)
    assert compressed_to_array(heard["image_raw/compressed"][0]).shape == (*SIZE[::-1], 3)
    assert info.k == pytest.approx(camera.matrix.ravel()) and list(info.d) == pytest.approx(camera.lens.coefficients)
    assert not any(heard["overlay/camera_info"][0].d)

    transforms = {one.child_frame_id: matrix(one) for message in tf for one in message.transforms}
    link, optical = transforms["s4/cam1_link"], transforms["s4/cam1_link"] @ transforms["s4/cam1_optical"]
    np.testing.assert_allclose(np.linalg.inv(optical)[:3], np.c_[camera.rotation, camera.translation], atol=1e-9)
    assert link[:3, 0] == pytest.approx(camera.rotation[2]) and link[2, 2] > 0.9  # x forward, z up


def test_settings_are_parameters_with_descriptors(graph, outsider, walkers, namespace):
    ranged = next(one for one in declarations(MeanVariance.Settings) if isinstance(one.default, float) and one.most)
    name = f"motion.{ranged.name}"
    graph(walkers, overrides=[MEAN_VARIANCE, f"cameras.cam1.pipeline.{name}={ranged.most}"])
    node = f"{namespace}/cam1_tracker"
    (descriptor,) = outsider.call(DescribeParameters, f"{node}/describe_parameters", names=[name]).descriptors
    assert ranged.meaning in descriptor.description and descriptor.floating_point_range[0].to_value == ranged.most
    values = outsider.call(GetParameters, f"{node}/get_parameters", names=[name, "motion.plugin"]).values
    assert (values[0].double_value, values[1].string_value) == (ranged.most, "mean_variance")


def test_a_parameter_of_the_released_subtractor_keeps_that_plugin(graph, outsider, walkers, namespace, tmp_path, capfd):
    (tmp_path / "p.yaml").write_text(f"{namespace}/cam1_tracker: {{ros__parameters: {{motion.threshold: 4.0}}}}")
    graph(walkers, ros_arguments=["--params-file", str(tmp_path / "p.yaml")])
    nodes = (f"{namespace}/cam{number}_tracker/get_parameters" for number in range(2))
    answers = [outsider.call(GetParameters, node, names=["motion.plugin", "motion.threshold"]).values for node in nodes]
    assert [(name.string_value, value.double_value) for name, value in answers] == [("tiled", 3.5), ("adaptive", 4.0)]
    assert "selects the motion plugin 'adaptive'" in capfd.readouterr().err


def test_stopped_camera_is_named_and_the_rest_go_on(graph, outsider, own_walkers, namespace):
    (own_walkers.parent / "boxes.txt").write_text("5,-1,100,100,10,30,1\n")
    short = "cameras.cam1={detections: boxes.txt, fps: 10, calibration: cam1.yaml, size: [320, 240]}"
    status = outsider.collect(msg.Status, f"{namespace}/status")
    diagnostics = outsider.collect(DiagnosticArray, "/diagnostics")
    graph(own_walkers, overrides=[short])

    def states():
        return [camera.state for camera in status[-1].cameras] if status else []

    outsider.until(lambda: states() == [msg.CameraStatus.OK, msg.CameraStatus.DEAD])
    assert stamp_of(status[-1].newest) > stamp_of(status[-1].cameras[1].newest)
    errors = outsider.until(lambda: [s for d in diagnostics for s in d.status if s.level == DiagnosticStatus.ERROR])
    assert (errors[0].hardware_id, errors[0].message) == ("cam1", "dead")
    assert any(stamp_of(one.expiry) > stamp_of(one.header.stamp) for one in status)
    outsider.until(lambda: states() == [msg.CameraStatus.DEAD] * 2 and status[-1].age > 1)
    assert stamp_of(status[-1].expiry) < stamp_of(status[-1].header.stamp)


def test_a_type_in_a_fleet_parameter_that_the_site_lacks_stops_start_up(walkers, new_context, namespace):
    (process,) = launch_plan(load_site(walkers), Options(namespace=namespace, processes=1))
    given = process.parameters | {"fusion.fleet": ["tankr"]}
    overrides = [Parameter(name, value=value) for name, value in given.items()]
    host = Host(["fusion"], context=new_context(), namespace=namespace, parameter_overrides=overrides)
    with pytest.raises(InputError, match=r"fusion\.fleet: there is no model 'tankr'; did you mean 'tanker'"):
        serve([node for node in process.nodes if node.name == "fusion"], host)


def break_plugin(monkeypatch, plugin, method, when):
    """The first instance to be given such an input raises, and stays broken until it is replaced."""
    working, raised = getattr(plugin, method), []

    def failing(self, given, *rest):
        if not raised and when(given):
            raised.append(self)
        if self in raised:
            raise ZeroDivisionError("on purpose")
        return working(self, given, *rest)

    monkeypatch.setattr(plugin, method, failing)


def test_stages_that_raise_are_rebuilt(graph, outsider, walkers, namespace, monkeypatch, tmp_path):
    break_plugin(monkeypatch, MeanVariance, "apply", lambda frame: frame.index >= 20)
    fusion = registry.load("fusion", ROLES["fusion"].default)
    break_plugin(monkeypatch, fusion, "update", lambda instant: instant.cameras[0].view.index >= 22)
    views = [outsider.collect(msg.ObservationArray, f"{namespace}/cam{n}/observations") for n in range(2)]
    diagnostics = outsider.collect(DiagnosticArray, "/diagnostics")
    running = graph(walkers, overrides=[MEAN_VARIANCE], out=tmp_path, exit_at_end=True)
    outsider.until(running.ended)
    assert running.code == 0
    assert sorted(heard[-1].view.resets for heard in views) == [0, 1]
    blamed = {s.name.rpartition("/")[2] for d in diagnostics for s in d.status if "on purpose" in s.message}
    assert blamed in ({"fusion", "cam0_tracker"}, {"fusion", "cam1_tracker"})
    assert json.loads((tmp_path / "summary.json").read_text())["dropped"] >= 2
    assert float((tmp_path / "tracks.csv").read_text().splitlines()[-1].split(",")[0]) > 3.5


def test_lossless_run_fails_rather_than_lose_a_frame(graph, outsider, walkers, monkeypatch, tmp_path):
    break_plugin(monkeypatch, MeanVariance, "apply", lambda frame: frame.index >= 20)
    running = graph(walkers, overrides=[MEAN_VARIANCE], out=tmp_path, lossless=True, exit_at_end=True)
    outsider.until(running.ended)
    assert running.code == 1 and not json.loads((tmp_path / "summary.json").read_text())["complete"]


def test_missing_clock_is_named(graph, outsider, walkers):
    diagnostics = outsider.collect(DiagnosticArray, "/diagnostics")
    graph(walkers, use_sim_time=True)
    outsider.until(lambda: any("nobody publishes /clock" in s.message for d in diagnostics for s in d.status))


def test_remapping_puts_another_node_between_two_of_one_process(graph, outsider, walkers, namespace):
    relay = outsider.node.create_publisher(msg.ObservationArray, f"{namespace}/darkened", 10)

    def darken(message):
        message.view.state = msg.CameraStatus.DARK
        relay.publish(message)

    outsider.node.create_subscription(msg.ObservationArray, f"{namespace}/cam1/observations", darken, 10)
    status = outsider.collect(msg.Status, f"{namespace}/status")
    graph(walkers, ros_arguments=["-r", "fusion:cam1/observations:=darkened"])
    wanted = [msg.CameraStatus.OK, msg.CameraStatus.DARK]
    outsider.until(lambda: len([one for one in status if [c.state for c in one.cameras] == wanted]) >= 2)
