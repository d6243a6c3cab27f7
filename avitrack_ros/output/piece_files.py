"""Reads one file of each piece of an output folder, which a run may be writing and rotating meanwhile."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

from avitrack_ros.errors import InputError
from avitrack_ros.output.archive import archived, pieces
from avitrack_ros.output.lines import end_of_whole_lines, first_numbers

BLOCK_BYTES = 1 << 20
"""About 13,000 rows of tracks: enough that NumPy's overhead does not count, and little to read in vain."""


@dataclass(frozen=True)
class TimeRange:
    """From `since_s` up to, but without, `until_s`."""

    since_s: float = -math.inf
    until_s: float = math.inf

    def __contains__(self, time_s: float) -> bool:
        return self.since_s <= time_s < self.until_s

    def meets(self, first_s: float, last_s: float) -> bool:
        return first_s < self.until_s and last_s >= self.since_s


ALL_TIME = TimeRange()


class PieceFile:
    """The lines that a file held when it was opened, less a half-written last one."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path, self._file = path, file
        size = os.fstat(file.fileno()).st_size
        self._end = min(end_of_whole_lines(file), size)
        if path.suffix == ".jsonl" and self._bytes(max(size - 1, 0), size) == b"}":
            self._end = size  # a JSON object shows its own end
        self.is_cut = self._end < size

    def lines(self) -> Iterator[tuple[str, str]]:
        """The place and the text of each that is not blank."""
        self._file.seek(0)
        left = self._end
        for number, line in enumerate(self._file, 1):
            if left <= 0:
                return
            try:
                text = line[:left].decode().lstrip("\N{BYTE ORDER MARK}").strip()
            except UnicodeDecodeError as error:
                raise InputError(self.path, f"line {number}", "is not text in UTF-8") from error
            left -= len(line)
            if text:
                yield f"line {number}", text

    def header(self) -> bytes:
        """The first line, with its end. Empty if the file has no whole line."""
        self._file.seek(0)
        return self._file.readline(min(self._end, BLOCK_BYTES))

    def blocks(self, wanted: TimeRange) -> Iterator[tuple[int, bytes]]:
        """The offset and the lines of each block of a table that may hold those times, by its first column.

        A block is passed over unread if its first time and the next block's are in order, and both on one side.
        """
        for (start, first_s), (end, next_s) in pairwise(self._block_starts()):
            if not first_s <= next_s or wanted.meets(first_s, next_s):
                yield start, self._bytes(start, end)

    def lines_before(self, offset: int) -> int:
        starts = range(0, offset, BLOCK_BYTES)
        return sum(self._bytes(start, min(start + BLOCK_BYTES, offset)).count(b"\n") for start in starts)

    def _block_starts(self) -> Iterator[tuple[int, float]]:
        start = len(self.header())
        while start < self._end:
            self._file.seek(start)
            yield start, next(first_numbers([self._file.read(64).decode(errors="replace")]), math.nan)
            self._file.seek(start + BLOCK_BYTES)
            start += BLOCK_BYTES + len(self._file.readline())
        yield self._end, math.inf

    def _bytes(self, start: int, end: int) -> bytes:
        self._file.seek(start)
        return self._file.read(end - start)


def piece_files(folder: Path, name: str, wanted: TimeRange = ALL_TIME, further: int = 0) -> Iterator[PieceFile]:
    """The file of that name in each piece that holds wanted times, and in `further` later ones. Oldest first.

    The newest is opened before the archive is listed, so that a rotation in between neither hides it nor doubles it.
    """
    with ExitStack() as kept_open:
        newest = _opened(folder / name, kept_open)
        listed = pieces(folder)
        starts_s = [-math.inf] * further + [piece.start_s for piece in listed]
        ends_s = [*(piece.start_s for piece in listed[1:]), math.inf]
        for piece, start_s, end_s in zip(listed, starts_s, ends_s, strict=False):
            with ExitStack() as stack:
                file = newest if piece.folder == folder else _opened(piece.folder / name, stack)
                if file and newest and file is not newest and os.path.sameopenfile(file.fileno(), newest.fileno()):
                    newest = None
                if file and wanted.meets(start_s, end_s):
                    yield PieceFile(piece.folder / name, file)


def with_earlier_pieces(path: Path) -> list[Path]:
    """The files of its name in its folder's archive, oldest first, and then itself."""
    earlier = [file for piece in archived(path.parent) if (file := piece.folder / path.name).is_file()]
    return earlier if earlier and not path.exists() else [*earlier, path]


def _opened(path: Path, stack: ExitStack) -> BinaryIO | None:
    """None for a file that is missing: a limit removes old ones, and a new piece's come with their first lines."""
    try:
        return stack.enter_context(path.open("rb"))
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(path, "", f"cannot be read: {error.strerror}") from error
