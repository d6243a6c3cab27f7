"""The basic state of Fexa and Nagel, section 3.1, and its iterated Kalman filter.

The paper refers to earlier work for the motion. This is a bicycle, whose place is the centre of its footprint.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from avitrack_ros.arrays import Array

X, Y, HEADING, SPEED, STEERING = range(5)
Residuals = Callable[[Array], Array]
"""From several states (rows) to each one's measurement errors, in deviations."""

_NOISE = np.array([0.08, 0.08, 0.03, 0.9, 0.3])
"""In a second."""
_FIRST = np.array([0.5, 0.5, 0.15, 1.5, 0.1])
_WHEELBASE, _LOCK, _CENTRING_S = 0.6, 0.7, 2.0
_STEPS = np.vstack([np.zeros(5), np.diag([0.02, 0.02, 0.004, 0.05, 0.01])])
_ITERATIONS, _ROBUST = 3, 2.0


def driven(states: Array, length_m: float, elapsed_s: float) -> Array:
    """One state or several, after that long; or before, if it is negative."""
    steer = np.tan(states[..., STEERING])
    slip, travel_m = np.arctan(steer / 2), states[..., SPEED] * elapsed_s
    turn = travel_m * np.cos(slip) * steer / (_WHEELBASE * length_m)
    course, moved = states[..., HEADING] + slip + turn / 2, states.copy()
    moved[..., X] += travel_m * np.cos(course)
    moved[..., Y] += travel_m * np.sin(course)
    moved[..., HEADING] += turn
    return moved


class VehicleFilter:
    def __init__(self, pose: Array, speed: float, length_m: float) -> None:
        self.state, self.covariance, self.length_m = np.array([*pose, speed, 0.0]), np.diag(_FIRST**2), length_m

    @property
    def course(self) -> float:
        """The direction in which it travels."""
        return float(
            self.state[HEADING] + math.atan(math.tan(self.state[STEERING]) / 2) + math.pi * (self.state[SPEED] < -0.3)
        )

    def predict(self, elapsed_s: float) -> None:
        moved = driven(self.state + _STEPS, self.length_m, elapsed_s)
        moved[:, STEERING] *= math.exp(-elapsed_s / _CENTRING_S)
        transition = (moved[1:] - moved[0]).T / _STEPS.sum(axis=0)
        self.state = moved[0]
        self.covariance = transition @ self.covariance @ transition.T + np.diag(_NOISE**2 * elapsed_s)

    def update(self, cues: Sequence[Residuals]) -> None:
        """Gauss-Newton steps, in which a measurement that fits badly counts for less."""
        prior, information = self.state, np.linalg.inv(self.covariance)
        for _ in range(_ITERATIONS if cues else 0):
            errors = np.nan_to_num(np.hstack([cue(self.state + _STEPS) for cue in cues]))
            slopes = (errors[1:] - errors[0]).T / _STEPS.sum(axis=0)
            weighted = slopes.T / (1 + (errors[0] / _ROBUST) ** 2)
            self.covariance = np.linalg.inv(information + weighted @ slopes)
            self.state = self.state - self.covariance @ (weighted @ errors[0] + information @ (self.state - prior))
        self.state[STEERING] = min(max(self.state[STEERING], -_LOCK), _LOCK)
