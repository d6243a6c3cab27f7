"""The topics that guide one vehicle, or all those of one height."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import PointCloud2
from vision_msgs.msg import Detection3DArray

from avitrack_ros.activity.guidance import UNKNOWN, Guide
from avitrack_ros.arrays import Array
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.records.coverage import Coverage
from avitrack_ros.records.outlook import Outlook
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import seconds
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.coverage import coverage_message
from avitrack_ros.ros.conversion.fields import header, stamp_of
from avitrack_ros.ros.conversion.guidance import boxes_message, cloud_message, poses_from
from avitrack_ros.ros.nodes.base import GraphNode

_POSE_LASTS_S, _MOST_POSES = 0.5, 100


class FeedOutlet:
    def __init__(self, node: GraphNode, vehicle: str = "") -> None:
        site, prefix = node.site.file, f"{vehicle}/" if vehicle else ""
        self._node, self._name, self._vehicle = node, vehicle, site.vehicles.get(vehicle)
        height_m = self._vehicle.height if self._vehicle else site.guidance.height
        self.guide = Guide(site, height_m + site.guidance.headroom)
        self.sight_m = self._vehicle.sight if self._vehicle else 0.0
        self._grid = node.create_publisher(OccupancyGrid, f"{prefix}occupancy", qos.LATCHED)
        self._cloud = node.create_publisher(PointCloud2, f"{prefix}obstacles", qos.VIEWS)
        self._boxes = node.create_publisher(Detection3DArray, f"{prefix}detections", qos.VIEWS)
        self._autoware: Any = None
        self._objects: Any = None
        if find_spec("autoware_perception_msgs"):
            self._autoware = import_module("avitrack_ros.ros.conversion.autoware")
            self._objects = node.create_publisher(self._autoware.MESSAGE, f"{prefix}predicted_objects", qos.VIEWS)
        self._poses: list[tuple[int, Array, float]] = []
        self._says_unknown = False
        if vehicle:
            node.create_subscription(PoseStamped, f"{prefix}pose", self._hear, qos_profile_sensor_data)

    def send(self, scene: Scene, outlook: Outlook | None = None) -> None:
        """While nobody listens, the grid that a newcomer will find says unknown."""
        stamped = header(scene.tracks.stamp, self._node.world_frame)
        grid, cloud, boxes = (one.get_subscription_count() for one in (self._grid, self._cloud, self._boxes))
        objects = outlook and self._objects and self._objects.get_subscription_count()
        if not (grid or self._says_unknown):
            self.lapse(scene.coverage, scene.tracks.stamp)
        if not (grid or cloud or boxes or objects):
            return
        feed = self.guide.feed(scene, self.own_outline(scene.tracks.stamp), self.sight_m)
        if grid:
            self._says_unknown = False
            self._grid.publish(coverage_message(feed.grid, stamped))
        if cloud:
            self._cloud.publish(cloud_message(feed.points, stamped))
        if boxes:
            self._boxes.publish(boxes_message(feed.tracks, stamped))
        if objects:
            about = scene.tracks.stamp, self.guide.clearance_m, self._node.world_frame, self._node.site.file.datum
            self._objects.publish(self._autoware.predicted_objects_message(feed.tracks, outlook, *about))

    def lapse(self, like: Coverage, stamp: int) -> None:
        unknown = Coverage(like.origin, like.cell_m, np.full_like(like.cells, UNKNOWN))
        self._says_unknown = True
        self._grid.publish(coverage_message(unknown, header(stamp, self._node.world_frame)))

    def own_outline(self, stamp: int) -> Array | None:
        """Where a listed vehicle has said that it was at that time."""
        told = min(self._poses, key=lambda pose: abs(pose[0] - stamp), default=None)
        if not (told and self._vehicle) or abs(seconds(told[0] - stamp)) > _POSE_LASTS_S:
            return None
        return rectangle(told[1], told[2], self._vehicle.length, self._vehicle.width)

    def _hear(self, message: Any) -> None:
        try:
            (pose,) = poses_from([message.pose], message.header.frame_id, self._node.site.file)
        except ValueError as error:
            self._node.warn(f"the pose of {self._name} is not used: {error}")
            return
        if np.isfinite(pose).all():
            self._poses = [*self._poses[-_MOST_POSES:], (stamp_of(message.header.stamp), pose[:2], pose[2])]
