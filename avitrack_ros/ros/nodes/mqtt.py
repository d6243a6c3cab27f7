"""Zones and tracks from the graph to an MQTT broker; and events too, where no history node runs."""

import math
import time
from typing import Any

from avitrack_ros import msg
from avitrack_ros.output import geojson
from avitrack_ros.output.events import FORMAT_VERSION, event_keys, utc_text
from avitrack_ros.output.mqtt import Broker
from avitrack_ros.records.outlook import Occupancy
from avitrack_ros.records.stamps import SECOND, seconds
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.events import event_from
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.conversion.tracks import MODES, tracks_from
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.base import GraphNode
from avitrack_ros.ros.plan import PlannedNode

_PERIOD_S, _SILENT_S, _GOOD_FOR = 1.0, 1.5, 3 * SECOND


class MqttNode(GraphNode):
    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        if (settings := self.site.file.mqtt) is None:
            raise self.site.document.error(("mqtt",), "is missing, and this node needs it")
        rules = self.site.rules
        unknown = {name: {"state": "unknown"} for name in (*rules.zones, *rules.lines)}
        self._offline = {"version": FORMAT_VERSION, "site": self.site.name, "online": False, "zones": unknown}
        self._broker = Broker(self.site, settings, self._offline, self.warn)
        self._said: object = None
        self._zones_heard_s = self._zones_sent_s = self._tracks_sent_s = -math.inf
        if not self.settings.history:  # which sends them from its queue on disk
            self.create_subscription(msg.Event, "events", self._on_event, qos.EVENTS)
        self.create_subscription(msg.ZoneStateArray, "zones", self._on_zones, qos.VIEWS)
        if self.site.file.datum:
            self.create_subscription(msg.TrackArray, "tracks", self._on_tracks, qos.VIEWS)

    def tick(self) -> None:
        if time.monotonic() - self._zones_heard_s > _SILENT_S:
            self._broker.send_state("zones", self._offline, retain=True)
        self.dropped = self._broker.lost
        super().tick()

    def close(self) -> None:
        self._broker.close()

    def _about(self, message: Any) -> dict[str, Any]:
        time_s = round(seconds(stamp_of(message.header.stamp) - self.time_origin), 3)
        return {"version": FORMAT_VERSION, "site": self.site.name, "mode": MODES[message.mode], "time": time_s}

    def _on_event(self, message: msg.Event) -> None:
        keys = event_keys(event_from(message), self.time_origin, self.site.file.datum)
        self._broker.send_event(self._about(message) | keys)
        self.handled += 1

    def _on_zones(self, message: msg.ZoneStateArray) -> None:
        zones = {
            zone.name: {
                "state": Occupancy(zone.state).name.lower(),
                "armed": zone.armed,
                "tracks": list(zone.tracks),
                "forward": zone.forward,
                "backward": zone.backward,
            }
            for zone in message.zones
        }
        self._zones_heard_s = now_s = time.monotonic()
        if zones != self._said or now_s - self._zones_sent_s >= _PERIOD_S:
            self._said, self._zones_sent_s = zones, now_s
            state = {"online": True, "expires": utc_text(time.time_ns() + _GOOD_FOR), "zones": zones}
            self._broker.send_state("zones", self._about(message) | state, retain=True)

    def _on_tracks(self, message: msg.TrackArray) -> None:
        if (datum := self.site.file.datum) and time.monotonic() - self._tracks_sent_s >= _PERIOD_S:
            self._tracks_sent_s = time.monotonic()
            self._broker.send_state("tracks", geojson.points(tracks_from(message).tracks, datum) | self._about(message))
