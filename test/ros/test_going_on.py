"""The same command after a stop or a kill, a second run beside the first, and full disks."""

import os
import shutil
import signal
import socket
from contextlib import suppress
from pathlib import Path

import av
import pytest
import yaml
from geometry_msgs.msg import TransformStamped
from interface import launch_defaults
from small_disk import small_disk
from tf2_msgs.msg import TFMessage
from written_folders import contents_of, events_of, states_of, summary_of, times_of

from avitrack_ros import msg
from avitrack_ros.cli.launch_plan import plan_apron
from avitrack_ros.cli.main import main
from avitrack_ros.errors import InputError
from avitrack_ros.output.archive import pieces
from avitrack_ros.output.locking import RunLock
from avitrack_ros.output.resuming import read_summary, time_origin
from avitrack_ros.ros import qos
from avitrack_ros.ros.bags.kinds import decoded
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.bags.recording import Recording
from avitrack_ros.ros.runtime.planner_process import planned

RELEASED = Path(__file__).parents[1] / "release/616605a"
ZONE = "--set=zones.middle={outline: [[-9, -9], [9, -9], [9, 9], [-9, 9]], armed: always}"
SLOWED = [f"--set=cameras.cam{number}.fps=4" for number in range(2)]


def finish(process):
    output, _ = process.communicate(timeout=110)
    assert process.returncode == 0 and "Traceback" not in output, output
    return output


def arguments(site, **given):
    return launch_defaults("apron.launch.py") | {name: str(value) for name, value in ({"site": site} | given).items()}


def folders_in(folder):
    return {name: folder / name for name in ("state", "out", "record")}


def as_flags(given):
    return [f"--{name}={value}" for name, value in given.items()]


@pytest.mark.lengthy
@pytest.mark.thorough
@pytest.mark.timeout(300)
def test_the_same_command_goes_on_after_a_kill_and_its_recording_replays_at_the_same_times(
    avitrack, outsider, walkers, namespace, tmp_path
):
    reports, folders = outsider.collect(msg.NodeReport, f"{namespace}/reports"), folders_in(tmp_path)
    out, bag = folders["out"], folders["record"]
    words = ["run", walkers, *SLOWED, ZONE, "--namespace", namespace, "--video", *as_flags(folders)]
    first = avitrack(*words)
    outsider.until(lambda: read_summary(out).get("end_time", 0) > 4 and events_of(out), 100)
    for process in (first.pid, reports[-1].process):
        os.kill(process, signal.SIGKILL)
    first.wait()
    times_s, events, frames = times_of(out), events_of(out), summary_of(out)["frames"]
    for path, end in ((out / "tracks.csv", b"9.9,1"), (out / "events.jsonl", bytes(5000))):
        path.write_bytes(path.read_bytes() + end)
    (bag / "metadata.yaml").write_bytes((bag / "metadata.yaml").read_bytes()[:300])

    finish(avitrack(*words))
    assert times_of(out)[: len(times_s)] == times_s and events_of(out)[: len(events)] == events
    assert all((out / event["picture"]).is_file() for event in events if event["picture"])
    (down_s,) = (time_s for time_s, state in states_of(out) if state == "down")
    back_s = min(time_s for time_s, _ in states_of(out) if time_s > down_s)
    later_s = times_of(out)[len(times_s) :]
    assert times_s[-1] <= down_s < back_s <= later_s[0] and summary_of(out)["frames"] > frames + 40
    with av.open(str(out / "tracks.mp4")) as video:
        assert video.streams.video[0].frames == pytest.approx(40, abs=2)

    assert main(["replay", str(bag), "--out", str(tmp_path / "again")]) == 0
    again_s = set(times_of(tmp_path / "again"))
    assert len(again_s & set(times_s)) > 3 and len(again_s & set(later_s)) > 0.8 * len(later_s)


def test_folders_stay_locked_while_the_plan_is_kept_and_a_refused_run_changes_no_byte(walkers, tmp_path, capsys):
    folders = folders_in(tmp_path)
    with planned("avitrack_ros.cli.launch_plan:plan_apron", arguments(walkers, **folders)):
        before = contents_of(tmp_path)
        for name, folder in folders.items():
            with pytest.raises(InputError, match=f"{name}: is in use by another run"):
                plan_apron(arguments(walkers, **folders_in(tmp_path / "other") | {name: folder}))
        assert main(["track", str(walkers), "--out", str(folders["out"])]) == 2
        assert contents_of(tmp_path) == before and not (tmp_path / "other").exists()
    plan_apron(arguments(walkers, **folders))


def test_a_state_file_that_another_runs_node_holds_refuses_the_run_before_its_results_go(walkers, tmp_path):
    plan_apron(arguments(walkers, out=tmp_path / "out"))
    (tmp_path / "state").mkdir()
    (path := tmp_path / "state/.fusion.zip.lock").touch()
    lock, before = RunLock(path), contents_of(tmp_path)
    with pytest.raises(InputError, match="in use by another run"):
        plan_apron(arguments(walkers, **folders_in(tmp_path)))
    assert contents_of(tmp_path) == before
    lock.close()


def test_a_port_that_is_taken_refuses_the_run_before_any_file_is_touched(walkers, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="web address"):
        plan_apron(arguments(walkers, web=taken.getsockname()[1], **folders_in(tmp_path)))
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("given", "split_s"), [({}, 0), ({"state": "s"}, 3600), ({"state": "s", "out_split": 0}, 0), ({"out_split": 9}, 9)]
)
def test_only_a_run_that_goes_on_rotates_its_files_unasked(walkers, tmp_path, monkeypatch, given, split_s):
    monkeypatch.chdir(tmp_path)
    (process,), _ = plan_apron(arguments(walkers, out="out", out_limit=2, **given))
    assert (process.parameters["out_split"], process.parameters["out_limit"]) == (split_s, 2)


@pytest.mark.parametrize("given", [{"out_split": 0.1}, {"out_split": "nan"}, {"out_limit": -1}])
def test_a_split_or_a_limit_that_makes_no_sense_is_refused(walkers, tmp_path, given):
    with pytest.raises(InputError, match="out: "):
        plan_apron(arguments(walkers, out=tmp_path, **given))


def test_the_first_releases_recording_goes_on_and_lends_a_new_folder_its_origin(tmp_path, capsys):
    site, folders = RELEASED / "site/site.yaml", folders_in(tmp_path)
    bag = shutil.copytree(RELEASED / "bag", folders["record"])
    (bag / "avitrack.yaml").write_text("{version: 1, namespace: /avitrack, start: 5}")
    plan_apron(arguments(site, **folders))
    assert time_origin(folders["out"]) == 5 and Bag(bag).counts == Bag(RELEASED / "bag").counts
    with pytest.raises(InputError, match="is a recording of the site 'released', not of 'other'"):
        plan_apron(arguments(site, state=folders["state"], record=bag, overrides="name=other"))


@pytest.mark.lengthy
@pytest.mark.thorough
@pytest.mark.timeout(300)
def test_a_recording_goes_on_under_its_namespace_with_a_camera_renamed_and_keeps_both_sites(
    avitrack, own_walkers, tmp_path, capsys
):
    bag = tmp_path / "record"
    words = ["run", own_walkers, "--duration", 3, "--out-split", 1, *as_flags(folders_in(tmp_path))]
    finish(avitrack(*words))
    first_s = times_of(tmp_path / "out")
    site = yaml.safe_load(own_walkers.read_text())
    site["cameras"]["mast"] = site["cameras"].pop("cam1")
    own_walkers.write_text(yaml.safe_dump(site))
    output = finish(avitrack(*words, "--namespace", "/moved"))
    assert "own namespace, /avitrack" in output and "the site has changed" in output
    assert len(pieces(tmp_path / "out")) >= 4 and states_of(tmp_path / "out", "cam1")[-1][1] == "down"

    assert main(["replay", str(bag), "--out", str(tmp_path / "later")]) == 0
    to_s = capsys.readouterr().err.rpartition("add --to ")[2].split()[0]
    assert (tmp_path / "later/mast.mot.txt").stat().st_size and times_of(tmp_path / "later")[-1] > float(to_s)
    assert main(["replay", str(bag), "--out", str(tmp_path / "earlier"), "--to", to_s]) == 0
    assert (tmp_path / "earlier/cam1.mot.txt").stat().st_size and set(times_of(tmp_path / "earlier")) & set(first_s)


@pytest.mark.lengthy
@pytest.mark.thorough
@pytest.mark.timeout(300)
@pytest.mark.parametrize("recorded_on", ["disk", "elsewhere"])
def test_a_run_that_starts_on_a_full_disk_tracks_and_records_and_writes_everything_once_there_is_room(
    avitrack, outsider, walkers, namespace, tmp_path, recorded_on
):
    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    with small_disk(tmp_path / "disk") as disk:
        disk.fill()
        folders = folders_in(disk.path) | {"record": tmp_path / recorded_on / "record"}
        slower = [word.replace("=4", "=2") for word in SLOWED]  # the recorder takes up to 5 s to try again
        process = avitrack("run", walkers, *slower, ZONE, "--namespace", namespace, *as_flags(folders))
        outsider.until(lambda: sum(bool(one.tracks) for one in tracks) > 8 or process.poll() is not None, 100)
        disk.free()
        output, out = finish(process), folders["out"]
        assert "No space left on device; tracking goes on" in output and "starting it again" not in output
        assert times_of(out)[0] < 4 and times_of(out)[-1] > 18 and events_of(out)[0]["time"] < 5
        assert summary_of(out)["complete"] and time_origin(out) == Recording.at(folders["record"]).manifest.start
        assert main(["replay", str(folders["record"]), "--out", str(tmp_path / "again")]) == 0
    again_s = times_of(tmp_path / "again")
    assert again_s[-1] > 18 and (again_s[0] < 4 or recorded_on == "disk")


def test_a_recording_keeps_the_cameras_static_frames_and_only_the_latest_of_a_flood(
    graph, outsider, walkers, namespace, tmp_path
):
    def recorded():
        with suppress(InputError):
            bag = Bag(tmp_path / "bag")
            for message in list(bag.messages(["/tf_static"]))[-1:]:
                return {one.child_frame_id for one in decoded(bag, message).transforms}
        return set()

    publisher = outsider.node.create_publisher(TFMessage, "/tf_static", qos.LATCHED)
    graph(walkers, record=tmp_path / "bag")
    outsider.until(lambda: {"cam0_optical", "cam1_optical"} <= recorded())
    own = recorded()
    publisher.publish(TFMessage(transforms=[TransformStamped(child_frame_id=f"f{number}") for number in range(1500)]))
    outsider.until(lambda: "f1499" in recorded())
    assert recorded() == own | {f"f{number}" for number in range(500, 1500)}
