"""Stands in for a stand's cameras and its clock, and listens to its graph as any other node may."""

import array
import threading
import time
from collections.abc import Callable
from functools import partial
from itertools import compress
from typing import Any

import rclpy
from bench_cases import played_again
from rclpy.executors import SingleThreadedExecutor
from rosgraph_msgs.msg import Clock
from soak_footage import Footage

from avitrack_ros import msg, srv
from avitrack_ros.pipeline.camera_clocks import longest_silence
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import SECOND, seconds
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.events import event_from
from avitrack_ros.ros.conversion.fields import header, stamp_of, time_message
from avitrack_ros.ros.conversion.observations_wire import observations_to_wire
from avitrack_ros.ros.planned import DEFAULT_NAMESPACE

_CLOCK_REPEAT_S = 0.25
_IN_STEP_S = 0.8
"""Fusion lets a camera's clock differ from the others' by a second. This leaves a margin for delivery."""


class Player:
    """It has a ROS domain to itself. Times are whole seconds since 1970, on the stand's clock."""

    def __init__(self, footage: Footage, domain: int, now_s: int) -> None:
        self.now_s, self._footage = now_s, footage
        self.events: dict[str, Event] = {}
        """All that were published, by id, in the order in which each first was."""
        self.watched_s: list[int] = []
        """The instants that the rules have answered."""
        self.reports: dict[str, msg.NodeReport] = {}
        """Each node's latest."""
        self.processes: set[int] = set()
        """All that have ever reported."""
        self.history = msg.HistoryStatus()
        self.unreachable: list[set[str]] = []
        """From each of those since this was cleared, the destinations that it could not reach."""
        self.on_milestone: Callable[[], None] = lambda: None
        self._start_s, self._sent_at = now_s, -float("inf")
        self._changed, self._ticking = threading.Condition(), threading.Lock()

        self._context = rclpy.Context()
        self._context.init(args=[], domain_id=domain)
        node = self._node = rclpy.create_node(
            "cameras", namespace=DEFAULT_NAMESPACE, context=self._context, enable_rosout=False
        )
        self._clock = node.create_publisher(Clock, "/clock", qos.VIEWS)
        self._outlets = {}
        for camera in footage.site.cameras:
            topic = f"{camera}/observations"
            self._outlets[camera] = node.create_publisher(msg.ObservationArray, topic, qos.ACROSS_HOSTS)
            node.create_service(srv.Snapshot, f"{camera}/snapshot", partial(self._snapshot, camera))
        self._listen(msg.Event, "events", self._hear_event, qos.EVENTS)
        self._listen(msg.PredictionArray, "predictions", self._hear_answer, qos.VIEWS)
        self._listen(msg.NodeReport, "reports", self._hear_report, qos.stream(100, lossless=False))
        self._listen(msg.HistoryStatus, "history_status", self._hear_history, qos.LATCHED)
        node.create_timer(_CLOCK_REPEAT_S, self._tick)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(node)
        self._spinning = threading.Thread(target=self._executor.spin, daemon=True)
        self._spinning.start()

    def send(self, start_s: int, second: int, lap: int) -> None:
        """Moves the clock to that second of the turnaround that begins at `start_s`, and sends its frames."""
        frames = [
            played_again(seen, start_s * SECOND, lap, lap * len(self._footage.instants))
            for seen in self._footage.instants[second].cameras
        ]
        wires = {seen.view.camera: observations_to_wire(seen, self._footage.site.file.frame_id) for seen in frames}
        self._keep_in_step(start_s + second - self.now_s)
        self._start_s, self.now_s = start_s, start_s + second
        self._tick()
        for camera, wire in wires.items():
            self._outlets[camera].publish(wire)
        self._sent_at = time.monotonic()

    def is_answered(self) -> bool:
        """Whether the rules have been applied to the latest frames."""
        return self.watched_s[-1:] == [self.now_s]

    def wait(self, condition: Callable[[], object], limit_s: float) -> bool:
        with self._changed:
            return bool(self._changed.wait_for(condition, limit_s))

    def close(self) -> None:
        self._executor.shutdown()
        self._spinning.join()
        self._node.destroy_node()
        self._context.shutdown()

    def _keep_in_step(self, step_s: int) -> None:
        """Waits out a silence if the clock's step differs much from the time that has really passed.

        Otherwise the first camera to be heard would seem to have a clock of its own, and its frame would be refused.
        """
        passed_s = time.monotonic() - self._sent_at
        if step_s > 1 or passed_s > step_s + _IN_STEP_S:
            time.sleep(max(0.0, seconds(longest_silence(SECOND)) + _IN_STEP_S - passed_s))

    def _tick(self) -> None:
        with self._ticking:
            self._clock.publish(Clock(clock=time_message(self.now_s * SECOND)))

    def _listen(self, kind: type, topic: str, take: Callable[[Any], None], profile: Any) -> None:
        def hear(message: Any) -> None:
            with self._changed:
                take(message)
                self._changed.notify_all()

        self._node.create_subscription(kind, topic, hear, profile)

    def _hear_event(self, message: msg.Event) -> None:
        if message.id not in self.events:
            self.events[message.id] = event = event_from(message)
            if event.kind == "milestone":
                self.on_milestone()

    def _hear_answer(self, message: msg.PredictionArray) -> None:
        self.watched_s.append(stamp_of(message.header.stamp) // SECOND)

    def _hear_report(self, report: msg.NodeReport) -> None:
        self.reports[report.node] = report
        self.processes.add(report.process)

    def _hear_history(self, status: msg.HistoryStatus) -> None:
        self.history = status
        self.unreachable.append(set(compress(status.destinations, status.troubles)))

    def _snapshot(self, camera: str, request: Any, response: Any) -> Any:
        """Any of this turnaround. A tracker keeps half a minute, but that passes here in a second or two."""
        wanted_s = min(round(seconds(stamp_of(request.stamp))) or self.now_s, self.now_s)
        if wanted_s >= self._start_s:
            response.success, image = True, response.image
            image.header, image.format = header(wanted_s * SECOND, camera), "jpeg"
            image.data = array.array("B", self._footage.pictures[camera][wanted_s - self._start_s])
        return response
