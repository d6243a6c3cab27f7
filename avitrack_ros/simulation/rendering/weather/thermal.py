"""A thermal camera in weather: rain and fog draw every temperature towards that of the air."""

from collections.abc import Sequence

from avitrack_ros.arrays import Image
from avitrack_ros.simulation.rendering.heat import AIR_LEVEL, ThermalSensor
from avitrack_ros.simulation.rendering.light import LitMesh
from avitrack_ros.simulation.rendering.weather.depth import DepthView
from avitrack_ros.simulation.rendering.weather.weather import Weather


class ThermalRecorder:
    def __init__(self, weather: Weather, view: DepthView, sensor: ThermalSensor) -> None:
        self._weather, self._view, self._sensor = weather, view, sensor

    def record(self, meshes: Sequence[LitMesh], time_s: float) -> Image:
        planes, shade = self._view.draw(meshes)
        through = self._weather.thermal_transmission(self._view.ranges_m, time_s)
        if through is not None:
            planes = AIR_LEVEL + (planes[:1] - AIR_LEVEL) * through
        return self._sensor.record(planes, shade, time_s)
