"""Gives files their shared start once every node is ready, paces a lossless run, and says when it has ended.

It hears every node's counts, so it is also the one that warns of a machine that cannot keep up.
"""

import time

from avitrack_ros import msg
from avitrack_ros.pipeline.load_watch import LoadWatch
from avitrack_ros.pipeline.run_file import RunFile, Start
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import optional_stamp, optional_time, stamp_of, time_message
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.base import GraphNode
from avitrack_ros.ros.plan import PlannedNode, site_nodes

_LEAD_S, _SET_UP_S, _LONGEST_LEAD_S = 0.15, 0.08, 0.9
"""Before the files start: for the news to spread, and for each camera to be set up with its first frame."""
_NAME_LAGGARDS_AFTER_S = 20.0
_START_WITHOUT_THEM_AFTER_S = 120.0
_CLOCK_EXPECTED_WITHIN_S = 2.0
_GIVE_UP_AFTER_S = 8.0


class ConductorNode(GraphNode):
    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        nodes = site_nodes(self.site, bool(self.settings.out), bool(self.settings.record), bool(self.settings.history))
        players = [node for node in nodes if node.kind not in ("conductor", "operator", "mqtt")]
        self._players = [node.name for node in players]
        self._remote = {node.name for node in players if self.is_remote(node.camera)}
        self._counted = {node.name: node for node in players if node.kind in ("capture", "tracker", "classifier")}
        self._loads = {self._machine_of(node): LoadWatch() for node in self._counted.values()}
        self._all_live = all(camera.is_live for camera in self.site.cameras.values())
        self._heard_at: dict[str, float] = {}
        self._file = RunFile(self.state_folder, self.settings.run, self.warn_aloud) if self.state_folder else None
        self._consumer = "writer" if self.settings.out else "fusion"
        self._heard: dict[str, msg.NodeReport] = {}
        self._said: msg.Playback | None = None
        self._chosen: Start | None = None
        self._made_at = time.monotonic()
        self._publisher = self.create_publisher(msg.Playback, "playback", qos.LATCHED)
        self.create_subscription(msg.NodeReport, "reports", self._hear, qos.stream(8 * len(self._players), False))

    def tick(self) -> None:
        self._conduct()
        for machine, load in self._loads.items():
            self._tell_load(machine, load)
        super().tick()

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _hear(self, report: msg.NodeReport) -> None:
        earlier = self._heard.get(report.node)
        if report.node not in self._players or (
            earlier and _is_finished(earlier) and earlier.process == report.process
        ):
            return
        self._heard[report.node], self._heard_at[report.node] = report, time.monotonic()
        if node := self._counted.get(report.node):
            worked = report.handled * (node.kind == "classifier")
            self._loads[self._machine_of(node)].count(report.node, worked, report.dropped, time.monotonic())
        if self._said is None or _is_finished(report) or (self.settings.lossless and report.node == self._consumer):
            self._conduct()

    def _machine_of(self, node: PlannedNode) -> str:
        return f"host {self.site.host_of(node.camera)}" if self.is_remote(node.camera) else "this machine"

    def _tell_load(self, machine: str, load: LoadWatch) -> None:
        """Diagnostics show a spell of overload while it lasts. The log has its beginning and its end."""
        was_overloaded = load.is_overloaded
        load.judge(time.monotonic())
        if load.is_overloaded:
            trouble = (
                f"{machine} cannot keep up: it has lately skipped {1 - load.share:.0%} of its cameras' frames. "
                "Give it more cores or fewer cameras, or lower their frame rate"
            )
            (self.show if was_overloaded else self.warn_aloud)(trouble)
        elif was_overloaded:
            self.get_logger().info(f"{machine} keeps up again")

    def _conduct(self) -> None:
        if self._chosen is None:
            self._chosen = self._choose_start()
            if self._chosen is None:
                return
            if self._file:
                self._file.save(self._chosen)
        chosen, duration = self._chosen, nanoseconds(self.settings.duration)
        stopping = 0 < self.settings.duration <= time.time() - chosen.at_s
        consumer = self._heard.get(self._consumer)
        finished = [report for report in self._heard.values() if _is_finished(report)]
        if stopping or any(report.node.endswith("_capture") for report in finished):
            finished += self._given_up()
        playback = msg.Playback(
            start=time_message(chosen.stamp),
            until=optional_time(chosen.stamp + chosen.origin + duration if duration else None),
            consumed=optional_time(optional_stamp(consumer.newest) if consumer and self.settings.lossless else None),
            finished=finished,
            stopping=stopping,
            ended=len(finished) == len(self._players),
        )
        if self._said is None or _gist(playback) != _gist(self._said):
            self._log_progress(playback)
            self._said = playback
            self._publisher.publish(playback)

    def _log_progress(self, playback: msg.Playback) -> None:
        """A run that ends with its sources says so itself."""
        if self._said is None:
            self.get_logger().info("tracking has begun")
        if playback.ended and not (self.settings.exit_at_end or (self._said and self._said.ended)):
            self.get_logger().info("every source has ended, so nothing more is tracked; stop with Ctrl-C")

    def _given_up(self) -> list[msg.NodeReport]:
        """At the end of a run, last reports in place of those of a machine that has fallen silent."""
        now = time.monotonic()
        return [
            msg.NodeReport(node=name, state=msg.NodeReport.FINISHED)
            for name in sorted(self._remote)
            if now - self._heard_at.get(name, self._made_at) > _GIVE_UP_AFTER_S
            and not (self.settings.lossless or (name in self._heard and _is_finished(self._heard[name])))
        ]

    def _choose_start(self) -> Start | None:
        if self._file and self._file.start:
            return self._file.start
        waited = time.monotonic() - self._made_at
        if self.now() == 0 and not self.settings.lossless:
            if waited > _CLOCK_EXPECTED_WITHIN_S:
                self.warn("use_sim_time is set, but nobody publishes /clock, so nothing will be tracked")
            return None
        unready = [
            name
            for name in self._players
            if (name not in self._heard or self._heard[name].state == msg.NodeReport.STARTING)
            and not (self._all_live and name in self._remote)
        ]
        if unready and waited > _NAME_LAGGARDS_AFTER_S:
            self.warn(f"waiting for {', '.join(unready)}")
        if unready and (self.settings.lossless or waited < _START_WITHOUT_THEM_AFTER_S):
            return None
        origin = min((stamp_of(first) for report in self._heard.values() for first in report.first), default=0)
        if earlier := [stamp_of(start) for report in self._heard.values() for start in report.start]:
            stamp = earlier[0]  # an earlier conductor's
        elif self.settings.lossless or self._all_live:
            stamp = 0  # nothing is played by the clock
        else:
            lead_s = min(_LEAD_S + _SET_UP_S * len(self.site.cameras), _LONGEST_LEAD_S)
            stamp = self.now() + nanoseconds(lead_s) - origin
        return Start(stamp=stamp, origin=origin, at_s=time.time())


def _is_finished(report: msg.NodeReport) -> bool:
    return bool(report.state == msg.NodeReport.FINISHED)


def _gist(playback: msg.Playback) -> tuple[object, ...]:
    return optional_stamp(playback.consumed), [report.node for report in playback.finished], playback.stopping
