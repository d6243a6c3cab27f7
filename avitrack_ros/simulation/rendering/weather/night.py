"""A floodlit night: pools of light, a faint shadow from each mast, headlights, and the noise of a high gain."""

from collections.abc import Sequence

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation.rendering.light import LitMesh
from avitrack_ros.simulation.rendering.weather.depth import DepthView
from avitrack_ros.simulation.rendering.weather.exposure import AutoExposureSensor, Layers, Look
from avitrack_ros.simulation.rendering.weather.floodlights import AMBIENT, Floodlights, lamplit
from avitrack_ros.simulation.rendering.weather.headlights import Headlights
from avitrack_ros.simulation.rendering.weather.night_kernel import (
    BEAM_REACH_M,
    BEAM_SPREAD,
    BEAM_TOP_M,
    add_beam,
    resolve_losses,
)
from avitrack_ros.simulation.rendering.weather.weather import Records, Weather
from avitrack_ros.simulation.script.timeline import Actor

_LOOK = Look(mean_level=43.0, noise_levels=4.0, shadow_depths=(0.8, 0.8, 0.8), veil_levels=(235.0, 248.0, 255.0))
_BEAM_LIGHT = 1.1
"""The linear light of one headlamp on the ground, at its peak."""
_CONTACT_SHARE = 0.3
"""The share of light that the ground loses right under something low."""
_LAMP_LIGHT, _LAMP_RADIUS_PX, _LAMP_RANGE_M, _BLOOM_PX = 40.0, 1.2, 40.0, 24
"""A lamp seen head on from that range: its peak as a share of the veil, its core, and how far its bloom is drawn."""
_HIDDEN_BY_M = 1.0
"""A lamp is hidden if its pixel is this much nearer than it."""
_BEAM_GRID = (13, 7)
"""How many points along and across a beam are projected to find its pixels."""
_BEAM_GRID_M = np.array(
    [
        (along, side * BEAM_SPREAD * along, z)
        for along in np.linspace(0, BEAM_REACH_M, _BEAM_GRID[0])
        for side in np.linspace(-1, 1, _BEAM_GRID[1])
        for z in (0.0, BEAM_TOP_M)
    ]
)


class Night(Weather):
    light: Floodlights

    def __init__(
        self, rng: np.random.Generator, actors: Sequence[Actor], masts_m: Sequence[tuple[float, float]]
    ) -> None:
        self.light, self._headlights = Floodlights(rng, masts_m), Headlights(actors)

    def recorder(self, camera: Camera, backdrop: Image, ground_m: Array, rng: np.random.Generator) -> Records:
        lamps = self.light.on_ground(ground_m)
        total = AMBIENT + lamps.sum(axis=2)
        view = DepthView(camera, lamplit(backdrop, total).round().astype(np.uint8), ground_m)
        shares = np.dstack([lamps / total[..., None], np.full_like(total, _CONTACT_SHARE)])
        sensor = AutoExposureSensor(rng, total.shape, _LOOK)
        return _NightRecorder(camera, view, sensor, self._headlights, (252 * shares).astype(np.uint8), total)


class _NightRecorder:
    def __init__(
        self,
        camera: Camera,
        view: DepthView,
        sensor: AutoExposureSensor,
        headlights: Headlights,
        shares: Array,
        floodlight: Array,
    ) -> None:
        """`floodlight` is the linear light on each pixel's ground, and `shares` each light's part of it, in 252nds."""
        self._camera, self._view, self._sensor, self._headlights = camera, view, sensor, headlights
        self._shares, self._beam_worth = shares, _BEAM_LIGHT / floodlight
        self._lost = np.zeros(floodlight.shape, np.uint8)

    def record(self, meshes: Sequence[LitMesh], time_s: float) -> Image:
        view = self._view
        planes, shade = view.draw(meshes)
        resolve_losses(view.dirty, shade, view.shadow_bits, self._shares, self._lost)
        lit, veil = np.ones_like(view.bare), np.zeros_like(view.bare)
        for lamp in self._headlights.at(time_s):
            window = self._beam_window(lamp)
            add_beam(lamp, window, self._camera.centre, view.rays, view.ranges_m, view.bare, self._beam_worth, lit)
            self._add_bloom(lamp, veil)
        return self._sensor.record(Layers(planes, cv2.GaussianBlur(self._lost, (5, 5), 0), lit, veil), time_s)

    def _beam_window(self, lamp: Array) -> Array:
        """The left, top, right and bottom of the pixels that a lamp may light."""
        cos, sin = np.cos(lamp[3]), np.sin(lamp[3])
        points_m = _BEAM_GRID_M @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) + (lamp[0], lamp[1], 0.0)
        seen = self._camera.sees(points_m)
        if not seen.any():
            return np.zeros(4, np.int64)
        # Points next to a seen one count too, so that a beam that leaves the picture is drawn up to the edge.
        grid = np.asarray(seen.reshape(*_BEAM_GRID, 2).any(axis=2), np.uint8)
        near = np.repeat(cv2.dilate(grid, np.ones((3, 3), np.uint8)).ravel() > 0, 2)
        pixels, size = self._camera.project(points_m[near]), self._camera.size
        if not np.isfinite(pixels).all():
            return np.array([0, 0, *size], np.int64)
        return np.asarray(np.clip([pixels.min(axis=0) - 2, pixels.max(axis=0) + 3], 0, size), np.int64).ravel()

    def _add_bloom(self, lamp: Array, veil: Array) -> None:
        """Draws the lamp itself, if it faces the camera and nothing hides it."""
        to_eye_m = self._camera.centre - lamp[:3]
        range_m = float(np.linalg.norm(to_eye_m))
        facing = (to_eye_m[0] * np.cos(lamp[3]) + to_eye_m[1] * np.sin(lamp[3])) / range_m
        if facing <= 0 or not self._camera.sees(lamp[None, :3])[0]:
            return
        (u, v), (width, height) = self._camera.project(lamp[None, :3])[0], self._camera.size
        x, y = min(max(round(u), 0), width - 1), min(max(round(v), 0), height - 1)
        if self._view.ranges_m[y, x] < range_m - _HIDDEN_BY_M:
            return
        rows = slice(max(y - _BLOOM_PX, 0), min(y + _BLOOM_PX + 1, height))
        columns = slice(max(x - _BLOOM_PX, 0), min(x + _BLOOM_PX + 1, width))
        down, across = np.ogrid[rows, columns]
        squared_px = (across - u) ** 2 + (down - v) ** 2
        spread = (1 + squared_px / _LAMP_RADIUS_PX**2) ** -1.7 * np.maximum(1 - squared_px / _BLOOM_PX**2, 0)
        veil[rows, columns] += _LAMP_LIGHT * facing**2 * min(_LAMP_RANGE_M / range_m, 2.0) ** 2 * spread
