"""The figures of one run, as `summary.json` gives them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from avitrack_ros.records.detector_status import DetectorStatus

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Summary:
    frames: int = 0
    """Processed, over all cameras."""
    dropped: int = 0
    damaged: int = 0
    """Frames and boxes that a source could not read."""
    unplaced: int = 0
    """Boxes that have no place on the ground."""
    cpu_s: float = 0.0
    """Of all threads and processes, decoding included, start-up and compilation not."""
    stage_cpu_s: Mapping[str, float] = field(default_factory=dict)
    """From `Meter`; the stage `decode` is reported apart."""
    latency_ms_p99: float | None = None
    complete: bool = False
    """False if the run was interrupted."""
    detectors: Mapping[str, DetectorStatus] = field(default_factory=dict)
    """By camera, for those that were to have one."""

    def as_json(self) -> dict[str, Any]:
        def per_frame(spent_s: float) -> float:
            return round(1000 * spent_s / max(self.frames, 1), 3)

        decode_s = self.stage_cpu_s.get("decode", 0.0)
        return {
            "version": FORMAT_VERSION,
            "complete": self.complete,
            "frames": self.frames,
            "dropped": self.dropped,
            "damaged": self.damaged,
            "unplaced": self.unplaced,
            "cpu_ms_per_frame": per_frame(self.cpu_s - decode_s),
            "decode_ms_per_frame": per_frame(decode_s),
            "latency_ms_p99": self.latency_ms_p99,
            "stage_ms_per_frame": {k: per_frame(v) for k, v in sorted(self.stage_cpu_s.items()) if k != "decode"},
            "detector": self._what_ran(),
            "detector_unavailable": "; ".join(sorted({s.unavailable for s in self.detectors.values()} - {""})) or None,
        }

    def _what_ran(self) -> str:
        running = (status for status in self.detectors.values() if not status.unavailable)
        names = {": ".join(filter(None, (status.plugin, status.description))) for status in running}
        return "; ".join(sorted(names)) or "none"
