"""Track ids that no earlier run with the same state folder has used, whatever its clock said."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.output.folder import is_disk_full
from avitrack_ros.pipeline.state_file import CONTENTS, StateFile

BLOCK = 1_000_000
_IDS_BETWEEN_TRIES = 100
"""While a block cannot be reserved: some minutes' worth."""


class LastingIds:
    """Ids are reserved on disk before they are used, a block at a time, so a crash loses nothing.

    A block lasts for months. There are two copies, since nothing else could make up for a damaged one.
    """

    def __init__(self, folder: Path, least: int, warn: Callable[[str], None]) -> None:
        self._files = [StateFile(folder / name, {}, warn) for name in ("ids.zip", "ids.spare.zip")]
        self._warn, self._next = warn, max(least, *(file.read(_parse) or 0 for file in self._files))
        self._end = self._next
        try:
            self._reserve()
        except OSError as error:
            if not is_disk_full(error):
                raise InputError(folder, "", f"cannot hold saved state: {error.strerror}") from error
            self._put_off(error)

    def __iter__(self) -> "LastingIds":
        return self

    def __next__(self) -> int:
        if self._next >= self._end:
            try:
                self._reserve()
            except OSError as error:
                self._put_off(error)
        self._next += 1
        return self._next - 1

    def close(self) -> None:
        for file in self._files:
            file.close()

    def _put_off(self, error: OSError) -> None:
        self._end = self._next + _IDS_BETWEEN_TRIES
        self._warn(f"{self._files[0].path}: cannot be saved: {error.strerror}; a restart may repeat ids")

    def _reserve(self) -> None:
        self._end = self._next + BLOCK
        for file in self._files:
            file.write({CONTENTS: json.dumps({"first_unused": self._end}).encode()})


def _parse(members: Mapping[str, bytes]) -> int:
    first = json.loads(members[CONTENTS])["first_unused"]
    if not isinstance(first, int) or not 0 < first < 2**62:
        raise ValueError("its counter is not an id")
    return first
