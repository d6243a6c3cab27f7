"""What one camera's detector is, or why the camera has none although the site chose one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DetectorStatus:
    plugin: str
    description: str = ""
    """The model and how it is run, if the plugin says."""
    unavailable: str = ""
    """Why its model cannot be had. Empty for a detector that runs."""

    @property
    def warning(self) -> str:
        return f"tracking goes on without the detector '{self.plugin}': {self.unavailable}"
