"""The site file as it is saved now, which may differ from the site that is running."""

import math
import threading
import time
from collections.abc import Sequence

from avitrack_ros.errors import InputError
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site, SiteCamera

_RETRY_S = 1.0
"""The fault may lie in a file that the site names, and mending that leaves the site file as it is."""


class SavedSite:
    """Reads the file again when it has changed. Any thread may ask."""

    def __init__(self, running: Site, overrides: Sequence[str] = ()) -> None:
        self._running = self._site = running
        self._overrides = overrides
        self._reading = threading.Lock()
        self._version: tuple[int, int] | None = None
        self._error: InputError | None = None
        self._read_s = -math.inf

    def error(self) -> str:
        """What is wrong with the file, if anything."""
        with self._reading:
            self._refresh()
            return str(self._error or "")

    def privacy_changed(self) -> list[str]:
        """The running cameras that had other polygons, or were gone, when the file could last be read."""
        saved = self._site.cameras
        return [
            name
            for name, camera in self._running.cameras.items()
            if name not in saved or saved[name].entry.privacy != camera.entry.privacy
        ]

    def camera(self, name: str) -> SiteCamera:
        """Raises `InputError` while the file does not say what that camera's privacy polygons are."""
        with self._reading:
            self._refresh()
            if self._error:
                raise InputError(self._error.file, self._error.place, self._error.cause)
            if name not in self._site.cameras:
                raise InputError("", name, "is no longer in the site file")
            return self._site.cameras[name]

    def _refresh(self) -> None:
        path = self._site.path
        try:
            status = path.stat()
            version = status.st_mtime_ns, status.st_size
            if version == self._version and not (self._error and time.monotonic() - self._read_s > _RETRY_S):
                return
            self._version, self._read_s = version, time.monotonic()
            self._error = InputError(path, "", "could not be read")
            self._site = load_site(path, self._overrides)
            self._error = None
        except InputError as error:
            self._error = error
        except OSError as error:
            self._error = InputError(path, "", f"cannot be read: {error.strerror}")
