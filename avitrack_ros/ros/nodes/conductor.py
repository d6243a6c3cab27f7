"""Gives files their shared start once every node is ready, paces a lossless run, and says when it has ended."""

import time

from avitrack_ros import msg
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import optional_stamp, optional_time, stamp_of, time_message
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.base import GraphNode
from avitrack_ros.ros.plan import PlannedNode, site_nodes

_LEAD_S = 0.3
_NAME_LAGGARDS_AFTER_S = 20.0
_START_WITHOUT_THEM_AFTER_S = 120.0
_CLOCK_EXPECTED_WITHIN_S = 2.0


class ConductorNode(GraphNode):
    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        nodes = site_nodes(self.site, bool(self.settings.out), bool(self.settings.record))
        self._players = [node.name for node in nodes if node.kind not in ("conductor", "operator", "mqtt")]
        self._consumer = "writer" if self.settings.out else "fusion"
        self._heard: dict[str, msg.NodeReport] = {}
        self._said: msg.Playback | None = None
        self._chosen: int | None = None
        self._since = time.monotonic()
        """When it was made, and then when it started the others."""
        self._publisher = self.create_publisher(msg.Playback, "playback", qos.LATCHED)
        self.create_subscription(msg.NodeReport, "reports", self._hear, qos.stream(8 * len(self._players), False))

    def tick(self) -> None:
        self._conduct()
        super().tick()

    def _hear(self, report: msg.NodeReport) -> None:
        earlier = self._heard.get(report.node)
        if report.node not in self._players or (
            earlier and _is_finished(earlier) and earlier.process == report.process
        ):
            return
        self._heard[report.node] = report
        if self._said is None or _is_finished(report) or (self.settings.lossless and report.node == self._consumer):
            self._conduct()

    def _conduct(self) -> None:
        if self._chosen is None:
            self._chosen = self._choose_start()
            if self._chosen is None:
                return
            self._since = time.monotonic()
        duration = nanoseconds(self.settings.duration)
        consumer = self._heard.get(self._consumer)
        finished = [report for report in self._heard.values() if _is_finished(report)]
        playback = msg.Playback(
            start=time_message(self._chosen),
            until=optional_time(self._chosen + self._origin() + duration if duration else None),
            consumed=optional_time(optional_stamp(consumer.newest) if consumer and self.settings.lossless else None),
            finished=finished,
            stopping=0 < self.settings.duration <= time.monotonic() - self._since,
            ended=len(finished) == len(self._players),
        )
        if self._said is None or _gist(playback) != _gist(self._said):
            self._said = playback
            self._publisher.publish(playback)

    def _choose_start(self) -> int | None:
        waited = time.monotonic() - self._since
        if self.now() == 0 and not self.settings.lossless:
            if waited > _CLOCK_EXPECTED_WITHIN_S:
                self.warn("use_sim_time is set, but nobody publishes /clock, so nothing will be tracked")
            return None
        unready = [
            name
            for name in self._players
            if name not in self._heard or self._heard[name].state == msg.NodeReport.STARTING
        ]
        if unready and waited > _NAME_LAGGARDS_AFTER_S:
            self.warn(f"waiting for {', '.join(unready)}")
        if unready and (self.settings.lossless or waited < _START_WITHOUT_THEM_AFTER_S):
            return None
        for report in self._heard.values():
            if report.start:
                return optional_stamp(report.start)  # an earlier conductor's
        if self.settings.lossless or all(camera.is_live for camera in self.site.cameras.values()):
            return 0  # nothing is played by the clock
        return self.now() + nanoseconds(_LEAD_S) - self._origin()

    def _origin(self) -> int:
        """The files' own time of the earliest frame, which need not be near zero."""
        return min((stamp_of(first) for report in self._heard.values() for first in report.first), default=0)


def _is_finished(report: msg.NodeReport) -> bool:
    return bool(report.state == msg.NodeReport.FINISHED)


def _gist(playback: msg.Playback) -> tuple[object, ...]:
    return optional_stamp(playback.consumed), [report.node for report in playback.finished], playback.stopping
