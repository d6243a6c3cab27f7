"""Which run goes on in a folder, which replaces it, and which is refused."""

import json
import shutil
from pathlib import Path

import pytest
from staging import CAMERA, site_of
from staging import watch as track_pictures
from written_folders import alert, contents_of, events_of, service, states_of, summary_of, times_of, watch

from avitrack_ros.errors import InputError
from avitrack_ros.output.reading import read_boxes
from avitrack_ros.output.resuming import LABEL, time_origin
from avitrack_ros.output.run_files import Retention
from avitrack_ros.output.run_writer import HISTORY, QUEUE, RunWriter
from avitrack_ros.output.summary import Summary
from avitrack_ros.records.stamps import SECOND

RELEASED = Path(__file__).parents[1] / "release/616605a/output"


@pytest.fixture
def folder(tmp_path):
    """A service began at the stamp 100 s, and saw three seconds and an alert."""
    writer = service(tmp_path, "one", start_s=100)
    watch(writer, 100, 103)
    writer.write(alert(102))
    writer.close(Summary(frames=6, dropped=1, cpu_s=0.6, stage_cpu_s={"fusion": 0.06}))
    return tmp_path


def test_a_service_goes_on_with_its_times_events_pictures_and_counts_and_shows_the_outage(folder):
    writer = service(folder, "two", start_s=160)
    watch(writer, 160, 161)
    for event in (alert(102), alert(160)):
        writer.write(event)
    writer.close(Summary(frames=2, dropped=2, cpu_s=0.2, stage_cpu_s={"fusion": 0.1}))
    assert times_of(folder) == [0, 0.5, 1, 1.5, 2, 2.5, 60, 60.5] and time_origin(folder) == 100 * SECOND
    assert states_of(folder) == [(0, "ok"), (2.5, "down"), (60, "ok")]
    assert [(event["time"], (folder / event["picture"]).is_file()) for event in events_of(folder)] == [
        (2, True),
        (60, True),
    ]
    keys = summary_of(folder)
    assert [keys[name] for name in ("frames", "dropped", "restarts", "cpu_ms_per_frame")] == [8, 3, 1, 100]
    assert keys["stage_ms_per_frame"] == {"fusion": 20}


def test_starts_that_see_nothing_make_one_outage(folder):
    for run in ("two", "three"):
        service(folder, run).close(Summary())
    assert states_of(folder) == [(0, "ok"), (2.5, "down")] and summary_of(folder)["end_time"] == 2.5


@pytest.mark.parametrize(
    "end", [b"7.0,1,0.", b"\0" * 200_000, b"7.0,1" + b"\0" * 99 + b"0.5\n"], ids=["half", "nul", "hole"]
)
def test_what_a_kill_or_a_power_cut_left_at_the_end_of_each_file_is_cut(folder, end):
    names = ("tracks.csv", "events.jsonl", "cameras.csv", "cam0.mot.txt")
    before = {name: (folder / name).read_bytes() for name in names}
    for name in names:
        (folder / name).write_bytes(before[name] + end)
    (folder / "summary.json").write_bytes(bytes(300))
    service(folder, "two").close(Summary())
    before["cameras.csv"] += b"2.500,cam0,down,,\n"
    assert {name: (folder / name).read_bytes() for name in names} == before


def test_a_file_that_was_cut_within_its_header_gets_it_again(folder):
    (folder / "tracks.csv").write_text("time,id")
    watch(writer := service(folder, "two"), 110, 111)
    writer.close(Summary())
    assert times_of(folder) == [10, 10.5]


def test_frames_go_on_being_counted_and_a_camera_may_come_and_go(tmp_path):
    seen = list(track_pictures(lambda time_s: {1: (time_s - 2, 0)} if time_s > 0.3 else {}, 2).values())
    for run, site in (("one", site_of(name="s")), ("two", site_of((CAMERA, CAMERA), name="s"))):
        writer = service(tmp_path, run, site)
        for tracks in seen:
            writer.write(tracks)
        writer.close(Summary())
    numbers = list(read_boxes(tmp_path / "cam0.mot.txt"))
    assert numbers[len(numbers) // 2 :] == [number + len(seen) for number in numbers[: len(numbers) // 2]] != []

    (tmp_path / "cam1.mot.txt").write_text("1,1,0,0,1,1,1,-1,-1,-1\n")
    watch(writer := service(tmp_path, "three", site_of(name="s"), split_s=1), 0, 2)
    writer.close(Summary())
    assert (tmp_path / "archive/0.000/cam1.mot.txt").stat().st_size and not (tmp_path / "cam1.mot.txt").exists()


@pytest.mark.parametrize(
    ("take", "cause"),
    [
        (lambda folder: RunWriter(site_of(name="stand"), folder), "cannot be made again"),
        (lambda folder: RunWriter(site_of(name="stand"), folder, run="lossless"), "cannot be made again"),
        (lambda folder: service(folder, "two", site_of(name="other")), "the site 'stand', not of 'other'"),
    ],
    ids=["offline", "a run of files", "another site"],
)
def test_a_services_folder_is_never_erased_or_mixed(folder, take, cause):
    before = contents_of(folder)
    with pytest.raises(InputError, match=cause):
        take(folder)
    assert contents_of(folder) == before


def test_a_later_releases_folder_is_refused(folder):
    (folder / LABEL).write_text(json.dumps({"version": 2, "site": "stand"}))
    with pytest.raises(InputError, match="later release"):
        service(folder, "two")


def test_a_folder_that_is_being_written_is_refused(tmp_path):
    first = RunWriter(site_of(), tmp_path, run="one")
    before = contents_of(tmp_path)
    with pytest.raises(InputError, match="in use by another run"):
        RunWriter(site_of(), tmp_path)
    assert contents_of(tmp_path) == before
    first.close(Summary())
    RunWriter(site_of(), tmp_path).close(Summary())


def test_replacing_removes_the_archive_the_pictures_and_the_databases_and_nothing_else(tmp_path):
    writer = RunWriter(site_of(), tmp_path, run="one", retention=Retention(split_s=2))
    writer.picture_of = lambda _: b"picture"
    for time_s in (0, 3):
        writer.write(alert(time_s))
        watch(writer, time_s, time_s + 3)
    writer.close(Summary())
    mine = {tmp_path / "evidence/photo-20260501.jpg", tmp_path / "archive/0.000/notes.txt"}
    for path in (*mine, tmp_path / HISTORY, tmp_path / f"{HISTORY}-wal", tmp_path / f"{QUEUE}-journal"):
        path.write_text("x")
    RunWriter(site_of(), tmp_path).close(Summary())
    RunWriter(site_of(), tmp_path / "new").close(Summary())
    fresh = {tmp_path / path.name for path in (tmp_path / "new").iterdir()}
    shutil.rmtree(tmp_path / "new")
    assert set(contents_of(tmp_path)) == fresh | mine and not events_of(tmp_path)


def test_the_first_releases_folder_is_continued(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "out")
    times_s, events = times_of(folder), events_of(folder)
    watch(writer := service(folder, "new", site_of(name="released"), start_s=20), 20, 21)
    writer.close(Summary(frames=2))
    assert times_of(folder) == [*times_s, 20, 20.5] and events_of(folder) == events
    assert all((folder / event["picture"]).is_file() for event in events if event["picture"])
    assert states_of(folder, "east") == [(0, "ok"), (13.8, "down")] and summary_of(folder)["frames"] == 142


def test_the_first_releases_folder_of_live_cameras_is_not_erased(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "out")
    (folder / "tracks.csv").write_text("time,id,x,y\n")
    (folder / "cameras.csv").write_text("time,camera,state\n1780000000.000,east,ok\n")
    (folder / "summary.json").write_text(json.dumps(summary_of(folder) | {"complete": False}))
    with pytest.raises(InputError, match="cannot be made again"):
        RunWriter(site_of(), folder)
