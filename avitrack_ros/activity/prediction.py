"""Where each track will be over the next five seconds.

A vehicle on a lane keeps to it, with a path for each way at a fork. Anything else goes on as it is, braking and
turning. Covariances grow as under white noise in acceleration, which across a lane is bounded by the lane.
"""

import cmath
import math
from collections import deque

import numpy as np

from avitrack_ros.activity.things import Thing
from avitrack_ros.arrays import Array
from avitrack_ros.lanes.graph import LaneGraph
from avitrack_ros.lanes.route import Route
from avitrack_ros.records.outlook import Outlook, Prediction
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Track
from avitrack_ros.site.layout import Layout

_STEP_S = 0.25
TIMES_S = np.arange(1, 21) * _STEP_S
_BOTH_AXES = np.eye(2)
_STEPS = np.array([np.kron([1, time_s], _BOTH_AXES) for time_s in TIMES_S])
"""For each time, the matrix from a position and velocity to the position then."""
_GROWTH = TIMES_S**3 / 3
"""Of a position's variance, for a unit of white noise in acceleration."""
_STANDING_M_S, _TREND_S, _ON_A_LANE_M_S = 0.3, 0.8, 1.0
_TURN_FADES_S, _MERGING_S = 2.5, 3.0
_NOISE_M2_S3 = {"person": 0.25, "aircraft": 0.05}
_VEHICLE_NOISE_M2_S3, _RESTING_NOISE_M2_S3 = 0.4, 0.02
_MOST_PATHS, _LEAST_CHANCE = 3, 0.05


class Predictor:
    def __init__(self, layout: Layout) -> None:
        self._lanes = LaneGraph(layout.lanes)
        self._velocities: dict[Thing, deque[tuple[int, complex]]] = {}

    def predict(self, stamp: int, things: list[Thing]) -> list[Prediction]:
        """A track's likeliest path comes first."""
        self._velocities = {thing: self._velocities.get(thing, deque()) for thing in things}
        return [prediction for thing in things for prediction in self._paths(thing, *self._trend(stamp, thing))]

    def _trend(self, stamp: int, thing: Thing) -> tuple[float, float]:
        """Its braking, which is never positive, and its rate of turn."""
        history = self._velocities[thing]
        history.append((stamp, thing.velocity))
        while len(history) > 2 and seconds(stamp - history[1][0]) >= _TREND_S:
            history.popleft()
        elapsed_s, before, now = seconds(stamp - history[0][0]), history[0][1], thing.velocity
        if thing.track.category == "person" or elapsed_s < _TREND_S / 2 or min(abs(before), abs(now)) < _STANDING_M_S:
            return 0.0, 0.0
        return min((abs(now) - abs(before)) / elapsed_s, 0.0), cmath.phase(now / before) / elapsed_s

    def _paths(self, thing: Thing, braking: float, turning: float) -> list[Prediction]:
        track, speed, course = thing.track, abs(thing.velocity), cmath.phase(thing.velocity)
        noise = _NOISE_M2_S3.get(track.category, _VEHICLE_NOISE_M2_S3)
        if speed < _STANDING_M_S and track.category != "person":
            speed, noise = 0.0, _RESTING_NOISE_M2_S3
        moving_s = np.minimum(TIMES_S, -speed / braking) if braking else TIMES_S
        distances = speed * moving_s + braking * moving_s**2 / 2
        spread, growth = _STEPS @ track.covariance @ _STEPS.transpose(0, 2, 1), noise * _GROWTH
        if track.category in ("vehicle", "equipment") and speed >= _ON_A_LANE_M_S:
            routes = self._lanes.routes(track.position, course, float(distances[-1]) + 2)[:_MOST_PATHS]
            routes = [route for route in routes if route.probability >= _LEAST_CHANCE]
            total = sum(route.probability for route in routes)
            if routes:
                return [_along(thing, route, route.probability / total, distances, spread, growth) for route in routes]
        turned = turning * _TURN_FADES_S * -np.expm1(-moving_s / _TURN_FADES_S)
        strides, poses = distances.copy(), np.empty((len(TIMES_S), 3))
        strides[1:] -= distances[:-1]
        places = complex(*track.position) + (strides * np.exp(1j * (course + turned))).cumsum()
        poses[:, 0], poses[:, 1], poses[:, 2] = places.real, places.imag, track.heading + turned
        return [Prediction(track.id, 1.0, "", TIMES_S, poses, spread + growth[:, None, None] * _BOTH_AXES)]


def paths_from(stamp: int, track: Track, outlook: Outlook, later_s: float = 0.0) -> list[Prediction]:
    """The paths of a track of the instant `stamp`, with times that count from `later_s` after it.

    The first pose is where it was at `stamp`. The outlook's paths are a little older, so their last step is continued.
    A track that has none goes straight on.
    """
    age_s, times_s = seconds(stamp - outlook.predicted_at), np.concatenate([[0.0], TIMES_S])
    here = np.array([*track.position, track.heading])
    paths = []
    for one in [one for one in outlook.predictions if one.track == track.id] or [_straight_on(track, age_s)]:
        known = np.column_stack([one.poses[:, :2], np.unwrap(one.poses[:, 2]), one.covariances.reshape(-1, 4)])
        steps = (TIMES_S + later_s + age_s - one.times_s[0]) / _STEP_S
        before = np.clip(steps.astype(int), 0, len(known) - 2)
        later = known[before] + (steps - before)[:, None] * (known[before + 1] - known[before])
        poses = np.vstack([here, later[:, :3]])
        covariances = np.vstack([track.covariance[:2, :2].ravel(), later[:, 3:]]).reshape(-1, 2, 2)
        paths.append(Prediction(track.id, one.probability, one.lane, times_s, poses, covariances))
    return paths


def _straight_on(track: Track, age_s: float) -> Prediction:
    """At its present velocity, with times that count from `age_s` ago."""
    poses = np.column_stack([track.position + np.outer(TIMES_S, track.velocity), np.full(len(TIMES_S), track.heading)])
    growth = _NOISE_M2_S3.get(track.category, _VEHICLE_NOISE_M2_S3) * _GROWTH[:, None, None] * _BOTH_AXES
    spread = _STEPS @ track.covariance @ _STEPS.transpose(0, 2, 1)
    return Prediction(track.id, 1.0, "", TIMES_S + age_s, poses, spread + growth)


def _along(thing: Thing, route: Route, chance: float, distances: Array, spread: Array, growth: Array) -> Prediction:
    track = thing.track
    along_m, _ = route.locate(track.position)
    here, poses = route.pose(along_m), np.array([route.pose(along_m + distance) for distance in distances])
    forward = np.column_stack([np.cos(poses[:, 2]), np.sin(poses[:, 2])])
    poses[:, :2] += np.maximum(along_m + distances - route.length_m, 0)[:, None] * forward
    poses[:, :2] += np.exp(-TIMES_S / _MERGING_S)[:, None] * (track.position - here[:2])
    poses[:, 2] += math.pi * round((track.heading - here[2]) / math.pi)  # it may be reversing
    lengthwise = forward[:, :, None] * forward[:, None, :]
    across = np.minimum(growth, (route.width_m / 4) ** 2)
    covariances = spread + growth[:, None, None] * lengthwise + across[:, None, None] * (np.eye(2) - lengthwise)
    return Prediction(track.id, chance, route.lane, TIMES_S, poses, covariances)
