"""Other people's bags and messages: images, boxes, camera_info and tf."""

import itertools
import shutil
import time

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from mcap.writer import Writer
from rclpy.qos import qos_profile_sensor_data
from ros_messages import write_bag
from scenes import AREA, SIZE, figure_box, picture, ring_camera, two_walkers
from sensor_msgs.msg import CameraInfo, Image, RegionOfInterest
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection2D, Detection2DArray, Detection3DArray, ObjectHypothesisWithPose
from visualization_msgs.msg import MarkerArray

from avitrack_ros import msg
from avitrack_ros.cli.main import main
from avitrack_ros.errors import InputError
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.output.reading import read_tracks
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.ros import qos
from avitrack_ros.ros.bags.kinds import class_of
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.bags.storage import Message, Topic
from avitrack_ros.ros.bags.writing import BagWriter
from avitrack_ros.ros.camera_messages import CameraMessages
from avitrack_ros.ros.conversion.cameras import camera_info, camera_transforms, lens_from
from avitrack_ros.ros.conversion.fields import header
from avitrack_ros.ros.encodings import array_to_image
from avitrack_ros.ros.transforms import Transforms
from avitrack_ros.site.loading import load_site

CAMERA = ring_camera(0, 4)
POSE = TFMessage(transforms=camera_transforms(CAMERA, 0, "apron", "mast", "eye"))
INFO = camera_info(CAMERA, SIZE, header(0, "eye"))
START = 1_700_000_000 * SECOND


def image_at(time_s, stamp):
    return array_to_image(picture(CAMERA, two_walkers(time_s), noise_seed=round(10 * time_s) + 9), header(stamp, "eye"))


def boxes_at(time_s, stamp):
    """The walkers, a dog, and a box that is no number."""
    message = Detection2DArray(header=header(stamp, "eye"))
    found = [(figure_box(CAMERA, *place), "person") for place in two_walkers(time_s).values()]
    for (left, top, width, height), label in [*found, (figure_box(CAMERA, 0, 3.5), "dog"), ([np.nan] * 4, "person")]:
        one = Detection2D(results=[ObjectHypothesisWithPose()])
        one.results[0].hypothesis.class_id, one.results[0].hypothesis.score = label, 0.9
        one.bbox.center.position.x, one.bbox.center.position.y = float(left + width / 2), float(top + height / 2)
        one.bbox.size_x, one.bbox.size_y = float(width), float(height)
        message.detections.append(one)
    return message


KINDS = {"source": (Image, image_at), "detections": (Detection2DArray, boxes_at)}


def site_on_topics(folder, key):
    camera = {key: "topic:/gate/data", "camera_info": "/gate/camera_info"}
    camera |= {"detection_labels": "person", "detection_class": "person"} if key == "detections" else {}
    (folder / "site.yaml").write_text(yaml.safe_dump({"area": AREA, "cameras": {"gate": camera}}))
    return folder / "site.yaml"


@pytest.mark.parametrize("key", KINDS)
def test_a_bags_topics_are_tracked_with_the_calibration_in_it(tmp_path, key):
    messages = [
        (START + n * SECOND // 10, "/gate/data", KINDS[key][1](n / 10, START + n * SECOND // 10)) for n in range(40)
    ]
    bag = write_bag(
        tmp_path / "bag", [(START, "/tf_static", POSE), (START + SECOND, "/gate/camera_info", INFO), *messages]
    )
    site = site_on_topics(tmp_path, key)
    assert main(["replay", str(bag), "--site", str(site), "--to", "3", "--out", str(tmp_path / "out")]) == 0
    time_s, last = list(read_tracks(tmp_path / "out/tracks.csv").items())[-1]
    assert time_s == START / SECOND + 3
    assert sorted((row.x, row.y) for row in last) == pytest.approx(np.array(sorted(two_walkers(3).values())), abs=0.5)


@pytest.mark.parametrize(
    ("others", "topic", "cause"),
    [
        ({"/tf_static": POSE, "/gate/camera_info": INFO}, "/gate/date", "holds no images on /gate/data; did you mean"),
        ({"/gate/camera_info": INFO}, "/gate/data", "tf does not lead from 'apron' to 'eye'"),
        ({"/tf_static": POSE, "/gate/camera_info": CameraInfo(width=320, height=240)}, "/gate/data", "not calibrated"),
    ],
)
def test_what_a_bag_lacks_is_named(tmp_path, capsys, others, topic, cause):
    write_bag(tmp_path / "bag", [(START, *item) for item in (*others.items(), (topic, image_at(0, START)))])
    assert main(["check", str(site_on_topics(tmp_path, "source")), "--set", "bag=bag"]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("key", "composed"), [pytest.param("source", False, marks=pytest.mark.lengthy), ("detections", True)]
)
@pytest.mark.thorough
def test_a_live_camera_is_calibrated_by_camera_info_and_tf(avitrack, outsider, namespace, tmp_path, key, composed):
    (kind, make), numbers, node = KINDS[key], itertools.count(), outsider.node
    data, info = (
        node.create_publisher(k, t, qos_profile_sensor_data)
        for k, t in ((kind, "/gate/data"), (CameraInfo, "/gate/camera_info"))
    )
    node.create_timer(
        0.1, lambda: (data.publish(make(next(numbers) / 10 % 6 - 0.5, time.time_ns())), info.publish(INFO))
    )
    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    diagnostics = outsider.collect(DiagnosticArray, "/diagnostics")
    avitrack(
        "run", site_on_topics(tmp_path, key), "--namespace", namespace, "--composed" if composed else "--no-composed"
    )
    outsider.until(
        lambda: any("gate is not calibrated: tf" in s.message for one in diagnostics for s in one.status), 90
    )
    node.create_publisher(TFMessage, "/tf_static", qos.LATCHED).publish(POSE)
    places = outsider.until(lambda: [t.pose.pose.position for m in tracks for t in m.tracks if t.state == t.CONFIRMED])
    assert abs(places[0].y) == pytest.approx(1.5, abs=0.6)

    frames, markers = (
        outsider.collect(TFMessage, "/tf_static", qos.ALL_LATCHED),
        outsider.collect(MarkerArray, f"{namespace}/markers"),
    )
    (ours,) = outsider.until(lambda: [message for message in frames if message != POSE])
    tf = Transforms()
    tf.take(ours)  # the frame that RViz's Camera display needs, and none of the driver's
    assert [one.child_frame_id for one in ours.transforms] == ["gate_optical"]
    assert tf.between("apron", "gate_optical")[:3] == pytest.approx(np.c_[CAMERA.rotation, CAMERA.translation])
    frusta = outsider.until(lambda: [one for array in markers for one in array.markers if one.ns == "frusta"])
    assert frusta[0].header.frame_id == "gate_optical"


@pytest.mark.parametrize("topic", ["image_rect", "image_raw"])
def test_the_second_camera_of_a_stereo_pair_lies_a_baseline_from_the_frame_that_it_names(tmp_path, topic):
    site = load_site(site_on_topics(tmp_path, "source"), [f"cameras.gate.source=topic:/gate/{topic}"])
    messages, info = CameraMessages(site.cameras["gate"], "apron"), camera_info(CAMERA, SIZE, header(0, "eye"))
    info.p[3] = -0.5 * info.p[0]
    for name, message in (("/gate/camera_info", info), ("/tf_static", POSE)):
        messages.wanted[name][1](message)
    model = messages.frame(START, 0, image_at(0, START)).model
    assert model.centre == pytest.approx(CAMERA.centre + 0.5 * CAMERA.rotation[0])


@pytest.mark.parametrize(("encoding", "named"), [("ros1", "ROS 1"), ("json", "'json'")])
@pytest.mark.parametrize("beside_ros_2", [False, True])
def test_another_encoding_in_an_mcap_file_is_named(tmp_path, capsys, encoding, named, beside_ros_2):
    with (tmp_path / "old.mcap").open("wb") as file:
        (writer := Writer(file)).start()
        schema = writer.register_schema("sensor_msgs/Image", "ros1msg", b"")
        for topic, code in [("/gate/data", encoding), *[("/other", "cdr")] * beside_ros_2]:
            writer.add_message(writer.register_channel(topic, code, schema), START, b"{}", START)
        writer.finish()
    words = ["--site", str(site_on_topics(tmp_path, "source")), "--out", str(tmp_path / "out")]
    assert main(["replay", str(tmp_path / "old.mcap"), *words]) == 2
    assert named in capsys.readouterr().err.splitlines()[-1]


def test_binning_and_a_region_of_interest_move_each_pixel_as_they_should():
    info = camera_info(CAMERA, SIZE, header(0, "eye"))
    info.binning_x, info.binning_y, info.roi = 2, 4, RegionOfInterest(x_offset=40, y_offset=20, width=200, height=160)
    lens, _ = lens_from(info, rectified=False)
    model, point = Camera(lens.size, lens.matrix, lens.lens, CAMERA.rotation, CAMERA.translation), (1, 2, 0)
    assert model.size == (100, 40)
    assert model.project(point) + 0.5 == pytest.approx((CAMERA.project(point) + 0.5 - (40, 20)) / (2, 4))


@pytest.mark.parametrize(
    ("kind", "digest"),
    [
        (Detection2DArray, "214274120007f4a683866481336b70310268cfa107aebe9d594a6acf75bda968"),
        (Detection3DArray, "793f5eab9595ac1c0da07873cc859db42eae51f0ee76056db8562515d830e018"),
    ],
)
def test_detection_messages_have_the_real_type_hashes(outsider, namespace, kind, digest):
    outsider.node.create_publisher(kind, f"{namespace}/boxes", 1)
    (publisher,) = outsider.until(lambda: outsider.node.get_publishers_info_by_topic(f"{namespace}/boxes"))
    assert str(publisher.topic_type_hash) == f"RIHS01_{digest}"


def test_rosbag2s_own_bags_give_their_true_counts(data):
    for folder in (data / "bags").iterdir():
        bag, metadata = Bag(folder), folder / "metadata.yaml"
        true = (
            yaml.safe_load(metadata.read_text())["rosbag2_bagfile_information"]["message_count"]
            if metadata.exists()
            else 3177
        )
        assert bag.counts.total() == len(list(bag.messages(bag.topics))) == true, folder


@pytest.mark.parametrize("kept", [0.0, 0.3, 0.7, 0.99])
def test_a_file_that_is_cut_short_is_read_as_far_as_it_goes(tmp_path, kept):
    writer = BagWriter(tmp_path, {"/a": Topic("std_msgs/msg/String")})
    for number in range(100):
        writer.write(Message(number, "/a", np.random.default_rng(number).bytes(2000)))
        writer.flush()
    path = tmp_path / "recording_0.mcap"
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    bag = Bag(tmp_path)
    assert bag.counts.total() == pytest.approx(100 * kept, abs=2) and "cut short" in bag.doubts()[0]


@pytest.mark.parametrize("ours", [True, False])
def test_a_bag_is_read_whole_and_added_to_wherever_its_metadata_is_cut(tmp_path, ours):
    def add(number):
        writer = BagWriter(tmp_path, {"/a": Topic("std_msgs/msg/String")})
        writer.write(Message(number, "/a", b"data"))
        writer.flush(finish=True)

    for number in range(3):
        add(number)
    if ours:
        (tmp_path / "avitrack.yaml").write_text("namespace: /a")
    whole = (metadata := tmp_path / "metadata.yaml").read_bytes()
    for cut in [*(whole[:length] for length in range(0, len(whole), 7)), bytes(500)]:
        metadata.write_bytes(cut)
        assert Bag(tmp_path).counts == {"/a": 3}, cut
    assert "metadata.yaml" in Bag(tmp_path).doubts()[0]
    (tmp_path / "recording_3.mcap").write_bytes(bytes(4096))
    add(4)
    metadata.unlink()
    add(5)
    assert yaml.safe_load(metadata.read_text())["rosbag2_bagfile_information"]["message_count"] == 5
    assert Bag(tmp_path).counts == {"/a": 5}


@pytest.mark.parametrize(("name", "cause"), [("a.mcap", "not an MCAP"), ("a.db3", "not a bag"), ("a.bag", "ROS 1")])
def test_a_file_that_is_no_bag_is_refused(tmp_path, name, cause):
    shutil.copy(__file__, tmp_path / name)
    with pytest.raises(InputError, match=cause):
        Bag(tmp_path / name)


def test_a_type_in_a_bag_imports_nothing_but_messages(capsys):
    assert class_of("this/msg/Poem") is class_of("std_msgs/msg/Nothing") is None
    assert not capsys.readouterr().out
