"""A running stand's figures, for Prometheus. They are worked out only when they are asked for."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import get_args

from prometheus_client import ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from avitrack_ros.records.view import CameraState
from avitrack_ros.views.web.monitoring import health
from avitrack_ros.views.web.monitoring.disks import Room
from avitrack_ros.views.web.monitoring.vitals import NEVER, Vitals

_Samples = Iterable[tuple[tuple[str, ...], float]]
"""Each one's label values, and its value."""
_OF_EACH_PROCESS = ("process_resident_memory_bytes", "process_cpu_seconds", "process_start_time_seconds")


@dataclass(frozen=True, eq=False)
class StandMetrics(Collector):
    """One scrape. Every sample has the label `stand`. What is not known is left out."""

    stand: str
    vitals: Vitals
    rooms: Mapping[str, Room | OSError]
    open_alerts: int | None
    now_s: float

    def collect(self) -> Iterator[Metric]:
        yield from self._health()
        yield from self._cameras()
        yield from self._tracking()
        yield from self._history()
        yield from self._disks()
        yield from self._processes()

    def _health(self) -> Iterator[Metric]:
        status = health.status_of(health.problems_of(self.vitals, self.rooms, self.now_s))
        statuses = (((one,), one == status) for one in get_args(health.Status))
        yield self._gauge("health_status", "1 for the status that /health gives", statuses, "status")

    def _cameras(self) -> Iterator[Metric]:
        heartbeat = self.vitals.heartbeat if self.now_s - self.vitals.heartbeat_at_s <= health.SILENT_S else None
        cameras, lags_s = (heartbeat.cameras, heartbeat.lags_s) if heartbeat else ({}, {})
        states = (((name, one.name.lower()), one == state) for name, state in cameras.items() for one in CameraState)
        yield self._gauge("camera_state", "1 for the state that the camera is in", states, "camera", "state")
        lags = (((name,), lag_s) for name, lag_s in lags_s.items())
        yield self._gauge(
            "camera_lag_seconds", "From its newest frame's stamp to its arrival at fusion", lags, "camera"
        )
        blind = health.blind_cameras(self.vitals, self.now_s)
        shares = (((name,), blind[name].share if name in blind else 0.0) for name in cameras)
        yield self._gauge("camera_blind_ratio", "The share of its ground that it does not see well", shares, "camera")

    def _tracking(self) -> Iterator[Metric]:
        vitals = self.vitals
        nodes = {name: counts for name, (counts, _) in vitals.nodes.items()}
        frames = (((one.camera,), one.handled) for one in nodes.values() if one.kind == "classifier")
        yield self._counter("frames", "Frames that went through all of a camera's stages", frames, "camera")
        dropped = (((name,), one.dropped) for name, one in nodes.items())
        yield self._counter("dropped", "Frames or messages that a node had no time or room for", dropped, "node")
        damaged = (((name,), one.damaged) for name, one in nodes.items() if one.camera)
        yield self._counter("damaged_frames", "Frames that could not be read", damaged, "node")
        failures = (((name,), one.failures) for name, one in nodes.items())
        yield self._counter("stage_failures", "Times that a node's stage raised and was rebuilt", failures, "node")
        silences = (((name,), self.now_s - at_s) for name, (_, at_s) in vitals.nodes.items())
        yield self._gauge("node_report_age_seconds", "Since the node last reported", silences, "node")
        latency = (((), one.latency_p99_s) for one in nodes.values() if one.kind == "fusion")
        yield self._gauge("latency_p99_seconds", "From a frame's stamp to its tracks, since fusion started", latency)
        yield self._gauge("tracks_age_seconds", "Since there were last new tracks", self._age(vitals.tracks_at_s))
        yield self._gauge("rules_age_seconds", "Since the rules last gave their status", self._age(vitals.rules_at_s))
        events = (((kind,), count) for kind, count in vitals.events.items())
        yield self._counter("events", "Events that the rules have raised", events, "kind")

    def _history(self) -> Iterator[Metric]:
        vitals = self.vitals
        if not vitals.keeps_history:
            return
        yield self._gauge("history_age_seconds", "Since the history last spoke", self._age(vitals.history_at_s))
        heard = self.now_s - vitals.history_at_s <= health.SILENT_S
        yield self._gauge(
            "queue_up", "1 if the queue on disk takes events", [((), heard and not vitals.history_trouble)]
        )
        depths = (((name,), one.waiting) for name, one in vitals.destinations.items())
        yield self._gauge("queue_messages", "Messages that wait for a destination", depths, "destination")
        ups = (((name,), heard and not one.trouble) for name, one in vitals.destinations.items())
        yield self._gauge("destination_up", "1 if a destination takes what it is given", ups, "destination")
        alerts = [] if self.open_alerts is None else [((), self.open_alerts)]
        yield self._gauge("open_alerts", "Alerts that nobody has acknowledged", alerts)

    def _disks(self) -> Iterator[Metric]:
        rooms = {name: room for name, room in self.rooms.items() if isinstance(room, Room)}
        free = (((name,), room.free_bytes) for name, room in rooms.items())
        yield self._gauge("disk_free_bytes", "Room on a folder's disk", free, "folder")
        sizes = (((name,), room.size_bytes) for name, room in rooms.items())
        yield self._gauge("disk_size_bytes", "The size of a folder's disk", sizes, "folder")

    def _processes(self) -> Iterator[Metric]:
        """Each of the run's processes on this machine is named after fusion, or else the first of its nodes."""
        names: dict[int, str] = {}
        for name, (counts, _) in sorted(self.vitals.nodes.items(), key=lambda item: (item[0] != "fusion", item[0])):
            if counts.process is not None:
                names.setdefault(counts.process, name)
        families: dict[str, Metric] = {}
        for process, name in names.items():
            for one in ProcessCollector(pid=partial(int, process), registry=None).collect():
                if one.name in _OF_EACH_PROCESS:
                    family = families.setdefault(one.name, Metric(one.name, one.documentation, one.type))
                    family.add_sample(one.samples[0].name, {"stand": self.stand, "process": name}, one.samples[0].value)
        yield from families.values()

    def _age(self, at_s: float) -> _Samples:
        """What has never been heard is as old as the server, so that a rule on its age fires."""
        return [((), self.now_s - (self.vitals.began_at_s if at_s == NEVER else at_s))]

    def _gauge(self, name: str, meaning: str, samples: _Samples, *labels: str) -> Metric:
        return self._filled(GaugeMetricFamily(f"avitrack_{name}", meaning, labels=("stand", *labels)), samples)

    def _counter(self, name: str, meaning: str, samples: _Samples, *labels: str) -> Metric:
        return self._filled(CounterMetricFamily(f"avitrack_{name}", meaning, labels=("stand", *labels)), samples)

    def _filled(self, family: GaugeMetricFamily | CounterMetricFamily, samples: _Samples) -> Metric:
        for labels, value in samples:
            if math.isfinite(value):
                family.add_metric((self.stand, *labels), float(value))
        return family
