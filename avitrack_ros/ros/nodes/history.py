"""Events and the rules' status in; turnarounds to the databases, and messages to the outputs."""

import math
import shutil
import time
from pathlib import Path

from avitrack_ros import msg
from avitrack_ros.errors import InputError
from avitrack_ros.history.destinations import destinations_of
from avitrack_ros.history.records import Correction
from avitrack_ros.history.service import HistoryService, Links
from avitrack_ros.output.file_names import QUEUE
from avitrack_ros.records.event import Event
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.events import event_message
from avitrack_ros.ros.conversion.fields import optional_stamp, time_message
from avitrack_ros.ros.conversion.history import activity_status_from, correction_message, detailed_event_from
from avitrack_ros.ros.conversion.tracks import MODES
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.base import GraphNode
from avitrack_ros.ros.plan import PlannedNode, passing_folder
from avitrack_ros.ros.snapshot_client import SnapshotClient

_LAST_EVENT_S, _LAST_DELIVERIES_S = 3.0, 10.0
"""After the rules have finished: how long their last event may take to come, and to reach every destination."""
_ENDING_POLL_S = 0.05


class HistoryNode(GraphNode):
    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        if not self.settings.history:
            raise InputError(planned.name, "history", "this parameter must name the local database's file")
        local = self._local = Path(self.settings.history)
        self._snapshots = SnapshotClient(self)
        self._status = self.create_publisher(msg.HistoryStatus, "history_status", qos.LATCHED)
        self._late = self.create_publisher(msg.Event, "late_services", qos.EVENTS)
        self._corrections = self.create_publisher(msg.MilestoneCorrection, "milestone_corrections", qos.EVENTS)
        if local.parent == passing_folder(self.settings.run):
            local.parent.mkdir(mode=0o700, exist_ok=True)
        self._service = HistoryService(
            self.site,
            MODES[self.replay_guard.mode],
            local,
            (self.state_folder or local.parent) / QUEUE,
            destinations_of(self.site, local, self.settings.out_limit * (local.parent == Path(self.settings.out))),
            Links(self._picture_of, self._announce, self.warn_aloud),
        )
        self._begun = False
        self._troubles_told: dict[str, str] = {}
        self._rules: msg.NodeReport | None = None
        """The activity node's last report, once it has finished."""
        self._rules_ended_s = math.inf
        self.create_subscription(msg.DetailedEvent, "event_details", self._on_event, qos.EVENTS)
        self.create_subscription(
            msg.ActivityStatus, "activity_status", lambda m: self._service.add(activity_status_from(m)), qos.EVENTS
        )

    def playback_changed(self) -> None:
        if not self._begun and self.start is not None:
            self._begun = True
            self._service.begin(self.time_origin, self.host.restarted, self._expects_statuses)
        finished = {report.node: report for report in self.playback.finished} if self.playback else {}
        if self._rules is None and "activity" in finished:
            self._rules, self._rules_ended_s = finished["activity"], time.monotonic()
            self._ending = self.every(_ENDING_POLL_S, self._finish_if_delivered)

    def tick(self) -> None:
        service = self._service
        if service.has_failed:
            self.get_logger().fatal("cannot go on, since the history's thread has failed as it says above")
            self.fatal = True
            self.host.stop.set()
        self.dropped = service.queue.lost
        troubles = service.troubles
        self._tell_troubles({"queue": service.queue.trouble, **troubles})
        status = msg.HistoryStatus(
            kept_until=time_message(service.kept_until),
            trouble=service.queue.trouble,
            destinations=list(troubles),
            waiting=[service.waiting.get(name, 0) for name in troubles],
            troubles=list(troubles.values()),
        )
        self._status.publish(status)
        super().tick()

    def close(self) -> None:
        self._service.close()
        if self._local.parent == passing_folder(self.settings.run) and not self.fatal:
            shutil.rmtree(self._local.parent, ignore_errors=True)

    def _on_event(self, message: msg.DetailedEvent) -> None:
        self._service.log.mode = MODES[message.event.mode]
        self._service.add(detailed_event_from(message))
        self.handled += 1

    def _expects_statuses(self) -> bool:
        """A lossless run may pause for as long as it likes."""
        return not self.settings.lossless and self._rules is None

    def _finish_if_delivered(self) -> None:
        waited_s = time.monotonic() - self._rules_ended_s
        last = optional_stamp(self._rules.newest) if self._rules else None
        has_all = last in (None, self._service.taken_until) or (waited_s > _LAST_EVENT_S and not self.settings.lossless)
        if has_all and self._service.is_delivered(only_locally=waited_s > _LAST_DELIVERIES_S):
            self._ending.cancel()
            self.finished = True
            self.publish_report()

    def _tell_troubles(self, troubles: dict[str, str]) -> None:
        """Diagnostics show each while it lasts. The log has its beginning and its end."""
        for name, trouble in troubles.items():
            told = self._troubles_told.get(name, "")
            if trouble:
                (self.show if trouble == told else self.warn_aloud)(f"{name}: {trouble}; it will be tried again")
            elif told:
                self.get_logger().info(f"{name} works again")
        self._troubles_told = troubles

    def _picture_of(self, event: Event) -> bytes | None:
        snapshot = self._snapshots.ask(event.camera, event.stamp)
        return snapshot.jpeg if snapshot else None

    def _announce(self, news: Event | Correction) -> None:
        if isinstance(news, Correction):
            self._corrections.publish(correction_message(news))
        else:
            self._late.publish(event_message(news, self.world_frame, self.replay_guard.mode))
