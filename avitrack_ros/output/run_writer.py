"""Writes a run's output folder. docs/output.md describes the files."""

import csv
import json
from pathlib import Path
from typing import TextIO

from avitrack_ros.output.events import event_line
from avitrack_ros.output.folder import check_folder, claim_folder, write_whole
from avitrack_ros.output.summary import Summary
from avitrack_ros.records.event import Event
from avitrack_ros.records.image_track import ImageTracks
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Tracks, TrackState
from avitrack_ros.site.site import Site

TRACKS, EVENTS, SUMMARY, VIDEO = "tracks.csv", "events.jsonl", "summary.json", "tracks.mp4"
HEADER = "time,id,x,y,vx,vy,heading,length,width,height,category,subtype,confidence"


def boxes_file(camera: str) -> str:
    return f"{camera}.mot.txt"


class RunWriter:
    """`start` is subtracted from every stamp, and may be set until the first tracks are written.

    `video` checks that `views.video.render_video` will find its name free.
    """

    def __init__(self, site: Site, folder: Path, video: bool = False, start: int = 0) -> None:
        names = [TRACKS, EVENTS, SUMMARY, *map(boxes_file, site.cameras)]
        inputs = [camera.location for camera in site.cameras.values() if isinstance(camera.location, Path)]
        check_folder(folder, names, "track", inputs)
        check_folder(folder, [VIDEO] * video, "video", inputs)
        claim_folder(folder, names, "track")
        claim_folder(folder, [], "video")
        self._site, self._folder, self.start = site, folder, start
        self._end_s = 0.0
        self._events = self._open(EVENTS)
        self._tracks = self._open(TRACKS)
        self._rows = csv.writer(self._tracks, lineterminator="\n")
        self._rows.writerow(HEADER.split(","))
        self._boxes = {name: self._open(boxes_file(name)) for name in site.cameras}
        self._write_summary(Summary())

    def write(self, result: ImageTracks | Tracks | Event) -> None:
        if isinstance(result, Event):
            self._events.write(event_line(result, self.start) + "\n")
            self._events.flush()
        elif isinstance(result, Tracks):
            self.write_tracks(result)
        else:
            self.write_image_tracks(result)

    def write_image_tracks(self, tracks: ImageTracks) -> None:
        lines = (
            "{},{},{:.1f},{:.1f},{:.1f},{:.1f},{:.2f},-1,-1,-1\n".format(
                tracks.view.index + 1, track.id, *track.box.tolist(), track.confidence
            )
            for track in tracks.tracks
            if track.confirmed
        )
        self._boxes[tracks.view.camera].write("".join(lines))

    def write_tracks(self, tracks: Tracks) -> None:
        self._end_s = seconds(tracks.stamp - self.start)
        time = f"{self._end_s:.3f}"
        for t in tracks.tracks:
            if t.state != TrackState.TENTATIVE:
                numbers = (*t.position.tolist(), *t.velocity.tolist(), t.heading, t.length, t.width, t.height)
                row = (time, t.id, *(f"{n:z.3f}" for n in numbers), t.category, _as_text(t.subtype))
                self._rows.writerow((*row, f"{t.confidence:.2f}"))

    def close(self, summary: Summary) -> None:
        for file in (self._tracks, self._events, *self._boxes.values()):
            file.close()
        self._write_summary(summary)

    def _open(self, name: str) -> TextIO:
        return (self._folder / name).open("w", encoding="utf-8", newline="")

    def _write_summary(self, summary: Summary) -> None:
        about = {"site": self._site.name, "simulated": self._site.file.simulated, "end_time": self._end_s}
        write_whole(self._folder / SUMMARY, json.dumps(about | summary.as_json(), indent=2) + "\n")


def _as_text(name: str) -> str:
    """Keeps a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name
