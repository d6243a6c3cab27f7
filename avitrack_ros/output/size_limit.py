"""Keeps an output folder within a size, by removing the oldest of its own files."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from avitrack_ros.output.archive import archived, remove_piece
from avitrack_ros.output.folder import bytes_taken, remove_files


class SizeLimit:
    """Everything in the folder counts. Only archived pieces and their pictures are removed."""

    def __init__(self, folder: Path, most_bytes: float) -> None:
        self._folder, self.most_bytes = folder, most_bytes
        self._without_pictures: set[Path] = set()
        """The pieces whose pictures have all been removed, so that their events need not be read again."""

    def make_room(self, room_bytes: float) -> bool:
        """Removes tracks and boxes, then pictures, then events and states, until that much may be added.

        Returns whether it may. Pictures and events are spared if other files leave no room even without them.
        """
        excess = _bytes_in(self._folder) + room_bytes - self.most_bytes
        if excess <= 0:
            return True
        earlier = archived(self._folder)
        for piece in earlier:
            if excess > 0:
                excess -= remove_files(piece.folder, [path.name for path in piece.tracks_and_boxes()])
        if excess <= 0:
            return True
        illustrated = [piece for piece in earlier if piece.folder not in self._without_pictures]
        pictures = (self._folder / name for piece in illustrated for name in piece.picture_names())
        sizes = [_bytes_of([piece.folder, *piece.events_and_states()]) for piece in earlier]
        if sum(sizes) < excess and not _reach(pictures, excess - sum(sizes)):
            return False
        for piece in illustrated:
            for name in piece.picture_names():
                if excess <= 0:
                    return True
                excess -= remove_files(self._folder, [name])
            self._without_pictures.add(piece.folder)
        for piece, size in zip(earlier, sizes, strict=True):
            if excess > 0:
                remove_piece(piece)
                self._without_pictures.discard(piece.folder)
                excess -= size
        return excess <= 0


def _reach(paths: Iterator[Path], least_bytes: float) -> bool:
    """Whether those files take so much together. It looks no further than it must."""
    for path in paths:
        least_bytes -= _bytes_of([path])
        if least_bytes <= 0:
            return True
    return False


def _bytes_in(folder: Path) -> int:
    return _bytes_of(f"{parent}/{name}" for parent, folders, files in os.walk(folder) for name in (*folders, *files))


def _bytes_of(paths: Iterable[Path | str]) -> int:
    total = 0
    for path in paths:
        with suppress(FileNotFoundError):
            total += bytes_taken(os.lstat(path))
    return total
