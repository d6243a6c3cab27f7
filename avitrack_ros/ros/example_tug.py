"""An example: a simulated tug that drives straight ahead, and stops unless the feed says that its way is free.

ros2 run avitrack_ros avitrack_example_tug --ros-args -r __ns:=/avitrack -p start:=[-25.0,-11.2,0.0]
"""

import math
import time
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import OccupancyGrid
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import String

_STEP_S, _TIME_OUT_S = 0.05, 1.0
_ACCELERATION_M_S2, _BRAKING_M_S2, _MARGIN_M = 1.0, 2.0, 1.5


class ExampleTug(Node):
    """It is in no camera's picture. A real one would be listed in the site's `vehicles`, and would use that feed."""

    def __init__(self, **options: Any) -> None:
        super().__init__("example_tug", **options)
        x, y, heading_deg = self.declare_parameter("start", [-25.0, -11.2, 0.0]).value
        self._top_speed = self.declare_parameter("speed", 2.0).value
        self._length, self._width = self.declare_parameter("size", [3.0, 1.5]).value
        self._place, self._heading, self._speed = complex(x, y), math.radians(heading_deg), 0.0
        self._grid: OccupancyGrid | None = None
        self._heard_s, self._reason = -math.inf, ""
        kept = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(OccupancyGrid, "occupancy", lambda grid: setattr(self, "_grid", grid), kept)
        self.create_subscription(PointCloud2, "obstacles", lambda _: setattr(self, "_heard_s", time.monotonic()), 1)
        self._pose = self.create_publisher(PoseStamped, "~/pose", 10)
        self._command = self.create_publisher(Twist, "~/cmd_vel", 10)
        self._state = self.create_publisher(String, "~/state", kept)
        self.create_timer(_STEP_S, lambda: self._drive())

    def _drive(self) -> None:
        if (reason := self._reason_to_stop()) != self._reason:
            self._reason = reason
            self._state.publish(String(data=reason))
            self.get_logger().info(reason)
        change = _ACCELERATION_M_S2 if reason == "driving" else -_BRAKING_M_S2
        self._speed = min(max(self._speed + change * _STEP_S, 0.0), self._top_speed)
        self._place += self._speed * _STEP_S * np.exp(1j * self._heading)
        pose, command = PoseStamped(), Twist()
        pose.header.stamp = self.get_clock().now().to_msg()
        pose.header.frame_id = self._grid.header.frame_id if self._grid else "apron"
        pose.pose.position.x, pose.pose.position.y = float(self._place.real), float(self._place.imag)
        pose.pose.orientation.z, pose.pose.orientation.w = math.sin(self._heading / 2), math.cos(self._heading / 2)
        command.linear.x = self._speed
        self._pose.publish(pose)
        self._command.publish(command)

    def _reason_to_stop(self) -> str:
        """A grid outlives its publisher, so the proof of life is that `obstacles` keeps coming."""
        if self._grid is None or time.monotonic() - self._heard_s > _TIME_OUT_S:
            return "stopped: the feed is silent"
        cells = self._cells_ahead(self._grid)
        if (cells > 0).any():
            return "stopped: an obstacle is ahead"
        return "stopped: the way ahead is unknown" if (cells < 0).any() else "driving"

    def _cells_ahead(self, grid: OccupancyGrid) -> Any:
        """As far as it would go at top speed before it noticed a silence and had braked."""
        reach = self._top_speed * _TIME_OUT_S + self._top_speed**2 / (2 * _BRAKING_M_S2) + _MARGIN_M
        info, step = grid.info, grid.info.resolution / 2
        along = self._length / 2 + np.arange(0, reach + step, step)
        across = np.linspace(-self._width / 2, self._width / 2, int(self._width / step) + 2)
        points = self._place + (along[:, None] + 1j * across).ravel() * np.exp(1j * self._heading)
        columns = np.floor((points.real - info.origin.position.x) / info.resolution).astype(int)
        rows = np.floor((points.imag - info.origin.position.y) / info.resolution).astype(int)
        inside = (columns >= 0) & (columns < info.width) & (rows >= 0) & (rows < info.height)
        return np.where(inside, np.array(grid.data, np.int8)[inside * (rows * info.width + columns)], -1)


def main() -> None:
    rclpy.init()
    try:
        rclpy.spin(ExampleTug())
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    finally:
        rclpy.try_shutdown()
