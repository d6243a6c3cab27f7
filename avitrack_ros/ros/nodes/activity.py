"""Ground tracks in; events out."""

from dataclasses import replace

from avitrack_ros import msg
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.track import Tracks
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.events import event_message
from avitrack_ros.ros.conversion.tracks import tracks_from
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.fusion import mode_of
from avitrack_ros.ros.nodes.stage import StageNode
from avitrack_ros.ros.parameters import declare_plugin
from avitrack_ros.ros.plan import PlannedNode

_LIVE_DEPTH, _LOSSLESS_DEPTH = 16, 4096


class ActivityNode(StageNode):
    """Its `newest` is when it knew its latest event, which tells the writer when it has them all."""

    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        self.site = replace(
            self.site, plugins={**self.site.plugins, "paths": declare_plugin(self, self.site.plugins["paths"])}
        )
        self._mode, self._watching = mode_of(self.site, self.get_parameter("use_sim_time").value), Watching(self.site)
        self._events = self.create_publisher(msg.Event, "events", qos.EVENTS)
        depth = _LOSSLESS_DEPTH if self.settings.lossless else _LIVE_DEPTH  # back-pressure does not wait for this node
        self.receive("fusion", msg.TrackArray, "tracks", tracks_from, self._watch, depth)

    def rebuild(self) -> None:
        self._watching = Watching(self.site)

    def _watch(self, tracks: Tracks) -> None:
        with self.meter.timing("activity"):
            events = self._watching.update(tracks)
        for event in events:
            self._events.publish(event_message(event, self.world_frame, self._mode))
            self.newest = event.known_at
        self.handled += 1
