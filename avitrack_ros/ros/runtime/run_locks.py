"""The locks that keep a second run out of a run's folders."""

from collections.abc import Iterable
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.output.folder import is_disk_full
from avitrack_ros.output.locking import RunLock
from avitrack_ros.ros.runtime.planner_process import hand_over

_PATIENCE_S = 2.0
"""The processes of a run that was killed take up to 1.4 s to notice, and to close their files."""


class RunLocks:
    """A context manager for the planner. Whoever asked for the plan keeps the locks, if the planning succeeds."""

    def __init__(self) -> None:
        self._held: dict[Path, RunLock] = {}

    def __enter__(self) -> "RunLocks":
        return self

    def __exit__(self, error: object, *_: object) -> None:
        for lock in self._held.values():
            if error is None:
                lock.share()
                hand_over(lock.descriptor)
            lock.close()

    def take_existing(self, paths: Iterable[Path]) -> None:
        """It writes nothing. Two names of one folder get one lock."""
        for path in paths:
            if path.exists() and (place := path.resolve()) not in self._held:
                try:
                    self._held[place] = RunLock(path, patience_s=_PATIENCE_S)
                except OSError as error:
                    raise InputError(path, "", f"cannot be locked: {error.strerror}") from error

    def make_and_take(self, folders: Iterable[Path]) -> None:
        """A folder for which a full disk has no room is made later, by the node that writes it."""
        for folder in folders:
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                if not is_disk_full(error):
                    raise InputError(folder, "", f"cannot be made: {error.strerror}") from error
            self.take_existing([folder])


def check_unused(lock_files: Iterable[Path]) -> None:
    """Raises `InputError` if another run's node holds one of them."""
    for path in lock_files:
        RunLock(path, patience_s=_PATIENCE_S).close()
