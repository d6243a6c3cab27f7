"""Tests each track's latest segments against the normal paths, at several scales: Abdelkader 2005, section 4.6."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

from avitrack_ros.activity.paths.normal import POINTS, SCALES, Mover, mover_of, read_paths, segment
from avitrack_ros.activity.paths.trail import Trail
from avitrack_ros.arrays import Array
from avitrack_ros.plugins.context import SiteContext
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Tracks, TrackState

_FORGET_S = 30.0


class FactorisationSettings(Settings):
    learned: str = setting("", "A file from `avitrack learn paths`, relative to the site file. Without one, no alerts")
    persistence: float = setting(2.0, "A path must stay unusual this long to raise an alert", "s", 0, 600)
    files = MappingProxyType({"learned": read_paths})


@dataclass
class _Watched:
    seen: int
    trail: Trail = field(default_factory=Trail)
    odd_since: int | None = None
    told: bool = False


class Factorisation:
    """Raises an alert for a path whose shape, place, direction or speed the site has not shown before."""

    Settings = FactorisationSettings
    reconfigurable = ("persistence",)

    def __init__(self, settings: FactorisationSettings, context: SiteContext) -> None:
        self._persistence_s = settings.persistence
        self._activities = read_paths(context.folder / settings.learned) if settings.learned else []
        self._watched: dict[int, _Watched] = {}

    def reconfigure(self, settings: FactorisationSettings) -> None:
        self._persistence_s = settings.persistence

    def judge(self, tracks: Tracks) -> Sequence[Event]:
        """At most one alert for a track."""
        events, stamp = [], tracks.stamp
        for track in tracks.tracks if self._activities else ():
            if track.state in (TrackState.TENTATIVE, TrackState.COASTING) or not (mover := mover_of(track.category)):
                continue
            watched, (x, y) = self._watched.setdefault(track.id, _Watched(stamp)), track.position.tolist()
            watched.seen = stamp
            if watched.told or not watched.trail.add(seconds(stamp), complex(x, y)):
                continue
            if not self._is_unusual(mover, watched.trail.steps):
                watched.odd_since = None
            elif watched.odd_since is None:
                watched.odd_since = stamp
            if watched.odd_since is not None and seconds(stamp - watched.odd_since) >= self._persistence_s:
                watched.told, camera = True, next(iter(track.cameras), "")
                events.append(Event(watched.odd_since, "alert", "unusual_path", track.id, (x, y), camera=camera))
        self._watched = {key: one for key, one in self._watched.items() if seconds(stamp - one.seen) <= _FORGET_S}
        return events

    def _is_unusual(self, mover: Mover, steps: Array) -> bool:
        """A scale at which nothing was learned says nothing, unless no such mover was ever seen."""
        for scale in (scale for scale in SCALES if len(steps) >= POINTS * scale):
            known, points = (
                [one for one in self._activities if (one.mover, one.scale) == (mover, scale)],
                segment(steps, scale),
            )
            if (known or scale == 1) and not any(one.holds(points) for one in known):
                return True
        return False
