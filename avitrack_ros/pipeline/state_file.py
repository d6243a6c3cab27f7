"""One file of saved state: a zip archive, whose checksums show damage, with a versioned header in JSON."""

import fcntl
import json
import os
import threading
import zipfile
import zlib
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path
from typing import IO, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from avitrack_ros.errors import InputError
from avitrack_ros.output.folder import is_disk_full

FORMAT_VERSION = 1
_HEADER, _FORMAT = "header.json", "avitrack state"
CONTENTS = "contents.json"
_LAST_WRITE_S = 1.0
_MOST_BYTES = 200_000_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError, OSError)
_State = TypeVar("_State")
_Record = TypeVar("_Record")


class _Unusable(Exception):
    """Whole, but not for us."""


class StateFile:
    """It is locked from now until `close`, so that two runs cannot share it."""

    def __init__(self, path: Path, owner: Mapping[str, str], warn: Callable[[str], None]) -> None:
        """A file is foreign unless it was saved with the same `owner`, whose keys are words for the user."""
        self.path, self._owner, self._warn = path, dict(owner), warn
        self._writer: threading.Thread | None = None
        self._failure: int | None = 0
        """The error number of the last save, so that a full disk is told once."""
        self._lock = _locked(path)

    def read(self, parse: Callable[[Mapping[str, bytes]], _State]) -> _State | None:
        """None if there is no file, or one that cannot be used. That is renamed, so nothing overwrites it."""
        if not self.path.exists():
            return None
        try:
            return parse(self._members())
        except _Unusable as error:
            cause = str(error)
        except _DAMAGE as error:
            cause = f"is damaged, or is not saved state ({_fault(error)})"
        aside = next(p for n in count(1) if not (p := self.path.with_name(f"{self.path.name}.kept-{n}")).exists())
        try:
            self.path.rename(aside)
        except OSError as error:
            raise InputError(self.path, "", f"{cause}, and cannot be moved aside: {error.strerror}") from error
        self._warn(f"{self.path}: {cause}; it is not used, and is kept as {aside.name}")
        return None

    def write(self, members: Mapping[str, bytes]) -> None:
        """Whatever happens, the file is the old one or the new one. Raises `OSError`."""
        draft = self.path.with_name(f".{self.path.name}.draft")
        header = json.dumps({"format": _FORMAT, "version": FORMAT_VERSION, "owner": self._owner})
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as stream:
                with zipfile.ZipFile(stream, "w") as archive:
                    for name, content in {_HEADER: header.encode(), **members}.items():
                        archive.writestr(name, content)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(self.path)
        finally:
            draft.unlink(missing_ok=True)
        folder = os.open(self.path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)

    def save(self, members: Callable[[], Mapping[str, bytes]]) -> bool:
        """Makes and writes them in a thread of its own, so that a slow disk holds up no frame. A failure is a warning.

        False if it is passed over, since an earlier one is still being written.
        """

        def write() -> None:
            try:
                self.write(members())
            except OSError as error:
                if error.errno != self._failure:
                    self._warn(f"{self.path}: cannot be saved: {error.strerror}")
                self._failure = error.errno
            else:
                self._failure = 0

        if idle := self._writer is None or not self._writer.is_alive():
            self._writer = threading.Thread(target=write, name="saving", daemon=True)
            self._writer.start()
        return idle

    def wait(self) -> None:
        """For what `save` has begun, a second at most."""
        if self._writer:
            self._writer.join(_LAST_WRITE_S)

    def close(self) -> None:
        self.wait()
        if self._lock:
            self._lock.close()

    def _members(self) -> dict[str, bytes]:
        with zipfile.ZipFile(self.path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
                raise ValueError("it is far too large")
            members = {name: archive.read(name) for name in archive.namelist()}
        header = json.loads(members[_HEADER])
        if header["format"] != _FORMAT:
            raise ValueError("it has another format")
        if header["version"] > FORMAT_VERSION:
            raise _Unusable(f"is of version {header['version']}, and this release reads up to {FORMAT_VERSION}")
        for key, ours in self._owner.items():
            if header["owner"][key] != ours:
                raise _Unusable(f"was saved for another {key}")
        return members


class RecordFile(StateFile, Generic[_Record]):
    """Holds one record as JSON."""

    def __init__(self, path: Path, kind: type[_Record], owner: Mapping[str, str], warn: Callable[[str], None]) -> None:
        super().__init__(path, owner, warn)
        self._adapter = TypeAdapter(kind)

    def load(self) -> _Record | None:
        return self.read(lambda members: self._adapter.validate_json(members[CONTENTS]))

    def keep(self, record: _Record) -> bool:
        """As `save`."""
        return self.save(lambda: {CONTENTS: self._adapter.dump_json(record)})


def _locked(path: Path) -> IO[str] | None:
    """The file's open lock; None if a full disk has no room even for that, which must not stop tracking."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = path.with_name(f".{path.name}.lock").open("a")
    except OSError as error:
        if is_disk_full(error):
            return None
        raise InputError(path.parent, "", f"cannot hold saved state: {error.strerror}") from error
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        lock.close()
        raise InputError(path, "", "is in use by another run; give each a state folder of its own") from error
    return lock


def _fault(error: Exception) -> str:
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return ": ".join(filter(None, (".".join(map(str, first["loc"])), first["msg"])))
    if isinstance(error, KeyError):
        return f"it lacks {error}"
    return str(error) or type(error).__name__
