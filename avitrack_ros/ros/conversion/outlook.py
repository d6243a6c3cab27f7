"""Zones' states and predictions."""

from collections.abc import Iterable

import numpy as np
from geometry_msgs.msg import PoseWithCovariance
from std_msgs.msg import Header

from avitrack_ros import msg
from avitrack_ros.arrays import Array
from avitrack_ros.records.outlook import Occupancy, Prediction, ZoneState
from avitrack_ros.ros.conversion.fields import sequence, stamp_of, time_message
from avitrack_ros.ros.conversion.tracks import covariance_field
from avitrack_ros.ros.rotations import quaternion_from_heading

_AS_THEY_ARE = ("name", "armed", "coverage", "attached_to", "is_line", "forward", "backward")
_EVERY_HALF_SECOND = np.s_[1::2]


def zones_message(zones: Iterable[ZoneState], stamped: Header, mode: int) -> msg.ZoneStateArray:
    states = [
        msg.ZoneState(
            state=int(zone.state),
            since=time_message(zone.since),
            tracks=list(zone.tracks),
            outline=sequence(zone.outline),
            **{name: getattr(zone, name) for name in _AS_THEY_ARE},
        )
        for zone in zones
    ]
    return msg.ZoneStateArray(header=stamped, mode=mode, zones=states)


def zones_from(message: msg.ZoneStateArray) -> tuple[ZoneState, ...]:
    return tuple(
        ZoneState(
            state=Occupancy(zone.state),
            since=stamp_of(zone.since),
            tracks=tuple(zone.tracks),
            outline=np.reshape(zone.outline, (-1, 2)),
            **{name: getattr(zone, name) for name in _AS_THEY_ARE},
        )
        for zone in message.zones
    )


def predictions_message(predictions: Iterable[Prediction], stamped: Header, mode: int) -> msg.PredictionArray:
    paths = [
        msg.Prediction(
            track=one.track,
            probability=float(one.probability),
            lane=one.lane,
            times=sequence(one.times_s[_EVERY_HALF_SECOND]),
            poses=list(map(pose_message, one.poses[_EVERY_HALF_SECOND], one.covariances[_EVERY_HALF_SECOND])),
        )
        for one in predictions
    ]
    return msg.PredictionArray(header=stamped, mode=mode, predictions=paths)


def pose_message(pose: Array, covariance: Array) -> PoseWithCovariance:
    message = PoseWithCovariance(covariance=covariance_field(covariance))
    message.pose.position.x, message.pose.position.y, heading = pose.tolist()
    message.pose.orientation = quaternion_from_heading(heading)
    return message
