"""The plugin `detr`."""

from collections.abc import Sequence

from avitrack_ros.detection.detr.checkpoint import DETR_RESNET_50
from avitrack_ros.detection.detr.decoding import decode
from avitrack_ros.detection.detr.installation import graph_file
from avitrack_ros.detection.detr.settings import DetrSettings
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.spotted import Spotted


class DetrDetector:
    """Finds people, vehicles and aircraft with DETR ResNet-50, which is fetched on first use."""

    Settings = DetrSettings
    reconfigurable = ("least_score", "most_overlap")
    checkpoint = DETR_RESNET_50

    def __init__(self, settings: DetrSettings, context: CameraContext) -> None:
        """Raises `DetectorUnavailable` if the model is not installed and cannot be fetched."""
        # Loading a site imports this module for its settings, and should not wait for the runtime's libraries.
        from avitrack_ros.detection.detr.network import shared_network
        from avitrack_ros.detection.detr.runtime import CPU, RUNTIME, provider_for

        device = settings.device.lower()
        provider_for(device)  # a wrong device is reported before any download
        usual = "int8" if device == CPU else "float32"
        arithmetic = usual if settings.arithmetic == "auto" else settings.arithmetic
        self._network = shared_network(graph_file(self.checkpoint, arithmetic), device)
        self._settings = settings
        self.description = f"{self.checkpoint.repository}, {RUNTIME}, {arithmetic}, {device}"

    def reconfigure(self, settings: DetrSettings) -> None:
        self._settings = settings

    def detect(self, frame: Frame) -> Sequence[Spotted]:
        """Looks at the picture at exactly its own size: the caller chooses the scale, and pays for each pixel."""
        probabilities, boxes = self._network.run(frame.colour)
        return decode(probabilities, boxes, self._settings.least_score, self._settings.most_overlap)
