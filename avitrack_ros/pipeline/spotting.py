"""The detector's stage for a caller that wants only the tracks; see `camera.detector_stage`."""

from collections.abc import Sequence

from avitrack_ros.camera.detector_stage import DetectorStage
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.pipeline.meter import Meter
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.site.site import SiteCamera


class Spotting:
    """Passes the tracks on untouched where the camera has no detector."""

    def __init__(self, camera: SiteCamera, context: CameraContext, meter: Meter) -> None:
        self._stage = DetectorStage(camera, context, meter.timing) if "detector" in camera.plugins else None
        self.late = 0
        """Results that were not ready when they were due."""

    def update(self, frame: Frame, tracks: Sequence[ImageTrack], model: Camera | None) -> Sequence[ImageTrack]:
        if self._stage is None:
            return tracks
        tracks, _ = self._stage.update(frame, tracks, model)
        self.late = self._stage.late
        return tracks
