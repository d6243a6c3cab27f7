"""Quality of service. Our own topics are reliable, with a bounded depth."""

from collections.abc import Sequence
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

LOSSLESS_WINDOW = 6
"""In lossless mode, the most frames by which a camera runs ahead of what has been fused and written."""

IMAGES = QoSProfile(depth=2)
VIEWS = QoSProfile(depth=10)
DIAGNOSTICS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For hearing all nodes at once. Each says the same again within a second."""
TF = QoSProfile(depth=100)
ORDERS = QoSProfile(depth=64)
EVENTS = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
ACROSS_HOSTS = QoSProfile(depth=16, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For another machine's live frames. One that is sent again comes too late, and holds up those behind it meanwhile."""
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
ALL_LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""For a latched topic on which many nodes publish."""


def stream(depth: int, lossless: bool) -> QoSProfile:
    """Between two stages. Back-pressure keeps a lossless stream within `depth`; being kept, it outlasts discovery."""
    return QoSProfile(
        depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL if lossless else DurabilityPolicy.VOLATILE
    )


def matching(publishers: Sequence[Any], latched: bool = False) -> QoSProfile:
    """The most reliable subscription that hears every one of these publishers; if `latched`, their past too."""
    reliable = all(one.qos_profile.reliability == ReliabilityPolicy.RELIABLE for one in publishers)
    kept = latched and all(one.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL for one in publishers)
    return QoSProfile(
        depth=100 if latched else 5,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if kept else DurabilityPolicy.VOLATILE,
    )
