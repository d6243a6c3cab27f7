from ground_tracks import scene_at, standing
from staging import site_of

from avitrack_ros.output.finished_run import read_events
from avitrack_ros.output.reading import read_tracks
from avitrack_ros.output.run_writer import RunWriter
from avitrack_ros.output.summary import Summary
from avitrack_ros.records.event import Event


def write(folder, run, time_s, *names):
    writer = RunWriter(site_of(), folder, run=run)
    writer.write(scene_at(time_s, standing(1, (0, 0))))
    for name in names:
        writer.write(Event(5, "milestone", name, 1, (0.0, 0.0)))
    writer.close(Summary())
    return list(read_tracks(folder / "tracks.csv")), [event.name for event in read_events(folder / "events.jsonl")]


def test_the_same_run_goes_on_after_half_a_line_and_writes_no_event_twice_but_another_starts_afresh(tmp_path):
    write(tmp_path, "one", 1, "on_block")
    for name, half in (("tracks.csv", "2.000,1,0."), ("events.jsonl", '{"id": "')):
        with (tmp_path / name).open("a") as file:
            file.write(half)
    assert write(tmp_path, "one", 3, "on_block", "off_block") == ([1, 3], ["on_block", "off_block"])
    assert write(tmp_path, "two", 4, "off_block") == ([4], ["off_block"])
