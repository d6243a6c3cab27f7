"""How much room there is for the folders that a run writes."""

import os
from dataclasses import dataclass
from pathlib import Path

_FULL_BYTES, _FULL_SHARE = 10e6, 0.01
"""A writer that is refused may leave a few blocks free. Both must hold, so that a small disk is not always full."""
_LOW_BYTES, _LOW_SHARE = 5e9, 0.1
"""5 GB are some days of a stand's files. Both must hold, so that a large disk is not reported too soon."""


@dataclass(frozen=True)
class Room:
    free_bytes: int
    size_bytes: int
    has_inodes: bool = True
    is_read_only: bool = False

    @classmethod
    def of(cls, folder: Path) -> "Room":
        """That of the disk on which it is, or will be made. It blocks for as long as that disk does."""
        disk = os.statvfs(next(place for place in (folder, *folder.parents) if place.exists()))
        has_inodes = disk.f_favail > 0 or disk.f_files == 0  # some file systems do not count them
        read_only = bool(disk.f_flag & os.ST_RDONLY)
        return cls(disk.f_bavail * disk.f_frsize, disk.f_blocks * disk.f_frsize, has_inodes, read_only)

    @property
    def is_full(self) -> bool:
        return not self.has_inodes or self.free_bytes < min(_FULL_BYTES, _FULL_SHARE * self.size_bytes)

    @property
    def is_low(self) -> bool:
        return self.free_bytes < min(_LOW_BYTES, _LOW_SHARE * self.size_bytes)
