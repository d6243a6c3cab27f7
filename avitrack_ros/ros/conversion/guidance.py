"""A vehicle's feed in standard messages, and the datum as a transform."""

import array
import math
from collections.abc import Iterable

import numpy as np
from geometry_msgs.msg import TransformStamped
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header
from vision_msgs.msg import Detection3D, Detection3DArray, ObjectHypothesis, ObjectHypothesisWithPose

from avitrack_ros.arrays import Array
from avitrack_ros.records.track import Track
from avitrack_ros.ros.conversion.fields import header
from avitrack_ros.ros.conversion.outlook import pose_message
from avitrack_ros.ros.rotations import quaternion_from_heading
from avitrack_ros.site.outside import Datum


def cloud_message(points: Array, stamped: Header) -> PointCloud2:
    return PointCloud2(
        header=stamped,
        height=1,
        width=len(points),
        fields=[PointField(name=n, offset=4 * i, datatype=PointField.FLOAT32, count=1) for i, n in enumerate("xyz")],
        point_step=12,
        row_step=12 * len(points),
        data=array.array("B", points.astype("<f4").tobytes()),
        is_dense=True,
    )


def boxes_message(tracks: Iterable[Track], stamped: Header) -> Detection3DArray:
    return Detection3DArray(header=stamped, detections=[_detection(track, stamped) for track in tracks])


def datum_transform(datum: Datum, stamp: int, world_frame: str) -> TransformStamped:
    message = TransformStamped(header=header(stamp, datum.frame_id), child_frame_id=world_frame)
    message.transform.translation.x, message.transform.translation.y = datum.origin
    message.transform.rotation = quaternion_from_heading(math.radians(datum.heading_deg))
    return message


def _detection(track: Track, stamped: Header) -> Detection3D:
    pose = pose_message(np.array([*track.position, track.heading]), track.covariance[:2, :2])
    pose.pose.position.z = float(track.elevation + track.height / 2)
    score = float(track.confidence * track.categories.max())
    results = [
        ObjectHypothesisWithPose(hypothesis=ObjectHypothesis(class_id=name, score=score), pose=pose)
        for name in filter(None, (track.category, track.subtype))
    ]
    detection = Detection3D(header=stamped, id=str(track.id), results=results)
    size, detection.bbox.center = detection.bbox.size, pose.pose
    size.x, size.y, size.z = float(track.length), float(track.width), float(track.height)
    return detection
