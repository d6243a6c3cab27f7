"""Opens a camera's source for a moment."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import islice

from avitrack_ros.errors import InputError
from avitrack_ros.pipeline.capture import Capture, open_source, source_context
from avitrack_ros.records.frame import Detections, Frame
from avitrack_ros.records.stamps import seconds
from avitrack_ros.site.site import Site, SiteCamera

_OF_A_FILE, _FIRST_WITHIN_S = 10, 6.0


@dataclass
class Probe:
    """Its frames have their privacy polygons blanked, and their time offset added."""

    stamps: list[int] = field(default_factory=list)
    newest: Frame | Detections | None = None
    lead_s: float | None = None
    """Of its clock over ours, less the least delay on the way. None if it does not tell its time."""
    trouble: str = ""

    def add(self, frame: Frame | Detections, lead_s: float | None = None) -> None:
        self.stamps.append(frame.stamp)
        self.newest = frame
        if lead_s is not None:
            self.lead_s = lead_s if self.lead_s is None else max(self.lead_s, lead_s)

    @property
    def fps(self) -> float | None:
        span_s = seconds(self.stamps[-1] - self.stamps[0]) if self.stamps else 0
        return (len(self.stamps) - 1) / span_s if span_s > 0 else None


Prober = Callable[[Site, SiteCamera, float], Probe]
"""Listens for so many seconds after the first frame."""


def probe_source(site: Site, camera: SiteCamera, duration_s: float) -> Probe:
    """Of a file or a stream."""
    probe = Probe()
    try:
        if camera.is_stream:
            _listen(site, camera, duration_s, probe)
        else:
            for frame in islice(Capture(camera).frames(open_source(site, camera)), _OF_A_FILE if duration_s else 1):
                probe.add(frame)
    except InputError as error:
        probe.trouble = str(error)
    return probe


def _listen(site: Site, camera: SiteCamera, duration_s: float, probe: Probe) -> None:
    stop = threading.Event()
    context = replace(source_context(site, camera), stop=stop, warn=lambda text: setattr(probe, "trouble", text))
    source, first_s = camera.plugins["source"].build(context), None
    timer = threading.Timer(_FIRST_WITHIN_S + duration_s, stop.set)
    timer.daemon = True
    timer.start()
    for frame in Capture(camera).frames(source):
        lead = getattr(source, "lead", None)
        probe.add(frame, None if lead is None else seconds(lead) + camera.entry.time_offset)
        first_s = first_s or time.monotonic()
        if time.monotonic() - first_s >= duration_s:
            stop.set()
    timer.cancel()
