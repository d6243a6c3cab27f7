"""A node that feeds a stage from a queue. Callbacks only enqueue; a worker does the rest."""

import math
import threading
import time
import traceback
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

from avitrack_ros import msg
from avitrack_ros.plugins.registry import Choice
from avitrack_ros.plugins.running import RunningChoice
from avitrack_ros.records.observation import Observations
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import optional_stamp, stamp_of
from avitrack_ros.ros.conversion.observations_wire import observations_from_wire, stamp_on_wire
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.base import GraphNode
from avitrack_ros.ros.nodes.tuning import Tuning
from avitrack_ros.ros.plan import PlannedNode
from avitrack_ros.ros.workers import Inbox

_LOST_AFTER_S, _STALE_S = 3.0, 0.35
_Record = TypeVar("_Record")


class StageNode(GraphNode):
    begins_work = False
    """Whether its items wait for those of the stages after it; see `WorkerPool`."""
    takes_turns = False
    """Whether they wait behind the other cameras' frames. Then its like run in a row, and find their code in cache."""
    is_urgent = True
    """Whether frames are skipped when its items have to wait."""
    warns_of_drops = True
    """Whether it says so when its own queue overflows. For a camera's nodes the conductor does."""
    attends = False
    """Whether `attend` is called at every tick."""

    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        self.lock = threading.Lock()
        """Held while the stage works."""
        self.stream_depth = 4 * qos.LOSSLESS_WINDOW * len(self.site.cameras)
        """Of our small topics: more than back-pressure ever lets be in flight."""
        self._inputs: list[Any] = []
        self._inboxes: list[Inbox[tuple[int, Any]]] = []
        self._shared: dict[tuple[str, object], Inbox[tuple[int, Any]]] = {}
        self._refused: int | None = None
        """The stamp of the latest frame that was turned away."""
        self._taken: dict[str, int | None] = {}
        self._last_work = time.monotonic()
        self._dropped_at_tick = 0
        self._nudges: Inbox[None] = Inbox(host.pool, lambda _: self._guarded(self._settle), 1, owner=self)
        retune: Callable[[None], None] = self.errand(lambda _: self.retune())
        self._tuning = Tuning(self, self._refusal, lambda: retune(None))

    def own_plugin(self, choice: Choice) -> Choice:
        return self._tuning.declare(choice)

    def retune(self) -> None:
        """Gives the plugins the parameters that have been set. A worker calls it, between two items."""
        self._tuning.apply()

    def why_fixed(self, choice: RunningChoice, setting: str) -> str:
        """Why a plugin's setting cannot change while this stage runs; nothing if it can."""
        if setting in choice.reconfigurable:
            return ""
        others = ", ".join(choice.reconfigurable) or "none"
        return f"{choice.name} reads it only when it starts (those that it takes while running: {others})"

    def inbox(self, upstream: str, work: Callable[[Any], None], live_depth: int) -> Inbox[tuple[int, Any]]:
        """A queue of stamped items from the node `upstream`."""

        def take(stamped: tuple[int, Any]) -> None:
            def step() -> None:
                self._taken[upstream], self._last_work = stamped[0], time.monotonic()
                work(stamped[1])

            self._guarded(step)
            if self.playback and self.playback.finished:
                self.nudge()

        self._taken[upstream] = None
        depth = max(self.stream_depth, live_depth) if self.settings.lossless else live_depth
        stale_s = _STALE_S if self.begins_work and not self.settings.lossless else math.inf
        waits = self.begins_work or self.takes_turns
        self._inboxes.append(Inbox(self.host.pool, take, depth, waits, self, self.is_urgent, stale_s))
        return self._inboxes[-1]

    def errand(self, work: Callable[[_Record], None]) -> Callable[[_Record], None]:
        """Lets any thread have a worker do something ahead of this node's frames. It is not counted as a backlog."""
        errands: Inbox[_Record] = Inbox(self.host.pool, lambda item: self._guarded(lambda: work(item)), 1, owner=self)
        return errands.put

    def listen(self, upstream: str, kind: type, topic: str, work: Callable[[Any], None], live_depth: int) -> None:
        """Feed `work` from one of our topics."""
        inbox = self.inbox(upstream, work, live_depth)

        def enqueue(message: Any) -> None:
            self.offer(inbox, stamp_of((message.image if kind is msg.Frame else message).header.stamp), message)

        self.subscribe(kind, topic, enqueue)

    def subscribe(self, kind: type, topic: str, take: Callable[[Any], None], raw: bool = False) -> None:
        """To a stream between stages. The node is ready once somebody publishes it, unless that is another machine."""
        camera = topic.rpartition("/")[0]
        if camera and self.is_remote(camera) and not self.settings.lossless:
            self.create_subscription(kind, topic, take, qos.ACROSS_HOSTS, raw=raw)
        else:
            self._inputs.append(self.create_subscription(kind, topic, take, self._stream(kind), raw=raw))

    def offer(self, inbox: Inbox[tuple[int, Any]], stamp: int, item: Any) -> None:
        """Where work begins, an overloaded process turns away the frames of whole instants."""
        if self.begins_work and not self.settings.lossless and not self.host.pacing.admits(self.planned.camera, stamp):
            self.dropped, self._refused = self.dropped + 1, stamp
        else:
            inbox.put((stamp, item))

    def output(self, kind: type, topic: str) -> Any:
        return self.create_publisher(kind, topic, self._stream(kind))

    def sender(self, kind: type, topic: str, convert: Callable[[_Record], Any]) -> Callable[[int, _Record], None]:
        """Hands stamped records to the nodes of this process, and makes messages of them only for subscribers."""
        publisher = self.output(kind, topic)
        takers = self.host.takers.setdefault(self.resolve_topic_name(topic), [])

        def send(stamp: int, record: _Record) -> None:
            # A lossless topic is kept for subscribers that have not been discovered yet.
            if self.settings.lossless or publisher.get_subscription_count():
                publisher.publish(convert(record))
            for take in takers:
                take(stamp, lambda: record)

        return send

    def receive(
        self,
        upstream: str,
        kind: type,
        topic: str,
        convert: Callable[[Any], _Record],
        work: Callable[[_Record], None],
        live_depth: int,
        raw_stamp: Callable[[bytes], int] | None = None,
    ) -> None:
        """Feed `work` from a `sender`: in memory if it is in this process, under the same name after remapping.

        Otherwise the nodes of this process share one subscription, and each message is converted once. With a
        `raw_stamp`, which reads the stamp from a serialised message, `convert` is given that too. Topics that bring
        the same `work` from the same node share a queue, and so keep the order in which they came.
        """
        if (name := self.resolve_topic_name(topic)) not in self.host.takers:
            takers = self.host.takers[name] = []

            def hand_out(message: Any) -> None:
                stamp = raw_stamp(message) if raw_stamp else stamp_of(message.header.stamp)
                record = cache(partial(convert, message))  # converted when it is first asked for
                for take in takers:
                    take(stamp, record)

            self.subscribe(kind, topic, hand_out, raw=raw_stamp is not None)
        if (upstream, work) not in self._shared:
            self._shared[upstream, work] = self.inbox(upstream, lambda record: work(record()), live_depth)
        inbox = self._shared[upstream, work]
        self.host.takers[name].append(lambda stamp, record: inbox.put((stamp, record)))

    def receive_observations(self, camera: str, work: Callable[[Observations], None], live_depth: int) -> None:
        upstream, topic = f"{camera}_classifier", f"{camera}/observations"
        self.receive(upstream, msg.ObservationArray, topic, observations_from_wire, work, live_depth, stamp_on_wire)

    def backlog_s(self) -> float:
        """For how long its oldest item has waited."""
        with self.host.pool.changed:
            return max(inbox.wait_s for inbox in self._inboxes)

    def rebuild(self) -> None:
        """Replace the stage, which has raised."""

    def attend(self) -> None:
        """Work that no item asks for. A worker calls it after `nudge`."""

    def finish(self) -> None:
        """Every input has ended and been worked off."""

    def nudge(self) -> None:
        self._nudges.put(None)

    def has_ended(self, upstream: str) -> bool:
        """Whether that node has finished, and its last message has been taken."""
        for report in self.playback.finished if self.playback else ():
            if report.node == upstream:
                # Live, a restarted node may have missed that message.
                lost = not self.settings.lossless and time.monotonic() - self._last_work > _LOST_AFTER_S
                return lost or self._has_reached(upstream, optional_stamp(report.newest))
        return False

    def _has_reached(self, upstream: str, last: int | None) -> bool:
        """Under overload the last frame may have been turned away, and tracks may go on beyond the last fused ones."""
        taken = self._taken[upstream]
        if last is None or last == taken:
            return True
        passed = last == self._refused or (taken is not None and taken > last)
        return passed and not any(inbox.items for inbox in self._inboxes)

    def is_exhausted(self) -> bool:
        return all(map(self.has_ended, self._taken))

    def is_ready(self) -> bool:
        return all(subscription.get_publisher_count() for subscription in self._inputs)

    def playback_changed(self) -> None:
        if self.playback and self.playback.finished:
            self._last_work = time.monotonic()
            self.nudge()

    def tick(self) -> None:
        dropped = sum(inbox.dropped for inbox in self._inboxes)
        if dropped > self._dropped_at_tick and self.warns_of_drops and not self.planned.camera:
            self.warn(f"cannot keep up: {dropped} dropped so far")
        self._dropped_at_tick = dropped
        if self.attends or (self.playback and self.playback.finished):
            self.nudge()
        super().tick()

    def report(self) -> msg.NodeReport:
        report = super().report()
        report.dropped += sum(inbox.dropped for inbox in self._inboxes)
        return report

    def _refusal(self, choice: RunningChoice, setting: str) -> str:
        if self.settings.lossless:
            return "a lossless run must give the tracks of an offline one, so nothing changes during it"
        cause = self.why_fixed(choice, setting)
        return cause and f"{cause}; set pipeline.{choice.role}.{setting} in the site, and start again"

    def _stream(self, kind: type) -> Any:
        return qos.stream(qos.LOSSLESS_WINDOW + 2 if kind is msg.Frame else self.stream_depth, self.settings.lossless)

    def _settle(self) -> None:
        self.attend()
        if not self.finished and self.is_exhausted():
            self.finish()
            self.finished = True
            self.publish_report()

    def _guarded(self, step: Callable[[], None]) -> None:
        with self.lock:
            try:
                try:
                    step()
                except Exception:
                    if self.settings.lossless:
                        raise
                    self._note_failure()
                    self.rebuild()
            except Exception:  # noqa: BLE001 - no stage is left, or a lossless run has lost a frame
                if not self.host.stop.is_set():
                    self.get_logger().fatal(f"cannot go on:\n{traceback.format_exc()}")
                    self.fatal = True
                    self.host.stop.set()

    def _note_failure(self) -> None:
        self.failures += 1
        if self.failures == 1:
            self.get_logger().error(traceback.format_exc())
        self.warn(f"the stage raised and was rebuilt: {traceback.format_exc().splitlines()[-1]}")
