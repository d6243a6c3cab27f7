"""Room that is set aside on the queue's disk, so that a stop while the disk is full loses no message."""

import json
import os
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from avitrack_ros.history.messages import Message

FORMAT_VERSION = 1
_BYTES = 1_000_000
"""Compressed, that is several days of a stand's milestones and alerts."""
Numbered = tuple[int, Message]


class Reserve:
    """A file that is written in place, for which a file system needs no new room unless it copies on write.

    It does what it can, and raises nothing: it is only used when the disk is in trouble.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._is_clear = path, False

    def read(self) -> tuple[list[Numbered], dict[str, int]]:
        """The messages and the cursors that were last held. None of either if it is clear, or was cut by a kill."""
        with suppress(OSError, zlib.error, ValueError):
            held = json.loads(zlib.decompressobj().decompress(self._path.read_bytes()))
            if held["version"] == FORMAT_VERSION:
                return [(number, Message(*fields)) for number, *fields in held["messages"]], held["cursors"]
        return [], {}

    def hold(self, messages: Iterable[Numbered], cursors: Mapping[str, int]) -> None:
        """Without the pictures, and without the many events of zones and motion."""
        rows = [(number, one.type, one.stand, one.key, one.body) for number, one in messages if not one.is_minor]
        held = {"version": FORMAT_VERSION, "messages": rows, "cursors": dict(cursors)}
        if len(content := zlib.compress(json.dumps(held).encode())) <= _BYTES:
            self._is_clear = False
            self._write(content)

    def clear(self) -> None:
        """Also takes its room, the first time."""
        self._is_clear = self._is_clear or self._write(bytes(_BYTES))

    def _write(self, content: bytes) -> bool:
        with suppress(OSError), os.fdopen(os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            return True
        return False
