"""The activity stage: ground tracks in, events out."""

from dataclasses import replace

from avitrack_ros.pipeline.fusing import site_context
from avitrack_ros.plugins.roles import Paths
from avitrack_ros.records.event import Event
from avitrack_ros.records.track import Tracks
from avitrack_ros.site.site import Site


class Watching:
    def __init__(self, site: Site) -> None:
        self._paths: Paths = site_context(site).build("paths")
        self._known_at = -(2**62)

    def update(self, tracks: Tracks) -> list[Event]:
        return [self._dated(event, tracks.stamp) for event in self._paths.judge(tracks)]

    def _dated(self, event: Event, now: int) -> Event:
        self._known_at = max(now, self._known_at + 1)
        return replace(event, known_at=self._known_at)
