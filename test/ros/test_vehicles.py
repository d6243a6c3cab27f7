"""What a vehicle can ask for: a verdict on its path, tracks on tf, and Autoware's objects."""

import json
import math
import shlex
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import pytest
from clean_shell import shell
from geometry_msgs.msg import Point32, Polygon, PoseStamped
from ground_tracks import standing, tracks_at
from nav_msgs.msg import Path as PathMessage
from scenes import write_site
from tf2_msgs.msg import TFMessage

from avitrack_ros import msg, srv
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.records.track import TrackState
from avitrack_ros.ros.conversion.fields import header, stamp_of
from avitrack_ros.ros.conversion.guidance import track_transforms
from avitrack_ros.ros.rotations import heading_of, quaternion_from_heading

GUIDED = ["starts_empty=true", "guidance.replayed=true", "vehicles.robot={length: 1, width: 1, height: 1.8}"]
DATUM = "datum={latitude: 50, longitude: 8, origin: [100, 50], heading_deg: 90}"
SQUARE = Polygon(points=[Point32(x=x, y=y) for x, y in ((0.5, 0.5), (0.5, -0.5), (-0.5, -0.5), (-0.5, 0.5))])
Answer = srv.CheckPath.Response


@pytest.fixture(scope="module")
def standing_person(tmp_path_factory):
    """Someone walks to the origin, and stays there until the files end."""

    def arrives(time_s):
        return {0: (0, min(1.3 * time_s - 3.9, 0))} if time_s > 1 else {}

    return write_site(tmp_path_factory.mktemp("person"), duration_s=14, script=arrives)


def path(frame, *places, heading=0.0):
    poses = [PoseStamped() for _ in places]
    for one, (x, y) in zip(poses, places, strict=True):
        one.pose.position.x, one.pose.position.y, one.pose.orientation = (
            float(x),
            float(y),
            quaternion_from_heading(heading),
        )
    return PathMessage(header=header(0, frame), poses=poses)


def test_a_path_is_clear_blocked_or_unknown_until_the_answer_expires(graph, outsider, standing_person, namespace):
    def ask(asked, vehicle="robot/", **more):
        return outsider.call(srv.CheckPath, f"{namespace}/{vehicle}check_path", path=asked, duration=0.5, **more)

    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    graph(standing_person, overrides=[*GUIDED, DATUM])
    (person,) = outsider.until(lambda: [t for m in tracks[-1:] for t in m.tracks if abs(t.pose.pose.position.y) < 0.2])
    open_ground = path("apron", (-2, -3), (2, -3))
    clear = outsider.until(lambda: (answer := ask(open_ground)).state == Answer.CLEAR and answer)
    assert clear.clear_distance == 4 and 0 < stamp_of(clear.expiry) - stamp_of(clear.header.stamp) < SECOND

    blocked = ask(path("map", (100, 46), (100, 52), heading=math.pi / 2), vehicle="", footprint=SQUARE)
    assert (blocked.state, blocked.track, blocked.header.frame_id) == (Answer.BLOCKED, person.id, "map")
    assert (blocked.position.x, blocked.position.y) == pytest.approx((100, 50), abs=1) and blocked.clear_distance < 3.5
    leaving = path("apron", (0, 0), (0, -1))
    assert ask(leaving, sight=2.0).state == Answer.BLOCKED
    assert ask(leaving, from_here=True).state == Answer.UNKNOWN  # it hides the ground around it
    assert ask(leaving, from_here=True, sight=2.0).state == Answer.CLEAR
    for wrong, cause in ((ask(path("odom", (0, 0))), "'odom' is neither"), (ask(open_ground, ""), "footprint")):
        assert wrong.state == Answer.UNKNOWN and cause in wrong.reason and not stamp_of(wrong.expiry)

    lapsed = outsider.until(lambda: "no recent data" in (answer := ask(open_ground)).reason and answer)
    assert lapsed.state == Answer.UNKNOWN and stamp_of(clear.expiry) < time.time_ns()


def test_replayed_data_clears_no_path_and_moves_no_frame(graph, outsider, walkers, namespace):
    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    graph(walkers, overrides=["starts_empty=true", "guidance.frames=true"])
    outsider.until(lambda: tracks)
    answer = outsider.call(srv.CheckPath, f"{namespace}/check_path", path=path("apron", (0, -4)), footprint=SQUARE)
    assert answer.state == Answer.UNKNOWN and "replayed" in answer.reason and not outsider.node.count_publishers("/tf")


def test_aircraft_and_vehicles_get_frames_and_people_and_guesses_do_not():
    guess = standing(4, (9, 9), "vehicle", state=TrackState.TENTATIVE)
    tracks = tracks_at(
        2, standing(1, (0, 20), "aircraft", heading=-1.5), standing(2, (5, 1), "vehicle"), standing(3, (1, 1)), guess
    )
    frames = {one.child_frame_id: one for one in track_transforms(tracks, 1, "apron", "s4_")}
    assert set(frames) == {"s4_aircraft", "s4_aircraft_1", "s4_vehicle_2"}
    aircraft = frames["s4_aircraft"]
    assert (aircraft.header, aircraft.transform.translation.y) == (header(2 * SECOND, "apron"), 20)
    assert heading_of(aircraft.transform.rotation) == pytest.approx(-1.5)


@pytest.mark.parametrize("wanted", [True, False])
def test_frames_are_sent_on_request(graph, outsider, walkers, namespace, wanted):
    frames, tracks = outsider.collect(TFMessage, "/tf"), outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    graph(walkers, overrides=[*GUIDED, f"guidance.frames={wanted}"])
    outsider.call(srv.DeclareObject, f"{namespace}/declare_object", subtype="baggage_tug", x=0.0, y=4.0)
    (tug,) = outsider.until(lambda: [t for m in tracks[-1:] for t in m.tracks if t.subtype and t.state != t.TENTATIVE])
    assert outsider.node.count_publishers("/tf") == wanted
    if wanted:
        (frame,) = outsider.until(lambda: frames)[-1].transforms
        assert frame.child_frame_id == f"vehicle_{tug.id}" and frame.transform.translation.y == pytest.approx(4, abs=1)


AUTOWARE_FIELDS = {
    "ObjectClassification": "uint8 UNKNOWN=0; uint8 CAR=1; uint8 TRUCK=2; uint8 BUS=3; uint8 TRAILER=4; "
    "uint8 PEDESTRIAN=7; uint8 label; float32 probability",
    "Shape": "uint8 BOUNDING_BOX=0; uint8 POLYGON=2; uint8 type; geometry_msgs/Polygon footprint; "
    "geometry_msgs/Vector3 dimensions",
    "PredictedPath": "geometry_msgs/Pose[] path; builtin_interfaces/Duration time_step; float32 confidence",
    "PredictedObjectKinematics": "geometry_msgs/PoseWithCovariance initial_pose_with_covariance; "
    "geometry_msgs/TwistWithCovariance initial_twist_with_covariance; "
    "geometry_msgs/AccelWithCovariance initial_acceleration_with_covariance; PredictedPath[] predicted_paths",
    "PredictedObject": "unique_identifier_msgs/UUID object_id; float32 existence_probability; "
    "ObjectClassification[] classification; PredictedObjectKinematics kinematics; Shape shape",
    "PredictedObjects": "std_msgs/Header header; PredictedObject[] objects",
}
AUTOWARE_HASH = "RIHS01_b63151309c3323bb6e3f09c54b3358aa53a8e66937a1cde15c5d5ede1ef80a08"
"""Of PredictedObjects in autoware_perception_msgs 1.12.0."""


@pytest.fixture
def autoware(tmp_path, dds):
    """The variables of an environment with messages that are Autoware's on the wire, since PyPI has none."""
    support, package = Path(__file__).parents[2] / "support", tmp_path / "source/package"
    (package / "msg").mkdir(parents=True)
    for name, fields in AUTOWARE_FIELDS.items():
        (package / f"msg/{name}.msg").write_text(fields.replace("; ", "\n"))
    needed, files = "geometry_msgs std_msgs unique_identifier_msgs", " ".join(f"msg/{n}.msg" for n in AUTOWARE_FIELDS)
    for name in ("package.xml", "CMakeLists.txt"):
        text = (support / "tf2_msgs" / name).read_text().replace("tf2_msgs", "autoware_perception_msgs")
        text = text.replace("include(..", f"find_package(unique_identifier_msgs REQUIRED)\ninclude({support}")
        (package / name).write_text(
            text.replace("msg/TFMessage.msg DEPENDENCIES geometry_msgs", f"{files} DEPENDENCIES {needed}")
        )
    options = f"-G Ninja -Wno-dev -DBUILD_TESTING=OFF -DPython3_EXECUTABLE={shlex.quote(sys.executable)}"
    build = f"cmake -S {package} -B build {options} -DCMAKE_INSTALL_PREFIX=install; cmake --build build -t install"
    prefixes = dict.fromkeys(("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH"), sys.prefix)
    shell(build, tmp_path, PATH=f"{sysconfig.get_path('scripts')}:{dds['PATH']}", **prefixes)
    (modules,) = tmp_path.glob("install/lib/python3*/site-packages")
    return dds | {"PYTHONPATH": str(modules), "LD_LIBRARY_PATH": f"{tmp_path}/install/lib:{dds['LD_LIBRARY_PATH']}"}


@pytest.mark.lengthy
@pytest.mark.thorough
@pytest.mark.timeout(600)
def test_autoware_gets_predicted_objects_in_its_map_frame(autoware, walkers, namespace):
    sets = [f"--set={one}" for one in (*GUIDED, DATUM, "cameras.cam0.fps=5", "cameras.cam1.fps=5")]
    command = [sys.executable, "-m", "avitrack_ros.cli.main", "run", walkers, "--namespace", namespace, *sets]
    listener = [
        sys.executable,
        Path(__file__).parents[1] / "autoware_listener.py",
        f"{namespace}/robot/predicted_objects",
    ]
    with subprocess.Popen(command, env=autoware):
        heard = json.loads(subprocess.check_output(listener, env=autoware, timeout=120))
    assert heard["hash"] == AUTOWARE_HASH and heard["frame"] == "map"
    walker = max(heard["live"], key=lambda one: one["start"][0])  # at y = -1.5 in the site, walking along its x
    assert walker["label"] == 7 and walker["start"][0] == pytest.approx(101.5, abs=0.6) and walker["step_s"] == 0.5
    assert walker["steps"] == 11 and walker["end"][1] - walker["start"][1] == pytest.approx(5 * 0.65, abs=1.2)

    engines, (truck,) = heard["made"][:2], heard["made"][2:]
    assert [one["start"] for one in engines] == [pytest.approx([100 - y, 50]) for y in (5, -5)]
    assert {(one["label"], one["corners"]) for one in engines} == {(0, 4)} and engines[0]["id"] != engines[1]["id"]
    assert truck["label"] == 2 and truck["size"] == pytest.approx([8, 2.5, 3])
    assert truck["velocity"] == pytest.approx([2, 0], abs=1e-6) and truck["end"] == pytest.approx([100 - 30, 50 + 10])
