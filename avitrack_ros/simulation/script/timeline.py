"""A script in the making: every actor's state at every frame, with no two actors ever in the same place.

An actor exists from the first frame to the last, and stays where its latest move left it. A new move is put off
until it, and a short rest after it, are clear of everything written so far. `finish` checks the longer rests.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.bodies.body import HEADING, STATE_SIZE, WORK, Body, X, Y
from avitrack_ros.simulation.layout import Structure
from avitrack_ros.simulation.script.clearance import touch
from avitrack_ros.simulation.script.paths import FPS, Point, ease, follow, rounded, wrapped

_RETRY_FRAMES, _PATIENCE_FRAMES, _REST_FRAMES = 10, 400, 100


class BlockedError(Exception):
    """A move found no gap in the traffic, or someone rests in another's way."""


@dataclass(eq=False)
class Actor:
    id: int
    body: Body
    states: Array
    """A row per frame; the columns are named in `bodies.body`."""
    solids: Array
    free_s: float = 0.0
    """When its latest move ends."""
    listed_from_s: float = 0.0
    """When the truth starts to list it: a load is part of its carrier until it is put down."""

    @property
    def resting(self) -> Array:
        return np.array(self.states[-1])


@dataclass(frozen=True)
class Milestone:
    time_s: float
    name: str
    actor_id: int
    kind: str = "milestone"


@dataclass(frozen=True)
class Interval:
    start_s: float
    end_s: float


class Timeline:
    def __init__(self, duration_s: float, obstacles: Sequence[Structure]) -> None:
        self.frames = round(duration_s * FPS)
        self.actors: list[Actor] = []
        self.milestones: list[Milestone] = []
        rows = np.array([obstacle.solid for obstacle in obstacles]).reshape(-1, 7)
        self._obstacles = np.broadcast_to(rows, (self.frames, len(rows), 7))

    def add(self, body: Body, at_m: Point, heading_rad: float, work: float = 0.0) -> Actor:
        states = np.zeros((self.frames, STATE_SIZE))
        states[:, [X, Y, HEADING, WORK]] = *at_m, heading_rad, work
        actor = Actor(len(self.actors) + 1, body, states, body.solids(states))
        self.actors.append(actor)
        return actor

    def park(self, body: Body, at_m: Point, heading_rad: float) -> bool:
        """Adds something that never moves, unless it would ever be in another's way. Returns whether it did."""
        actor = self.add(body, at_m, heading_rad)
        for other in self.actors[:-1]:
            changes = np.concatenate([[True], np.any(other.states[1:] != other.states[:-1], axis=1)])
            if touch(actor.solids[changes], other.solids[changes]):
                self.actors.pop()
                return False
        return True

    def mark(self, time_s: float, name: str, actor: Actor) -> None:
        self.milestones.append(Milestone(time_s, name, actor.id))

    def move(self, moves: Mapping[Actor, Array], earliest_s: float = 0.0) -> Interval:
        """Play equally long runs of states together, at the first moment when the way is clear."""
        wanted = round(max(earliest_s, *(actor.free_s for actor in moves)) * FPS)
        length = len(next(iter(moves.values())))
        solids = {actor: actor.body.solids(states) for actor, states in moves.items()}
        others = [self._obstacles, *(actor.solids for actor in self.actors if actor not in moves)]
        for start in range(wanted, min(wanted + _PATIENCE_FRAMES, self.frames), _RETRY_FRAMES):
            steps = np.minimum(np.arange(self.frames - start), length - 1)
            span = slice(start, start + length + _REST_FRAMES)
            crowd = np.concatenate([other[span] for other in others], axis=1)
            if not any(touch(own[steps[: len(crowd)]], crowd) for own in solids.values()):
                for actor, states in moves.items():
                    actor.states[start:], actor.solids[start:] = states[steps], solids[actor][steps]
                    actor.free_s = (start + length - 1) / FPS
                return Interval(start / FPS, (start + length - 1) / FPS)
        raise BlockedError(f"actors {[actor.id for actor in moves]} find no way from {wanted / FPS:.1f} s")

    def finish(self) -> "Timeline":
        for first, second in combinations(self.actors, 2):
            both = np.hstack([first.states, second.states])
            changes = np.concatenate([[True], np.any(both[1:] != both[:-1], axis=1)])
            if touch(first.solids[changes], second.solids[changes]):
                raise BlockedError(f"actors {first.id} and {second.id} meet")
        return self

    def drive(
        self, actor: Actor, corners_m: Sequence[Point], top_m_s: float, earliest_s: float = 0.0, reverse: bool = False
    ) -> Interval:
        return self.move({actor: steer(actor, corners_m, top_m_s, reverse)}, earliest_s)

    def work(self, actor: Actor, level: float, duration_s: float, earliest_s: float = 0.0) -> Interval:
        """Raise, lower or crouch."""
        target = actor.resting
        target[WORK] = level
        return self.move({actor: ease(actor.resting, target, duration_s)}, earliest_s)


def steer(actor: Actor, corners_m: Sequence[Point], top_m_s: float, reverse: bool = False) -> Array:
    """The states of a drive from where the actor rests. The first corner must lie dead ahead, or dead astern."""
    state, body = actor.resting, actor.body
    path = rounded([(state[X], state[Y]), *corners_m], body.turning_radius_m)
    states = follow(state, path, top_m_s, body.acceleration_m_s2, reverse)
    if abs(wrapped(states[0, HEADING] - state[HEADING])) > 0.02:
        raise ValueError(f"a {body.subtype} cannot set off sideways")
    return states
