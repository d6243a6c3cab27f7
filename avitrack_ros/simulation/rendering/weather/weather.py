"""What each of the conditions offers to the studio."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation.rendering.light import Daylight, LitMesh


class Records(Protocol):
    """One camera, which is given its instants in order."""

    def record(self, meshes: Sequence[LitMesh], time_s: float) -> Image: ...


class Weather(ABC):
    light: Daylight
    """What the stage lights its meshes with."""

    @abstractmethod
    def recorder(self, camera: Camera, backdrop: Image, ground_m: Array, rng: np.random.Generator) -> Records:
        """`backdrop` is the empty ground by day, and `ground_m` the ground point of each pixel."""

    def thermal_transmission(self, ranges_m: Array, time_s: float) -> Array | None:
        """The share of a thermal contrast that reaches the camera from each range, or None if all of it does."""
        return None
