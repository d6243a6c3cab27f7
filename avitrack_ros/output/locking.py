"""Locks on folders, so that two runs never write the same one.

The lock is on the folder itself. So taking it writes nothing, and it ends with the last process that holds it.
"""

import fcntl
import os
import time
import weakref
from pathlib import Path

from avitrack_ros.errors import InputError

_RETRY_S = 0.05


class RunLock:
    """Holds a folder or a file that exists, until `close`. Raises `InputError` if another run has it.

    A run's first process takes it alone and then shares it. The run's other processes join it.
    """

    def __init__(self, path: Path, join: bool = False, patience_s: float = 0.0) -> None:
        self.descriptor = os.open(path, os.O_RDONLY)
        self.close = weakref.finalize(self, os.close, self.descriptor)
        deadline = time.monotonic() + patience_s
        while not self._take(fcntl.LOCK_SH if join else fcntl.LOCK_EX):
            if time.monotonic() >= deadline:
                self.close()
                place = path if path.is_dir() else path.parent
                raise InputError(place, "", "is in use by another run; stop that one, or give each a folder of its own")
            time.sleep(_RETRY_S)

    def share(self) -> None:
        """Lets the run's other processes join. Another run is still refused."""
        fcntl.flock(self.descriptor, fcntl.LOCK_SH)

    def _take(self, mode: int) -> bool:
        try:
            fcntl.flock(self.descriptor, mode | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True
