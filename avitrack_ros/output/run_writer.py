"""Writes a run's output folder. docs/output.md describes the files."""

import csv
import json
from collections import deque
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TextIO

from avitrack_ros.output import camera_table
from avitrack_ros.output.events import event_keys
from avitrack_ros.output.evidence import picture_name, ringed, wants_picture
from avitrack_ros.output.file_names import HISTORY as HISTORY
from avitrack_ros.output.file_names import QUEUE as QUEUE
from avitrack_ros.output.folder import add_to_folder, check_folder, claim_folder, write_whole
from avitrack_ros.output.resuming import cut_unfinished_lines, restarts_of
from avitrack_ros.output.stand import Stand
from avitrack_ros.output.summary import Summary
from avitrack_ros.records.event import Event
from avitrack_ros.records.image_track import ImageTracks
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import SECOND, seconds
from avitrack_ros.records.track import Tracks, TrackState
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.site import Site

TRACKS, EVENTS, SUMMARY, VIDEO = "tracks.csv", "events.jsonl", "summary.json", "tracks.mp4"
_SILENCE = SECOND
_EVENTS_REMEMBERED = 2000
"""More than a live graph ever sends again."""
STAND, CAMERAS = "stand.json", "cameras.csv"
HEADER = "time,id,x,y,vx,vy,heading,length,width,height,category,subtype,confidence"


def boxes_file(camera: str) -> str:
    return f"{camera}.mot.txt"


class RunWriter:
    """`start` is subtracted from every stamp, and may be set until the first tracks are written.

    `video` checks that `views.video.render_video` will find its name free. A folder that was begun with the same
    `run` is carried on, and an event that it holds is not written again.
    """

    def __init__(self, site: Site, folder: Path, video: bool = False, start: int = 0, run: str = "") -> None:
        names = [TRACKS, EVENTS, SUMMARY, STAND, CAMERAS, *map(boxes_file, site.cameras)]
        inputs = [camera.location for camera in site.cameras.values() if isinstance(camera.location, Path)]
        check_folder(folder, names, "track", inputs)
        check_folder(folder, [VIDEO] * video, "video", inputs)
        self._site, self._folder, self.start = site, folder, start
        self._run, self._restarts = run, restarts_of(folder / SUMMARY, run)
        self._written: deque[tuple[str, int | None]] = deque(maxlen=_EVENTS_REMEMBERED)
        if self._restarts:
            cut_unfinished_lines(folder / name for name in names if not name.endswith(".json"))
            with (folder / EVENTS).open(encoding="utf-8") as lines:
                self._written.extend((keys["id"], keys["other_track"]) for keys in map(json.loads, lines))
        else:
            claim_folder(folder, names, "track")
            for stale in ("video", "report"):
                claim_folder(folder, [], stale)
        write_whole(folder / STAND, Stand.of(site).model_dump_json(indent=1))
        self.picture_of: Callable[[Event], bytes | None] = lambda _: None
        """Gives the JPEG of an event's camera at its stamp."""
        self._cameras, self.camera_table = self._open(CAMERAS), camera_table.CameraTable()
        self._end_s = 0.0
        self._last: Scene | None = None
        self._events = self._open(EVENTS)
        self._tracks = self._open(TRACKS)
        self._rows = csv.writer(self._tracks, lineterminator="\n")
        if not self._restarts:
            for file, header in ((self._cameras, camera_table.HEADER), (self._tracks, HEADER)):
                print(header, file=file, flush=True)
        self._boxes = {name: self._open(boxes_file(name)) for name in site.cameras}
        self._write_summary(Summary())

    def write(self, result: ImageTracks | Scene | Event) -> None:
        if isinstance(result, Event):
            self._write_event(result)
        elif isinstance(result, Scene):
            self.write_tracks(result.tracks)
            self.write_states(result)
        else:
            self.camera_table.note_view(result.view)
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
                row = (time, t.id, *(f"{n:z.3f}" for n in numbers), t.category, as_text(t.subtype))
                self._rows.writerow((*row, f"{t.confidence:.2f}"))

    def flush(self) -> None:
        for file in (self._tracks, self._cameras, *self._boxes.values()):
            file.flush()

    def close(self, summary: Summary) -> None:
        for file in (self._tracks, self._events, self._cameras, *self._boxes.values()):
            file.close()
        self._write_summary(summary)

    def _write_event(self, event: Event) -> None:
        keys = event_keys(event, self.start, self._site.file.datum) | {"picture": None}
        if (identity := (event.id, keys["other_track"])) in self._written:
            return
        self._written.append(identity)
        if wants_picture(event) and (jpeg := self.picture_of(event)):
            keys["picture"] = name = picture_name(event)
            add_to_folder(self._folder, name, ringed(jpeg, event, self._site.cameras[event.camera]), "track")
        self._events.write(json.dumps(keys) + "\n")
        self._events.flush()

    def write_states(self, scene: Scene) -> None:
        """A stretch without any instant is one in which no camera delivered."""
        stamp, last = scene.tracks.stamp, self._last
        if last and stamp > (silent := last.tracks.stamp + max(_SILENCE, 3 * last.period)) and last.period:
            self._note_states(silent, dict.fromkeys(scene.cameras, CameraState.DEAD))
        self._note_states(stamp, scene.cameras)
        self._last = scene

    def _note_states(self, stamp: int, states: Mapping[str, CameraState]) -> None:
        for row in self.camera_table.changes(stamp, states):
            self._cameras.write(f"{seconds(stamp - self.start):.3f},{row}\n")

    def _open(self, name: str) -> TextIO:
        return (self._folder / name).open("a", encoding="utf-8", newline="")

    def _write_summary(self, summary: Summary) -> None:
        about = {"site": self._site.name, "simulated": self._site.file.simulated, "end_time": self._end_s}
        about |= {"run": self._run, "restarts": self._restarts} if self._run else {}
        write_whole(self._folder / SUMMARY, json.dumps(about | summary.as_json(), indent=2) + "\n")


def as_text(name: str) -> str:
    """Keeps a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name
