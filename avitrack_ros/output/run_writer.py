"""Writes a run's output folder. docs/output.md describes the files."""

import csv
import io
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from avitrack_ros.output import camera_table
from avitrack_ros.output.events import event_keys
from avitrack_ros.output.evidence import picture_name, ringed, wants_picture
from avitrack_ros.output.file_names import CAMERAS as CAMERAS
from avitrack_ros.output.file_names import EVENTS as EVENTS
from avitrack_ros.output.file_names import HISTORY as HISTORY
from avitrack_ros.output.file_names import QUEUE as QUEUE
from avitrack_ros.output.file_names import STAND as STAND
from avitrack_ros.output.file_names import SUMMARY as SUMMARY
from avitrack_ros.output.file_names import TRACKS as TRACKS
from avitrack_ros.output.file_names import VIDEO as VIDEO
from avitrack_ros.output.file_names import boxes_file as boxes_file
from avitrack_ros.output.folder import is_disk_full
from avitrack_ros.output.lines import LineFile
from avitrack_ros.output.locking import RunLock
from avitrack_ros.output.resuming import last_frame, last_states, last_time, latest_events, read_summary
from avitrack_ros.output.run_files import TRACKS_HEADER, Retention, RunFiles
from avitrack_ros.output.summary import LiveKeys, Summary
from avitrack_ros.output.tenure import Tenure, usable
from avitrack_ros.records.event import Event
from avitrack_ros.records.image_track import ImageTracks
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import SECOND, seconds
from avitrack_ros.records.track import Tracks, TrackState
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.site import Site

HEADER = TRACKS_HEADER
_SILENCE = SECOND
_EVENTS_REMEMBERED = 2000
"""More than a live graph ever sends again."""
_OVERTAKING_S = 1.0
"""By how much extrapolated tracks may run ahead of the cameras' states."""


class RunWriter:
    """`start` is subtracted from every stamp, and may be set until the first tracks are written.

    `video` checks that `views.video.render_video` will find its name free. A folder that was begun with the same
    `run` is carried on, and so is that of an earlier service if `retention` says so. It then keeps its own origin of
    time, and an event that it holds is not written again. With `warn`, a full disk raises nothing; see `RunFiles`.
    """

    def __init__(
        self,
        site: Site,
        folder: Path,
        video: bool = False,
        start: int = 0,
        run: str = "",
        retention: Retention | None = None,
        warn: Callable[[str], None] | None = None,
    ) -> None:
        self._site, self._run, self._warn, self.start = site, run, warn, start
        self.picture_of: Callable[[Event], bytes | None] = lambda _: None
        """Gives the JPEG of an event's camera at its stamp."""
        self.camera_table = camera_table.CameraTable()
        self._last: Scene | None = None
        self._losing = False
        """Whether rows are being lost, for want of room."""
        retention = retention or Retention()
        tenure = Tenure(site, folder, video, run, retention.service)
        self._lock = _locked(tenure, join=bool(run) and tenure.goes_on, patient=warn is not None)
        self._label = tenure.label
        self._files = RunFiles(tenure, site.cameras, retention, warn)
        self._take_up(folder)
        self.save(Summary())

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
        camera, offsets = tracks.view.camera, self._live.frame_offsets
        if tracks.view.index + offsets.get(camera, 0) < self._frames[camera]:  # its source has begun again
            offsets[camera] = self._frames[camera] - tracks.view.index
        number = self._frames[camera] = tracks.view.index + 1 + offsets.get(camera, 0)
        lines = (
            "{},{},{:.1f},{:.1f},{:.1f},{:.1f},{:.2f},-1,-1,-1\n".format(
                number, track.id, *track.box.tolist(), track.confidence
            )
            for track in tracks.tracks
            if track.confirmed
        )
        self._write_rows(self._files.boxes[camera], "".join(lines))

    def write_tracks(self, tracks: Tracks) -> None:
        self._begin_instant(tracks.stamp)
        time, text = f"{self._end_s:.3f}", io.StringIO()
        rows = csv.writer(text, lineterminator="\n")
        for t in tracks.tracks:
            if t.state != TrackState.TENTATIVE:
                numbers = (*t.position.tolist(), *t.velocity.tolist(), t.heading, t.length, t.width, t.height)
                row = (time, t.id, *(f"{n:z.3f}" for n in numbers), t.category, as_text(t.subtype))
                rows.writerow((*row, f"{t.confidence:.2f}"))
        self._write_rows(self._files.tracks, text.getvalue())

    def write_states(self, scene: Scene) -> None:
        """A stretch without any instant is one in which no camera delivered."""
        stamp = scene.tracks.stamp
        if (silent := self._silent_from()) is not None and stamp > silent:
            self._note_states(silent, dict.fromkeys(scene.cameras, CameraState.DEAD))
        self._note_states(stamp, scene.cameras)
        self._last = scene

    def flush(self) -> None:
        self._files.flush()

    def save(self, summary: Summary) -> None:
        """Flushes, and writes the summary. `summary` counts from this writer's start, and earlier counts are added."""
        self._live.lost = {what: self._files.lost[what] for what in ("rows", "events", "pictures")}
        live = self._live.model_dump() if self._run or self._label.service else {}
        released = {key: live.pop(key) for key in ("run", "restarts") if live}
        self._files.flush(_about(self._site, self._end_s) | released | summary.after(self._earlier).as_json() | live)

    def close(self, summary: Summary) -> None:
        try:
            self.save(summary)
        finally:
            if self._lock:
                self._lock.close()
        if self._files.is_stuck and self._warn:
            events = self._files.unwritten_events()
            self._warn(f"the run ends with no room for its last results, and {events} events are not in {EVENTS}")

    def _take_up(self, folder: Path) -> None:
        """Reads where the folder stands, and marks the time since then as down. A new folder gives all zeros."""
        keys = read_summary(folder)
        self._earlier, self._live = Summary.from_json(keys), LiveKeys.of(keys)
        self.joins_its_run = bool(self._run) and self._live.run == self._run
        """Whether an earlier writer of this very run has counted its first part."""
        self._live.run = self._run
        self._live.restarts += 1
        if not self.joins_its_run:
            self._live.frame_offsets = {}
        self._files.lost.update(self._live.lost)
        self._frames = {name: last_frame(folder, name) for name in self._site.cameras}
        identities = ((event.get("id"), event.get("other_track")) for event in latest_events(folder))
        self._written = deque(identities, maxlen=_EVENTS_REMEMBERED)
        end_s = last_time(folder)
        self._end_s = end_s or 0.0
        if end_s is not None:
            states = dict.fromkeys(self._site.cameras, "") | last_states(folder)
            self._mark(end_s, [name for name, state in states.items() if state != camera_table.DOWN], camera_table.DOWN)

    def _time_s(self, stamp: int) -> float:
        return seconds(stamp - self._origin())

    def _origin(self) -> int:
        if (origin := self._label.origin) is None:
            self._files.set_origin(origin := self.start)
        self._live.run_start = seconds(self.start - origin)
        return origin

    def _begin_instant(self, stamp: int) -> None:
        """Begins a new piece if one is due, and marks where rows begin and cease to be lost.

        No piece ends at the first instant after a silence, so the rows that begin and end an outage stay together.
        """
        time_s = self._end_s = self._time_s(stamp)
        was_losing, self._losing = self._losing, not self._files.takes_rows
        if self._losing and not was_losing:
            self._mark(time_s, self._site.cameras, camera_table.UNWRITTEN)
        elif was_losing and not self._losing:
            self._write_states(time_s, self.camera_table.rows())
        elif (silent := self._silent_from()) is not None and stamp <= silent and self._files.end_piece_if_due(time_s):
            self._write_states(time_s, self.camera_table.rows())
            self._files.flush()

    def _silent_from(self) -> int | None:
        """The stamp from which the cameras count as dead, unless another scene comes."""
        last = self._last
        return last.tracks.stamp + max(_SILENCE, 3 * last.period) if last and last.period else None

    def _write_rows(self, file: LineFile, lines: str) -> None:
        if self._losing:
            self._files.lost["rows"] += lines.count("\n")
        else:
            file.write(lines)
            self._files.flush_if_full()

    def _write_event(self, event: Event) -> None:
        keys = event_keys(event, self._origin(), self._site.file.datum) | {"picture": None}
        if (identity := (event.id, keys["other_track"])) in self._written:
            return
        self._written.append(identity)
        jpeg = self.picture_of(event) if wants_picture(event) else None
        if jpeg:
            keys["picture"] = picture_name(event)
        self._files.add_event(keys, jpeg and ringed(jpeg, event, self._site.cameras[event.camera]))

    def _note_states(self, stamp: int, states: Mapping[str, CameraState]) -> None:
        rows = list(self.camera_table.changes(stamp, states))
        if not self._losing:
            self._write_states(self._time_s(stamp), rows)

    def _mark(self, time_s: float, cameras: Iterable[str], state: str) -> None:
        self._write_states(time_s, [f"{name},{state},," for name in cameras])

    def _write_states(self, time_s: float, rows: Iterable[str]) -> None:
        for row in rows:
            if self._files.piece_start_s is None:
                self._files.piece_start_s = time_s
            if 0 < self._files.piece_start_s - time_s <= _OVERTAKING_S:
                time_s = self._files.piece_start_s
            self._files.states.write(f"{time_s:.3f},{row}\n")


def prepare_folder(site: Site, tenure: Tenure, warn: Callable[[str], None] | None) -> None:
    """For a caller that has locked the folder: leaves it whole, even if the run's writer never starts."""
    files = RunFiles(tenure, site.cameras, Retention(), warn)
    files.flush(None if read_summary(tenure.folder) else _about(site, 0.0) | Summary().as_json())


def _about(site: Site, end_s: float) -> dict[str, Any]:
    return {"site": site.name, "simulated": site.file.simulated, "end_time": end_s}


def _locked(tenure: Tenure, join: bool, patient: bool) -> RunLock | None:
    """None if a full disk has no room even for the folder."""
    with usable(tenure.folder):
        try:
            tenure.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            if patient and is_disk_full(error):
                return None
            raise
        lock = RunLock(tenure.folder, join)
    if tenure.label.run:
        lock.share()
    return lock


def as_text(name: str) -> str:
    """Keeps a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name
