"""The pieces of a long run's output folder. The folder itself is the newest, and the others are in `archive/`."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from avitrack_ros.output.file_names import BOXES_SUFFIX, CAMERAS, EVENTS, TRACKS
from avitrack_ros.output.lines import first_numbers, json_objects, whole_lines

ARCHIVE = "archive"
_START = re.compile(r"-?\d+\.\d{3}")
_PICTURE = re.compile(r"evidence/\w+-[0-9a-f]{8}\.jpg")
_TIME_STEP_S = 0.001
"""The files give times to the millisecond."""


@dataclass(frozen=True)
class Piece:
    """Any of its files may be missing, since a limit removes old ones.

    An event is in the piece in which it became known, so its `time` may lie before `start_s`.
    """

    folder: Path
    start_s: float
    """The first `time` in it; -inf for the oldest piece."""

    def tracks_and_boxes(self) -> list[Path]:
        return [path for path in (self.folder / TRACKS, *self.folder.glob(f"*{BOXES_SUFFIX}")) if path.is_file()]

    def events_and_states(self) -> list[Path]:
        return [path for path in (self.folder / EVENTS, self.folder / CAMERAS) if path.is_file()]

    def picture_names(self) -> Iterator[str]:
        """Those that its events name, from the output folder. They stay there when the piece is archived."""
        lines = (line for line in whole_lines(self.folder / EVENTS) if '"picture": "' in line)
        return filter(_PICTURE.fullmatch, (str(keys.get("picture")) for keys in json_objects(lines)))


def pieces(folder: Path) -> list[Piece]:
    """Oldest first, and the folder itself last."""
    if not (earlier := archived(folder)):
        return [Piece(folder, -math.inf)]
    start_s = first_time(folder)
    newest = Piece(folder, math.inf if start_s is None else max(start_s, earlier[-1].start_s))
    return [Piece(earlier[0].folder, -math.inf), *earlier[1:], newest]


def archived(folder: Path) -> list[Piece]:
    """Oldest first, each with the start that its name gives."""
    places = (path for path in folder.glob(f"{ARCHIVE}/*") if _START.fullmatch(path.name))
    found = (Piece(path, float(path.name)) for path in places if path.is_dir() and not path.is_symlink())
    return sorted(found, key=lambda piece: piece.start_s)


def first_time(folder: Path) -> float | None:
    """Of the piece in that folder. None if it has no rows yet."""
    firsts = (next(first_numbers(whole_lines(folder / name)), None) for name in (CAMERAS, TRACKS))
    return min((time_s for time_s in firsts if time_s is not None), default=None)


def archive_piece(folder: Path, names: Iterable[str], start_s: float) -> None:
    """Moves those files to a new piece. Pieces stay in order even if the clock has been set back."""
    start_s = max([start_s, *(piece.start_s + _TIME_STEP_S for piece in archived(folder)[-1:])])
    (place := folder / ARCHIVE / f"{start_s:z.3f}").mkdir(parents=True)
    _move(folder, names, place)


def finish_archiving(folder: Path, names: Iterable[str]) -> None:
    """Moves the rest of a piece whose archiving was interrupted."""
    for piece in archived(folder)[-1:]:
        if not (piece.folder / CAMERAS).exists():
            _move(folder, names, piece.folder)


def remove_piece(piece: Piece) -> None:
    """Removes an archived piece's own files, and its folder if that leaves it empty."""
    for path in (*piece.tracks_and_boxes(), *piece.events_and_states()):
        path.unlink()
    with suppress(OSError):
        piece.folder.rmdir()


def _move(folder: Path, names: Iterable[str], place: Path) -> None:
    """`cameras.csv` goes last, so a piece that has it is complete."""
    for name in sorted(names, key=lambda name: name == CAMERAS):
        if (folder / name).exists() and not (place / name).exists():
            (folder / name).rename(place / name)
