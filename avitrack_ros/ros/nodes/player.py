"""Puts a bag's topics on the graph as they were recorded, with /clock."""

import struct
import threading
import time
from pathlib import Path
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock

from avitrack_ros.errors import InputError
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records.stamps import ALWAYS, nanoseconds, seconds
from avitrack_ros.ros.bags.kinds import class_of
from avitrack_ros.ros.bags.marking import as_replayed
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.bags.storage import CDR, Message
from avitrack_ros.ros.bags.timeline import span_of
from avitrack_ros.ros.conversion.fields import time_message
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.parameters import declare_settings
from avitrack_ros.ros.plan import PlannedNode

_CLOCK_PERIOD_S, _DISCOVERY_S, _LAST_MESSAGES_S = 0.02, 1.5, 0.7
_FEEDS = {
    ("occupancy", "nav_msgs/msg/OccupancyGrid"),
    ("obstacles", "sensor_msgs/msg/PointCloud2"),
    ("detections", "vision_msgs/msg/Detection3DArray"),
    ("predicted_objects", "autoware_perception_msgs/msg/PredictedObjects"),
}
"""The vehicles' topics. Their standard types cannot say that they are replayed."""


class PlayerSettings(Settings):
    bag: str = setting("", "The bag to play")
    rate: float = setting(1.0, "How much faster than it was recorded", "", 0.01, 1000)
    loop: bool = setting(False, "Begin again at the end")
    play_from: float = setting(-1.0, "Where to begin; negative for the bag's start", "s")
    play_to: float = setting(-1.0, "Where to end; negative for the bag's end", "s")
    left_out: tuple[str, ...] = setting((), "Topics that are not played")


class PlayerNode(Node):
    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned.name, **host.node_options)
        self._host, self.fatal = host, False
        self._settings = settings = declare_settings(self, PlayerSettings())
        self._bag = bag = Bag(Path(settings.bag))
        from_s, to_s = (None if time_s < 0 else time_s for time_s in (settings.play_from, settings.play_to))
        first, last = span_of(bag, from_s, to_s)
        self._span = max(first, bag.span[0]), min(last, bag.span[1])
        self._clock_publisher = self.create_publisher(Clock, "/clock", 1)
        topics = [name for name in bag.topics if bag.counts[name] and name not in ("/clock", *settings.left_out)]
        self._outlets = {name: publisher for name in topics if (publisher := self._publisher_for(name))}
        self._clock_told_s = 0.0
        self._thread = threading.Thread(target=self._play_to_the_end, name=planned.name, daemon=True)
        self._thread.start()

    def release(self) -> None:
        """Its thread watches the host."""

    def close(self) -> None:
        self._thread.join(0.5)

    def _publisher_for(self, name: str) -> Any:
        topic = self._bag.topics[name]
        durability = DurabilityPolicy.TRANSIENT_LOCAL if topic.latched else DurabilityPolicy.VOLATILE
        if (kind := class_of(topic.kind)) is None or topic.encoding != CDR:
            self.get_logger().warning(f"{name} is not played: {topic.kind} is not a message that is installed here")
            return None
        if (name.rpartition("/")[2], topic.kind) in _FEEDS and name.startswith(self._stands()):
            self.get_logger().info(f"{name} is not played, since a vehicle would take it for live")
            return None
        try:
            return self.create_publisher(kind, name, QoSProfile(depth=100, durability=durability))
        except InvalidTopicNameException as error:
            raise InputError(self._bag.path, name, "is not the name of a topic") from error

    def _stands(self) -> tuple[str, ...]:
        """The namespaces of the bag's tracks and heartbeats."""
        ours = ("avitrack_ros/msg/TrackArray", "avitrack_ros/msg/Status")
        return tuple(f"{name.rpartition('/')[0]}/" for name, topic in self._bag.topics.items() if topic.kind in ours)

    def _play_to_the_end(self) -> None:
        stop, latched = self._host.stop, [name for name in self._outlets if self._bag.topics[name].latched]
        try:
            stop.wait(_DISCOVERY_S)
            for message in self._bag.messages(latched, (ALWAYS[0], self._span[0] - 1)):
                self._publish(message)
            while self._play_once() and not stop.wait(_LAST_MESSAGES_S) and self._settings.loop:
                pass
        except InputError as error:
            self.get_logger().error(str(error))
            self.fatal = True
        finally:
            stop.set()

    def _play_once(self) -> bool:
        """False if the process is stopping."""
        began_s, (first, _), rate = time.monotonic(), self._span, self._settings.rate
        self._clock_told_s = 0.0
        for message in self._bag.messages(self._outlets, self._span):
            while True:
                now_s = time.monotonic()
                now = min(first + nanoseconds((now_s - began_s) * rate), message.time)
                if now_s - self._clock_told_s >= _CLOCK_PERIOD_S:
                    self._clock_told_s = now_s
                    self._clock_publisher.publish(Clock(clock=time_message(max(now, 1))))
                if self._host.stop.wait(min(seconds(message.time - now) / rate, _CLOCK_PERIOD_S)):
                    return False
                if now == message.time:
                    break
            self._publish(message)
        return True

    def _publish(self, message: Message) -> None:
        """What was live then must not pass for live now."""
        publisher = self._outlets[message.topic]
        try:
            publisher.publish(as_replayed(publisher.msg_type, bytes(message.data)))
        except (struct.error, IndexError, RuntimeError) as error:
            cause = f"holds a message that is not the {self._bag.topics[message.topic].kind} installed here"
            raise InputError(self._bag.path, message.topic, cause) from error
