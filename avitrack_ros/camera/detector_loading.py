"""Makes the cameras' detectors on a thread of their own, and remembers what became of that."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from avitrack_ros.camera.detector_line import DetectorLine
from avitrack_ros.errors import DetectorUnavailable
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.registry import Choice
from avitrack_ros.plugins.roles import Described, Detector
from avitrack_ros.records.detector_status import DetectorStatus
from avitrack_ros.site.site import Site, SiteCamera

WORKER = ThreadPoolExecutor(1, "detector", initializer=os.nice, initargs=(5,))
"""Loads all cameras' detectors, and runs the looks that are waited for. On Linux a thread's priority is its own."""
SPARE_TIME = ThreadPoolExecutor(1, "looks", os.sched_setscheduler, (0, os.SCHED_IDLE, os.sched_param(0)))
"""Runs a live run's looks, only while a core has nothing else to do. Any other thread takes that core at once."""
_TRIAL_SIZE = (640, 480)


class DetectorLoader:
    """Shared by the cameras of one process, so that a model that cannot be had is asked for only once."""

    def __init__(self, warn: Callable[[str], None] = lambda warning: None) -> None:
        self._warn = warn
        self._unavailable: list[tuple[Choice, DetectorStatus]] = []
        self.line = DetectorLine()
        self.statuses: dict[str, DetectorStatus] = {}
        """By camera."""

    def load(self, choice: Choice, context: CameraContext) -> Future[Detector | None]:
        """Gives None if the model cannot be had. Any other fault, such as a bad setting, is raised by the future."""
        return WORKER.submit(self._build, choice, context)

    def prepare(self, site: Site, camera: SiteCamera) -> None:
        """Loads a camera's model, if it has one, on the calling thread and before its first frame."""
        if (choice := camera.plugins.get("detector")) is None:
            return
        size = camera.entry.size or (camera.calibration and camera.calibration.size) or _TRIAL_SIZE
        context = CameraContext(
            camera.name,
            size,
            camera.model(size),
            site.file,
            site.file.seed,
            shapes=site.shapes,
            folder=site.path.parent,
        )
        self._build(choice, context)

    def _build(self, choice: Choice, context: CameraContext) -> Detector | None:
        detector: Detector | None = None
        status = next((status for failed, status in self._unavailable if failed == choice), None)
        if status is None:
            try:
                detector = choice.build(context)
                status = DetectorStatus(choice.name, detector.description if isinstance(detector, Described) else "")
            except DetectorUnavailable as error:
                status = DetectorStatus(choice.name, unavailable=str(error))
                if not self._unavailable:
                    self._warn(status.warning)
                self._unavailable.append((choice, status))
        self.statuses = self.statuses | {context.name: status}  # a new table, since other threads read it
        return detector
