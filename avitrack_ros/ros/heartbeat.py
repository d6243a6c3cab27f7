"""What fusion says of itself and its cameras, on `status` and in diagnostics."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from avitrack_ros import msg
from avitrack_ros.pipeline.camera_watch import CameraHealth
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.records.track import Tracks
from avitrack_ros.records.view import CameraState
from avitrack_ros.ros.conversion.fields import time_message

VALID_PAST_NEXT_FRAME = nanoseconds(0.5)
_LEVELS = {
    CameraState.OK: DiagnosticStatus.OK,
    CameraState.DEAD: DiagnosticStatus.ERROR,
    CameraState.OUT_OF_STEP: DiagnosticStatus.ERROR,
}


@dataclass(frozen=True)
class Published:
    tracks: Tracks
    at: int
    """On our clock."""


def status_message(now: int, latest: Published | None, cameras: Mapping[str, CameraHealth]) -> msg.Status:
    """Tracks expire half a second after the next frame was due. A stamp in the future does not prolong that."""
    errors = latest.tracks.camera_errors if latest else {}
    status = msg.Status(
        age=math.inf,
        cameras=[
            msg.CameraStatus(
                name=name,
                state=int(health.state),
                newest=time_message(health.newest),
                lag=health.lag_s,
                position_error=[float(metres) for metres in errors.get(name, ())],
            )
            for name, health in cameras.items()
        ],
    )
    if latest:
        status.newest, status.age = time_message(latest.tracks.stamp), seconds(now - latest.tracks.stamp)
    if latest and latest.at <= now:
        periods = [one.period for one in cameras.values() if one.period and one.state != CameraState.DEAD]
        due = min(latest.tracks.stamp, latest.at) + min(periods, default=0)
        status.expiry = time_message(due + VALID_PAST_NEXT_FRAME)
    return status


def camera_diagnostics(
    node: str, latest: Published | None, cameras: Mapping[str, CameraHealth]
) -> list[DiagnosticStatus]:
    statuses = []
    for name, health in cameras.items():
        figures = {"lag_s": health.lag_s}
        if latest and (error := latest.tracks.camera_errors.get(name)) is not None:
            figures |= {"position_error_x_m": error[0], "position_error_y_m": error[1]}
        statuses.append(
            DiagnosticStatus(
                level=_LEVELS.get(health.state, DiagnosticStatus.WARN),
                name=f"{node}: camera {name}",
                message=health.state.name.lower().replace("_", " "),
                hardware_id=name,
                values=[KeyValue(key=key, value=f"{value:.3f}") for key, value in figures.items()],
            )
        )
    return statuses
