"""Scenes in; events, zones, predictions and the vehicles' feeds out."""

import math
import threading
import time
from dataclasses import replace
from typing import Any

from tf2_msgs.msg import TFMessage

from avitrack_ros import msg, srv
from avitrack_ros.errors import InputError
from avitrack_ros.pipeline.progress_file import ProgressFile
from avitrack_ros.pipeline.rule_changes import RuleChanges
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.outlook import Outlook
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import seconds
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import header, stamp_of
from avitrack_ros.ros.conversion.guidance import datum_transform
from avitrack_ros.ros.conversion.history import activity_status_message, detailed_event_message
from avitrack_ros.ros.conversion.outlook import predictions_message, zones_message
from avitrack_ros.ros.conversion.scenes import scene_from
from avitrack_ros.ros.first_start import under_way
from avitrack_ros.ros.heartbeat import VALID_PAST_NEXT_FRAME
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.guiding import Guiding
from avitrack_ros.ros.nodes.stage import StageNode
from avitrack_ros.ros.plan import PlannedNode
from avitrack_ros.site.site import Site

_LIVE_DEPTH, _LOSSLESS_DEPTH = 16, 4096
_WATCHDOG_S = 0.1


class ActivityNode(StageNode):
    """Its `newest` is when it knew its latest event, which tells the writer when it has them all.

    The executor makes zones and feeds lapse, so they do even if the stage hangs.
    """

    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        site = self.site
        site = self.site = replace(site, plugins={**site.plugins, "paths": self.own_plugin(site.plugins["paths"])})
        self._changes, self._rules = RuleChanges(site, self.settings.overrides), site.rules
        self._file = ProgressFile(self.state_folder, site, self.warn_aloud) if self.state_folder else None
        self._begin(under_way(site) if host.restarted else site)
        self._events = self.create_publisher(msg.Event, "events", qos.EVENTS)
        self._details = self.create_publisher(msg.DetailedEvent, "event_details", qos.EVENTS)
        self._status = self.create_publisher(msg.ActivityStatus, "activity_status", qos.EVENTS)
        if self._file and self.settings.history:
            self._file.kept_until = 0
            self.create_subscription(msg.HistoryStatus, "history_status", self._on_history, qos.LATCHED)
        self._zones = self.create_publisher(msg.ZoneStateArray, "zones", qos.VIEWS)
        self._predictions = self.create_publisher(msg.PredictionArray, "predictions", qos.VIEWS)
        self._guiding = Guiding(self)
        if (datum := site.file.datum) and datum.frame_id != self.world_frame:
            self._tf = self.create_publisher(TFMessage, "/tf_static", qos.LATCHED)
            self._tf.publish(TFMessage(transforms=[datum_transform(datum, self.now(), self.world_frame)]))
        self._states, self._sending = self._watching.states, threading.Lock()
        self._good_until_s, self._lapsed_s = -math.inf, -math.inf
        depth = _LOSSLESS_DEPTH if self.settings.lossless else _LIVE_DEPTH  # back-pressure does not wait for this node
        self.receive("fusion", msg.Scene, "scenes", scene_from, self._watch, depth)
        self.create_service(srv.ChangeRules, "change_rules", self._change_rules)
        self.every(_WATCHDOG_S, self._lapse_if_late)

    def rebuild(self) -> None:
        self._begin(under_way(self.site))

    def _begin(self, site: Site) -> None:
        resumed = self._file.progress if self._file else None
        self._watching = Watching(replace(site, rules=self._rules), resumed=resumed)

    def close(self) -> None:
        if self._file:
            self._file.close()

    def release(self) -> None:
        if self.context.ok():
            self._good_until_s = self._lapsed_s = -math.inf
            self._lapse_if_late()

    def tick(self) -> None:
        try:
            if rules := self._changes.poll():
                self._rules = rules
                self.get_logger().info(f"the rules of {self.site.path} are read again")
        except InputError as error:
            self.warn_aloud(f"{error}; the rules stay as they were")
        super().tick()

    def _on_history(self, status: msg.HistoryStatus) -> None:
        if self._file:
            self._file.kept_until = stamp_of(status.kept_until)

    def _change_rules(self, request: Any, response: Any) -> Any:
        try:
            self._rules = rules = self._changes.change(request.changes)
        except InputError as error:
            response.message = str(error)
        else:
            response.success, response.message = True, f"there are now {rules.in_words}"
            self.get_logger().info(f"changed {', '.join(request.changes)}")
        return response

    def _watch(self, scene: Scene) -> None:
        with self.meter.timing("activity"):
            self._watching.start = self.time_origin
            self._watching.set_rules(self._rules)
            outlook = self._watching.update(scene)
            again = self._file.secure(self._watching, outlook.events) if self._file else []
            for event in (*again, *outlook.events):
                detailed = detailed_event_message(event, self.world_frame, self.replay_guard.mode)
                self._events.publish(detailed.event)
                self._details.publish(detailed)
                self.newest = event.known_at
            self._send(scene, outlook)
            if outlook.status:
                self._status.publish(activity_status_message(outlook.status, self.world_frame))
        self.handled += 1

    def _send(self, scene: Scene, outlook: Outlook) -> None:
        """A stamp that is well ahead of our clock is no more believed than one that is behind it."""
        stamp, self._states = scene.tracks.stamp, outlook.zones
        age = 0 if self.settings.lossless else abs(self.now() - stamp)
        left_s, stamped = seconds(scene.period + VALID_PAST_NEXT_FRAME - age), header(stamp, self.world_frame)
        if scene.surveyed and self._predictions.get_subscription_count():
            self._predictions.publish(predictions_message(outlook.predictions, stamped, self.replay_guard.mode))
        with self._sending:
            if scene.is_blind or left_s <= 0 or self.host.stop.is_set():
                if scene.is_blind:
                    self._good_until_s = -math.inf
                    self._guiding.forget()
                return
            self._good_until_s, self._lapsed_s = time.monotonic() + left_s, -math.inf
            if self._zones.get_subscription_count():
                self._zones.publish(zones_message(outlook.zones, stamped, self.replay_guard.mode))
            self._guiding.send(scene, outlook, self._good_until_s)

    def _lapse_if_late(self) -> None:
        now_s = time.monotonic()
        if now_s <= self._good_until_s or now_s - self._lapsed_s < 5 * _WATCHDOG_S:
            return
        with self._sending:
            if now_s > self._good_until_s:
                self._lapsed_s, now = now_s, self.now()
                self._states = tuple(state.lapsed(now) for state in self._states)
                self._zones.publish(zones_message(self._states, header(now, self.world_frame), self.replay_guard.mode))
                self._guiding.lapse(now)
