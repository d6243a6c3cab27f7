"""What fusion publishes."""

import numpy as np

from avitrack_ros import msg
from avitrack_ros.arrays import Array
from avitrack_ros.records.track import Correction, FootprintPart, Track, Tracks, TrackState
from avitrack_ros.ros.conversion.fields import fixed, header, sequence, stamp_of, time_message
from avitrack_ros.ros.rotations import quaternion_from_heading

MODES = {msg.TrackArray.LIVE: "live", msg.TrackArray.REPLAYED: "replayed", msg.TrackArray.SIMULATED: "simulated"}
NOT_ESTIMATED = 1e6
"""The variance of what we do not estimate. Zero would claim that it is known exactly."""


def tracks_message(tracks: Tracks, frame_id: str, mode: int) -> msg.TrackArray:
    return msg.TrackArray(
        header=header(tracks.stamp, frame_id), mode=mode, tracks=[_track_message(track) for track in tracks.tracks]
    )


def tracks_from(message: msg.TrackArray) -> Tracks:
    return Tracks(stamp_of(message.header.stamp), tuple(_track_from(track) for track in message.tracks))


def correction_message(correction: Correction, stamp: int, frame_id: str) -> msg.IdCorrection:
    return msg.IdCorrection(
        header=header(stamp, frame_id),
        kind=int(correction.kind),
        since=time_message(correction.since),
        old_ids=[int(one) for one in correction.old_ids],
        new_ids=[int(one) for one in correction.new_ids],
    )


def _track_message(track: Track) -> msg.Track:
    message = msg.Track(
        id=int(track.id),
        state=int(track.state),
        heading=float(track.heading),
        covariance=fixed(track.covariance),
        length=float(track.length),
        width=float(track.width),
        height=float(track.height),
        categories=fixed(track.categories),
        subtype=track.subtype,
        confidence=float(track.confidence),
        last_seen=time_message(track.last_seen),
        cameras=list(track.cameras),
        towed_by=int(track.towed_by),
        footprint=[
            msg.FootprintPart(outline=sequence(part.outline), lowest=float(part.lowest), highest=float(part.highest))
            for part in track.footprint
        ],
    )
    position, linear = message.pose.pose.position, message.twist.twist.linear
    position.x, position.y = map(float, track.position)
    position.z = float(track.elevation)
    linear.x, linear.y = map(float, track.velocity)
    message.pose.pose.orientation = quaternion_from_heading(track.heading)

    message.pose.covariance = covariance_field(track.covariance[:2, :2], track.heading_variance)
    message.twist.covariance = covariance_field(track.covariance[2:, 2:])
    return message


def covariance_field(planar: Array, about_z: float = NOT_ESTIMATED) -> Array:
    """The 36 numbers of a pose's or a twist's covariance, from that of x and y and the variance about z."""
    whole = NOT_ESTIMATED * np.eye(6)
    whole[:2, :2], whole[5, 5] = planar, about_z
    return whole.ravel()


def _track_from(message: msg.Track) -> Track:
    position, linear = message.pose.pose.position, message.twist.twist.linear
    return Track(
        id=message.id,
        state=TrackState(message.state),
        position=np.array([position.x, position.y]),
        velocity=np.array([linear.x, linear.y]),
        covariance=message.covariance.reshape(4, 4),
        heading=message.heading,
        heading_variance=float(message.pose.covariance[-1]),
        length=message.length,
        width=message.width,
        height=message.height,
        categories=message.categories,
        confidence=message.confidence,
        last_seen=stamp_of(message.last_seen),
        cameras=tuple(message.cameras),
        footprint=tuple(
            FootprintPart(np.array(part.outline).reshape(-1, 2), part.lowest, part.highest)
            for part in message.footprint
        ),
        subtype=message.subtype,
        towed_by=message.towed_by,
        elevation=position.z,
    )
