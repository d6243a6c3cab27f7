"""One vehicle, aircraft or piece of equipment: its shell, where that stands, and how it moves."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
import scipy

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.footprint import footprint, parts_of, touches_wheels
from avitrack_ros.fusion.bodies.outline_kernel import HEADING, JOINTS, SCALE, X, Y
from avitrack_ros.fusion.bodies.shell import Shell, direction
from avitrack_ros.fusion.bodies.spot import Key, Spot, Tally
from avitrack_ros.fusion.motion import GroundFilter
from avitrack_ros.records.category import CATEGORIES, certainly
from avitrack_ros.records.image_track import GroundState
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.records.track import FootprintPart, Track, TrackState

_MOVING_PERIOD, _STANDING_PERIOD = nanoseconds(0.22), nanoseconds(0.62)
_GOOD_FILL, _PER_VIEW, _HIGHEST_SCORE, CONFIRMING = 0.45, 3.0, 8.0, 2.5
_GOOD_FREE_FILL, _GOOD_SMALL_FILL, _SMALL_M2 = 0.62, 0.8, 3.5
_HIDDEN_VIEWS, _ROLLING_M_S = 0.25, 0.5
_TURN_GAIN, _TIGHTEST_TURN_M = 0.45, 2.5
_AXLE, _MOST_SLACK_M = 0.2, 0.6
_JOINT_M_S, _AT_HOME_M = 0.5, 0.7
_FORWARDS_M_S = 2.6
"""Nothing reverses faster than this."""


@dataclass(eq=False)
class Coupling:
    leader: "Body"
    slack_m: float = 0.0
    """How much longer the drawbar is than its model's."""
    rest: Array | None = None
    """The trailer's state when it last stood."""


class Body:
    def __init__(self, number: int, stamp: int, shell: Shell, state: Array, velocity: Array | None = None) -> None:
        self.id, self.born, self.seen, self.fitted = number, stamp, stamp, stamp
        self.shell, self.state, self.subtype = shell, state, ""
        self.centre, self.size = shell.box(state)
        known = np.eye(2) * (100.0 if velocity is None else 1.0)
        self.filter = GroundFilter(
            self.centre, np.eye(2) * 0.3, np.zeros(2) if velocity is None else velocity, known, False
        )
        self.score, self.confirmed, self.hidden = 0.0, False, False
        """Log-odds that it is real; whether it has been believed; and whether no camera can judge it now."""
        self.cameras: tuple[str, ...] = ()
        self.keys: set[Key] = set()
        """The image tracks that it accounts for."""
        self.guide: Key | None = None
        """The image track whose model it follows, instead of being fitted."""
        self.home: Array | None = None
        """The state in which it is part of the background, so that silhouettes say nothing of it."""
        self.coupling: Coupling | None = None
        self.load: Shell | None = None
        """The type that it is thought to tow."""
        self.fill = 1.0
        self.part_of: Body | None = None
        """The aircraft or bridge on whose wheels it began, until it has left them."""
        self.forwards_m = 0.0
        """How much farther it has gone forwards than backwards, counting more what is too fast for reversing."""
        self.entered = False
        self._turn_rate, self._heading_variance = 0.0, 0.3**2
        self._footprint: tuple[FootprintPart, ...] | None = None

    @property
    def is_aircraft(self) -> bool:
        return self.shell.model.category == "aircraft"

    @property
    def leader(self) -> "Body | None":
        return self.coupling.leader if self.coupling else None

    @property
    def tows(self) -> bool:
        return bool(self.subtype) and "hitch" in self.shell.model.landmarks

    @property
    def is_trailer(self) -> bool:
        return bool(self.subtype) and "eye" in self.shell.model.landmarks

    @property
    def velocity(self) -> complex:
        return complex(*self.filter.state[2:].tolist())

    @property
    def is_at_home(self) -> bool:
        if self.home is None or len(self.home) != len(self.state):
            return False
        return math.dist(self.shell.box(self.home)[0], self.centre) < _AT_HOME_M

    @property
    def pose(self) -> Array:
        """Of the centre of its box."""
        return np.array([*self.centre, self.state[HEADING]])

    def is_at_wheels_of(self, whole: "Body") -> bool:
        return whole is not self and touches_wheels(whole.footprint, self.footprint[0].outline)

    def settle(self, shell: Shell, state: Array, cameras: tuple[str, ...]) -> None:
        """Takes the place at which these cameras have it in their backgrounds."""
        self.become(shell, state)
        self.home, self.subtype, self.cameras = self.state.copy(), shell.model.name, cameras
        self.confirmed, self.score = True, _HIGHEST_SCORE

    def resume(self, load: Shell | None) -> None:
        """It stood here before a restart. A fit is due at once."""
        self.subtype, self.load, self.confirmed, self.score = self.shell.model.name, load, True, CONFIRMING
        self.entered, self.fitted = True, self.fitted - _STANDING_PERIOD
        self.filter.stand()

    def obey(self, key: Key, shell: Shell, state: Array, ground: GroundState, stamp: int) -> None:
        """Takes the state that a camera's tracker has filtered."""
        self.shell, self.subtype, self.guide, self.keys, self.cameras = shell, shell.model.name, key, {key}, key[:1]
        self.move_to(state, shell.box(state)[0])
        self.filter.state = np.concatenate([self.centre, ground.velocity])
        self.filter.covariance = scipy.linalg.block_diag(ground.position_covariance, ground.velocity_covariance)
        self.seen, self.fitted, self.hidden, self.confirmed, self.score = stamp, stamp, False, True, _HIGHEST_SCORE
        self.coupling, self.load, self.part_of, self._turn_rate = None, None, None, 0.0

    def is_due(self, stamp: int) -> bool:
        if self.guide:
            return False
        if self.shell.model.category == "person":  # one who stands in the background; moving, they are no body
            return False
        return stamp - self.fitted >= (_STANDING_PERIOD if self.filter.standing else _MOVING_PERIOD)

    def predict(self, elapsed_s: float) -> None:
        self.filter.predict(elapsed_s, "vehicle", not self.hidden)
        if self.coupling:
            self._follow(self.coupling, self.state)
        elif not self.filter.standing:
            self.state[HEADING] += self._turn_rate * elapsed_s
            self.move_to(self.state, self.filter.state[:2])

    def move_to(self, state: Array, centre: Array) -> None:
        found, self.size = self.shell.box(state)
        state[:2] += centre - found
        self.state, self.centre, self._footprint = state, centre.copy(), None

    def become(self, shell: Shell, state: Array) -> None:
        """Takes another shape. That its centre is then elsewhere is no motion."""
        self.forwards_m *= math.copysign(1, math.cos(state[HEADING] - self.state[HEADING]))
        self.shell, centre = shell, shell.box(state)[0]
        self.filter.state[:2] += centre - self.centre
        self.move_to(state, centre)

    def search_box(self) -> Array:
        margin = min(0.8 + 2 * math.sqrt(np.trace(self.filter.covariance[:2, :2])) + 0.03 * self.size[0], 5.0)
        return np.asarray(self.size + np.array([2 * margin + 2 * self.shell.is_free, 2 * margin, 1.2]))

    def refit(self, spot: Spot, stamp: int) -> None:
        elapsed_s, self.fitted, self.hidden = max(seconds(stamp - self.fitted), 0.01), stamp, not spot.is_seen
        if self.hidden:
            return
        mean, deviations = self._prior(elapsed_s)
        moves = self._moves(min(max(deviations[X], 0.2), 0.6))
        state, _ = spot.fit(self.shell, self.state, moves, mean, deviations, 2)
        self._weigh(spot.tally(self.shell, state), spot, stamp)
        if not self.hidden:
            self._update(state, spot.variances(self.shell, state, self.size[0]), elapsed_s)

    def record(self, stamp: int, common_error_m: float) -> Track:
        state = (
            TrackState.PARKED if self.filter.standing else TrackState.COASTING if self.hidden else TrackState.CONFIRMED
        )
        covariance, category = self.filter.covariance.copy(), self.shell.model.category
        covariance[[0, 1], [0, 1]] += common_error_m**2 + (0.01 * self.size[0]) ** 2
        sureness = 0.98 if self.subtype else 0.8
        centre, size = self.shell.core(self.state) if self.shell.is_free else (self.centre, self.size)
        length, width, height = size.tolist()
        return Track(
            self.id,
            state if self.confirmed and not self.part_of else TrackState.TENTATIVE,
            centre,
            self.filter.state[2:].copy(),
            covariance,
            math.remainder(self.state[HEADING], math.tau),
            self._heading_variance,
            length,
            width,
            height,
            sureness * certainly(category) + (1 - sureness) / len(CATEGORIES),
            1 / (1 + math.exp(-self.score)),
            self.seen,
            self.cameras,
            self.footprint,
            self.subtype,
            self.leader.id if self.leader else 0,
        )

    @property
    def footprint(self) -> tuple[FootprintPart, ...]:
        if self._footprint is None:
            self._footprint = footprint(self.shell, self.state)
        return self._footprint

    @property
    def parts(self) -> tuple[FootprintPart, ...]:
        """What blocks a line of sight."""
        return self.footprint if len(self.footprint) > 1 else parts_of(self.shell, self.state)

    def _moves(self, step_m: float) -> Array:
        return self.shell.moves(self.state, step_m, reshape=self.shell.is_free)

    def _prior(self, elapsed_s: float) -> tuple[Array, Array]:
        """The state that is expected, and how far from it the body may be."""
        mean, deviations, ahead = self.state.copy(), np.ones(len(self.state)), direction(self.state)
        axes = np.array([(ahead.real, ahead.imag), (-ahead.imag, ahead.real)])
        deviations[:2] = np.sqrt(np.diag(axes @ self.filter.covariance[:2, :2] @ axes.T) + np.array([0.05, 0.02]))
        steered = abs(self.velocity) * elapsed_s / max(self.size[0], _TIGHTEST_TURN_M)
        deviations[HEADING] = math.sqrt(self._heading_variance + 0.01**2 + (0.3 * steered) ** 2)
        reach_m = np.abs(self.shell.model.moves).max(axis=(1, 2), initial=0.1)
        deviations[JOINTS:] = _JOINT_M_S * math.sqrt(elapsed_s) / reach_m
        if self.shell.is_free:
            mean[SCALE:] += 0.1 * (self.shell.state(mean)[SCALE:] - mean[SCALE:])
            deviations[SCALE:JOINTS] = 0.7, 0.15, 1.0
            deviations[X] += 0.3
        if self.coupling:
            deviations[:SCALE] = 0.3, 0.25, 0.1
        return mean, deviations

    def _follow(self, coupling: Coupling, state: Array) -> None:
        """A trailer's axle is drawn straight towards the hitch."""
        leader = coupling.leader
        hitch = leader.shell.landmark(leader.state, "hitch")
        state[HEADING] = cmath.phase(hitch - complex(state[X], state[Y]) + _AXLE * self.size[0] * direction(state))
        ahead = direction(state)
        origin = hitch - ahead * (self.shell.model.landmarks["eye"] * state[SCALE] + coupling.slack_m)
        state[:2], velocity = (origin.real, origin.imag), ahead * (leader.velocity / ahead).real
        self.move_to(state, self.shell.box(state)[0])
        self.filter.state = np.array([*self.centre, velocity.real, velocity.imag])
        self.filter.covariance = leader.filter.covariance + np.diag([0.02, 0.02, 0, 0])
        if self.filter.standing:
            coupling.rest = state.copy()

    def _update(self, state: Array, variances: Array, elapsed_s: float) -> None:
        if coupling := self.coupling:
            gains = 0.4 * 0.03 / (0.03 + variances[:2])
            error = complex(*(state[:2] - self.state[:2])) / direction(self.state)
            coupling.slack_m = min(max(coupling.slack_m - gains[X] * error.real / 2, -_MOST_SLACK_M), _MOST_SLACK_M)
            state[:SCALE] = self.state[:SCALE] + gains[Y] * (state[:SCALE] - self.state[:SCALE])
            self._heading_variance = min(variances[HEADING], 0.01)
            return self._follow(coupling, state)
        ahead = direction(state)
        axes = np.array([(ahead.real, ahead.imag), (-ahead.imag, ahead.real)])
        centre, size = self.shell.box(state)
        variances[X] += (size[0] - self.size[0]) ** 2
        self.filter.update(centre, axes.T @ np.diag(variances[:2]) @ axes)
        most = abs(self.velocity) / max(0.4 * self.size[0], _TIGHTEST_TURN_M)
        turn_rate = self._turn_rate + _TURN_GAIN * (state[HEADING] - self.state[HEADING]) / elapsed_s
        self._turn_rate, self._heading_variance = min(max(0.9 * turn_rate, -most), most), min(variances[HEADING], 0.09)
        self.move_to(state, self.filter.state[:2])
        if (speed := abs(self.velocity)) > _ROLLING_M_S:
            along_m = (self.velocity / ahead).real * elapsed_s
            self.forwards_m += along_m * (1.0 if speed > _FORWARDS_M_S else 0.1)

    def _weigh(self, tally: Tally, spot: Spot, stamp: int) -> None:
        self.hidden, self.fill = tally.views < _HIDDEN_VIEWS, tally.fill
        good = _GOOD_FILL
        if self.shell.is_free:  # it takes the shape of anything, even of a shadow or of two people
            good = _GOOD_FREE_FILL if self.size[0] * self.size[1] > _SMALL_M2 else _GOOD_SMALL_FILL
        elif self.is_trailer and not self.coupling and abs(self.velocity) > _ROLLING_M_S:
            good = _GOOD_SMALL_FILL  # a cart seldom moves by itself, and people who walk together half fill one
        self.score = min(self.score + _PER_VIEW * min(tally.views, 3) * (tally.fill - good), _HIGHEST_SCORE)
        self.confirmed |= self.score >= CONFIRMING
        sights, shown = spot.canvas.sights, tally.areas[:, 1:].sum(axis=2)
        mine = np.argwhere(shown > 0.25 * tally.whole[:, None]).tolist()
        self.keys = {(sights[camera].camera, sights[camera].observations[index].track.id) for camera, index in mine}
        if cameras := tuple(sights[i].camera for i in np.flatnonzero(tally.own > 0.15 * tally.whole.max()).tolist()):
            self.cameras, self.seen = cameras, stamp
