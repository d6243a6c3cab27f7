"""A track's recent places at even steps of time."""

from collections import deque

import numpy as np

from avitrack_ros.activity.paths.normal import POINTS, SCALES, STEP_S
from avitrack_ros.arrays import Array

_LONGEST_GAP_S = 2.1


class Trail:
    def __init__(self) -> None:
        self._steps: deque[complex] = deque(maxlen=POINTS * max(SCALES))
        self._latest: tuple[float, complex] | None = None
        self._due_s = 0.0

    @property
    def steps(self) -> Array:
        return np.array(self._steps)

    def add(self, time_s: float, place: complex) -> int:
        """Returns how many steps that made. After a long gap it starts afresh."""
        if self._latest is None or not 0 < time_s - self._latest[0] <= _LONGEST_GAP_S:
            self._steps.clear()
            self._latest, self._due_s = (time_s - 1, place), time_s
        (then_s, then), made = self._latest, 0
        while self._due_s <= time_s:
            self._steps.append(then + (place - then) * (self._due_s - then_s) / (time_s - then_s))
            self._due_s, made = self._due_s + STEP_S, made + 1
        self._latest = time_s, place
        return made
