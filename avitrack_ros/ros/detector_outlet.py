"""What a tracker node says of its camera's detector: its results, and whether it runs."""

from collections.abc import Callable

from avitrack_ros import msg
from avitrack_ros.camera.detector_loading import WORKER
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.records.image_track import ImageTracks
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.detector import detector_status_message, results_message
from avitrack_ros.ros.nodes.stage import StageNode
from avitrack_ros.site.site import SiteCamera


class DetectorOutlet:
    """Also loads the detector. A live run does not wait for the default one, whose model may have to be fetched."""

    def __init__(self, node: StageNode, camera: SiteCamera) -> None:
        self._node, self._camera, self._told = node, camera.name, False
        self._send: Callable[[int, ImageTracks], None] = node.sender(
            msg.DetectorResultArray,
            f"{camera.name}/detector_results",
            lambda tracks: results_message(tracks.detector_results, tracks.view.stamp, node.optical_frame),
        )
        self._status = node.create_publisher(msg.DetectorStatus, "detectors", qos.ALL_LATCHED)
        choice = camera.plugins.get("detector")
        if choice and choice.name == ROLES["detector"].default and not node.settings.lossless:
            WORKER.submit(node.host.detectors.prepare, node.site, camera)  # a fault shows again at the first frame
        else:
            node.host.detectors.prepare(node.site, camera)
        self.tell_status()

    def send(self, tracks: ImageTracks) -> None:
        """Before the image tracks themselves."""
        if tracks.detector_results or self._node.settings.lossless:
            self._send(tracks.view.stamp, tracks)

    def tell_status(self) -> None:
        """Once, as soon as it is known. Of one machine's cameras with this plugin, only the first warns."""
        node = self._node
        if self._told or (status := node.host.detectors.statuses.get(self._camera)) is None:
            return
        self._told = True
        self._status.publish(detector_status_message(self._camera, status))
        alike = (
            name
            for name, camera in node.site.cameras.items()
            if (choice := camera.plugins.get("detector")) and choice.name == status.plugin and not node.is_remote(name)
        )
        if status.unavailable and self._camera == next(alike, self._camera):
            node.warn_aloud(status.warning)
