"""Everything that it takes to film a script: the stage, the light, and a view and a sensor per camera."""

from collections.abc import Callable, Sequence

import numpy as np

from avitrack_ros.arrays import Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation.grounds import STAND, Grounds
from avitrack_ros.simulation.rendering.backdrop import Backdrop
from avitrack_ros.simulation.rendering.heat import ThermalSensor, cooled
from avitrack_ros.simulation.rendering.light import Daylight, LitMesh
from avitrack_ros.simulation.rendering.sensor import Sensor
from avitrack_ros.simulation.rendering.stage import Stage
from avitrack_ros.simulation.rendering.surroundings import containers, surroundings
from avitrack_ros.simulation.rendering.view import View
from avitrack_ros.simulation.script.timeline import Actor


class Recorder:
    """One camera. Different recorders may run on different threads."""

    def __init__(self, view: View, sensor: Sensor | ThermalSensor) -> None:
        self._view, self._sensor = view, sensor

    def record(self, meshes: Sequence[LitMesh], time_s: float) -> Image:
        return self._sensor.record(*self._view.draw(meshes), time_s)


class Studio:
    def __init__(
        self, actors: Sequence[Actor], random: Callable[[str], np.random.Generator], grounds: Grounds = STAND
    ) -> None:
        """`random` gives a stream for each purpose."""
        self._random, self._daylight = random, Daylight(random("daylight"))
        self._backdrop = Backdrop(int(random("concrete").integers(2**31)))
        scenery = surroundings(random("surroundings"), grounds.fixtures)
        scenery += [containers(block, random("stack")) for block in grounds.unlisted]
        self.grounds, thermal = grounds, any(mount.thermal_bits for mount in grounds.mounts.values())
        self.stage = Stage(actors, scenery, self._daylight, thermal)

    def recorder(self, name: str, camera: Camera) -> Recorder:
        (picture, ground_m), rng = self._backdrop.seen_by(camera), self._random(f"sensor/{name}")
        if bits := self.grounds.mounts[name].thermal_bits:
            return Recorder(View(camera, cooled(picture, ground_m)), ThermalSensor(rng, picture.shape[:2], bits))
        return Recorder(View(camera, picture), Sensor(rng, self._daylight, ground_m))
