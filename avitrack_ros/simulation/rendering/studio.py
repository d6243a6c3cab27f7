"""Everything that it takes to film a script: the stage, the light, and a view and a sensor per camera."""

from collections.abc import Callable, Sequence

import numpy as np

from avitrack_ros.arrays import Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation.conditions import DAY, check_conditions
from avitrack_ros.simulation.grounds import STAND, Grounds
from avitrack_ros.simulation.rendering.backdrop import Backdrop
from avitrack_ros.simulation.rendering.heat import ThermalSensor, cooled
from avitrack_ros.simulation.rendering.light import Daylight, LitMesh
from avitrack_ros.simulation.rendering.sensor import Sensor
from avitrack_ros.simulation.rendering.stage import Stage
from avitrack_ros.simulation.rendering.surroundings import containers, surroundings
from avitrack_ros.simulation.rendering.view import View
from avitrack_ros.simulation.rendering.weather.depth import DepthView
from avitrack_ros.simulation.rendering.weather.fog import Fog
from avitrack_ros.simulation.rendering.weather.low_sun import LowSun
from avitrack_ros.simulation.rendering.weather.night import Night
from avitrack_ros.simulation.rendering.weather.rain import Rain
from avitrack_ros.simulation.rendering.weather.thermal import ThermalRecorder
from avitrack_ros.simulation.rendering.weather.weather import Records, Weather
from avitrack_ros.simulation.script.timeline import Actor


class Recorder:
    """One camera. Different recorders may run on different threads."""

    def __init__(self, view: View, sensor: Sensor | ThermalSensor) -> None:
        self._view, self._sensor = view, sensor

    def record(self, meshes: Sequence[LitMesh], time_s: float) -> Image:
        return self._sensor.record(*self._view.draw(meshes), time_s)


class Studio:
    def __init__(
        self,
        actors: Sequence[Actor],
        random: Callable[[str], np.random.Generator],
        grounds: Grounds = STAND,
        conditions: str = DAY,
    ) -> None:
        """`random` gives a stream for each purpose."""
        check_conditions(conditions)
        self._random, self._weather = random, _weather(conditions, random(conditions), actors, grounds)
        self._daylight = self._weather.light if self._weather else Daylight(random("daylight"))
        self._backdrop = Backdrop(int(random("concrete").integers(2**31)))
        scenery = surroundings(random("surroundings"), grounds.fixtures)
        scenery += [containers(block, random("stack")) for block in grounds.unlisted]
        self.grounds, thermal = grounds, any(mount.thermal_bits for mount in grounds.mounts.values())
        self.stage = Stage(actors, scenery, self._daylight, thermal)

    def recorder(self, name: str, camera: Camera) -> Records:
        (picture, ground_m), rng = self._backdrop.seen_by(camera), self._random(f"sensor/{name}")
        if bits := self.grounds.mounts[name].thermal_bits:
            heat, sensor = cooled(picture, ground_m), ThermalSensor(rng, picture.shape[:2], bits)
            if self._weather:
                return ThermalRecorder(self._weather, DepthView(camera, heat, ground_m), sensor)
            return Recorder(View(camera, heat), sensor)
        if self._weather:
            return self._weather.recorder(camera, picture, ground_m, rng)
        return Recorder(View(camera, picture), Sensor(rng, self._daylight, ground_m))


def _weather(conditions: str, rng: np.random.Generator, actors: Sequence[Actor], grounds: Grounds) -> Weather | None:
    """None by day."""
    match conditions:
        case "night":
            return Night(rng, actors, grounds.fixtures.masts_m)
        case "rain":
            return Rain(rng)
        case "fog":
            return Fog(rng)
        case "low_sun":
            return LowSun(rng)
    return None
