"""Recording, replay and play, as a user does them."""

import csv
import os
import resource
import shutil
import signal
import subprocess
import sys
from itertools import pairwise

import pytest
import yaml
from mcap.reader import make_reader
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import MarkerArray

from avitrack_ros import msg
from avitrack_ros.cli.main import main
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.bags.storage import Message, Topic
from avitrack_ros.ros.bags.writing import BagWriter
from avitrack_ros.ros.conversion.fields import stamp_of

WITHOUT_US = """
import sys
from pathlib import Path
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
for path in sorted(Path(sys.argv[1]).glob("*.mcap")):
    reader = make_reader(path.open("rb"), decoder_factories=[DecoderFactory()])
    for _, channel, _, message in reader.iter_decoded_messages():
        print(channel.topic, *(f"{track.pose.pose.position.x:z.3f}" for track in getattr(message, "tracks", ())))
assert not any(name.startswith(("avitrack", "rclpy")) for name in sys.modules)
"""


def rows(folder):
    with (folder / "tracks.csv").open() as file:
        return list(csv.DictReader(file))


def replay(bag, out, *words):
    assert main(["replay", str(bag), "--out", str(out), *words]) == 0
    return rows(out)


@pytest.fixture(scope="module")
def recorded(dds, walkers, tmp_path_factory):
    """A folder with `bag` and `out`, from a lossless run of a site that is gone."""
    folder = tmp_path_factory.mktemp("récording 1")
    site = shutil.copytree(walkers.parent, folder / "site") / "site.yaml"
    words = ["run", site, "--lossless", "--out", folder / "out", "--record", folder / "first", "--record-images"]
    subprocess.run([sys.executable, "-m", "avitrack_ros.cli.main", *words], env=dds, check=True, timeout=110)
    shutil.rmtree(site.parent)
    (folder / "first").rename(folder / "bag")
    return folder


def test_a_bag_that_was_sent_elsewhere_replays_to_the_same_tracks(recorded, tmp_path):
    assert replay(recorded / "bag", tmp_path) == rows(recorded / "out") != []


@pytest.mark.lengthy
def test_a_live_run_replays_to_the_same_tracks_under_ids_from_one(avitrack, walkers, tmp_path):
    slowed = [f"--set=cameras.cam{number}.fps=4" for number in range(2)]
    for attempt in map(str, range(3)):  # the claim is about runs that dropped nothing
        out, bag = tmp_path / attempt / "out", tmp_path / attempt / "bag"
        output, _ = avitrack("run", walkers, *slowed, "--duration", 5, "--out", out, "--record", bag).communicate(
            timeout=100
        )
        if "dropped 0." in output:
            break
    live, again = rows(out), replay(bag, tmp_path / "again")
    first = int(live[0]["id"]) - int(again[0]["id"])
    assert [row | {"id": str(int(row["id"]) - first)} for row in live] == again
    assert len(again) > 20 and int(again[0]["id"]) < 5


def test_the_mcap_libraries_decode_it_without_our_package(recorded):
    lines = subprocess.check_output([sys.executable, "-c", WITHOUT_US, recorded / "bag"], text=True).splitlines()
    about = yaml.safe_load((recorded / "bag/metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert len(lines) == about["message_count"]
    topics = {line.split()[0].rpartition("/")[2] for line in lines}
    assert topics >= {"tracks", "observations", "camera_info", "tf_static", "compressed", "status"}
    assert {row["x"] for row in rows(recorded / "out")} <= {x for line in lines for x in line.split()[1:]}


def test_a_time_range_and_changed_settings(recorded, tmp_path):
    part = replay(recorded / "bag", tmp_path, "--from", "1", "--to", "2.5", "--set", "area=[[-5,0],[5,0],[5,5],[-5,5]]")
    assert 1 <= float(part[0]["time"]) < 1.5 and float(part[-1]["time"]) == 2.5
    assert all(float(row["y"]) > 0 for row in part)


@pytest.mark.parametrize("change", ["pipeline.tracker.window=11", "pipeline.classifier.plugin=size_speed"])
def test_a_cameras_own_stages_run_again(recorded, tmp_path, capsys, change):
    again = replay(recorded / "bag", tmp_path, "--set", change)
    assert ("from the pictures" in capsys.readouterr().out) == ("tracker" in change)
    assert len(again) == pytest.approx(len(rows(recorded / "out")), rel=0.15)


def test_what_cannot_be_done_says_why_and_harms_nothing(recorded, walkers, tmp_path, capsys):
    before = sorted((recorded / "bag").rglob("*"))
    assert main(["run", str(walkers), "--record", str(recorded / "bag")]) == 2
    assert main(["replay", str(recorded / "bag"), "--out", str(tmp_path), "--from", "60"]) == 2
    errors = capsys.readouterr().err
    assert "folder of its own" in errors and "which runs from" in errors
    assert sorted((recorded / "bag").rglob("*")) == before


@pytest.mark.lengthy
@pytest.mark.thorough
def test_after_a_kill_the_bag_opens_and_the_next_process_adds_to_it(avitrack, outsider, walkers, namespace, tmp_path):
    def written():
        return next((r.handled for r in reversed(reports) if r.node == "recorder" and r.process not in killed), 0)

    reports, killed = outsider.collect(msg.NodeReport, f"{namespace}/reports"), []
    slowed = [f"--set=cameras.cam{number}.fps=4" for number in range(2)]
    process = avitrack("run", walkers, "--namespace", namespace, "--record", tmp_path / "bag", *slowed)
    safe = outsider.until(written)
    killed.append(reports[-1].process)
    os.kill(killed[0], signal.SIGKILL)
    safe += outsider.until(written, 60)
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=20)
    files = sorted((tmp_path / "bag").glob("*.mcap"))
    counts = [len(list(make_reader(path.open("rb")).iter_messages())) for path in files]
    assert len(counts) == 2 and sum(counts) >= safe
    assert replay(tmp_path / "bag", tmp_path / "again")


@pytest.mark.lengthy
@pytest.mark.thorough
def test_tracking_goes_on_when_the_disk_takes_no_more(dds, walkers, tmp_path):
    """A limit on the size of files makes writes fail as a full disk does."""
    limit = f"import resource as r; r.setrlimit({resource.RLIMIT_FSIZE}, (900_000, 900_000))"
    start = f"{limit}; import sys; from avitrack_ros.cli.main import main; sys.exit(main())"
    words = ["run", walkers, "--out", tmp_path / "out", "--record", tmp_path / "bag", "--record-images"]
    words += [f"--set=cameras.cam{number}.fps=5" for number in range(2)]
    done = subprocess.run([sys.executable, "-c", start, *words], env=dds, capture_output=True, text=True, timeout=110)
    assert done.returncode == 0 and "tracking goes on" in done.stderr, done.stderr
    assert float(rows(tmp_path / "out")[-1]["time"]) > 7
    assert len(list(make_reader((tmp_path / "bag/recording_0.mcap").open("rb")).iter_messages())) > 10


def test_files_split_and_a_limit_removes_only_the_recordings_oldest(tmp_path):
    (videos := tmp_path / "video/north").mkdir(parents=True)
    foreign = [tmp_path / "notes.mcap", videos / "holiday.mkv"]
    for path in (*foreign, videos / "1.mkv", videos / "2.mkv"):
        path.write_bytes(bytes(5000))
    writer = BagWriter(
        tmp_path, {"/a": Topic("std_msgs/msg/String"), "/tf_static": Topic("tf2_msgs/msg/TFMessage", True)}
    )
    writer.latch(Message(0, "/tf_static", b"pose"))
    for second in range(60):
        writer.write(Message(second * SECOND, "/a", os.urandom(1000)))
        writer.flush(writer.is_full(9 * SECOND, 1e9))
        writer.trim(45_000)
    bag = Bag(tmp_path)
    assert [file.path.name for file in bag.files] == [path.name for path in sorted(tmp_path.glob("recording_*"))]
    assert bag.span == (40 * SECOND, 59 * SECOND) and bag.counts == {"/a": 20, "/tf_static": 2}
    assert all(path.exists() for path in foreign) and {path.stem for path in videos.iterdir()} == {"holiday", "2"}


@pytest.mark.parametrize("fuse", [[], ["--fuse"]])
@pytest.mark.lengthy
def test_play_loops_with_a_clock_and_markers(recorded, avitrack, outsider, fuse):
    def laps():
        stamps = [stamp_of(one.header.stamp) for one in tracks if one.tracks]
        return sum(later < earlier for earlier, later in pairwise(stamps))

    clock, markers = outsider.collect(Clock, "/clock"), outsider.collect(MarkerArray, "/avitrack/markers")
    tracks = outsider.collect(msg.TrackArray, "/avitrack/tracks")
    process = avitrack("play", recorded / "bag", "--loop", "--rate", 2, "--to", 3, *fuse)
    outsider.until(laps, 60)
    assert 2.5 * SECOND < max(stamp_of(one.clock) for one in clock) <= 3 * SECOND
    assert {one.mode for one in tracks} == {msg.TrackArray.REPLAYED} and markers
    assert (max(track.id for one in tracks for track in one.tracks) > 10**6) == bool(fuse)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=20)[0]


@pytest.mark.lengthy
def test_the_whole_graph_tracks_a_bags_images_on_its_clock(recorded, avitrack, graph, outsider, namespace):
    tracks, status = (
        outsider.collect(msg.TrackArray, f"{namespace}/tracks"),
        outsider.collect(msg.Status, f"{namespace}/status"),
    )
    graph(recorded / "bag/site/site.yaml", use_sim_time=True)
    outsider.until(lambda: status)
    process = avitrack("play", recorded / "bag", "--loop")
    found = outsider.until(lambda: [track for one in tracks for track in one.tracks if len(track.cameras) == 2], 60)
    assert abs(found[-1].pose.pose.position.y) == pytest.approx(1.5, abs=0.6)
    assert tracks[-1].mode == msg.TrackArray.REPLAYED
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=20)


def test_another_recorders_bag_of_our_observations_replays_with_its_site(recorded, walkers, tmp_path):
    (theirs := tmp_path / "theirs").mkdir()
    for path in (recorded / "bag").glob("*.mcap"):
        shutil.copy(path, theirs)
    shutil.copytree(walkers.parent, tmp_path / "site")
    for video in (tmp_path / "site").glob("*.mp4"):
        video.write_bytes(b"")  # so the tracks can only come from the bag
    assert replay(theirs, tmp_path / "out", "--site", str(tmp_path / "site/site.yaml")) == rows(recorded / "out")
