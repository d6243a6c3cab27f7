"""What a tracker publishes."""

import array

import numpy as np

from avitrack_ros import msg
from avitrack_ros.records.image_track import GroundState, ImageTrack, ImageTracks
from avitrack_ros.ros.conversion.fields import fixed, header, optional_array, sequence, stamp_of
from avitrack_ros.ros.conversion.hypotheses import crop_from, crop_message, hypothesis_from, hypothesis_message
from avitrack_ros.ros.conversion.views import silhouette_from, silhouette_messages, view_from, view_message


def image_tracks_message(tracks: ImageTracks, frame_id: str) -> msg.ImageTrackArray:
    return msg.ImageTrackArray(
        header=header(tracks.view.stamp, frame_id),
        view=view_message(tracks.view),
        tracks=[image_track_message(track) for track in tracks.tracks],
    )


def image_tracks_from(message: msg.ImageTrackArray) -> ImageTracks:
    view = view_from(message.view, stamp_of(message.header.stamp))
    return ImageTracks(view, tuple(image_track_from(track) for track in message.tracks))


def image_track_message(track: ImageTrack) -> msg.ImageTrack:
    return msg.ImageTrack(
        id=int(track.id),
        box=fixed(track.box),
        velocity=sequence(track.velocity),
        confidence=float(track.confidence),
        confirmed=bool(track.confirmed),
        merged=bool(track.merged),
        stationary=bool(track.stationary),
        silhouette=silhouette_messages(track.silhouette),
        colour=array.array("B", b"" if track.colour is None else np.asarray(track.colour, np.uint8).tobytes()),
        categories=sequence(track.categories),
        ground=[ground_message(track.ground)] if track.ground else [],
        crop=[crop_message(track.crop)] if track.crop else [],
        presumed=[hypothesis_message(track.presumed)] if track.presumed else [],
        fit=[hypothesis_message(track.fit)] if track.fit else [],
    )


def image_track_from(message: msg.ImageTrack) -> ImageTrack:
    return ImageTrack(
        id=message.id,
        box=np.array(message.box),
        velocity=optional_array(message.velocity),
        confidence=message.confidence,
        confirmed=message.confirmed,
        merged=message.merged,
        stationary=message.stationary,
        silhouette=silhouette_from(message.silhouette),
        colour=optional_array(message.colour, np.uint8),
        categories=optional_array(message.categories),
        ground=ground_from(message.ground[0]) if message.ground else None,
        crop=crop_from(message.crop[0]) if message.crop else None,
        presumed=hypothesis_from(message.presumed[0]) if message.presumed else None,
        fit=hypothesis_from(message.fit[0]) if message.fit else None,
    )


def ground_message(ground: GroundState) -> msg.GroundState:
    return msg.GroundState(
        position=fixed(ground.position),
        position_covariance=fixed(ground.position_covariance),
        velocity=fixed(ground.velocity),
        velocity_covariance=fixed(ground.velocity_covariance),
    )


def ground_from(message: msg.GroundState) -> GroundState:
    return GroundState(
        message.position,
        message.position_covariance.reshape(2, 2),
        message.velocity,
        message.velocity_covariance.reshape(2, 2),
    )
