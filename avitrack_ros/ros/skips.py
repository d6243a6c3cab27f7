"""Lets the processes of one machine skip the same instants."""

import re

from builtin_interfaces.msg import Time

from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import stamp_of, time_message
from avitrack_ros.ros.nodes.base import GraphNode

_LOOK_S = 0.02


def share_skips(node: GraphNode) -> None:
    """One node of each process calls this."""
    pacing, topic = node.host.pacing, re.sub(r"[^a-z0-9]+", "_", f"skips {node.settings.host}".lower()).rstrip("_")
    publisher = node.create_publisher(Time, topic, qos.VIEWS)
    node.create_subscription(Time, topic, lambda time: pacing.skip(stamp_of(time)), qos.VIEWS)

    def look() -> None:
        if (stamp := pacing.give_up_next()) is not None:
            publisher.publish(time_message(stamp))

    node.every(_LOOK_S, look)
