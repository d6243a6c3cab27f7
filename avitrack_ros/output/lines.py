"""Files of lines that are added to, and that a kill, a power cut or a full disk may have interrupted."""

import json
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

_BLOCK_BYTES = 1 << 16


class LineFile:
    """Lines wait in memory until `flush`. The file is open only then, so it may be moved in between."""

    def __init__(self, path: Path, header: str = "") -> None:
        self.path, self._header = path, f"{header}\n".encode() if header else b""
        self.waiting = bytearray()

    def write(self, lines: str) -> None:
        self.waiting += lines.encode()

    def flush(self) -> int:
        """Returns the bytes written. After an `OSError` the file ends with a whole line, and the rest still waits."""
        with self.path.open("ab", buffering=0) as file:
            size, done = file.tell(), 0
            header = b"" if size else self._header
            data = header + self.waiting
            try:
                while done < len(data):
                    done += file.write(data[done:])
            except OSError as error:
                done = data.rfind(b"\n", 0, done) + 1
                file.truncate(size + done)
                raise OSError(error.errno, error.strerror, str(self.path)) from error
            finally:
                del self.waiting[: max(done - len(header), 0)]
        return done


def cut_unfinished_line(path: Path) -> None:
    """Cuts off a last line that has no end, and any last lines that hold the NUL bytes of a power cut."""
    with path.open("r+b") as file:
        if (whole := end_of_whole_lines(file)) < file.seek(0, os.SEEK_END):
            file.truncate(whole)


def whole_lines(path: Path, last_bytes: int | None = None) -> Iterator[str]:
    """Those of the file, or of its last bytes, without their ends. A file that is missing has none."""
    with suppress(FileNotFoundError, NotADirectoryError), path.open("rb") as file:
        if last_bytes is not None and (start := end_of_whole_lines(file) - last_bytes) > 0:
            file.seek(start - 1)
            file.readline()
        else:
            file.seek(0)
        for line in file:
            if line.endswith(b"\n") and b"\0" not in line:
                yield line.decode(errors="replace").rstrip("\r\n")


def json_objects(lines: Iterable[str]) -> Iterator[dict[str, Any]]:
    """Passes over a line that is not one."""
    for line in lines:
        with suppress(ValueError):
            if isinstance(keys := json.loads(line), dict):
                yield keys


def first_numbers(lines: Iterable[str]) -> Iterator[float]:
    """The first column of a table. Passes over a line that has no number there, such as the header."""
    for line in lines:
        with suppress(ValueError):
            if math.isfinite(number := float(line.partition(",")[0])):
                yield number


def last_number(path: Path) -> float | None:
    """In the first column of the last row."""
    return next(first_numbers(reversed(list(whole_lines(path, _BLOCK_BYTES)))), None)


def end_of_whole_lines(file: IO[bytes]) -> int:
    end = _after_last_newline(file, file.seek(0, os.SEEK_END))
    while end:
        start = file.seek(_after_last_newline(file, end - 1))
        if b"\0" not in file.read(min(end - start, _BLOCK_BYTES)):
            break
        end = start
    return end


def _after_last_newline(file: IO[bytes], before: int) -> int:
    while before:
        start = file.seek(max(before - _BLOCK_BYTES, 0))
        if (at := file.read(before - start).rfind(b"\n")) >= 0:
            return start + at + 1
        before = start
    return 0
