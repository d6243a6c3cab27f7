"""Records come back from the wire exactly as they went."""

from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from scenes import ring_camera
from tf2_msgs.msg import TFMessage

from avitrack_ros.geometry.lens import Lens
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.event import Event
from avitrack_ros.records.frame import Detections, Frame
from avitrack_ros.records.hypothesis import Crop, Hypothesis
from avitrack_ros.records.image_track import GroundState, ImageTrack, ImageTracks
from avitrack_ros.records.observation import Observation, Observations
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.records.track import FootprintPart, Track, Tracks, TrackState
from avitrack_ros.records.view import CameraState, View
from avitrack_ros.ros.conversion.detector import results_from, results_message
from avitrack_ros.ros.conversion.events import event_message
from avitrack_ros.ros.conversion.frames import detections_from, detections_message, frame_from, frame_message
from avitrack_ros.ros.conversion.image_tracks import image_tracks_from, image_tracks_message
from avitrack_ros.ros.conversion.observations import observations_from, observations_message
from avitrack_ros.ros.conversion.observations_wire import observations_from_wire, observations_to_wire, stamp_on_wire
from avitrack_ros.ros.conversion.tracks import tracks_from, tracks_message

random = np.random.default_rng(0).random
STAMP = 1_798_168_784_678_789_711
OUTLINE = Silhouette.of(np.pad(random((7, 5)) > 0.5, 130), -1, 4, 2)  # with short and long runs
GROUND = GroundState(random(2), random((2, 2)), random(2), random((2, 2)))
MODEL = replace(ring_camera(3), lens=Lens("tsai", (0.123,)))
VIEW = View("north", STAMP, 17, (320, 240), 80_000_001, MODEL, CameraState.DARK, 3, OUTLINE)
HYPOTHESIS = Hypothesis(STAMP - 7, "tanker", random(3), random((3, 3)), random(2), 0.61, True)
CROP = Crop(random(4), (random((5, 7, 3)) * 255).astype(np.uint8))
IMAGE_TRACK = ImageTrack(
    *(5, random(4), random(2), 0.1, True, True, True, OUTLINE, np.arange(250, 256, dtype=np.uint8), random(5), GROUND),
    *(CROP, HYPOTHESIS, HYPOTHESIS),
)
OBSERVATION = Observation(IMAGE_TRACK, GROUND, random(5), 0.7, 1.9, (HYPOTHESIS, replace(HYPOTHESIS, joints=random(0))))
TRACK = Track(
    *(2**53 + 1, TrackState.PARKED, random(2), random(2), random((4, 4)), 7.1, 0.3, 4.1, 2.1, 1.1, random(5), 0.9),
    *(STAMP - 1, ("north", "south"), (FootprintPart(random((5, 2)), 0.1, 2.3),), "tug", 8, 0.3),
)
BARE_VIEW = View("gate", -1, 0, (16, 16), 1, None)


def assert_same(left, right):
    if is_dataclass(left):
        for field in fields(left):
            assert_same(getattr(left, field.name), getattr(right, field.name))
    elif isinstance(left, tuple):
        for pair in zip(left, right, strict=True):
            assert_same(*pair)
    elif isinstance(left, np.ndarray):
        np.testing.assert_array_equal(left, right, strict=True)
    else:
        assert left == right


@pytest.mark.parametrize("example", [VIEW, HYPOTHESIS, IMAGE_TRACK, OBSERVATION, TRACK])
def test_examples_leave_no_field_at_its_default(example):
    """So a field that is added to a record, and not to its message, fails the round trip."""
    unset = {field.name for field in fields(example) if getattr(example, field.name) is field.default}
    assert unset <= {"impairments"}  # which diagnostics carry; see test_blindness.py


@pytest.mark.parametrize(
    ("record", "there", "back"),
    [
        (Frame(STAMP, 3, (random((6, 5, 3)) * 255).astype(np.uint8)[:, ::2]), frame_message, frame_from),
        (Frame(0, 0, (random((6, 5)) * 65535).astype(np.uint16)), frame_message, frame_from),
        (Detections(STAMP, 2, (64, 48), random((3, 4)), random(3), "person"), detections_message, detections_from),
        (Detections(0, 0, (64, 48), random((0, 4)), random(0), None), detections_message, detections_from),
        (ImageTracks(VIEW, (IMAGE_TRACK,)), image_tracks_message, image_tracks_from),
        (ImageTracks(BARE_VIEW, (ImageTrack(1, random(4), None, 1, False),)), image_tracks_message, image_tracks_from),
        (Observations(VIEW, (OBSERVATION, OBSERVATION)), observations_message, observations_from),
        (Tracks(STAMP, (TRACK,)), lambda tracks, frame: tracks_message(tracks, frame, 0), tracks_from),
    ],
)
def test_round_trip_is_exact(record, there, back):
    message = there(record, "apron")
    assert_same(record, back(deserialize_message(serialize_message(message), type(message))))


PLAIN = replace(OBSERVATION, track=replace(IMAGE_TRACK, crop=None, presumed=None, fit=None), hypotheses=())
BARE = replace(PLAIN, track=ImageTrack(2**63, random(4), None, 1, False))


@pytest.mark.parametrize("frame_id", ["", "a", "ab", "abc", "apron", "vorfeld/süd"])
@pytest.mark.parametrize(
    "record",
    [
        Observations(BARE_VIEW, ()),
        Observations(VIEW, (PLAIN, BARE, PLAIN)),
        Observations(replace(VIEW, model=ring_camera(1), verified=None, camera="süd"), (BARE,)),
        Observations(VIEW, (PLAIN, OBSERVATION)),
        Observations(VIEW, (replace(PLAIN, hypotheses=(HYPOTHESIS,)), PLAIN)),
    ],
)
def test_observations_on_the_wire_are_those_that_rclpy_reads_and_writes(record, frame_id):
    """Names of every length move the fields after them through every alignment."""
    message = observations_message(record, frame_id)
    ours, theirs = observations_to_wire(record, frame_id), serialize_message(message)
    assert repr(deserialize_message(ours, type(message))) == repr(message)
    for data in (ours, theirs):
        assert_same(record, observations_from_wire(data))
        assert stamp_on_wire(data) == record.view.stamp


def test_plain_observations_need_no_message_objects(monkeypatch):
    for name in ("serialize_message", "deserialize_message"):
        monkeypatch.delattr(f"avitrack_ros.ros.conversion.observations_wire.{name}")
    record = Observations(VIEW, (PLAIN, BARE))
    assert_same(record, observations_from_wire(observations_to_wire(record, "apron")))


def test_a_detectors_results_come_back_exactly():
    found = Spotted(random(4), 0.31, "aircraft")
    results = (DetectorResult(STAMP - 5, random(4), 0.7, (found, found)), DetectorResult(0, random(4), 2.0, ()))
    message = results_message(results, STAMP, "north_optical")
    assert_same(results, results_from(deserialize_message(serialize_message(message), type(message))))


def test_pose_and_twist_say_what_the_track_says():
    (message,) = tracks_message(Tracks(STAMP, (TRACK,)), "apron", 0).tracks
    turn = message.pose.pose.orientation
    assert np.exp(2j * np.arctan2(turn.z, turn.w)) == pytest.approx(np.exp(1j * TRACK.heading))
    assert (message.pose.covariance.reshape(6, 6)[:2, :2] == TRACK.covariance[:2, :2]).all()
    assert (message.twist.covariance.reshape(6, 6)[:2, :2] == TRACK.covariance[2:, 2:]).all()
    assert message.twist.covariance[-1] > 1000  # the rate of turn is not estimated


def test_tf_message_has_the_real_type_hash(outsider):
    outsider.node.create_publisher(TFMessage, "/tf", 1)
    (publisher,) = outsider.until(lambda: outsider.node.get_publishers_info_by_topic("/tf"))
    assert str(publisher.topic_type_hash) == "RIHS01_e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087"


def test_an_event_with_whole_numbers_can_be_published():
    message = event_message(Event(1, "milestone", "off_block", position=(1, 2), value=3, confidence=1), "apron", 0)
    assert {type(message.value), type(message.confidence), type(message.position.x)} == {float}
