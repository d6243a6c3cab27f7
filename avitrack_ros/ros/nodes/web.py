"""Serves the live page and the set-up page. While nobody watches, it hears only events."""

import time
from typing import Any

from nav_msgs.msg import OccupancyGrid

from avitrack_ros import msg
from avitrack_ros.arrays import Image
from avitrack_ros.errors import InputError
from avitrack_ros.picture_files import decode_picture
from avitrack_ros.records.view import CameraState
from avitrack_ros.ros import qos
from avitrack_ros.ros.blindness import subscribe_to_blindness
from avitrack_ros.ros.conversion.coverage import coverage_from
from avitrack_ros.ros.conversion.events import event_from
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.conversion.outlook import zones_from
from avitrack_ros.ros.conversion.tracks import MODES, tracks_from
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.base import GraphNode
from avitrack_ros.ros.plan import PlannedNode
from avitrack_ros.ros.snapshot_client import SnapshotClient
from avitrack_ros.site.site import Site, SiteCamera
from avitrack_ros.views.web.address import Address
from avitrack_ros.views.web.live_routes import Health, Latest, LiveRoutes


class WebNode(GraphNode):
    def __init__(self, planned: PlannedNode, host: Host) -> None:
        from avitrack_ros.views.web.server import Server  # only a process that serves pays for loading aiohttp
        from avitrack_ros.views.web.setup_routes import SetupRoutes

        super().__init__(planned, host)
        self._latest, self._snapshots = Latest(), SnapshotClient(self)
        self._watching: list[Any] = []
        self.create_subscription(msg.Event, "events", lambda message: self._latest.add(event_from(message)), qos.EVENTS)
        routes = SetupRoutes(self.site.path, self._grab, live=True).routes
        routes |= LiveRoutes(self.site, self._latest, self._snapshots.ask).routes
        address = Address.parse(self.settings.web)
        self._server = Server(address, routes, "live.html")
        self.get_logger().info(f"the live page is at {self._server.url}{'?token=...' * bool(address.token)}")

    def tick(self) -> None:
        latest = self._latest
        latest.start = self.start or 0
        if latest.is_watched and not self._watching:
            self._watching = [
                self.create_subscription(
                    msg.TrackArray, "tracks", lambda m: latest.tracks.append(tracks_from(m)), qos.VIEWS
                ),
                self.create_subscription(
                    OccupancyGrid, "coverage", lambda m: setattr(latest, "coverage", coverage_from(m)), qos.LATCHED
                ),
                self.create_subscription(msg.ZoneStateArray, "zones", self._on_zones, qos.VIEWS),
                self.create_subscription(msg.Status, "status", self._on_status, qos.VIEWS),
                subscribe_to_blindness(self, self.site.cameras, latest.note_blindness),
            ]
        elif not latest.is_watched:
            while self._watching:
                self.destroy_subscription(self._watching.pop())
            latest.tracks.clear()
        super().tick()

    def close(self) -> None:
        self._server.close()

    def _on_zones(self, message: msg.ZoneStateArray) -> None:
        self._latest.zones, self._latest.zones_heard_s = zones_from(message), time.monotonic()

    def _on_status(self, status: msg.Status) -> None:
        states = {camera.name: CameraState(camera.state).name.lower() for camera in status.cameras}
        times = stamp_of(status.header.stamp), stamp_of(status.expiry)
        self._latest.health = Health(MODES[status.mode], *times, states, time.monotonic())

    def _grab(self, site: Site, camera: SiteCamera) -> Image:
        if (snapshot := self._snapshots.ask(camera.name)) is None:
            raise InputError("", camera.name, "has given no picture yet")
        return decode_picture(snapshot.jpeg)
