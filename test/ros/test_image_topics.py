"""Cameras whose frames come from someone else's driver."""

import time

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import QoSProfile, qos_profile_sensor_data
from ros_messages import drive
from scenes import ring_camera
from sensor_msgs.msg import CompressedImage

from avitrack_ros import msg


def on_topics(*topics):
    return [f"cameras.cam{number}.source=topic:{topic}" for number, topic in enumerate(topics)]


def warning(outsider, diagnostics, words):
    return outsider.until(lambda: [s.message for d in diagnostics for s in d.status if words in s.message])[-1]


def test_late_drivers_of_either_reliability_are_tracked(graph, outsider, walkers, namespace):
    def truncate_some(index, message):
        if index % 10 == 9:
            message.data = message.data[:-7]

    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    status = outsider.collect(msg.Status, f"{namespace}/status")
    diagnostics = outsider.collect(DiagnosticArray, "/diagnostics")
    graph(walkers, overrides=on_topics("/left/image", "/right/compressed"))
    outsider.until(lambda: status)
    large = ring_camera(0, 4).scaled((720, 540))  # beyond Fast DDS's own shared-memory segment
    drive(outsider.node, "/left/image", large, qos_profile_sensor_data, spoil=truncate_some)
    drive(outsider.node, "/right/compressed", ring_camera(1, 4), QoSProfile(depth=5), CompressedImage)

    seen = outsider.until(lambda: [t for message in tracks for t in message.tracks if len(t.cameras) == 2])
    assert abs(seen[0].pose.pose.position.y) == pytest.approx(1.5, abs=0.6)
    assert tracks[-1].mode == msg.TrackArray.LIVE
    assert "cam0" in warning(outsider, diagnostics, "bad image")


def test_misspelt_topic_and_zero_stamps_are_named(graph, outsider, walkers):
    diagnostics = outsider.collect(DiagnosticArray, "/diagnostics")
    drive(outsider.node, "/left/image", ring_camera(0, 4), 5, stamp=lambda: 0)
    graph(walkers, overrides=on_topics("/left/image", "/left/imgae"))
    assert "/left/image" in warning(outsider, diagnostics, "nobody publishes images on /left/imgae")
    assert "cam0" in warning(outsider, diagnostics, "zero or repeated stamps")


def test_stamping_on_arrival_and_a_duration(graph, outsider, walkers, namespace):
    """The run outlasts discovery, which can wait for a participant's next announcement. They come every 3 s."""
    heard = outsider.collect(msg.ObservationArray, f"{namespace}/cam0/observations")
    drive(outsider.node, "/left/image", ring_camera(0, 4), 5, stamp=lambda: 0)
    running = graph(
        walkers, {"stamp_on_arrival": True}, overrides=on_topics("/left/image"), duration_s=6, exit_at_end=True
    )
    outsider.until(running.ended)
    assert running.code == 0 and abs(heard[-1].header.stamp.sec - time.time()) < 60
