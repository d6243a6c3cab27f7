"""The disk's side of a run's output: what waits to be written, when a piece ends, and the limit on size."""

import json
import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from avitrack_ros.output import camera_table
from avitrack_ros.output.archive import archive_piece, finish_archiving, first_time
from avitrack_ros.output.file_names import CAMERAS, EVENTS, SUMMARY, TRACKS, boxes_file
from avitrack_ros.output.folder import bytes_taken, write_whole
from avitrack_ros.output.lines import LineFile
from avitrack_ros.output.size_limit import SizeLimit
from avitrack_ros.output.tenure import Tenure

TRACKS_HEADER = "time,id,x,y,vx,vy,heading,length,width,height,category,subtype,confidence"
_BUFFER_BYTES = 1 << 16
_MOST_ROW_BYTES = 4_000_000
"""Of tracks, boxes and states that wait for room: about ten minutes of a stand that writes 0.5 GB a day."""
_MOST_EVENT_BYTES = 8_000_000
"""About 18,000 events."""
_MOST_PICTURE_BYTES = 16_000_000
"""About 200 pictures of 720 by 576 pixels."""
_PIECE_SHARE = 1 / 8
"""Of the limit, at which a piece ends. So removing one frees little more than is needed."""
_SPARE_SHARE = 1 / 32
"""Of the limit, left for what other writers add between two looks."""
_BLOCK_BYTES = 4096
"""To which most file systems round a file up."""
_LOOK_S = 10.0
"""Between two counts of the folder's size."""


@dataclass(frozen=True)
class Retention:
    """What a run keeps in its folder."""

    service: bool = False
    """Whether it goes on in a folder that an earlier run has left."""
    split_s: float = 0.0
    """After which a piece ends; 0 for never."""
    limit_bytes: float = 0.0
    """Of the whole folder; 0 for no limit."""


class RunFiles:
    """With `warn`, trouble with the disk is told to it and what cannot be written waits. Otherwise it is raised."""

    def __init__(
        self, tenure: Tenure, cameras: Iterable[str], retention: Retention, warn: Callable[[str], None] | None
    ) -> None:
        self._tenure, self._retention, self._warn = tenure, retention, warn
        folder = self._folder = tenure.folder
        self.tracks = LineFile(folder / TRACKS, TRACKS_HEADER)
        self.boxes = {name: LineFile(folder / boxes_file(name)) for name in cameras}
        self.states = LineFile(folder / CAMERAS, camera_table.HEADER)
        self._events = LineFile(folder / EVENTS)
        # States go last, so they never vouch for a time whose tracks are not on disk.
        self._rows = [self.tracks, *self.boxes.values(), self.states]
        self._pictures: dict[str, bytes] = {}
        self.lost = Counter[str]()
        """How many rows, events and pictures found no room, on disk or in memory."""
        self._limit = SizeLimit(folder, retention.limit_bytes) if retention.limit_bytes else None
        self._looked_at = -math.inf
        self.is_stuck = self._claim_due = tenure.begin(patient=warn is not None) is not None
        """Whether the last try to write has failed."""
        self.piece_start_s = first_time(folder)
        self._piece_bytes = sum(file.path.stat().st_size for file in (*self._rows, self._events) if file.path.exists())

    @property
    def takes_rows(self) -> bool:
        """False once as many rows wait for room as may."""
        return not self.is_stuck or self._waiting_bytes() < _MOST_ROW_BYTES

    def set_origin(self, origin: int) -> None:
        self._tenure.label.origin = origin
        self._claim_due = True

    def add_event(self, keys: Mapping[str, Any], jpeg: bytes | None) -> None:
        """`keys` name the picture, if there is one."""
        if len(self._events.waiting) >= _MOST_EVENT_BYTES:
            self.lost["events"] += 1
            return
        if jpeg and sum(map(len, self._pictures.values())) >= _MOST_PICTURE_BYTES:
            self.lost["pictures"] += 1
            keys = {**keys, "picture": None}
        elif jpeg:
            self._pictures[keys["picture"]] = jpeg
        self._events.write(json.dumps(keys) + "\n")
        if not self.is_stuck:
            with self._trouble_told():
                self._claim()
                self._write_pictures()  # first, so that whoever reads the event finds its picture
                self._piece_bytes += self._events.flush()

    def flush_if_full(self) -> None:
        if not self.is_stuck and self._waiting_bytes() >= _BUFFER_BYTES:
            self.flush()

    def flush(self, summary: Mapping[str, Any] | None = None) -> None:
        """What matters most goes first. The summary is written only once all that it counts is."""
        with self._trouble_told():
            self._keep_to_limit()
            self._claim()
            self._piece_bytes += self._events.flush()
            self._write_pictures()
            for file in self._rows:
                self._piece_bytes += file.flush()
            if summary:
                write_whole(self._folder / SUMMARY, json.dumps(summary, indent=2) + "\n")
            self.is_stuck = False

    def end_piece_if_due(self, time_s: float) -> bool:
        """Whether a new piece has begun at that time. The caller then gives it every camera's state."""
        if self.piece_start_s is None or self.is_stuck:
            return False
        old = 0 < self._retention.split_s <= abs(time_s - self.piece_start_s)
        large = 0 < _PIECE_SHARE * self._retention.limit_bytes <= self._piece_bytes + self._waiting_bytes()
        if not (old or large):
            return False
        self.flush()
        if not self.is_stuck:
            with self._trouble_told():
                finish_archiving(self._folder, names := self._tenure.piece_names())
                archive_piece(self._folder, names, self.piece_start_s)
                self.piece_start_s = time_s
                self._piece_bytes = 0
                self._looked_at = -math.inf
                return True
        return False

    def unwritten_events(self) -> int:
        return self._events.waiting.count(b"\n")

    def _waiting_bytes(self) -> int:
        return sum(len(file.waiting) for file in self._rows)

    def _claim(self) -> None:
        """Also if somebody has removed the folder."""
        if self._claim_due or not self._folder.exists():
            self._tenure.claim()
            self._claim_due = False

    def _write_pictures(self) -> None:
        for name, jpeg in list(self._pictures.items()):
            if not (path := self._folder / name).exists():
                path.parent.mkdir(exist_ok=True)
                write_whole(path, jpeg)
                self._piece_bytes += bytes_taken(path.stat())
            del self._pictures[name]

    def _keep_to_limit(self) -> None:
        """Leaves room for the rest of the present piece."""
        if self._limit is None or time.monotonic() - self._looked_at < _LOOK_S:
            return
        self._looked_at = time.monotonic()
        most_bytes = self._limit.most_bytes
        room_bytes = max(_PIECE_SHARE * most_bytes - self._piece_bytes, 0) + _SPARE_SHARE * most_bytes
        room_bytes += _BLOCK_BYTES * (len(self._rows) + 2)  # with the events, and the piece's folder
        if not self._limit.make_room(room_bytes) and self._warn:
            self._warn(
                f"{self._folder}: its other files leave no room within the limit of {most_bytes / 1e9:g} GB; "
                "old tracks are removed, and events and pictures are kept"
            )

    @contextmanager
    def _trouble_told(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if self._warn is None:
                raise OSError(error.errno, error.strerror, error.filename or str(self._folder)) from error
            self.is_stuck = True
            self._warn(f"{self._folder}: {error.strerror}; tracking goes on, and the results wait in memory for room")
