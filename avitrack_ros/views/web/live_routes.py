"""What the live page asks for, from the latest that the graph has said."""

import math
import time
import uuid
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from avitrack_ros.commissioning.draft import LAYOUT_KEYS
from avitrack_ros.commissioning.kept_view import blanked, shown_jpeg
from avitrack_ros.errors import InputError
from avitrack_ros.history.messages import event_key
from avitrack_ros.output.events import event_keys
from avitrack_ros.picture_files import decode_picture
from avitrack_ros.pipeline.snapshots import Snapshot
from avitrack_ros.records.blindness import Blindness
from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.event import Event
from avitrack_ros.records.outlook import ZoneState
from avitrack_ros.records.stamps import SECOND, seconds
from avitrack_ros.records.track import Tracks
from avitrack_ros.site.site import Site
from avitrack_ros.views.drawing import short_id
from avitrack_ros.views.web import Route, drawn
from avitrack_ros.views.web.saved_site import SavedSite

_WATCHED_S, _SILENT_S = 5.0, 1.0
_BLINDNESS_HOLDS_S = 3.0
"""After the tracker last said so, which it does twice a second."""
_EVENTS, _MILESTONES, _INSTANTS = 40, 100, 40
_ALERTS = 1000
"""Kept for the time in which the history cannot store them."""
_UNSEEN, _UNVERIFIED = (0, 0, 0, 150), (0, 150, 220, 60)


@dataclass(frozen=True)
class Health:
    mode: str
    now: int
    expiry: int
    cameras: Mapping[str, str]
    heard_s: float


class Latest:
    """The graph's thread writes, and the server's read."""

    def __init__(self) -> None:
        self.tracks: deque[Tracks] = deque(maxlen=_INSTANTS)
        self.zones: tuple[ZoneState, ...] = ()
        self.zones_heard_s = self.asked_s = -math.inf
        self.coverage: Coverage | None = None
        self.health: Health | None = None
        self.blindness: Mapping[str, tuple[Blindness | None, float]] = {}
        """By camera, with the time at which it was heard."""
        self.events: deque[Event] = deque(maxlen=_EVENTS)
        self.notable: deque[Event] = deque(maxlen=_MILESTONES)
        self.alerts: deque[Event] = deque(maxlen=_ALERTS)
        self.alerts_raised = 0
        self.start = 0

    @property
    def is_watched(self) -> bool:
        return time.monotonic() - self.asked_s < _WATCHED_S

    def note_blindness(self, camera: str, blindness: Blindness | None) -> None:
        self.blindness = {**self.blindness, camera: (blindness, time.monotonic())}

    def add(self, event: Event) -> None:
        if event.kind in ("milestone", "alert"):
            self.notable.append(event)
        elif event.name not in ("stop", "start"):
            self.events.append(event)
        if event.kind == "alert":
            self.alerts.append(event)
            self.alerts_raised += 1


class LiveRoutes:
    def __init__(
        self, site: Site, latest: Latest, snapshot: Callable[[str], Snapshot | None], overrides: Sequence[str] = ()
    ) -> None:
        """`overrides` are those that `site` was loaded with."""
        self._site, self._latest, self._snapshot = site, latest, snapshot
        self._saved = SavedSite(site, overrides)
        self._started = uuid.uuid4().hex
        self.routes: dict[tuple[str, str], Route] = {
            ("GET", "/api/live"): self._state,
            ("GET", "/api/live/{camera}"): self._picture,
            ("GET", "/api/live-site"): self._running_site,
            ("GET", "/api/live-alerts"): self._alerts,
        }

    def _running_site(self) -> dict[str, Any]:
        """The site that the graph was started with, whatever has become of its file since."""
        site = self._site
        return {
            "name": site.name,
            "time_zone": site.file.time_zone,
            "layout": {key: site.document.content.get(key) for key in LAYOUT_KEYS},
            "drawing": site.file.drawing and site.file.drawing.model_dump(exclude={"file"}),
            "cameras": {name: drawn.site_camera(camera) for name, camera in site.cameras.items()},
        }

    def _alerts(self) -> dict[str, Any]:
        now = self._now(time.monotonic())
        return {"alerts": [self._event(event, now) for event in self._latest.alerts.copy()]}

    def _now(self, now_s: float) -> int:
        """On the graph's clock."""
        health = self._latest.health
        return health.now + round((now_s - health.heard_s) * SECOND) if health else 0

    def _state(self) -> dict[str, Any]:
        latest, now_s = self._latest, time.monotonic()
        latest.asked_s, health, tracks = now_s, latest.health, latest.tracks.copy()
        heard = health is not None and now_s - health.heard_s < _SILENT_S
        now = self._now(now_s)
        zones_known = now_s - latest.zones_heard_s < _SILENT_S
        return {
            "fresh": bool(health and heard and tracks and health.now <= health.expiry),
            "age_s": round(seconds(now - tracks[-1].stamp), 1) if tracks and health else None,
            "mode": health.mode if health else "",
            "cameras": dict(health.cameras) if health and heard else {},
            "blind": {
                name: str(blindness)
                for name, (blindness, heard_s) in latest.blindness.items()
                if blindness and now_s - heard_s < _BLINDNESS_HOLDS_S
            },
            "tracks": [drawn.on_the_plan(track) for track in tracks[-1].tracks] if tracks else [],
            "zones": [_zone(zone if zones_known else zone.lapsed(now)) for zone in latest.zones],
            "coverage": latest.coverage and _shade(latest.coverage),
            "events": [self._event(event, now) for event in (*latest.notable.copy(), *latest.events.copy())],
            "started": self._started,
            "site_error": self._saved.error(),
            "privacy_changed": self._saved.privacy_changed(),
            "alerts_raised": latest.alerts_raised,
        }

    def _event(self, event: Event, now: int) -> dict[str, Any]:
        return event_keys(event, self._latest.start) | {
            "track": short_id(event.track),
            "age_s": seconds(now - event.known_at),
            "key": event_key(self._site.name, event.id, event.other_track),
            "at": round(seconds(event.utc or event.stamp), 3),
            "track_id": event.track or None,
            "subject": event.subject or None,
            "other_subject": event.other_subject or None,
        }

    def _picture(self, name: str) -> dict[str, Any]:
        """A privacy polygon holds here from the moment that it is saved. No picture is shown while in doubt."""
        if name not in self._site.cameras or (snapshot := self._snapshot(name)) is None:
            raise InputError("", name, "has no picture")
        self._latest.asked_s, camera, jpeg = time.monotonic(), self._saved.camera(name), snapshot.jpeg
        if camera.entry.privacy != self._site.cameras[name].entry.privacy:
            jpeg = shown_jpeg(blanked(decode_picture(jpeg), camera))
        nearest = min(self._latest.tracks.copy(), key=lambda one: abs(one.stamp - snapshot.stamp), default=None)
        tracks = nearest.tracks if nearest and abs(nearest.stamp - snapshot.stamp) < SECOND else ()
        model = self._site.cameras[name].model(snapshot.size)
        shapes = list(drawn.in_the_picture(tracks, model)) if model else []
        return {"url": drawn.data_url(jpeg, "jpeg"), "size": snapshot.size, "tracks": shapes}


def _zone(zone: ZoneState) -> dict[str, Any]:
    keys = {name: getattr(zone, name) for name in ("name", "armed", "is_line", "forward", "backward")}
    return keys | {
        "state": zone.state.name.lower(),
        "outline": drawn.numbers(zone.outline),
        "attached": bool(zone.attached_to),
    }


def _shade(coverage: Coverage) -> dict[str, Any]:
    colours = np.zeros((*coverage.cells.shape, 4), np.uint8)
    colours[coverage.cells == Cover.UNKNOWN], colours[coverage.cells == Cover.UNVERIFIED] = _UNSEEN, _UNVERIFIED
    return drawn.raster(colours, coverage.origin, coverage.cell_m)
