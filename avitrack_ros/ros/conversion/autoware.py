"""Tracks and their predictions as Autoware's PredictedObjects. Importing it needs Autoware's messages."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from autoware_perception_msgs.msg import ObjectClassification, PredictedObject, PredictedObjects, PredictedPath, Shape
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point32, Pose

from avitrack_ros.activity.prediction import paths_from
from avitrack_ros.activity.solids import parts_of
from avitrack_ros.arrays import Array
from avitrack_ros.records.outlook import Outlook, Prediction
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.track import FootprintPart, Track
from avitrack_ros.ros.conversion.fields import header
from avitrack_ros.ros.conversion.tracks import NOT_ESTIMATED, covariance_field
from avitrack_ros.ros.rotations import quaternion_from_heading
from avitrack_ros.site.earth import to_map
from avitrack_ros.site.outside import Datum

MESSAGE = PredictedObjects
_EVERY_HALF_SECOND, _TIME_STEP = np.s_[::2], Duration(nanosec=nanoseconds(0.5))
_LONGEST_CAR_M = 6.0


def predicted_objects_message(
    tracks: Sequence[Track], outlook: Outlook, stamp: int, clearance_m: float, world_frame: str, datum: Datum | None
) -> PredictedObjects:
    """In the datum's frame if there is one, since Autoware does not transform its objects.

    Each part that hangs lower than `clearance_m` is an object, as Autoware's shapes are convex and reach the ground.
    """
    objects = [
        one for track in tracks for one in _objects(track, paths_from(stamp, track, outlook), clearance_m, datum)
    ]
    return PredictedObjects(header=header(stamp, datum.frame_id if datum else world_frame), objects=objects)


def _objects(
    track: Track, paths: Sequence[Prediction], clearance_m: float, datum: Datum | None
) -> Iterator[PredictedObject]:
    parts, to_own = parts_of(track), _rotation(-track.heading)
    to_frame = _rotation(math.radians(datum.heading_deg) if datum else 0.0)
    for number, part in enumerate(parts):
        if part.lowest >= clearance_m:
            continue
        corners = (part.outline - track.position) @ to_own.T
        middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
        message = PredictedObject(existence_probability=float(track.confidence))
        message.object_id.uuid = np.frombuffer(
            int(track.id).to_bytes(8, "big") + number.to_bytes(8, "big"), np.uint8
        ).copy()
        message.classification = [ObjectClassification(label=_label(track), probability=float(track.categories.max()))]
        message.shape = _shape(track, part, corners - middle)
        motion, height_m = message.kinematics, (part.lowest + part.highest) / 2
        motion.predicted_paths = [
            PredictedPath(
                path=_poses(path.poses[_EVERY_HALF_SECOND], middle, height_m, datum),
                time_step=_TIME_STEP,
                confidence=float(path.probability),
            )
            for path in paths
        ]
        place, twist = motion.initial_pose_with_covariance, motion.initial_twist_with_covariance
        place.pose = motion.predicted_paths[0].path[0]
        place.covariance = covariance_field(to_frame @ track.covariance[:2, :2] @ to_frame.T, track.heading_variance)
        twist.twist.linear.x, twist.twist.linear.y = (to_own @ track.velocity).tolist()  # in the object's own frame
        twist.covariance = covariance_field(to_own @ track.covariance[2:, 2:] @ to_own.T)
        motion.initial_acceleration_with_covariance.covariance = (NOT_ESTIMATED * np.eye(6)).ravel()
        yield message


def _label(track: Track) -> int:
    if track.category == "person":
        return int(ObjectClassification.PEDESTRIAN)
    if track.towed_by and track.category != "aircraft":
        return int(ObjectClassification.TRAILER)
    if track.category != "vehicle":
        return int(ObjectClassification.UNKNOWN)
    if track.subtype.endswith("bus"):
        return int(ObjectClassification.BUS)
    return int(ObjectClassification.CAR if track.length <= _LONGEST_CAR_M else ObjectClassification.TRUCK)


def _shape(track: Track, part: FootprintPart, corners: Array) -> Shape:
    """Autoware expects a box around what it knows, and an outline only for the rest."""
    shape = Shape(type=Shape.BOUNDING_BOX)
    shape.dimensions.x, shape.dimensions.y = np.ptp(corners, axis=0).tolist()
    shape.dimensions.z = float(part.highest - part.lowest)
    if _label(track) == ObjectClassification.UNKNOWN:
        shape.type, shape.footprint.points = Shape.POLYGON, [Point32(x=x, y=y) for x, y in corners.tolist()]
    return shape


def _poses(poses: Array, offset: Array, height_m: float, datum: Datum | None) -> list[Pose]:
    """Of a point that lies at `offset` in the track's own frame."""
    shifts = complex(*offset) * np.exp(1j * poses[:, 2])
    places, headings = poses[:, :2] + np.column_stack([shifts.real, shifts.imag]), poses[:, 2]
    if datum:
        places, headings = to_map(datum, places), headings + math.radians(datum.heading_deg)
    messages = [Pose(orientation=quaternion_from_heading(heading)) for heading in headings]
    for message, (x, y) in zip(messages, places.tolist(), strict=True):
        message.position.x, message.position.y, message.position.z = x, y, float(height_m)
    return messages


def _rotation(angle: float) -> Array:
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
