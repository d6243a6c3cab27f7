"""A vehicle's feed and poses in standard messages, and the datum and tracks as transforms."""

import array
import math
from collections.abc import Iterable, Sequence

import numpy as np
from geometry_msgs.msg import Pose, TransformStamped
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header
from vision_msgs.msg import Detection3D, Detection3DArray, ObjectHypothesis, ObjectHypothesisWithPose

from avitrack_ros.arrays import Array
from avitrack_ros.records.track import Track, Tracks, TrackState
from avitrack_ros.ros.conversion.fields import header
from avitrack_ros.ros.conversion.outlook import pose_message
from avitrack_ros.ros.rotations import heading_of, quaternion_from_heading
from avitrack_ros.site.earth import from_map
from avitrack_ros.site.outside import Datum
from avitrack_ros.site.schema import SiteFile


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


def track_transforms(tracks: Tracks, aircraft: int, world_frame: str, prefix: str) -> list[TransformStamped]:
    """A frame on the ground under the middle of each aircraft, vehicle and piece of equipment, with x ahead.

    The stand's own aircraft also has one whose name does not change with its id.
    """
    messages = []
    for track in tracks.tracks:
        if track.state != TrackState.TENTATIVE and track.category in ("aircraft", "vehicle", "equipment"):
            for name in (f"{track.category}_{track.id}", *["aircraft"] * (track.id == aircraft)):
                message = TransformStamped(header=header(tracks.stamp, world_frame), child_frame_id=prefix + name)
                message.transform.translation.x, message.transform.translation.y = track.position.tolist()
                message.transform.rotation = quaternion_from_heading(track.heading)
                messages.append(message)
    return messages


def poses_from(poses: Sequence[Pose], frame: str, site: SiteFile) -> Array:
    """x, y and heading in the site's frame. Raises `ValueError` for a frame that is neither that nor its datum's."""
    found = np.array([(one.position.x, one.position.y, heading_of(one.orientation)) for one in poses]).reshape(-1, 3)
    if frame.lstrip("/") == site.frame_id:
        return found
    if not (site.datum and frame.lstrip("/") == site.datum.frame_id):
        raise ValueError(f"'{frame}' is neither the site's frame, '{site.frame_id}', nor its datum's")
    return np.column_stack([from_map(site.datum, found[:, :2]), found[:, 2] - math.radians(site.datum.heading_deg)])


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
