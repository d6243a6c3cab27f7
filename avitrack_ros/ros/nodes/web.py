"""Serves the pages, the HTTP API, health and metrics. While nobody watches, it hears only events and heartbeats."""

import os
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nav_msgs.msg import OccupancyGrid

from avitrack_ros import msg
from avitrack_ros.arrays import Image
from avitrack_ros.errors import InputError
from avitrack_ros.history.messages import stand_name
from avitrack_ros.picture_files import decode_picture
from avitrack_ros.records.blindness import Blindness
from avitrack_ros.records.view import CameraState
from avitrack_ros.ros import qos
from avitrack_ros.ros.blindness import subscribe_to_blindness
from avitrack_ros.ros.conversion.coverage import coverage_from
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.conversion.history import detailed_event_from
from avitrack_ros.ros.conversion.outlook import zones_from
from avitrack_ros.ros.conversion.tracks import MODES, tracks_from
from avitrack_ros.ros.host import Host, with_secrets
from avitrack_ros.ros.nodes.base import GraphNode
from avitrack_ros.ros.plan import PlannedNode
from avitrack_ros.ros.snapshot_client import SnapshotClient
from avitrack_ros.ros.vitals import subscribe_to_vitals
from avitrack_ros.site.site import Site, SiteCamera
from avitrack_ros.views.web import HISTORY_PAGES
from avitrack_ros.views.web.address import Address
from avitrack_ros.views.web.live_routes import Health, Latest, LiveRoutes
from avitrack_ros.views.web.monitoring import watchdog
from avitrack_ros.views.web.monitoring.vitals import Vitals

if TYPE_CHECKING:
    from aiohttp.web import RouteDef

_MONITORED_S = 120.0
"""Diagnostics are heard for this long after a request for health or metrics: twice Prometheus's usual interval."""


class WebNode(GraphNode):
    def __init__(self, planned: PlannedNode, host: Host) -> None:
        from avitrack_ros.views.web.server import Server  # only a process that serves pays for loading aiohttp
        from avitrack_ros.views.web.setup_routes import SetupRoutes

        super().__init__(planned, host)
        self._latest, self._snapshots = Latest(), SnapshotClient(self)
        self._watching: list[Any] = []
        self._diagnostics_heard: Any = None
        self._vitals = Vitals(keeps_history=bool(self.settings.history), began_at_s=time.monotonic())
        self._opened = ExitStack()
        self.create_subscription(msg.DetailedEvent, "event_details", self._on_event, qos.EVENTS)
        subscribe_to_vitals(self, self._vitals, self._on_status)
        routes = SetupRoutes(self.site.path, self._grab, live=True).routes
        routes |= LiveRoutes(self.site, self._latest, self._snapshots.ask, with_secrets(self.settings.overrides)).routes
        address = Address.parse(self.settings.web)
        server = Server(address, routes, "live.html", ("/setup", *HISTORY_PAGES), self._handlers())
        self._opened.enter_context(closing(server))
        self.get_logger().info(f"the live page is at {server.url}{'?token=...' * bool(address.token)}")

    def tick(self) -> None:
        self._latest.start = self.time_origin
        self._listen_for_the_page()
        self._listen_for_blindness()
        if address := os.environ.get(watchdog.SOCKET_VARIABLE):
            watchdog.reassure(address, self._vitals, time.monotonic())
        super().tick()

    def close(self) -> None:
        self._opened.close()

    def _handlers(self) -> "list[RouteDef]":
        """Of the API, health and metrics. Where no history node runs, the stand's own history is empty."""
        from avitrack_ros.history.database import History
        from avitrack_ros.history.places import shared_history
        from avitrack_ros.views.web.api.databases import Database, Databases
        from avitrack_ros.views.web.api.handlers import api_handlers
        from avitrack_ros.views.web.monitoring.handlers import StandMonitor

        settings, stand = self.settings, stand_name(self.site.name)
        own = History.in_file(Path(settings.history)) if settings.history else History.in_memory()
        local, shared = Database(self._opened.enter_context(own), "the stand's database"), None
        if theirs := shared_history(self.site):
            shared = Database(self._opened.enter_context(theirs), "the shared database")
        folders = {"out": settings.out, "state": self.state_folder, "record": settings.record}
        monitor = StandMonitor(stand, self._vitals, {name: Path(at) for name, at in folders.items() if at}, local)
        return api_handlers(Databases(local, shared, stand, self.site.file.time_zone)) + monitor.handlers

    def _listen_for_the_page(self) -> None:
        latest = self._latest
        if latest.is_watched and not self._watching:
            self._watching = [
                self.create_subscription(
                    msg.TrackArray, "tracks", lambda m: latest.tracks.append(tracks_from(m)), qos.VIEWS
                ),
                self.create_subscription(
                    OccupancyGrid, "coverage", lambda m: setattr(latest, "coverage", coverage_from(m)), qos.LATCHED
                ),
                self.create_subscription(msg.ZoneStateArray, "zones", self._on_zones, qos.VIEWS),
            ]
        elif not latest.is_watched:
            while self._watching:
                self.destroy_subscription(self._watching.pop())
            latest.tracks.clear()

    def _listen_for_blindness(self) -> None:
        """Only on demand, since it makes every node send its diagnostics."""
        wanted = self._latest.is_watched or time.monotonic() - self._vitals.asked_at_s < _MONITORED_S
        if wanted and self._diagnostics_heard is None:
            self._diagnostics_heard = subscribe_to_blindness(self, self.site.cameras, self._on_blindness)
        elif not wanted and self._diagnostics_heard is not None:
            self.destroy_subscription(self._diagnostics_heard)
            self._diagnostics_heard = None

    def _on_blindness(self, camera: str, blindness: Blindness | None) -> None:
        self._latest.note_blindness(camera, blindness)
        self._vitals.hear_blindness(camera, blindness, time.monotonic())

    def _on_event(self, message: msg.DetailedEvent) -> None:
        self._latest.add(event := detailed_event_from(message))
        self._vitals.count_event(event.kind)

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
