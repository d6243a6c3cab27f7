"""A stand's pages on a real server with a real history, told by the test what a graph would tell them."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from urllib.parse import urlsplit

import yaml
from scenes import picture, ring_camera

from avitrack_ros.geometry.calibration import write_calibration
from avitrack_ros.history.database import History
from avitrack_ros.history.messages import outage_message, state_message
from avitrack_ros.history.records import Flight, Outage
from avitrack_ros.history.stand_log import StandLog
from avitrack_ros.history.stand_records import StandReport, StandSchedule, UnmetReport, roles_of
from avitrack_ros.picture_files import jpeg_of
from avitrack_ros.pipeline.snapshots import Snapshot
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import SECOND, nanoseconds
from avitrack_ros.records.track import Tracks
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.loading import load_site
from avitrack_ros.views.web import HISTORY_PAGES
from avitrack_ros.views.web.address import Address
from avitrack_ros.views.web.api.databases import Database, Databases
from avitrack_ros.views.web.api.handlers import api_handlers
from avitrack_ros.views.web.live_routes import Health, Latest, LiveRoutes
from avitrack_ros.views.web.monitoring.handlers import StandMonitor
from avitrack_ros.views.web.monitoring.vitals import Heartbeat, Vitals
from avitrack_ros.views.web.server import Server
from avitrack_ros.views.web.setup_routes import SetupRoutes

DESKTOP, PHONE = (1366, 768), (390, 844)
TABLETS = (768, 1024), (820, 1180)
JPEG = jpeg_of(picture(ring_camera(0), {0: (0, 0)}), 80)
MINUTES = {
    "on_block": (0, "narrow_body"),
    "ground_power_arrived": (1, "ground_power_unit"),
    "bridge_docked": (2, "jet_bridge"),
    "loader_arrived": (4, "belt_loader"),
    "tanker_arrived": (12, "tanker"),
    "tanker_departed": (25, "tanker"),
    "loader_departed": (36, "belt_loader"),
    "ground_power_departed": (40, "ground_power_unit"),
    "bridge_withdrawn": (41, "jet_bridge"),
    "off_block": (45, "narrow_body"),
}
"""A turnaround: each milestone's minute and subject."""


def write_stand(folder, name="Stand 12", cameras=("north", "east", "south"), **keys):
    folder.mkdir(parents=True, exist_ok=True)
    for index, camera in enumerate(cameras):
        write_calibration(folder / f"{camera}.yaml", ring_camera(index, len(cameras)))
    entries = {camera: {"source": f"topic:/{camera}", "calibration": f"{camera}.yaml"} for camera in cameras}
    area = [[-20, -20], [20, -20], [20, 20], [-20, 20]]
    content = {"name": name, "time_zone": "Europe/Zurich", "area": area, "cameras": entries} | keys
    (folder / "site.yaml").write_text(yaml.safe_dump(content))
    return folder / "site.yaml"


class Chronicle:
    """Writes what happened on one stand into a history."""

    def __init__(self, site, history, is_dated=True):
        self.site, self.history, self._is_dated = site, history, is_dated
        self._log = StandLog(site, "live" if is_dated else "replayed")
        self._flights = ()

    def event(self, at, kind, name, **keys):
        stamp = nanoseconds(at)
        keys = {"track": 7, "subject": "person", "position": (3, -2), "camera": next(iter(self.site.cameras))} | keys
        return Event(stamp, kind, name, known_at=stamp, utc=stamp * self._is_dated, **keys)

    def store(self, *events):
        self.history.add([self._log.event(event, JPEG if event.camera else None) for event in events])

    def report(self, watched_at, heard_at=None):
        roles, zone = roles_of(self.site.rules.milestones), self.site.file.time_zone
        times = {"heard_at": heard_at or time.time(), "watched_at": watched_at}
        report = StandReport(time_zone=zone, mode=self._log.mode, roles=roles, **times)
        self.history.add([state_message("stand", self._log.stand, report)])

    def turnaround(self, at, flight=None, until_minute=45, target_minute=40, unmet=None):
        if flight:
            times = {"in_block_at": at, "off_block_at": at + 2400, "target_off_block_at": at + 60 * target_minute}
            self._flights += (Flight(flight=flight, aircraft_type="A320", **times),)
            self.history.add([self._log.schedule(StandSchedule(flights=self._flights))])
        tracks = {subject: number for number, (_, subject) in enumerate(MINUTES.values(), 1)}
        self.store(
            *(
                self.event(at + 60 * minute, "milestone", name, subject=subject, track=tracks[subject])
                for name, (minute, subject) in MINUTES.items()
                if minute <= until_minute
            )
        )
        if unmet:
            report = UnmetReport(since=at + 3, at=at + 2700, reasons={name: (1, why) for name, why in unmet.items()})
            self.history.add([state_message("unmet", self._log.stand, report, report.since)])

    def outage(self, began_at, ended_at, what="stand", **keys):
        outage = Outage(stand=self._log.stand, what=what, began_at=began_at, ended_at=ended_at, **keys)
        self.history.add([outage_message(outage)])


class ServedStand:
    """Its `tracks`, `zones` and `cameras` are told to the server ten times a second, as the web node is told them."""

    def __init__(self, path, shared=None):
        self.path, self._shared = path, shared
        self.history = History.in_file(path.with_name("history.sqlite"))
        self.tracks, self.zones = (), ()
        self.url, self._server = "http://127.0.0.1:0/", None
        self.start()

    def start(self):
        """On the port that it had before, with nothing in memory."""
        site = load_site(self.path)
        self.past = Chronicle(site, self.history)
        self.past.report(time.time())
        self.cameras = dict.fromkeys(site.cameras, CameraState.OK)
        self._latest, self._vitals = Latest(), Vitals(keeps_history=False, began_at_s=time.monotonic())
        routes = SetupRoutes(self.path, lambda *_: picture(ring_camera(0), {}), live=True).routes
        routes |= LiveRoutes(site, self._latest, lambda _: Snapshot(time.time_ns(), JPEG)).routes
        local, shared = Database(self.history, "the history"), self._shared and Database(self._shared, "the database")
        handlers = api_handlers(Databases(local, shared, site.name, site.file.time_zone))
        handlers += StandMonitor(site.name, self._vitals, {}, local).handlers
        self._tell()
        address = Address("127.0.0.1", urlsplit(self.url).port, "")
        with ThreadPoolExecutor() as pool:  # Playwright keeps an event loop running in this thread
            self._server = pool.submit(
                Server, address, routes, "live.html", ("/setup", *HISTORY_PAGES), handlers
            ).result()
        self.url, self._stopped = self._server.url, threading.Event()
        self._teller = threading.Thread(target=self._keep_telling)
        self._teller.start()

    def close(self):
        if self._server:
            self._stopped.set()
            self._teller.join()
            self._server.close()
            self._server = None

    def happen(self, kind, name, ago_s=0.0, stored=True, **keys):
        event = self.past.event(time.time() - ago_s, kind, name, **keys)
        self._latest.add(event)
        if stored:
            self.past.store(event)
        return event

    def _keep_telling(self):
        while not self._stopped.wait(0.1):
            self._tell()

    def _tell(self):
        now, now_s, latest = time.time_ns(), time.monotonic(), self._latest
        latest.tracks.append(Tracks(now, tuple(replace(track, last_seen=now) for track in self.tracks)))
        latest.zones, latest.zones_heard_s = self.zones, now_s
        states = {name: state.name.lower() for name, state in self.cameras.items()}
        latest.health = Health("live", now, now + SECOND, states, now_s)
        self._vitals.hear_heartbeat(Heartbeat(dict(self.cameras), {}, now, 0.0, True), now_s)
        self._vitals.hear_rules(now, now_s)


@contextmanager
def served_history(history):
    """As `avitrack serve`. Gives the address."""
    handlers = api_handlers(Databases(Database(history, "the database")))
    with closing(Server(Address("127.0.0.1", 0, ""), {}, "/stands", HISTORY_PAGES, handlers)) as server:
        yield server.url
