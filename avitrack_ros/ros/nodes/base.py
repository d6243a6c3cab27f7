"""What every node has: the site, its parameters, diagnostics, and its line to the conductor."""

import math
import os
import re
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.timer import Timer

from avitrack_ros import msg
from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.output.resuming import time_origin
from avitrack_ros.pipeline.meter import Meter
from avitrack_ros.plugins.registry import Choice
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import header, optional_time, stamp_of
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.replay_guard import ReplayGuard
from avitrack_ros.ros.parameters import declare_plugin, declare_settings, is_kept_by_parameters
from avitrack_ros.ros.plan import PlannedNode
from avitrack_ros.ros.runtime.graph_settings import GraphSettings as GraphSettings
from avitrack_ros.ros.runtime.graph_settings import parameters_of
from avitrack_ros.site.site import SiteCamera

TICK_S = 0.5
_READY_POLL_S, _RUNNING_REPORT_S = 0.05, 1.9
_TROUBLE_SHOWN_S = 5.0
_LOG_PERIOD_S = 30.0


class GraphNode(Node):
    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned.name, **host.node_options)
        self.planned, self.host = planned, host
        self.settings = declare_settings(self, GraphSettings(), only=parameters_of(planned.kind))
        if not self.settings.site:
            raise InputError(planned.name, "site", "this parameter must name a site file")
        self.site = host.site(self.settings.site, self.settings.overrides)
        if planned.camera and planned.camera not in self.site.cameras:
            cause = f"has no camera '{planned.camera}'; {suggestion(planned.camera, self.site.cameras)}"
            raise self.site.document.error(("cameras",), cause)
        self.state_folder = Path(self.settings.state) if self.settings.state and not self.settings.lossless else None
        self.record_folder = Path(self.settings.record) if self.settings.record else None
        # The files that are being written cannot be removed, so together they stay well within the limit.
        self.record_file_bytes = 1e9 * self.settings.record_limit / (4 + 4 * len(self.site.cameras)) or math.inf
        self.world_frame = self.site.file.frame_id
        self.optical_frame = self.camera_frame(planned.camera, "optical")

        self.playback: msg.Playback | None = None
        self.start: int | None = None
        self._time_origin: int | None = None
        self.newest: int | None = None
        self.finished = self.fatal = False
        self.handled = self.dropped = self.damaged = self.failures = 0
        self.meter = Meter()
        self._cpu_at_start = self._reported_at = 0.0
        self._troubles: dict[str, tuple[str, float]] = {}
        """The latest of each kind, with its time. Those that differ only in their numbers are of one kind."""
        self._logged_at = -math.inf
        self.replay_guard = ReplayGuard(self, self.site, self.warn)
        self.add_on_set_parameters_callback(self._keep_the_clock)

        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", qos.VIEWS)
        self._reports = self.create_publisher(msg.NodeReport, "reports", qos.VIEWS)
        self.create_subscription(msg.Playback, "playback", self._on_playback, qos.LATCHED)
        self.every(TICK_S, self.tick)
        self._starting = self.every(_READY_POLL_S, self._say_when_ready)

    def own_camera(self, *roles: str) -> SiteCamera:
        """This node's camera, with the settings of these roles declared as parameters and taken from them."""
        camera = self.site.cameras[self.planned.camera]
        for role in (ROLES[name] for name in roles if name in camera.plugins):
            sections = (pipeline.get(role.name, {}) for pipeline in (self.site.file.pipeline, camera.entry.pipeline))
            if not any("plugin" in section for section in sections) and is_kept_by_parameters(self, role, camera):
                kept = f"cameras.{camera.name}.pipeline.{role.name}.plugin={role.released_default}"
                camera = self.host.site(self.settings.site, (*self.settings.overrides, kept)).cameras[camera.name]
        declared = {role: self.own_plugin(camera.plugins[role]) for role in roles if role in camera.plugins}
        return replace(camera, plugins={**camera.plugins, **declared})

    def own_plugin(self, choice: Choice) -> Choice:
        """With its settings declared as parameters, and taken from them."""
        return declare_plugin(self, choice)

    def create_subscription(self, msg_type: Any, topic: str, callback: Any, *others: Any, **options: Any) -> Any:
        """On the graph's own topics, whose names are relative, a live node hears nothing that a bag's player sends."""
        if msg_type.__module__.startswith(msg.__name__) and not topic.startswith("/"):
            callback = self.replay_guard.filtered(msg_type, topic, callback)
        return super().create_subscription(msg_type, topic, callback, *others, **options)

    @property
    def frame_prefix(self) -> str:
        return self.settings.frame_prefix or self.site.file.frame_prefix

    @property
    def time_origin(self) -> int:
        """The stamp that `time` counts from: the run's start, or an earlier run's if this one goes on in its folder."""
        if self._time_origin is None and self.start is not None:
            kept = time_origin(Path(self.settings.out)) if self.settings.out else None
            self._time_origin = self.start if kept is None else kept
        return self._time_origin or 0

    def camera_frame(self, camera: str, part: str) -> str:
        return f"{self.frame_prefix}{camera}_{part}"

    def is_remote(self, camera: str) -> bool:
        """Whether that camera's nodes are on another machine. Without a name, those of the whole site."""
        return self.settings.host not in ("", self.site.host_of(camera))

    def now(self) -> int:
        return int(self.get_clock().now().nanoseconds)

    def every(self, period_s: float, action: Callable[[], None]) -> Timer:
        """On the steady clock, which runs whether or not anybody publishes /clock."""
        return self.create_timer(period_s, lambda: action(), clock=Clock(clock_type=ClockType.STEADY_TIME))

    def tick(self) -> None:
        if self.playback is None or self.finished or time.monotonic() - self._reported_at > _RUNNING_REPORT_S:
            self.publish_report()
        self.publish_diagnostics()
        if self.finished and self.settings.exit_at_end and not self.settings.lossless and self.is_remote(""):
            self.host.note_finished(self.planned.name)

    def publish_diagnostics(self) -> None:
        if self._diagnostics.get_subscription_count():
            self._diagnostics.publish(DiagnosticArray(header=header(self.now(), ""), status=self.diagnose()))

    def is_ready(self) -> bool:
        return True

    def playback_changed(self) -> None:
        """Called in the executor's thread."""

    def release(self) -> None:
        """Tells its own threads to end. All nodes are told before any is waited for."""

    def close(self) -> None:
        """Called once the executor and the workers have stopped."""

    def show(self, trouble: str) -> None:
        """In diagnostics, for a while."""
        now = time.monotonic()
        recent = {kind: (text, at) for kind, (text, at) in self._troubles.items() if now - at <= _TROUBLE_SHOWN_S}
        self._troubles = recent | {re.sub(r"[\d.]+", "", trouble): (trouble, now)}

    def warn(self, trouble: str) -> None:
        """Show it in diagnostics for a while, and log it unless something was logged lately."""
        self.show(trouble)
        if (now := time.monotonic()) - self._logged_at > _LOG_PERIOD_S:
            self._logged_at = now
            self.get_logger().warning(trouble)

    def warn_aloud(self, trouble: str) -> None:
        """For what is said once, and so must reach the log."""
        self._logged_at = -math.inf
        self.warn(trouble)

    def report(self) -> msg.NodeReport:
        ready = msg.NodeReport.READY if self.is_ready() else msg.NodeReport.STARTING
        spent_s = self.meter.spent_s()
        return msg.NodeReport(
            node=self.planned.name,
            state=msg.NodeReport.FINISHED if self.finished else ready,
            start=optional_time(self.start),
            newest=optional_time(self.newest),
            handled=self.handled,
            dropped=self.dropped,
            damaged=self.damaged,
            failures=self.failures,
            stages=list(spent_s),
            stage_seconds=list(spent_s.values()),
            latency_p99=math.nan,
            process=os.getpid(),
            process_seconds=0.0 if self.start is None else time.process_time() - self._cpu_at_start,
        )

    def publish_report(self) -> None:
        self._reported_at = time.monotonic()
        self._reports.publish(self.report())

    def diagnose(self) -> list[DiagnosticStatus]:
        report = self.report()
        troubles = [text for text, at in self._troubles.values() if time.monotonic() - at <= _TROUBLE_SHOWN_S]
        counts = ("handled", "dropped", "damaged", "failures")
        return [
            DiagnosticStatus(
                level=DiagnosticStatus.WARN if troubles else DiagnosticStatus.OK,
                name=self.get_fully_qualified_name(),
                message="; ".join(troubles) or ("starting", "running", "finished")[report.state],
                hardware_id=self.planned.camera or self.site.name,
                values=[KeyValue(key=key, value=str(getattr(report, key))) for key in counts],
            )
        ]

    def _keep_the_clock(self, parameters: list[Parameter]) -> SetParametersResult:
        if any(one.name == "use_sim_time" and one.value != self.get_parameter(one.name).value for one in parameters):
            return SetParametersResult(successful=False, reason="all nodes of a run share one clock from its start")
        return SetParametersResult(successful=True)

    def _say_when_ready(self) -> None:
        if self.is_ready() and self._reports.get_subscription_count():
            self._starting.cancel()
            self.publish_report()

    def _on_playback(self, playback: msg.Playback) -> None:
        if self.start is None:
            self._cpu_at_start, self.start = time.process_time(), stamp_of(playback.start)
        self.playback = playback
        self.playback_changed()
        if playback.ended and self.settings.exit_at_end:
            self.host.stop.set()
