"""Output folders that are written by hand, and read back without the product's readers."""

import csv
import json
import os

from ground_tracks import scene_at, standing
from staging import site_of

from avitrack_ros.output.archive import pieces
from avitrack_ros.output.run_files import Retention
from avitrack_ros.output.run_writer import RunWriter
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import nanoseconds


def service(folder, run, site=None, warn=None, start_s=0, **retention):
    """A writer whose events each get a picture of 5 kB."""
    site = site or site_of(name="stand")
    writer = RunWriter(site, folder, False, nanoseconds(start_s), run, Retention(True, **retention), warn)
    writer.picture_of = lambda _: os.urandom(5000)
    return writer


def watch(writer, from_s, to_s, people=1):
    """Two instants a second."""
    crowd = [standing(number + 1, (number, 0)) for number in range(people)]
    for half in range(2 * from_s, 2 * to_s):
        writer.write(scene_at(half / 2, *crowd))


def alert(time_s):
    return Event(nanoseconds(time_s), "alert", "intrusion", 1, (0.0, 0.0), camera="cam0", known_at=nanoseconds(time_s))


def lines_of(folder, name):
    """Over all pieces."""
    paths = [piece.folder / name for piece in pieces(folder)]
    return [path.read_text().splitlines() for path in paths if path.exists()]


def rows_of(folder, name):
    return [row for lines in lines_of(folder, name) for row in csv.DictReader(lines, strict=True)]


def times_of(folder):
    return sorted({float(row["time"]) for row in rows_of(folder, "tracks.csv")})


def states_of(folder, camera="cam0"):
    return [(float(row["time"]), row["state"]) for row in rows_of(folder, "cameras.csv") if row["camera"] == camera]


def events_of(folder):
    return [json.loads(line) for lines in lines_of(folder, "events.jsonl") for line in lines]


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


def contents_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
