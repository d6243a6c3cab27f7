"""Turns tracks, zones and cameras into RViz markers, while somebody is looking."""

import math
import time
from functools import partial
from typing import Any

import numpy as np
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo
from visualization_msgs.msg import Marker, MarkerArray

from avitrack_ros import msg
from avitrack_ros.records.outlook import Occupancy, ZoneState
from avitrack_ros.records.track import Tracks
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import header
from avitrack_ros.ros.conversion.marker_labels import LabelSpreader
from avitrack_ros.ros.conversion.outlook import zones_from
from avitrack_ros.ros.conversion.tracks import tracks_from
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.markers import TrackMarkers, frustum_markers, site_markers, zone_markers
from avitrack_ros.ros.nodes.stage import StageNode
from avitrack_ros.ros.plan import PlannedNode

_SHORTEST_PERIOD_S = 0.15
_SILENT_S = 2.0
"""After so long without a message, tracks are taken away and zones become unknown."""


class VisualiserNode(StageNode):
    attends, is_urgent = True, False
    warns_of_drops = False  # it draws only some of the instants anyway

    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        self._markers = TrackMarkers(self.site.shapes)
        self._labels = LabelSpreader()
        self._site_markers = site_markers(self.site)
        self._frusta: dict[str, list[Marker]] = {}
        """Of the cameras that are calibrated from topics."""
        self._zones: tuple[float, Any] = -math.inf, None
        """When the latest message came, and that message."""
        self._shown: set[tuple[str, int]] = set()
        self._listening: list[Any] = []
        self._drawn_at = self._heard_at = -math.inf
        self._publisher = self.create_publisher(MarkerArray, "markers", qos.VIEWS)
        self.receive("fusion", msg.TrackArray, "tracks", tracks_from, self._draw, live_depth=8)

    def rebuild(self) -> None:
        self._markers = TrackMarkers(self.site.shapes)

    def tick(self) -> None:
        """Zones and lenses are sent only to subscribers, so it subscribes only while it has one itself."""
        if not self._publisher.get_subscription_count():
            while self._listening:
                self.destroy_subscription(self._listening.pop())
        elif not self._listening:
            self._listening = [self.create_subscription(msg.ZoneStateArray, "zones", self._hear_zones, qos.VIEWS)]
            for name, camera in self.site.cameras.items():
                if camera.calibration is None:
                    hear = partial(self._hear_lens, name)
                    self._listening.append(
                        self.create_subscription(CameraInfo, f"{name}/camera_info", hear, qos_profile_sensor_data)
                    )
        super().tick()

    def attend(self) -> None:
        if time.monotonic() - self._heard_at > _SILENT_S and self._publisher.get_subscription_count():
            self._publish(Tracks(0, ()))

    def _hear_zones(self, message: msg.ZoneStateArray) -> None:
        self._zones = time.monotonic(), message

    def _hear_lens(self, camera: str, info: CameraInfo) -> None:
        matrix = np.reshape(info.k, (3, 3))
        if np.isfinite(matrix).all() and np.linalg.det(matrix) > 0:
            number, size = list(self.site.cameras).index(camera), (info.width, info.height)
            self._frusta = self._frusta | {camera: frustum_markers(number, camera, info.header.frame_id, matrix, size)}

    def _draw(self, tracks: Tracks) -> None:
        self.handled, self._heard_at = self.handled + 1, time.monotonic()
        if time.monotonic() - self._drawn_at >= _SHORTEST_PERIOD_S and self._publisher.get_subscription_count():
            self._markers.follow(tracks)
            self._publish(tracks)

    def _present_zones(self) -> tuple[ZoneState, ...]:
        """Without news of them, as from a bag, those that are fixed to the ground are drawn as unknown."""
        heard_at, message = self._zones
        if time.monotonic() - heard_at <= _SILENT_S:
            return zones_from(message)
        fixed = {name: zone for name, zone in self.site.rules.zones.items() if zone.attached_to == "ground"}
        return tuple(ZoneState(name, Occupancy.UNKNOWN, 0, np.array(zone.outline)) for name, zone in fixed.items())

    def _publish(self, tracks: Tracks) -> None:
        """Only what has gone is deleted, since RViz takes longer to make a marker than to move one."""
        self._drawn_at, stamped = time.monotonic(), header(tracks.stamp, self.world_frame)
        markers = [*self._markers.draw(tracks, stamped), *zone_markers(self._present_zones(), stamped)]
        markers += [*self._labels.spread(markers, tracks.tracks, stamped), *self._site_markers]
        markers += [marker for frustum in self._frusta.values() for marker in frustum]
        before, self._shown = self._shown, {(marker.ns, marker.id) for marker in markers}
        gone = [Marker(header=stamped, ns=group, id=n, action=Marker.DELETE) for group, n in before - self._shown]
        self._publisher.publish(MarkerArray(markers=gone + markers))
