"""Keeps what a bag's player sends from being taken for live, whatever the bag itself says."""

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from avitrack_ros import msg
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.conversion.observations_wire import stamp_on_wire
from avitrack_ros.site.site import Site

_OLDEST_LIVE = 2 * SECOND
"""Beside a player, a message whose stamp is older than this is the player's."""
_LOOK_PERIOD_S = 0.1
_UNNAMED = "_NODE_NAME_UNKNOWN_"
"""What DDS calls a publisher whose node has not introduced itself yet."""


def mode_of(site: Site, sim_time: bool) -> int:
    if site.file.simulated:
        return int(msg.TrackArray.SIMULATED)
    live = all(camera.is_live for camera in site.cameras.values()) and not sim_time
    return int(msg.TrackArray.LIVE if live else msg.TrackArray.REPLAYED)


def is_player(node_name: str) -> bool:
    """Whether it is that of `avitrack play` or of `ros2 bag play`."""
    return node_name == "player" or node_name.startswith("rosbag2_player")


class ReplayGuard:
    """It does nothing in a graph that is not live to begin with."""

    def __init__(self, node: Node, site: Site, warn: Callable[[str], None]) -> None:
        self._node, self._warn = node, warn
        self._mode = mode_of(site, node.get_parameter("use_sim_time").value)
        self._guards = self._mode == msg.TrackArray.LIVE
        self._cameras = [node.resolve_topic_name(camera.topic) for camera in site.cameras.values() if camera.topic]
        self._played, self._looked_at_s = "", -math.inf

    @property
    def mode(self) -> int:
        """Of what this node sends. Once a player has fed a camera it stays replayed, as tracks outlast their frames."""
        if self._guards and (now_s := time.monotonic()) - self._looked_at_s >= _LOOK_PERIOD_S:
            self._looked_at_s = now_s
            self._played = self._played or next((t for t in self._cameras if any(map(is_player, self._senders(t)))), "")
            if self._played:
                self._mode = msg.TrackArray.REPLAYED
                self._warn(f"a bag was played on {self._played}, so all output counts as replayed until a restart")
        return self._mode

    def filtered(self, kind: Any, topic: str, take: Callable[[Any], None]) -> Callable[[Any], None]:
        """A subscription's callback, less the old and the unstamped messages while a player publishes that topic."""
        name = self._node.resolve_topic_name(topic)
        stamped = kind is msg.Frame or "header" in kind.get_fields_and_field_types()

        def take_if_live(message: Any) -> None:
            stamp = _sent_at(message) if stamped else None
            fresh = stamp is not None and self._node.get_clock().now().nanoseconds - stamp < _OLDEST_LIVE
            senders = [] if fresh else self._senders(name)
            may_be_a_player = stamped and len(senders) > 1 and _UNNAMED in senders
            if not (may_be_a_player or any(map(is_player, senders))):
                take(message)
            elif stamped:  # every node hears the unstamped topics, and one warning will do
                self._warn(f"a bag is being played on {name}, and is ignored; play it in another ROS domain")

        return take_if_live if self._guards else take

    def _senders(self, topic: str) -> list[str]:
        return [publisher.node_name for publisher in self._node.get_publishers_info_by_topic(topic)]


def _sent_at(message: Any) -> int:
    """The stamp that is recent in a live message."""
    if isinstance(message, bytes):
        return stamp_on_wire(message)
    if isinstance(message, msg.Event):
        return stamp_of(message.known_at)
    return stamp_of((message.image if isinstance(message, msg.Frame) else message).header.stamp)
