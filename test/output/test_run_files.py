"""Pieces, the limit on size, and a full disk."""

import math

import pytest
from small_disk import small_disk
from staging import site_of
from written_folders import alert, events_of, lines_of, rows_of, service, states_of, summary_of, times_of, watch

from avitrack_ros.errors import InputError
from avitrack_ros.output.archive import pieces
from avitrack_ros.output.run_writer import HEADER, HISTORY, RunWriter
from avitrack_ros.output.summary import Summary


@pytest.fixture
def disk(tmp_path):
    with small_disk(tmp_path / "disk") as one:
        yield one


def halves(from_s, to_s):
    return [half / 2 for half in range(2 * from_s, 2 * to_s)]


def size_of(folder):
    return sum(path.stat().st_blocks * 512 for path in folder.rglob("*"))


def test_each_piece_is_whole_by_itself_and_together_they_hold_everything(tmp_path):
    writer = service(tmp_path, "one", split_s=10)
    for time_s in range(0, 25, 5):
        watch(writer, time_s, time_s + 5)
        writer.write(alert(time_s))
    writer.close(Summary())
    assert [(piece.folder.name, piece.start_s) for piece in pieces(tmp_path)] == [
        ("0.000", -math.inf),
        ("10.000", 10),
        (tmp_path.name, 20),
    ]
    assert [lines[0] for lines in lines_of(tmp_path, "tracks.csv")] == [HEADER] * 3
    assert states_of(tmp_path) == [(0, "ok"), (10, "ok"), (20, "ok")]
    assert times_of(tmp_path) == halves(0, 25) and [len(lines) for lines in lines_of(tmp_path, "events.jsonl")] == [
        2,
        2,
        1,
    ]


def test_an_outage_and_the_memory_of_events_outlast_the_end_of_a_piece(tmp_path):
    for run, time_s in (("one", 0), ("two", 100), ("three", 200)):
        writer = service(tmp_path, run, split_s=10)
        writer.write(alert(max(time_s - 100, 0)))
        watch(writer, time_s, time_s + 2)
        writer.close(Summary())
    assert states_of(tmp_path)[:4] == [(0, "ok"), (1.5, "down"), (100, "ok"), (100.5, "ok")]
    service(tmp_path, "four").write(alert(100))
    assert [event["time"] for event in events_of(tmp_path)] == [0, 100]


def test_a_kill_in_the_middle_of_archiving_loses_and_doubles_nothing(tmp_path):
    watch(writer := service(tmp_path, "one"), 0, 2)
    writer.close(Summary())
    (tmp_path / "archive/0.000").mkdir(parents=True)
    (tmp_path / "tracks.csv").rename(tmp_path / "archive/0.000/tracks.csv")
    watch(writer := service(tmp_path, "two"), 9, 10)
    writer.close(Summary())
    assert times_of(tmp_path) == halves(0, 2) + halves(9, 10) and (tmp_path / "archive/0.000/cameras.csv").exists()
    assert states_of(tmp_path) == [(0, "ok"), (1.5, "down"), (9, "ok")]


def test_pieces_stay_in_order_when_the_clock_is_set_back(tmp_path):
    for run, time_s in (("one", 100), ("two", 0)):
        watch(writer := service(tmp_path, run, split_s=2), time_s, time_s + 5)
        writer.close(Summary())
    assert [float(row["time"]) for row in rows_of(tmp_path, "tracks.csv")] == halves(100, 105) + halves(0, 5)


def test_the_limit_always_holds_and_takes_tracks_then_pictures_then_events(tmp_path):
    writer, gone = service(tmp_path, "one", warn=pytest.fail, limit_bytes=600_000), []
    (tmp_path / HISTORY).write_bytes(bytes(100_000))
    (mine := tmp_path / "notes.txt").write_bytes(bytes(100_000))
    writer.write(alert(0))
    oldest = tmp_path / "archive/0.000"
    first = {"tracks": oldest / "tracks.csv", "picture": tmp_path / events_of(tmp_path)[0]["picture"], "events": oldest}
    seen = set()
    for time_s in range(0, 1000, 5):
        watch(writer, time_s, time_s + 5, people=20)
        writer.write(alert(time_s + 1))
        writer.flush()
        assert size_of(tmp_path) <= 600_000
        seen |= {name for name, path in first.items() if path.exists()}
        gone += [(time_s, name) for name in seen if not first[name].exists()]
        seen -= {name for _, name in gone}
    assert [name for _, name in gone] == ["tracks", "picture", "events"] and len(dict(gone)) == 3
    assert mine.exists() and (tmp_path / HISTORY).exists() and times_of(tmp_path)[-1] == 999.5
    assert (tmp_path / ".avitrack.json").stat().st_size < 500


def test_events_are_not_given_up_for_a_limit_that_other_files_exceed(tmp_path):
    (tmp_path / "film.mp4").write_bytes(bytes(300_000))
    writer = service(tmp_path, "one", warn=(warnings := []).append, split_s=5, limit_bytes=200_000)
    writer.write(alert(0))
    watch(writer, 0, 20)
    writer.close(Summary())
    (event,) = events_of(tmp_path)
    assert (tmp_path / event["picture"]).exists() and times_of(tmp_path)[0] == 15 and "no room" in warnings[0]


@pytest.mark.parametrize("full_from_s", [None, 2], ids=["at the start", "later"])
def test_what_a_full_disk_refuses_is_written_when_there_is_room(disk, full_from_s):
    out, warnings = disk.path / "out", []
    if full_from_s is None:
        disk.fill()
    writer = service(out, "one", warn=warnings.append, split_s=8)
    for time_s in range(20):
        if time_s == full_from_s:
            disk.fill()
        watch(writer, time_s, time_s + 1, people=20)
        writer.write(alert(time_s))
        writer.save(Summary(frames=time_s))
        assert all(path.read_bytes()[-1:] in b"\n" for path in (*out.glob("*.csv"), *out.glob("*.jsonl")))
    assert "No space left on device; tracking goes on" in warnings[0]
    disk.free()
    writer.close(Summary(frames=20))
    assert times_of(out) == halves(0, 20) and len(rows_of(out, "tracks.csv")) == 800
    assert [(out / event["picture"]).stat().st_size for event in events_of(out)] == [5000] * 20
    assert summary_of(out)["frames"] == 20 and not any(summary_of(out)["lost"].values())


def test_what_memory_cannot_hold_is_counted_and_marked(disk, monkeypatch):
    for name, size in (("ROW", 20_000), ("EVENT", 10_000), ("PICTURE", 20_000)):
        monkeypatch.setattr(f"avitrack_ros.output.run_files._MOST_{name}_BYTES", size)
    out = disk.path / "out"
    writer = service(out, "one", warn=lambda _: None)
    disk.fill()
    for time_s in range(50):
        if time_s == 40:
            disk.free()
        writer.flush()
        watch(writer, time_s, time_s + 1, people=20)
        writer.write(alert(time_s))
    writer.close(Summary())
    (_, _), (lost_s, state), again = states_of(out)
    assert (state, again) == ("unwritten", (40, "ok"))
    assert times_of(out) == [time_s for time_s in halves(0, 50) if not lost_s <= time_s < 40]
    lost, events = summary_of(out)["lost"], events_of(out)
    assert lost["rows"] == 2000 - len(rows_of(out, "tracks.csv")) and lost["events"] == 50 - len(events) > 0
    assert lost["pictures"] == sum(event["picture"] is None for event in events) > 0


def test_a_service_that_ends_on_a_full_disk_says_so_and_the_next_shows_the_gap(disk):
    out, warnings = disk.path / "out", []
    watch(writer := service(out, "one", warn=warnings.append), 0, 2)
    writer.save(Summary())
    disk.fill()
    watch(writer, 2, 20, people=20)
    writer.close(Summary())
    assert "ends with no room" in warnings[-1]
    writer, last_s = service(out, "two", warn=warnings.append), times_of(out)[-1]
    watch(writer, 30, 31)
    disk.free()
    writer.close(Summary())
    assert states_of(out) == [(0, "ok"), (last_s, "down"), (30, "ok")] and last_s < 19


def test_an_offline_run_fails_and_names_the_file(disk):
    writer = RunWriter(site_of(), disk.path / "out")
    disk.fill()
    with pytest.raises(OSError, match=r"No space left on device: .*/out"):
        watch(writer, 0, 100, people=20)
    with pytest.raises(InputError, match="No space left"):
        RunWriter(site_of(), disk.path / "other")
