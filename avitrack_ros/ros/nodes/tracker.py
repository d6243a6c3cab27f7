"""One camera's frames or boxes in, its image tracks out."""

import array
import math
import time
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import CameraInfo, Image

from avitrack_ros import msg, srv
from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.pipeline.memory_file import MemoryFile
from avitrack_ros.pipeline.snapshots import Snapshots
from avitrack_ros.records.blindness import Blindness
from avitrack_ros.records.frame import Detections, Frame
from avitrack_ros.records.image_track import ImageTracks
from avitrack_ros.ros import qos
from avitrack_ros.ros.blindness import add_blindness
from avitrack_ros.ros.camera_orders import CameraOrders
from avitrack_ros.ros.conversion.cameras import camera_info
from avitrack_ros.ros.conversion.fields import header, stamp_of
from avitrack_ros.ros.conversion.frames import detections_from, frame_from
from avitrack_ros.ros.conversion.image_tracks import image_tracks_message
from avitrack_ros.ros.detector_outlet import DetectorOutlet
from avitrack_ros.ros.encodings import array_to_image
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.stage import StageNode
from avitrack_ros.ros.overlay import Overlay
from avitrack_ros.ros.plan import PlannedNode
from avitrack_ros.ros.skips import share_skips
from avitrack_ros.sources.decoding import unpacked

_DEPTH = 4
_SAVE_PERIOD_S, _LAST_FRAME_S = 10.0, 0.1
_BLINDNESS_HOLDS_S = 3.0
"""After the frame that showed it."""


class TrackerNode(StageNode):
    begins_work = True

    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        self._blindness: Blindness | None = None
        self._tracked_at = -math.inf
        self._ahead: tuple[int, tuple[Frame | Detections, ImageTracks | None]] | None = None
        name, capture = planned.camera, f"{planned.camera}_capture"
        boxes_only = bool(self.site.cameras[name].entry.detections)
        camera = self.own_camera("box_tracker") if boxes_only else self.own_camera("motion", "tracker", "detector")
        host.warm_up(self.site)
        first = next(other for other in host.node_names if other.endswith("_tracker"))
        if planned.name == first and not self.settings.lossless:
            share_skips(self)
        folder = None if boxes_only else self.state_folder
        self._file = MemoryFile(folder, self.site, camera, self.warn_aloud) if folder else None
        resumed = host.restarted or (self._file is not None and self._file.existed)
        self._pipeline = CameraPipeline(self.site, camera, self.meter, self.settings.lossless, resumed, host.detectors)
        self._detector = None if boxes_only else DetectorOutlet(self, camera)
        if self._file and (memory := self._file.load()):
            self._pipeline.recall(memory, self._file.is_recent)
        self._orders, self._saved_at, self._recall_told = CameraOrders(self, self._pipeline), -math.inf, False
        convert = partial(image_tracks_message, frame_id=self.optical_frame)
        self._send = self.sender(msg.ImageTrackArray, f"{name}/image_tracks", convert)
        if boxes_only:
            self.listen(capture, msg.DetectionArray, f"{name}/boxes", lambda m: self._track(detections_from(m)), _DEPTH)
            return
        self._overlay, self._snapshots = Overlay(), Snapshots()
        self.create_service(srv.Snapshot, f"{name}/snapshot", self._snapshot)
        self._overlay_image = self.create_publisher(Image, f"{name}/overlay/image", qos.IMAGES)
        self._overlay_info = self.create_publisher(CameraInfo, f"{name}/overlay/camera_info", qos.VIEWS)
        if capture in host.node_names:
            inbox = self.inbox(capture, self._track, _DEPTH)
            host.trackers[name] = lambda frame: self.offer(inbox, frame.stamp, frame)
            host.first_frames[name] = self.errand(self._work_ahead)
        else:
            self.listen(capture, msg.Frame, f"{name}/frames", lambda m: self._track(frame_from(m)), _DEPTH)

    def rebuild(self) -> None:
        self._pipeline.reset()

    def tick(self) -> None:
        if self._detector:
            self._detector.tell_status()
        super().tick()

    def diagnose(self) -> list[DiagnosticStatus]:
        statuses, blindness = super().diagnose(), self._blindness
        if blindness and time.monotonic() - self._tracked_at < _BLINDNESS_HOLDS_S:
            add_blindness(statuses[0], blindness)
        return statuses

    def close(self) -> None:
        if self._file:
            idle = self.lock.acquire(timeout=_LAST_FRAME_S)
            self._file.close(self._pipeline.memory() if idle else None)
            if idle:
                self.lock.release()

    def _work_ahead(self, frame: Frame) -> None:
        """Setting up makes a first frame cost as much as ten others. Its result waits until the frame itself comes."""
        self._ahead = frame.stamp, self._process(frame)

    def _process(self, frame: Frame | Detections) -> tuple[Frame | Detections, ImageTracks | None]:
        if isinstance(frame, Frame):
            with self.meter.timing("decode"):
                frame = unpacked(frame)
        before, tracks = self._pipeline.disordered, self._pipeline.process(frame)
        if self._pipeline.disordered > before:
            self.warn(f"camera {self.planned.camera} sends frames out of order; they are skipped")
        return frame, tracks

    def _track(self, frame: Frame | Detections) -> None:
        ahead, self._ahead = self._ahead, None
        frame, tracks = ahead[1] if ahead and ahead[0] == frame.stamp else self._process(frame)
        if tracks is None:
            self.damaged += 1
            return
        if isinstance(frame, Frame):
            self._snapshots.add(frame, tracks.tracks)
        if self._detector:
            self._detector.send(tracks)
        self._send(frame.stamp, tracks)
        self.handled, self.newest = self.handled + 1, frame.stamp
        self._blindness, self._tracked_at = Blindness.of(tracks.view.impairments, self._blindness), time.monotonic()
        self._orders.after_frame(tracks.view.state)
        if self._file:
            self._save(self._file)
        if isinstance(frame, Frame):
            self._show(frame, tracks)

    def _snapshot(self, request: Any, response: Any) -> Any:
        if found := self._snapshots.near(stamp_of(request.stamp) or None):
            response.success, image = True, response.image
            image.header, image.format = header(found.stamp, self.optical_frame), "jpeg"
            image.data = array.array("B", found.jpeg)
        return response

    def _save(self, file: MemoryFile) -> None:
        if self._pipeline.recalled is not None and not self._recall_told:
            self._recall_told = True
            if self._pipeline.recalled:
                self.get_logger().info(f"the view confirms {file.path}, which is restored")
            else:
                self.warn_aloud(f"the view does not confirm {file.path}, so this camera starts afresh and unverified")
        if time.monotonic() - self._saved_at >= _SAVE_PERIOD_S and (memory := self._pipeline.memory()):
            self._saved_at = time.monotonic()
            file.save(memory)

    def _show(self, frame: Frame, tracks: ImageTracks) -> None:
        if self._overlay_info.get_subscription_count():
            stamped = header(frame.stamp, self.optical_frame)
            self._overlay_info.publish(camera_info(tracks.view.model, frame.size, stamped, rectified=True))
        if self._overlay_image.get_subscription_count():
            stamped = header(frame.stamp, self.optical_frame)
            self._overlay_image.publish(array_to_image(self._overlay.draw(frame.image, tracks), stamped))
