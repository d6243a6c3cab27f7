"""A site as the stages use it: validated, with its calibrations read and its plugins chosen."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from avitrack_ros.arrays import Size
from avitrack_ros.geometry.calibration import Calibration
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.plugins.registry import Choice
from avitrack_ros.shapes.model import Model
from avitrack_ros.site.document import Document
from avitrack_ros.site.rules import Rules
from avitrack_ros.site.schema import CameraEntry, SiteFile


@dataclass(frozen=True)
class SiteCamera:
    name: str
    entry: CameraEntry
    location: Path | str
    """The file or folder, or else the source as it was written."""
    calibration: Calibration | None
    plugins: Mapping[str, Choice]
    """By role. A camera on a topic has no `source`."""
    lens: Calibration | None = None
    """Instead of `calibration`, where the file has no pose and that is to come from tf."""
    detector_turn: tuple[int, int] = (0, 1)
    """Its place among the cameras that share the detector's budget, and how many they are."""

    @property
    def topic(self) -> str | None:
        """On the live graph, not in a bag."""
        return None if "source" in self.plugins else self.entry.topic

    @property
    def is_stream(self) -> bool:
        return "source" in self.plugins and bool(getattr(self.plugins["source"].plugin, "live", False))

    @property
    def is_live(self) -> bool:
        return self.is_stream or self.topic is not None

    def model(self, size: Size) -> Camera | None:
        """The camera model for pictures of `size`, if there is a calibration."""
        return self.calibration.camera(size) if self.calibration else None


@dataclass(frozen=True)
class SiteOutput:
    choice: Choice
    only: tuple[str, ...] = ()
    """The kinds of event and the types of message that it gets; empty for all."""


@dataclass(frozen=True)
class Site:
    name: str
    file: SiteFile
    cameras: Mapping[str, SiteCamera]
    """In order of name."""
    plugins: Mapping[str, Choice]
    """For the roles that serve the whole site."""
    document: Document
    """For errors that name a key."""
    shapes: Mapping[str, Model]
    """The types that may be recognised, by name."""
    rules: Rules
    models_folder: Path | None = None
    """Where the site keeps its own model files and learned textures."""
    outputs: Mapping[str, SiteOutput] = field(default_factory=dict)

    @property
    def path(self) -> Path:
        return self.document.path

    @property
    def hosts(self) -> list[str]:
        """Fusion's comes first."""
        return list(dict.fromkeys([self.file.host, *map(self.host_of, self.cameras)]))

    def host_of(self, camera: str) -> str:
        """Without a camera's name, that of the nodes that serve the whole site."""
        return (camera and self.cameras[camera].entry.host) or self.file.host
