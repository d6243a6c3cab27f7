"""What fusion hands to the activity node."""

import array

import numpy as np

from avitrack_ros import msg
from avitrack_ros.records.coverage import Coverage
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.track import Correction, CorrectionKind, Tracks
from avitrack_ros.records.view import CameraState
from avitrack_ros.ros.conversion.fields import fixed, header, stamp_of
from avitrack_ros.ros.conversion.tracks import correction_message, tracks_from, tracks_message


def scene_message(scene: Scene, frame_id: str, mode: int) -> msg.Scene:
    tracks, grid = scene.tracks, scene.coverage
    return msg.Scene(
        header=header(tracks.stamp, frame_id),
        tracks=tracks_message(tracks, frame_id, mode),
        corrections=[correction_message(one, tracks.stamp, frame_id) for one in tracks.corrections],
        cameras=[msg.CameraStatus(name=name, state=int(state)) for name, state in scene.cameras.items()],
        period=int(scene.period),
        surveyed=scene.surveyed,
        origin=fixed(np.array(grid.origin)),
        cell=float(grid.cell_m),
        columns=grid.cells.shape[1],
        cells=array.array("b", grid.cells.tobytes()),
    )


def scene_from(message: msg.Scene) -> Scene:
    corrections = tuple(
        Correction(CorrectionKind(one.kind), stamp_of(one.since), tuple(one.old_ids), tuple(one.new_ids))
        for one in message.corrections
    )
    tracks, (x, y) = tracks_from(message.tracks), message.origin.tolist()
    return Scene(
        Tracks(tracks.stamp, tracks.tracks, corrections),
        Coverage((x, y), message.cell, np.array(message.cells, np.int8).reshape(-1, message.columns)),
        {camera.name: CameraState(camera.state) for camera in message.cameras},
        message.period,
        message.surveyed,
    )
