"""Turns tracks into RViz markers, while somebody is looking."""

import time

from visualization_msgs.msg import Marker, MarkerArray

from avitrack_ros import msg
from avitrack_ros.records.track import Tracks
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import header
from avitrack_ros.ros.conversion.tracks import tracks_from
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.markers import TrackMarkers, site_markers
from avitrack_ros.ros.nodes.base import TICK_S
from avitrack_ros.ros.nodes.stage import StageNode
from avitrack_ros.ros.plan import PlannedNode

_SHORTEST_PERIOD_S = 0.15


class VisualiserNode(StageNode):
    attends, is_urgent = True, False
    warns_of_drops = False  # it draws only some of the instants anyway

    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        self._markers = TrackMarkers()
        self._site_markers = site_markers(self.site)
        self._drawn_at = 0.0
        self._publisher = self.create_publisher(MarkerArray, "markers", qos.VIEWS)
        self.receive("fusion", msg.TrackArray, "tracks", tracks_from, self._draw, live_depth=8)

    def rebuild(self) -> None:
        self._markers = TrackMarkers()

    def attend(self) -> None:
        if time.monotonic() - self._drawn_at > 2 * TICK_S and self._publisher.get_subscription_count():
            self._publish([])

    def _draw(self, tracks: Tracks) -> None:
        self.handled += 1
        if time.monotonic() - self._drawn_at >= _SHORTEST_PERIOD_S and self._publisher.get_subscription_count():
            stamped = header(tracks.stamp, self.world_frame)
            self._markers.follow(tracks)
            self._publish([Marker(header=stamped, action=Marker.DELETEALL), *self._markers.draw(tracks, stamped)])

    def _publish(self, markers: list[Marker]) -> None:
        self._drawn_at = time.monotonic()
        self._publisher.publish(MarkerArray(markers=markers + self._site_markers))
