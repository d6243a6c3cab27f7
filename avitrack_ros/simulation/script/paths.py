"""How things move: steered paths, speed along them, and trailers that follow."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.bodies.body import HEADING, SPEED, TRAVEL, X, Y

FPS = 12.5
Point: TypeAlias = tuple[float, float]

_STEP_M = 0.05
_SIDEWAYS_M_S2 = 1.3


def ahead(state: Array, distance_m: float) -> Point:
    return state[X] + distance_m * np.cos(state[HEADING]), state[Y] + distance_m * np.sin(state[HEADING])


def rounded(corners_m: Sequence[Point], radius_m: float) -> Array:
    """Evenly spaced points along straight legs joined by arcs, which are tighter only where a leg is too short."""
    corners = np.asarray(corners_m, float)
    legs = np.diff(corners, axis=0)
    lengths, headings = np.hypot(*legs.T), np.unwrap(np.arctan2(legs[:, 1], legs[:, 0]))
    turns = np.diff(headings)
    cuts = np.pad(radius_m * np.tan(np.abs(turns) / 2), 1)
    room = np.minimum(lengths / np.maximum(cuts[:-1] + cuts[1:], 1e-9), 1.0)
    pieces = [corners[:1]]
    for index, turn in enumerate(turns):
        share, before = min(room[index], room[index + 1]), headings[index]
        start = corners[index + 1] - share * cuts[index + 1] * legs[index] / lengths[index]
        angles, radius = before + np.linspace(0, turn, 200), np.sign(turn) * share * radius_m
        pieces.append(start + radius * np.stack([np.sin(angles) - np.sin(before), np.cos(before) - np.cos(angles)], 1))
    points = np.concatenate([*pieces, corners[-1:]])
    along = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    even = np.linspace(0, along[-1], 3 + int(along[-1] / _STEP_M))
    return np.stack([np.interp(even, along, points[:, 0]), np.interp(even, along, points[:, 1])], axis=1)


def follow(
    state: Array, path_m: Array, top_m_s: float | Array, acceleration_m_s2: float, reverse: bool = False
) -> Array:
    """A state per frame, from rest to rest along the path, slowing for bends. Each point may have its top speed."""
    step_m = float(np.hypot(*(path_m[1] - path_m[0])))
    along = step_m * np.arange(len(path_m))
    tangent = np.gradient(path_m, axis=0)
    heading = np.unwrap(np.arctan2(tangent[:, 1], tangent[:, 0])) + np.pi * reverse
    heading += 2 * np.pi * np.round((state[HEADING] - heading[0]) / (2 * np.pi))
    squared = np.minimum(top_m_s**2, _SIDEWAYS_M_S2 / np.maximum(np.abs(np.gradient(heading, step_m)), 1e-6))
    squared[[0, -1]] = 0.0
    gain = 2 * acceleration_m_s2 * along
    squared = np.minimum.accumulate(squared - gain) + gain
    squared = np.minimum.accumulate((squared + gain)[::-1])[::-1] - gain
    speed = np.sqrt(np.maximum(squared, 0.0))
    reached_s = np.concatenate([[0.0], np.cumsum(2 * step_m / (speed[1:] + speed[:-1]))])
    times_s = np.arange(int(reached_s[-1] * FPS) + 2) / FPS
    states = np.tile(state, (len(times_s), 1))
    states[:, SPEED] = np.interp(times_s, reached_s, speed)
    passed = np.searchsorted(reached_s, times_s, side="right") - 1
    covered_m = along[passed] + (times_s - reached_s[passed]) * (speed[passed] + states[:, SPEED]) / 2
    for column, values in ((X, path_m[:, 0]), (Y, path_m[:, 1]), (HEADING, heading), (TRAVEL, state[TRAVEL] + along)):
        states[:, column] = np.interp(covered_m, along, values)
    return states


def trail(state: Array, leader: Array, hitch_m: float, eye_m: float) -> Array:
    """A trailer whose axle, `eye_m` behind a hitch `hitch_m` behind the leader's, never slides sideways."""
    states = np.tile(state, (len(leader), 1))
    for index in range(1, len(leader)):
        x, y = ahead(leader[index], -hitch_m)
        before = states[index - 1]
        heading = before[HEADING] + wrapped(np.arctan2(y - before[Y], x - before[X]) - before[HEADING])
        states[index, [X, Y, HEADING]] = x - eye_m * np.cos(heading), y - eye_m * np.sin(heading), heading
    return states


def ease(state: Array, target: Array, duration_s: float) -> Array:
    """A smooth change from one state to another."""
    share = (1 - np.cos(np.linspace(0, np.pi, 2 + int(duration_s * FPS)))) / 2
    return np.asarray(state + share[:, None] * (target - state))


def sampled(rows: Array, frame: float) -> Array:
    """The row of a frame of the script, or a blend of the two between which it falls."""
    whole, share = int(frame), frame % 1
    return np.asarray(rows[whole] + share * (rows[whole + 1] - rows[whole]) if share else rows[whole])


def wrapped(angle_rad: float) -> float:
    return float((angle_rad + np.pi) % (2 * np.pi) - np.pi)
