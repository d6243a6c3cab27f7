"""The queue on disk, from which each destination takes the stand's messages at its own pace and in order."""

import json
import math
import sqlite3
import threading
import time
from collections.abc import Callable, Collection, Iterable
from itertools import count
from pathlib import Path
from typing import Any

from avitrack_ros.errors import InputError
from avitrack_ros.history.messages import STATES, Message
from avitrack_ros.history.reserve import Numbered, Reserve
from avitrack_ros.output.file_names import RESERVE_SUFFIX

FORMAT_VERSION = 1
_REMEMBERED = 5000
"""Delivered messages whose keys are kept, so that one that comes again is known. The graph repeats up to 1000."""
_MOST_UNSAVED, _MOST_UNSAVED_PICTURES = 20_000, 100
"""Held in memory while the disk is full: about 40 MB and 10 MB."""
_RETRY_S = 2.0
_TABLES = f"""
BEGIN;
CREATE TABLE IF NOT EXISTS messages (
    sequence INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, type TEXT NOT NULL, stand TEXT NOT NULL, body TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS pictures (sequence INTEGER PRIMARY KEY, jpeg BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS cursors (destination TEXT PRIMARY KEY, sequence INTEGER NOT NULL);
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


class DiskQueue:
    """Any thread may use it. What the disk cannot take is held in memory and in a `Reserve`, and still delivered."""

    def __init__(
        self, path: Path, destinations: Collection[str], most_picture_bytes: float, warn: Callable[[str], None]
    ) -> None:
        """A destination that is new begins with the next message."""
        self.path, self._most_picture_bytes, self._warn = path, most_picture_bytes, warn
        self.trouble = ""
        """Why the disk does not take the messages; empty if it does."""
        self._retry_at_s = -math.inf
        self.lost = 0
        """Messages that were given up, since neither the disk nor memory had room."""
        self._lock = threading.Lock()
        self._unsaved: dict[str, Numbered] = {}
        self._file: sqlite3.Connection | None = None
        self._saved_cursors: dict[str, int] = {}
        self._last = 0
        self._read()
        self._reserve = Reserve(path.with_name(path.name + RESERVE_SUFFIX))
        held, cursors = self._reserve.read()
        cursors = {name: max(cursor, self._saved_cursors.get(name, 0)) for name, cursor in cursors.items()}
        cursors = self._saved_cursors | cursors
        self._unsaved = {message.key: (number, message) for number, message in held if number > self._last}
        self._last = max([self._last, *cursors.values(), *(number for number, _ in held)])
        self._cursors = {name: cursors.get(name, self._last) for name in destinations}
        for name, cursor in cursors.items():
            if name not in destinations and cursor < self._last:
                warn(f"'{name}' is no longer in the site, so what was waiting for it is dropped")

    def has(self, key: str) -> bool:
        with self._lock:
            return self._has(key)

    def put(self, messages: Iterable[Message]) -> list[Message]:
        """Returns those that were new. They are on the disk then, unless there is `trouble`."""
        new = []
        with self._lock:
            for message in messages:
                if message.type in STATES or not self._has(message.key):
                    self._last += 1
                    self._unsaved.pop(message.key, None)
                    self._unsaved[message.key] = self._last, message
                    new.append(message)
            if new:
                self._save()
        return new

    def latest(self, kind: str) -> list[Message]:
        """The messages of one type that are still remembered, oldest first."""
        with self._lock:
            saved = [one for _, one in self._saved("type = ?", kind, _REMEMBERED) if one.key not in self._unsaved]
            return [*saved, *(one for _, one in self._unsaved.values() if one.type == kind)]

    def next_for(self, destination: str, most: int) -> list[Numbered]:
        with self._lock:
            cursor = self._cursors[destination]
            waiting = self._saved("sequence > ?", cursor, most) if cursor < self._last else []
            return [*waiting, *(one for one in self._unsaved.values() if one[0] > cursor)][:most]

    def taken(self, destination: str, sequence: int) -> None:
        """It has all up to that one."""
        with self._lock:
            self._cursors[destination] = sequence

    def waiting(self, destination: str) -> int:
        with self._lock:
            cursor = self._cursors[destination]
            saved = self._rows("SELECT count(*) FROM messages WHERE sequence > ?", cursor)
            return sum(number for (number,) in saved) + sum(number > cursor for number, _ in self._unsaved.values())

    def save(self) -> None:
        """Notes on the disk how far each destination has got, and tries again after `trouble`."""
        with self._lock:
            self._save()

    def close(self) -> None:
        with self._lock:
            self._retry_at_s = -math.inf
            self._save()
            self._retry_at_s = math.inf
            self._disconnect()

    def _save(self) -> None:
        if (self._unsaved or self._cursors != self._saved_cursors) and time.monotonic() >= self._retry_at_s:
            try:
                self._write()
            except (sqlite3.Error, OSError) as error:
                self.trouble, self._retry_at_s = f"{self.path}: {error}", time.monotonic() + _RETRY_S
                self._bound_memory()
                self._reserve.hold(self._unsaved.values(), self._cursors)
            else:
                self.trouble, self._unsaved, self._saved_cursors = "", {}, dict(self._cursors)
                self._reserve.clear()

    def _disconnect(self) -> None:
        if self._file:
            self._file.close()
        self._file = None

    def _connect(self) -> sqlite3.Connection:
        """Its lock lasts as long as the connection, and spares the log an index that a full disk could not hold."""
        file = sqlite3.connect(self.path, timeout=1, check_same_thread=False)
        try:
            file.execute("PRAGMA locking_mode = EXCLUSIVE")
            (version,) = file.execute("PRAGMA user_version").fetchone()
            if version > FORMAT_VERSION:
                raise InputError(self.path, "", "is the queue of a later release; upgrade this one")
            if not version:
                file.executescript(f"PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL; {_TABLES}")
            file.executescript(
                "PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 250; PRAGMA journal_size_limit = 0"
            )
        except (sqlite3.Error, InputError):
            file.close()
            raise
        return file

    def _read(self) -> None:
        if not self.path.exists():
            return
        try:
            self._file = self._connect()
            if self._rows("PRAGMA quick_check") != [("ok",)]:
                raise sqlite3.DatabaseError("its pages do not fit together")
            self._saved_cursors = dict(self._rows("SELECT destination, sequence FROM cursors"))
            ((last,),) = self._rows("SELECT max(sequence) FROM messages")
            self._last = max([last or 0, *self._saved_cursors.values()])
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InputError(self.path, "", "is in use by another run") from error
            if error.sqlite_errorcode != sqlite3.SQLITE_FULL:  # which only the making of its tables can meet
                raise InputError(self.path, "", f"cannot be read: {error}") from error
        except sqlite3.DatabaseError as error:
            self._disconnect()
            aside = next(p for n in count(1) if not (p := self.path.with_name(f"{self.path.name}.kept-{n}")).exists())
            self.path.rename(aside)
            self._warn(f"{self.path}: is damaged ({error}); it is not used, and is kept as {aside.name}")

    def _write(self) -> None:
        if self._file is None:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self._connect()
        new, delivered = self._unsaved.values(), min(self._cursors.values(), default=self._last)
        with self._file as file:
            rows = [(number, one.key, one.type, one.stand, json.dumps(one.body)) for number, one in new]
            file.executemany("INSERT OR REPLACE INTO messages VALUES (?, ?, ?, ?, ?)", rows)
            file.execute("DELETE FROM cursors")
            file.executemany("INSERT INTO cursors VALUES (?, ?)", self._cursors.items())
            file.execute("DELETE FROM pictures WHERE sequence <= ?", (delivered,))
            if pictures := [(number, one.picture) for number, one in new if one.picture and number > delivered]:
                file.executemany("INSERT INTO pictures VALUES (?, ?)", pictures)
                file.execute(
                    "DELETE FROM pictures WHERE sequence IN (SELECT sequence FROM (SELECT sequence, sum(length(jpeg)) "
                    "OVER (ORDER BY sequence DESC) AS with_later FROM pictures) WHERE with_later > ?)",
                    (self._most_picture_bytes,),
                )
            file.execute(
                "DELETE FROM messages WHERE sequence <= "
                "(SELECT sequence FROM messages WHERE sequence <= ? ORDER BY sequence DESC LIMIT 1 OFFSET ?)",
                (delivered, _REMEMBERED),
            )

    def _bound_memory(self) -> None:
        """Gives up the oldest pictures; then delivered messages, events of zones and motion, and the rest."""
        with_pictures = [one for one in self._unsaved.values() if one[1].picture]
        for number, one in with_pictures[:-_MOST_UNSAVED_PICTURES]:
            self._unsaved[one.key] = number, Message(one.type, one.stand, one.key, one.body)
        if (excess := len(self._unsaved) - _MOST_UNSAVED) > 0:
            delivered = min(self._cursors.values(), default=self._last)

            def worth(numbered: Numbered) -> tuple[bool, bool]:
                return numbered[0] > delivered, not numbered[1].is_minor

            for number, one in sorted(self._unsaved.values(), key=worth)[:excess]:
                del self._unsaved[one.key]
                self.lost += number > delivered

    def _has(self, key: str) -> bool:
        return key in self._unsaved or bool(self._rows("SELECT 1 FROM messages WHERE key = ?", key))

    def _saved(self, condition: str, value: object, most: int) -> list[Numbered]:
        chosen = "SELECT sequence, type, stand, key, body, jpeg FROM messages LEFT JOIN pictures USING (sequence)"
        rows = self._rows(f"{chosen} WHERE {condition} ORDER BY sequence LIMIT ?", value, most)
        return [(n, Message(kind, stand, key, json.loads(body), jpeg)) for n, kind, stand, key, body, jpeg in rows]

    def _rows(self, statement: str, *values: object) -> list[Any]:
        return self._file.execute(statement, values).fetchall() if self._file else []
