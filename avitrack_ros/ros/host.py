"""What the nodes of one process share."""

import os
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import cache, partial
from pathlib import Path
from typing import Any

from avitrack_ros.camera.detector_loading import DetectorLoader
from avitrack_ros.compiled import on_first_compilation
from avitrack_ros.pipeline.pacing import Pacing
from avitrack_ros.pipeline.warm_up import warm_up
from avitrack_ros.records.frame import Frame
from avitrack_ros.ros.plan import SECRET
from avitrack_ros.ros.workers import WorkerPool
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site

_LAST_WORD_S = 8.0
_WORKERS = 2
"""More would only contend for the interpreter's lock. With fewer, a stage that waits would hold up all."""
_PATIENCE_S = 0.15
"""Where there is no core for the second, the two would only spoil each other's caches, so it waits for this long."""


class Host:
    def __init__(self, node_names: Sequence[str], one_core: bool = False, **node_options: Any) -> None:
        self.node_names = tuple(node_names)
        self.node_options = node_options
        """Passed to every rclpy node."""
        self.pool = WorkerPool(min(len(node_names), _WORKERS), _PATIENCE_S * one_core)
        self.stop = threading.Event()
        self.restarted = False
        """Whether the process takes the place of one that has died in this run."""
        self.trackers: dict[str, Callable[[Frame], None]] = {}
        """By camera: takes a frame in memory."""
        self.first_frames: dict[str, Callable[[Frame], None]] = {}
        """By camera: takes a file's first frame ahead of its time, to set the stage up with."""
        self.takers: dict[str, list[Callable[[int, Callable[[], Any]], None]]] = {}
        """By a topic's full name: who takes its records in memory, as a stamp and a function that gives the record."""
        self.site: Callable[[str, tuple[str, ...]], Site] = cache(_site)
        self.pacing = Pacing(self.pool.longest_wait_s)
        self.detectors = DetectorLoader()
        self._warm = False
        self._finished_at: dict[str, float] = {}

    def note_finished(self, node: str) -> None:
        """Ends the process a while after its last node, in case the network has lost the conductor's last word."""
        self._finished_at.setdefault(node, now := time.monotonic())
        if len(self._finished_at) == len(self.node_names) and now - max(self._finished_at.values()) > _LAST_WORD_S:
            self.stop.set()

    def warm_up(self, site: Site) -> None:
        """Compile the kernels, once for the process. Only the process with fusion says so."""
        if not self._warm:
            fusing = "fusion" in self.node_names
            with on_first_compilation(partial(print, file=sys.stderr)) if fusing else nullcontext():
                warm_up(site, fusing)
            self._warm = True


def with_secrets(overrides: Sequence[str]) -> list[str]:
    """As the user gave them: one that holds a password has travelled in a variable."""
    return [os.environ.get(one, one) if one.startswith(SECRET) else one for one in overrides]


def _site(path: str, overrides: tuple[str, ...]) -> Site:
    return load_site(Path(path), with_secrets(overrides))
