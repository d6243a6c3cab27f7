"""How objects move on the ground: a Kalman filter over x, y, vx and vy, whose model follows the category.

The paper has one constant-velocity model. Here a person's velocity wanders equally in all directions. A vehicle's
wanders along its heading, and across it only as fast as it can steer at its speed. Either may stand, and is then
expected to stay.
"""

import math

import numpy as np

from avitrack_ros.arrays import Array

_PERSON, _ALONG, _STEERING, _ANY = 0.62, 1.0, 0.35, 1.0  # m/s per root second; steering is per metre a second
_STANDING_M_S, _STANDING_AFTER_S, _STANDING_NOISE = 0.15, 1.5, 0.5
_UNSEEN_SLOWING_S = 2.0
_POSITION = np.eye(2, 4)
_FIRST_SPEED_M_S = (1.2, 3.0)  # people, and the rest


class GroundFilter:
    def __init__(
        self, position: Array, covariance: Array, velocity: Array, velocity_covariance: Array, person: bool
    ) -> None:
        information = np.linalg.inv(velocity_covariance)
        self.covariance: Array = np.zeros((4, 4))
        self.covariance[:2, :2] = covariance
        self.covariance[2:, 2:] = np.linalg.inv(information + np.eye(2) / _FIRST_SPEED_M_S[not person] ** 2)
        self.state: Array = np.concatenate([position, self.covariance[2:, 2:] @ information @ velocity])
        self._slow_s = 0.0

    @property
    def standing(self) -> bool:
        return self._slow_s >= _STANDING_AFTER_S

    def stand(self) -> None:
        self.state[2:], self._slow_s = 0, _STANDING_AFTER_S

    def predict(self, t: float, kind: str, seen: bool) -> None:
        """`kind` is `person`, `vehicle`, or `any` for the paper's model. `seen` says whether the last step was."""
        from filterpy import kalman  # it loads much of SciPy, which only the process that fuses should wait for

        _, _, vx, vy = self.state.tolist()
        speed = math.hypot(vx, vy)
        self._slow_s = self._slow_s + t * seen if speed < _STANDING_M_S * (1 + self.standing) else 0.0
        along = across = _PERSON if kind == "person" else _ANY
        kept = 1.0
        if kind == "vehicle" and speed > 1:
            along, across = _ALONG, min(_STEERING * speed, 1.5)
        if kind != "any" and self.standing:
            along = across = along * (_STANDING_NOISE if seen else 0.05)
        if kind != "any" and not seen:
            kept = math.exp(-t / (0.2 if self.standing else _UNSEEN_SLOWING_S))
        cos, sin = (vx / speed, vy / speed) if speed else (1.0, 0.0)
        xx, yy = (along * cos) ** 2 + (across * sin) ** 2, (along * sin) ** 2 + (across * cos) ** 2
        xy, a, b, step = (along**2 - across**2) * cos * sin, t**3 / 3, t**2 / 2, t * (1 + kept) / 2
        noise = [
            [a * xx, a * xy, b * xx, b * xy],
            [a * xy, a * yy, b * xy, b * yy],
            [b * xx, b * xy, t * xx, t * xy],
            [b * xy, b * yy, t * xy, t * yy],
        ]
        transition = [[1, 0, step, 0], [0, 1, 0, step], [0, 0, kept, 0], [0, 0, 0, kept]]
        self.state, self.covariance = kalman.predict(
            self.state, self.covariance, np.array(transition, float), np.array(noise)
        )

    def update(self, position: Array, covariance: Array) -> None:
        from filterpy import kalman

        self.state, self.covariance = kalman.update(self.state, self.covariance, position, covariance, _POSITION)
