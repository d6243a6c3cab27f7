"""Writes the graph's topics to a bag. The disk has a thread of its own, so that its trouble never reaches tracking."""

import struct
import threading
import time
from collections import deque
from functools import partial
from typing import Any

from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import CameraInfo, CompressedImage
from tf2_msgs.msg import TFMessage

from avitrack_ros import msg
from avitrack_ros.errors import InputError
from avitrack_ros.output.locking import RunLock
from avitrack_ros.records.stamps import SECOND, nanoseconds
from avitrack_ros.ros import qos
from avitrack_ros.ros.bags.kinds import class_of, name_of
from avitrack_ros.ros.bags.marking import as_replayed
from avitrack_ros.ros.bags.recording import Recording
from avitrack_ros.ros.bags.storage import Message, Topic
from avitrack_ros.ros.bags.writing import BagWriter
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.stage import StageNode
from avitrack_ros.ros.plan import PlannedNode

_FLUSH_S, _RETRY_S, _LAST_WRITE_S = 1.0, 5.0, 1.0
_DEPTH, _MOST_WAITING = 1024, 20_000
_TF_STATIC = "/tf_static"
_MOST_TRANSFORMS = 1000
"""Of other nodes' static frames. A robot has about a hundred, but a node may make up new names for ever."""


class RecorderNode(StageNode):
    """Of another machine's cameras it records only the observations and the detector's results.

    Topics are written under their own names whatever they were remapped to, since a replay looks for those.
    """

    is_urgent = False

    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        if (folder := self.record_folder) is None:
            raise InputError(planned.name, "record", "this parameter must name the bag's folder")
        self._recording = Recording.at(folder) or Recording.begin(folder, self.site, self.get_namespace())
        self._is_described = False
        """Whether the manifest and the site are known to be on disk."""
        self._lock = RunLock(folder, join=True)
        self._topics: dict[str, Topic] = {}
        self._waiting: deque[Message] = deque(maxlen=_MOST_WAITING)
        self._latest = 0
        self._transforms: dict[str, Any] = {}
        """The latest static one of each child frame, with the frame that was heard of last at the end."""
        self._follow("fusion", msg.TrackArray, "tracks")
        self._record(msg.IdCorrection, "corrections", self._stream(msg.IdCorrection))
        self._record(msg.Status, "status", qos.VIEWS)
        for kind, topic in ((msg.Event, "events"), (msg.DeclarationArray, "declarations"), (TFMessage, _TF_STATIC)):
            self._record(kind, topic, qos.ALL_LATCHED)
        self._record(msg.DetectorStatus, "detectors", qos.ALL_LATCHED)
        for name, camera in self.site.cameras.items():
            self._follow(f"{name}_classifier", msg.ObservationArray, f"{name}/observations")
            if not camera.entry.detections:
                self._record_results(name)
            if self.is_remote(name):
                continue
            self._record(CameraInfo, f"{name}/camera_info", qos.VIEWS, self._take_stamped)
            if camera.entry.detections:
                self._record(msg.DetectionArray, f"{name}/boxes", self._stream(msg.DetectionArray), self._take_stamped)
            elif self.settings.record_images:
                self._record(CompressedImage, f"{name}/image_raw/compressed", qos.VIEWS, self._take_stamped)
        self._bag, self._closing = BagWriter(folder, self._topics), threading.Event()
        self._disk = threading.Thread(target=self._keep_writing, name=planned.name, daemon=True)
        self._disk.start()

    def finish(self) -> None:
        self._closing.set()
        self._disk.join(10 * _LAST_WRITE_S)

    def release(self) -> None:
        self._closing.set()

    def close(self) -> None:
        self._disk.join(_LAST_WRITE_S)
        if not self._disk.is_alive():
            self._lock.close()

    def _name(self, topic: str) -> str:
        """In the recording's namespace, which an earlier run may have chosen."""
        return topic if topic.startswith("/") else self._recording.topic(topic)

    def _follow(self, upstream: str, kind: type, topic: str) -> None:
        """The run has not ended until the last message of this topic has come."""
        inbox, name = self.inbox(upstream, lambda _: None, _DEPTH), self._name(topic)
        self._topics[name] = Topic(name_of(kind), False)

        def take(data: bytes) -> None:
            self._take_stamped(name, data)
            inbox.put((self._latest, None))

        self.subscribe(kind, topic, take, raw=True)

    def _record_results(self, camera: str) -> None:
        """Only a lossless run has a message for every frame, and so a last one to wait for."""
        kind, topic = msg.DetectorResultArray, f"{camera}/detector_results"
        if self.settings.lossless:
            self._follow(f"{camera}_tracker", kind, topic)
        else:
            self._record(kind, topic, self._stream(kind))

    def _record(self, kind: type, topic: str, profile: QoSProfile, take: Any = None) -> None:
        name = self._name(topic)
        self._topics[name] = Topic(name_of(kind), profile is qos.ALL_LATCHED)
        taking = partial(take or self._take, name)
        self.create_subscription(kind, topic, lambda data: taking(data), profile, raw=True)

    def _take_stamped(self, topic: str, data: bytes) -> None:
        """A lossless run has no clock but the stamps in its frames' headers."""
        second, nanosecond = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
        self._latest = second * SECOND + nanosecond
        self._take(topic, data)

    def _take(self, topic: str, data: bytes) -> None:
        self.dropped += len(self._waiting) == _MOST_WAITING
        self._waiting.append(Message(max(self._latest if self.settings.lossless else self.now(), 0), topic, data))

    def _keep_writing(self) -> None:
        closing, failed_at = False, -_RETRY_S
        while not closing:
            closing = self._closing.wait(_FLUSH_S)
            if self.start is None and not closing:
                continue
            batch = self._with_one_tf_message([self._waiting.popleft() for _ in range(len(self._waiting))])
            if time.monotonic() - failed_at < _RETRY_S:
                self._lose(batch)
                continue
            try:
                self._write(batch, closing)
            except OSError as error:
                failed_at = time.monotonic()
                self._lose(batch)
                self.warn(f"{self._recording.folder}: {error.strerror}; tracking goes on, and recording will try again")

    def _with_one_tf_message(self, batch: list[Message]) -> list[Message]:
        """It holds every static transform so far. rosbag2 keeps only the last ten messages for a late subscriber."""
        static = [message for message in batch if message.topic == _TF_STATIC]
        if not static:
            return batch
        for message in static:
            for transform in deserialize_message(message.data, TFMessage).transforms:
                self._transforms.pop(transform.child_frame_id, None)
                self._transforms[transform.child_frame_id] = transform
        self._forget_oldest_transforms()
        whole = serialize_message(TFMessage(transforms=list(self._transforms.values())))
        merged = static[0]._replace(data=whole)
        return [merged if one is static[0] else one for one in batch if one is static[0] or one.topic != _TF_STATIC]

    def _forget_oldest_transforms(self) -> None:
        """The site's own frames stay, with those that they hang from."""
        if len(self._transforms) <= _MOST_TRANSFORMS:
            return
        own = {self.world_frame, *(self.camera_frame(name, "optical") for name in self.site.cameras)}
        for frame in list(own):
            while frame in self._transforms and (frame := self._transforms[frame].header.frame_id) not in own:
                own.add(frame)
        for frame in [frame for frame in self._transforms if frame not in own][:-_MOST_TRANSFORMS]:
            del self._transforms[frame]

    def _lose(self, batch: list[Message]) -> None:
        self.dropped += len(batch)
        self._latch(batch)

    def _latch(self, batch: list[Message]) -> None:
        for message in batch:
            if message.topic == _TF_STATIC:
                self._bag.latch(message)

    def _write(self, batch: list[Message], closing: bool) -> None:
        if not self._is_described:
            if self._recording.manifest.start is None:
                self._recording.manifest.start = self.start
            self._recording.complete(self.site)
            self._is_described = True
        if self.settings.record_limit:
            room_bytes = sum(len(message.data) for message in batch) + self.record_file_bytes
            self._bag.trim(self.settings.record_limit * 1e9 - room_bytes)
        for message in batch:
            self._bag.write(
                message._replace(data=as_replayed(class_of(self._topics[message.topic].kind), message.data))
            )
        self._latch(batch)
        self._bag.flush(closing or self._bag.is_full(nanoseconds(self.settings.record_split), self.record_file_bytes))
        self.handled += len(batch)
