"""Everything that a capture node sends: frames to its tracker, images to whoever subscribes, and its pose on tf."""

from typing import Any

from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from tf2_msgs.msg import TFMessage

from avitrack_ros import msg
from avitrack_ros.arrays import Size
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.frame import Detections, Frame
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.cameras import camera_info, camera_transforms, optical_transform
from avitrack_ros.ros.conversion.fields import header
from avitrack_ros.ros.conversion.frames import detections_message, frame_message
from avitrack_ros.ros.encodings import array_to_image, array_to_jpeg
from avitrack_ros.ros.nodes.stage import StageNode
from avitrack_ros.site.site import SiteCamera

_ANY_SIZE: Size = (16, 16)  # a pose does not depend on it


class CameraOutlet:
    def __init__(self, node: StageNode, camera: SiteCamera) -> None:
        self._node, self._camera, name = node, camera, camera.name
        self._in_memory = f"{name}_tracker" in node.host.node_names
        self._info: CameraInfo | None = None
        self._info_for: object = None
        self._raw = self._compressed = self._camera_info = None
        self._tf: Any = None
        self.placed: Camera | None = None
        """The latest model that `place` has put on tf."""

        # A driver that publishes under our own names already offers these, and we would hear ourselves.
        own_names = node.resolve_topic_name(name) + "/"
        heard = filter(None, (camera.topic, camera.entry.camera_info) if camera.topic else ())
        if not any(node.resolve_topic_name(topic).startswith(own_names) for topic in heard):
            self._camera_info = node.create_publisher(CameraInfo, f"{name}/camera_info", qos.VIEWS)
            if not camera.entry.detections:
                self._raw = node.create_publisher(Image, f"{name}/image_raw", qos.IMAGES)
                self._compressed = node.create_publisher(CompressedImage, f"{name}/image_raw/compressed", qos.IMAGES)
        if camera.entry.detections:
            self._to_tracker = node.output(msg.DetectionArray, f"{name}/boxes")
        elif not self._in_memory:
            self._to_tracker = node.output(msg.Frame, f"{name}/frames")

        if model := camera.model(_ANY_SIZE):
            frames = node.world_frame, node.camera_frame(name, "link"), node.optical_frame
            self._publish_static(camera_transforms(model, node.now(), *frames))

    def place(self, model: Camera) -> None:
        """Puts a camera that is calibrated from topics on tf. It gets no `_link` frame, which may be its driver's."""
        if model is not self.placed:
            self.placed, node = model, self._node
            self._publish_static([optical_transform(model, node.now(), node.world_frame, node.optical_frame)])

    def _publish_static(self, transforms: list[Any]) -> None:
        self._tf = self._tf or self._node.create_publisher(TFMessage, "/tf_static", qos.LATCHED)
        self._tf.publish(TFMessage(transforms=transforms))

    def send(self, frame: Frame | Detections) -> None:
        node = self._node
        if isinstance(frame, Detections):
            self._to_tracker.publish(detections_message(frame, node.optical_frame))
        elif self._in_memory:
            node.host.trackers[self._camera.name](frame)
        else:
            self._to_tracker.publish(frame_message(frame, node.optical_frame))
        node.handled, node.newest = node.handled + 1, frame.stamp

        if self._camera_info and self._camera_info.get_subscription_count():
            stamped = header(frame.stamp, node.optical_frame)
            if self._info is None or self._info_for != (frame.size, frame.model):
                self._info = camera_info(frame.model or self._camera.model(frame.size), frame.size, stamped)
                self._info_for = frame.size, frame.model
            self._info.header = stamped
            self._camera_info.publish(self._info)
        if isinstance(frame, Frame):
            for publisher, convert in ((self._raw, array_to_image), (self._compressed, array_to_jpeg)):
                if publisher and publisher.get_subscription_count():
                    publisher.publish(convert(frame.image, header(frame.stamp, node.optical_frame)))
