"""One object's position, size, velocity and colours: Magee, sections 3 and 4.

The paper's objects lie flat, with a Gaussian along the direction of travel and one across it. Ours have a third
upwards, since a person or a tanker seen from a mast would otherwise be smeared over many metres of ground.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from filterpy import kalman

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.image_track import GroundState

PERSON_M, CAR_M = np.array([0.13, 0.13, 0.47]), np.array([1.1, 0.5, 0.42])
"""Deviations along, across and upwards."""
_HEIGHT = 3.7
"""In upward deviations."""
_COLOURS, _ACCELERATION, _FIRST_SPEED_M_S, _STEERS_M_S = 5, 1.0, 3.0, 0.5
_STIFFNESS, _SIZES_M = 0.05, (0.05, 25.0)
_POSITION, _AXES = np.eye(2, 4), np.vstack([np.zeros(3), 0.1 * np.eye(3)])


@dataclass(eq=False)
class GroundModel:
    id: int
    born: int
    state: Array
    """x, y, vx and vy."""
    size: Array
    is_person: bool
    heading: float = 0.0
    covariance: Array = field(default_factory=lambda: np.diag([0.2, 0.2, _FIRST_SPEED_M_S**2, _FIRST_SPEED_M_S**2]))
    colours: Array = field(default_factory=lambda: np.zeros((_COLOURS, 5)))
    unseen_s: float = 0.0
    whole_s: float = 0.0
    """How long it has been seen clear of the picture's border."""
    like_people_s: float = 0.0
    support: float = 0.0
    """The share of its outline that its latest pixels would fill."""
    doubled_s: float = 0.0
    travel: Array = field(default_factory=lambda: np.zeros(2))
    confirmed: bool = False

    @property
    def height(self) -> float:
        return _HEIGHT * float(self.size[2])

    @property
    def ground(self) -> GroundState:
        spread = np.eye(2) * (0.15 + 0.2 * self.size[0] * (not self.is_person)) ** 2
        return GroundState(self.state[:2], self.covariance[:2, :2] + spread, self.state[2:], self.covariance[2:, 2:])

    def seen_by(self, camera: Camera) -> tuple[Array, Array]:
        """Its centre in the picture, and pixels per metre along its three axes (columns)."""
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        axes = _AXES @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        pixels = camera.project(axes + np.append(self.state[:2], self.height / 2))
        return pixels[0], (pixels[1:] - pixels[0]).T / 0.1

    def predict(self, elapsed_s: float) -> None:
        t = elapsed_s
        noise = _ACCELERATION**2 * np.kron([[t**3 / 3, t**2 / 2], [t**2 / 2, t]], np.eye(2))
        self.state, self.covariance = kalman.predict(self.state, self.covariance, np.eye(4) + t * np.eye(4, k=2), noise)

    def expect_velocity(self, velocity: Array, deviation: float) -> None:
        self.state, self.covariance = kalman.update(
            self.state, self.covariance, velocity, np.eye(2) * deviation**2, np.eye(2, 4, 2)
        )
        self._steer()

    def move(self, camera: Camera, centre: Array, errors_px: Array, elapsed_s: float) -> None:
        place, slopes = (
            camera.to_ground(centre, self.height / 2)[0],
            camera.ground_jacobians(centre, self.height / 2)[0],
        )
        if np.isfinite(place.sum() + slopes.sum()):
            noise = (slopes * errors_px**2) @ slopes.T + 0.03**2 * np.eye(2)
            self.state, self.covariance = kalman.update(self.state, self.covariance, place, noise, _POSITION)
            self.travel = self.travel + self.state[2:] * elapsed_s
            self._steer()

    def resize(self, camera: Camera, covariance: Array, share: float) -> None:
        """Equations 10 to 14. A picture shows two of three sizes, so the third changes as little as it can."""
        centre, slopes = self.seen_by(camera)
        axes = slopes * self.size
        if not np.isfinite(axes).all():
            return
        whiten = np.linalg.inv(np.linalg.cholesky(axes @ axes.T + 1e-6 * np.eye(2)))
        terms = np.array([np.outer(axis, axis).ravel() for axis in (whiten @ axes).T])
        excess = (whiten @ covariance @ whiten.T).ravel() - terms.sum(axis=0)
        growth = np.linalg.solve(terms @ terms.T + _STIFFNESS * np.eye(3), terms @ excess)
        size = self.size * np.sqrt(np.clip(1 + share * growth, 0.3, 9))
        self.size = size.clip(0.85 * PERSON_M, 1.12 * PERSON_M) if self.is_person else size.clip(*_SIZES_M)
        self.size[2] = min(self.size[2], 0.8 * camera.centre[2] / _HEIGHT)
        if np.isfinite(place := camera.to_ground(centre, self.height / 2)[0]).all():
            self.state = np.concatenate([place, self.state[2:]])  # growing taller is no motion

    def _steer(self) -> None:
        if math.hypot(*self.state[2:]) > _STEERS_M_S:
            self.heading = math.atan2(self.state[3], self.state[2])
