"""Reading a folder back: a range of it, its pieces, and files that were interrupted."""

import math

import numpy as np
import pytest
from long_runs import START_S, write_folder, write_piece

from avitrack_ros.errors import InputError
from avitrack_ros.evaluation.scoring import score_boxes, score_ground
from avitrack_ros.output import piece_files
from avitrack_ros.output.archive import archive_piece
from avitrack_ros.output.finished_run import FinishedRun, Selection
from avitrack_ros.output.piece_files import TimeRange
from avitrack_ros.output.reading import read_tracks
from avitrack_ros.output.thinning import row_at


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """So that a small file has many."""
    monkeypatch.setattr(piece_files, "BLOCK_BYTES", 4096)


def walker(times_s, name=1, place=lambda t: (t % 50, 0)):
    return [(time_s, name, *place(time_s), "person", "") for time_s in times_s]


def times_of(run):
    return sorted(row.time for rows in run.paths.values() for row in rows)


def test_every_row_is_read_as_the_plain_reader_reads_it(tmp_path):
    rows = walker(range(500)) + [(t, 2, 1, 2, "vehicle", '"née, #1"') for t in range(100, 200)]
    write_folder(tmp_path, tracks=sorted(rows))
    plain = [row for rows in read_tracks(tmp_path / "tracks.csv").values() for row in rows]
    assert FinishedRun.read(tmp_path).paths == {name: [row for row in plain if row.id == name] for name in "12"}


def test_a_range_is_read_across_pieces_and_what_lies_outside_it_is_not_even_parsed(tmp_path):
    write_folder(tmp_path, tracks=walker(range(2000, 3000)), cameras=[(2000, "north", "dead")])
    for start in (0, 1000):
        cameras = [(start, "north", "ok"), (start + 100, "north", "frozen")]
        write_piece(tmp_path / f"archive/{start}.000", walker(range(start, start + 1000)), cameras)
    spoilt = tmp_path / "archive/1000.000/tracks.csv"
    spoilt.write_text(spoilt.read_text().replace("1200.000,1,", "1200.000,1,?"))
    run = FinishedRun.read(tmp_path, Selection(TimeRange(1500, 2500)))
    assert times_of(run) == list(range(1500, 2500)) and run.span_s == (1500, 2500)
    assert [(row.time, row.state) for row in run.cameras] == [(1500, "frozen"), (2000, "dead")]
    with pytest.raises(InputError, match=r"1000.000/tracks.csv: line 202: x is '\?"):
        FinishedRun.read(tmp_path, Selection(TimeRange(1190, 1210)))


def test_rows_after_the_clock_was_set_back_are_found(tmp_path):
    write_folder(tmp_path, tracks=walker(range(1000)) + walker(range(400, 1000), 2))
    run = FinishedRun.read(tmp_path, Selection(TimeRange(400, 600)))
    assert [len(rows) for rows in run.paths.values()] == [200, 200]


def test_a_rotation_while_the_files_are_opened_neither_hides_rows_nor_doubles_them(tmp_path, monkeypatch):
    write_folder(tmp_path, tracks=walker(range(100)))
    listed = piece_files.pieces

    def rotate_and_list(folder):
        archive_piece(folder, ["tracks.csv", "cameras.csv"], 0)
        return listed(folder)

    monkeypatch.setattr(piece_files, "pieces", rotate_and_list)
    assert [len(list(file.lines())) for file in piece_files.piece_files(tmp_path, "tracks.csv")] == [101]


@pytest.mark.parametrize("name", ["tracks.csv", "events.jsonl", "cameras.csv"])
@pytest.mark.parametrize("tail", [b"99.0,1,2", b"\0" * 70_000, b"99.0,\xc3\0\0\0\n"], ids=["half", "nul", "both"])
def test_a_half_written_last_line_is_passed_over_and_one_elsewhere_is_an_error(tmp_path, name, tail):
    write_folder(tmp_path, tracks=walker(range(200)), events=[{"time": 5, "kind": "alert", "name": "intrusion"}])
    whole, text = FinishedRun.read(tmp_path), (path := tmp_path / name).read_bytes()
    path.write_bytes(text + tail)
    run = FinishedRun.read(tmp_path)
    assert (run.paths, run.events, run.cameras) == (whole.paths, whole.events, whole.cameras)
    assert (whole.cut_files, run.cut_files) == ((), (path,))
    path.write_bytes(text + tail[:6] + b"\n" + text.splitlines(keepends=True)[-1])
    with pytest.raises(InputError, match=f"{name}: line {len(text.splitlines()) + 1}:"):
        FinishedRun.read(tmp_path)


def test_thinned_paths_keep_their_place_at_every_time_and_so_their_stops(tmp_path):
    def place(time_s):
        driven = min(time_s, 100) + max(time_s - 200, 0)
        return driven, 5 * math.sin(driven / 20)

    times_s = np.arange(0, 300, 0.1).round(1).tolist()
    write_folder(tmp_path, tracks=walker(times_s, place=place))
    run = FinishedRun.read(tmp_path, Selection(most_track_rows=600))
    assert len(run.paths["1"]) <= 600 and run.path_tolerance_m == 0.1
    kept = [row_at(run.paths["1"], time_s) for time_s in times_s]
    assert max(math.dist((row.x, row.y), place(time_s)) for row, time_s in zip(kept, times_s, strict=True)) < 0.15


def test_of_too_many_tracks_the_longest_lived_and_the_favoured_remain(tmp_path):
    brief = [row for n in range(2, 1000) for row in walker([n, n + 0.5], n)]
    write_folder(tmp_path, tracks=sorted(brief + walker(range(1000), place=lambda t: (t % 2 * 9, 0))))
    run = FinishedRun.read(tmp_path, Selection(most_track_rows=400, favoured_tracks={"700"}))
    assert len(times_of(run)) <= 400 and run.tracks == 999 and {"1", "700"} <= set(run.paths)
    assert (run.paths["1"][0].time, run.paths["1"][-1].time) == (0, 999)


def test_a_camera_that_flickers_for_long_is_summarised_without_hiding_its_worst(tmp_path):
    states = [(t, "north", "dead" if t == 1501 else ("ok", "frozen")[t % 2]) for t in range(3000)]
    write_folder(tmp_path, cameras=states)
    run = FinishedRun.read(tmp_path, Selection(most_camera_rows=200))
    (dead,) = (row.time for row in run.cameras if row.state == "dead")
    assert len(run.cameras) <= 200 and 1501 - run.camera_step_s < dead <= 1501


def test_the_time_before_a_released_writers_restart_is_down(tmp_path):
    tracks = walker(START_S + t for t in [*range(100), *range(700, 800)])
    write_folder(
        tmp_path, tracks=tracks, cameras=[(START_S, "north", "ok"), (START_S + 700, "north", "ok")], restarts=1
    )
    states = [(row.time - START_S, row.state) for row in FinishedRun.read(tmp_path).cameras]
    assert states == [(0, "ok"), (99, "down"), (700, "ok")]


def test_a_rotated_folder_is_scored_whole(tmp_path):
    write_folder(tmp_path, tracks=walker(range(10, 20)))
    write_piece(tmp_path / "archive/0.000", walker(range(10)))
    write_piece(tmp_path / "truth", walker(range(20)))
    for place, frames in (("archive/0.000", range(1, 11)), (".", range(11, 21)), ("truth", range(1, 21))):
        (tmp_path / place / "north.mot.txt").write_text("".join(f"{n},1,10,20,30,60,1\n" for n in frames))
    assert score_ground(tmp_path / "truth/tracks.csv", tmp_path)["mota"] == 1
    assert score_boxes(tmp_path / "truth/north.mot.txt", tmp_path / "north.mot.txt")["mota"] == 1
