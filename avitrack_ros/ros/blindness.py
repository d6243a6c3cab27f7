"""A camera's blindness in its tracker's diagnostics, which is how other processes learn of it."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from avitrack_ros.records.blindness import Blindness
from avitrack_ros.ros import qos

_CAUSE, _SHARE = "blind_cause", "blind_share"


def add_blindness(status: DiagnosticStatus, blindness: Blindness) -> None:
    """To the status of the camera's tracker."""
    said = f"camera {status.hardware_id} is {blindness}"
    status.message = said if status.level == DiagnosticStatus.OK else f"{said}; {status.message}"
    status.level = max(status.level, DiagnosticStatus.WARN)
    status.values.extend(
        [KeyValue(key=_CAUSE, value=blindness.cause), KeyValue(key=_SHARE, value=f"{blindness.share:.2f}")]
    )


def subscribe_to_blindness(node: Node, cameras: Iterable[str], take: Callable[[str, Blindness | None], None]) -> Any:
    """Calls `take` whenever the tracker of one of these cameras, in the node's namespace, gives its status."""
    trackers = {f"{node.get_namespace().rstrip('/')}/{camera}_tracker": camera for camera in cameras}

    def hear(message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name in trackers:
                take(trackers[status.name], _blindness_from(status))

    return node.create_subscription(DiagnosticArray, "/diagnostics", hear, qos.DIAGNOSTICS)


def _blindness_from(status: DiagnosticStatus) -> Blindness | None:
    values = {pair.key: pair.value for pair in status.values}
    try:
        cause, share = values[_CAUSE], float(values[_SHARE])
    except (KeyError, ValueError):
        return None
    return Blindness(cause, share) if cause.isidentifier() and math.isfinite(share) else None
