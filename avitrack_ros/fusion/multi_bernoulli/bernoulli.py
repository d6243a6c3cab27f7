"""One hypothesis of the filter: an object that may exist, with its label, shape, pose and motion."""

import math
import statistics
from collections import deque
from collections.abc import Iterator

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.footprint import footprint
from avitrack_ros.fusion.multi_bernoulli import motion_kernel as motion
from avitrack_ros.fusion.multi_bernoulli.motion_kernel import ABSORBED, COVARIANCE, MEAN, MOVING
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind, Parameters
from avitrack_ros.fusion.multi_bernoulli.placement import Placement, clear_colours
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, JOINTS
from avitrack_ros.fusion.multi_bernoulli.search_kernel import Prior
from avitrack_ros.fusion.multi_bernoulli.shape_models import Posture, ShapeModel
from avitrack_ros.fusion.wardrobe import Wardrobe
from avitrack_ros.records.category import Category
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.records.track import FootprintPart

_NOTHING = np.empty(0)
_NEW_MODES = (0.7, 0.3, 1e-4)
_FIRST_SPEED_M_S = (1.2, 3.0, 3.0, 0.1, 0.1)
"""The deviation of a new object's velocity, for each kind."""
_SUREST = 50.0
_PROVING_M = 3.0
_GHOSTLY = 0.04
"""The share of `repetition` that is left to what one camera shows, and has never been seen to move."""
_UNSEEN_SLOWING_S = 4.0
_RESTLESS = 0.1
"""Below this probability of moving, an object is looked for less often."""
_JOINT_M_S = 0.4
"""How fast a lift or a boom wanders, in metres for each root second."""
_TIGHTEST_TURN_M = 2.5
_ROLLING_M_S = 0.6
_FASTEST_REVERSE_M_S = 2.6
_OWN_SHARE = 0.2
"""Of its outline, that a silhouette must fill to be remembered as its own."""
_SLIP = 0.25
"""Radians between a vehicle's heading and its centre's course."""
_MOST_ORIENTATION_ODDS = 8.0
_SAME_FOOTPRINT = 0.004
"""A footprint is worked out afresh when any part of the state has changed by this much."""
_HISTORY = nanoseconds(10.0)
"""The longest delay of a detector's result that is made up for."""


class Bernoulli:
    """An object that exists with some probability. Its `state` is its most probable pose, scale and joints."""

    def __init__(self, label: int, stamp: int, shape: ShapeModel, state: Array, parameters: Parameters) -> None:
        self.label, self.parameters = label, parameters
        self.born = self.seen = self.fitted = self.moved = stamp
        """When it began, was last seen, was last looked for, and was last taken to move."""
        self.log_odds, self.confirmed = parameters.of(shape.kind).birth, False
        self.shape, self.subtype = shape, ""
        self.category: Category = shape.model.category
        self.modes: Array = np.zeros((3, motion.COLUMNS))
        self.modes[:, 0], self.modes[:, MEAN : MEAN + 2] = _NEW_MODES, state[:2]
        self.modes[:, COVARIANCE:] = np.diag([25.0, 25.0, 1e-4, 1e-4]).ravel()
        self.modes[MOVING, [COVARIANCE + 10, COVARIANCE + 15]] = _FIRST_SPEED_M_S[shape.kind] ** 2
        self.estimate: Array = motion.estimate(self.modes)
        self.heading_variance, self.turn_rate = math.pi**2 / 3, 0.0
        self.orientation_odds = 0.0
        """Log-odds, from how it has moved, that its front is where its heading says."""
        self.latest: Placement | None = None
        self.cameras: tuple[str, ...] = ()
        self.sources: dict[str, int] = {}
        """For each camera, the image track in which it was last seen."""
        self.appearance, self.height_m = Wardrobe(), float(shape.box(state)[1][2])
        self.leader: Bernoulli | None = None
        """What tows it."""
        self.home: Array | None = None
        """The state in which it was part of the cameras' backgrounds."""
        self.travelled_m = 0.0
        self.boxed: int | None = None
        """The stamp of the latest frame in which a detector gave it a box."""
        self._is_ghostly = False
        self.suspect = False
        """Whether it began where a ghost is likely, and has neither travelled nor been found by a detector."""
        self.woken = False
        """Whether it must be looked for in the next update, since something has appeared beside it."""
        self.entered = False
        """Whether it has been in the site's area."""
        self.posture = Posture.UPRIGHT
        self.if_lying: Array | None = None
        """For someone who seems to crouch and may well lie, the state in which they would."""
        self._history: deque[tuple[int, float, float]] = deque()
        self._footprint: tuple[Array, tuple[FootprintPart, ...]] = _NOTHING, ()
        self._take_state(state)

    @property
    def kind(self) -> Kind:
        return self.shape.kind

    @property
    def existence(self) -> float:
        return 1 / (1 + math.exp(-self.log_odds))

    @property
    def velocity(self) -> Array:
        return self.estimate[MEAN + 2 : COVARIANCE]

    @property
    def speed(self) -> float:
        return math.hypot(self.estimate[MEAN + 2], self.estimate[MEAN + 3])

    @property
    def _velocity_variance(self) -> float:
        return float(self.estimate[COVARIANCE + 10] + self.estimate[COVARIANCE + 15]) / 2

    @property
    def centre(self) -> Array:
        """Of its footprint."""
        cos, sin = math.cos(self.state[HEADING]), math.sin(self.state[HEADING])
        x, y = self._offset
        return np.array([self.state[0] + cos * x - sin * y, self.state[1] + sin * x + cos * y])

    @property
    def footprint(self) -> tuple[FootprintPart, ...]:
        """It is kept while the object stands, since an aircraft's has many parts."""
        state, parts = self._footprint
        if state.shape != self.state.shape or np.abs(state - self.state).max() > _SAME_FOOTPRINT:
            self._footprint = _, parts = self.state.copy(), footprint(self.shape, self.state)
        return parts

    @property
    def is_standing(self) -> bool:
        return bool(self.modes[MOVING, 0] < 0.5)

    @property
    def has_travelled(self) -> bool:
        """Whether it has been seen to go far enough to be neither a ghost nor a shadow."""
        return self.travelled_m > _PROVING_M + float(self.size[0]) / 2

    @property
    def is_absorbed(self) -> bool:
        return bool(self.modes[ABSORBED, 0] > 0.5)

    @property
    def is_hidden(self) -> bool:
        """Whether nothing showed it when it was last looked for."""
        return self.seen < self.fitted

    def probability_within(self, radius_m: float) -> float:
        """The chance that it is this near its reported place, if it exists."""
        return motion.probability_within(self.modes, self.estimate[MEAN], self.estimate[MEAN + 1], radius_m)

    def followers(self, objects: "list[Bernoulli]") -> "Iterator[Bernoulli]":
        """The trailers behind it, in their order."""
        if follower := next((one for one in objects if one.leader is self), None):
            yield follower
            yield from follower.followers(objects)

    def swap_identity(self, other: "Bernoulli") -> None:
        self.label, other.label = other.label, self.label
        self.born, other.born = other.born, self.born
        self.confirmed, other.confirmed = other.confirmed, self.confirmed

    def predict(self, elapsed_s: float) -> None:
        """Moves it on, and lets its existence fade."""
        hazard = 1 / self.parameters.lifetime_s + float(self.modes[MOVING, 0]) / self.parameters.of(self.kind).strays_s
        survival = math.exp(-elapsed_s * hazard)
        self.log_odds = max(-elapsed_s * hazard - math.log(math.exp(-self.log_odds) + 1 - survival), -_SUREST)
        turn = self.turn_rate * elapsed_s * float(self.modes[MOVING, 0])
        kept = math.exp(-elapsed_s / _UNSEEN_SLOWING_S) if self.is_hidden else 1.0
        heading = float(self.state[HEADING]) + turn
        dynamics = self.parameters.of(Kind.OBSTACLE if self.shape.lies else self.kind).dynamics
        self.modes = motion.predict(self.modes, elapsed_s, dynamics, heading, turn, kept)
        self.state[HEADING] = heading
        if self.kind != Kind.PERSON:
            steered = self.speed / max(0.5 * self.size[0], _TIGHTEST_TURN_M)
            self.heading_variance += (0.003**2 + (0.35 * steered) ** 2) * elapsed_s
            self.turn_rate *= kept
        self.settle()

    def is_due(self, stamp: int) -> bool:
        rests = self.modes[MOVING, 0] < _RESTLESS and not (self.leader and not self.leader.is_standing)
        return self.woken or seconds(stamp - self.fitted) >= self.parameters.of(self.kind).fit_s * (3 if rests else 1)

    def prior(self, stamp: int, shift: Array) -> Prior:
        """What is believed of its state, moved by `shift`. It is widened, so that the evidence can speak."""
        places = motion.prior_places(self.modes, shift, (2 * self.parameters.of(self.kind).misfit_m) ** 2)
        if (
            self.kind == Kind.PERSON and not self.shape.lies
        ):  # whether they have moved is for the assignment of labels to decide
            places[MOVING, 0] = 1.0
        deviations, root_s = np.ones(len(self.state)), math.sqrt(min(max(seconds(stamp - self.fitted), 0.05), 4))
        deviations[HEADING] = math.sqrt(self.heading_variance + 0.02**2)
        deviations[JOINTS:] = _JOINT_M_S * root_s / (1.0 if self.kind == Kind.PERSON else self.shape.joint_reach_m)
        mean = self.state.copy()
        mean[:2] += shift
        return Prior(places, mean, deviations, self.shape.limits)

    def shift_since(self, stamp: int) -> Array:
        """From where it is to where it was."""
        if not self._history:
            return np.zeros(2)
        _, x, y = min(self._history, key=lambda then: abs(then[0] - stamp))
        return np.array([x - self._history[-1][1], y - self._history[-1][2]])

    def remember(self, stamp: int) -> None:
        """Notes where it is at the end of an instant."""
        self._history.append((stamp, float(self.state[0]), float(self.state[1])))
        while stamp - self._history[0][0] > _HISTORY:
            self._history.popleft()
        self.moved = self.moved if self.is_standing else stamp

    def update(self, placement: Placement, stamp: int, tempering: float, silhouettes: bool) -> None:
        """Bayes' rule for its existence, its modes and its state. Silhouettes say nothing of what is absorbed."""
        informed = ABSORBED if silhouettes else ABSORBED + 1
        moving = (
            placement.evidence if placement.measured is not None else min(placement.evidence, placement.unseen_moving)
        )
        ratios = np.array([moving, placement.evidence, 0.0 if silhouettes else placement.evidence]) * tempering
        total = motion.weigh(
            self.modes, _NOTHING if placement.measured is None else placement.measured, ratios, informed
        )
        if silhouettes:
            self._is_ghostly = total > 0 and self._looks_like_a_ghost(placement)
        elif placement.sightings:
            self.boxed = stamp
        if silhouettes and total > 0 and self.latest:
            total *= self._novelty(placement)
        self.log_odds = min(max(self.log_odds + total, -_SUREST), self.parameters.of(self.kind).surest)
        self.suspect &= not (self.has_travelled or (placement.sightings and not silhouettes))
        if self._is_ghostly:  # it stays to explain its silhouette, which would otherwise begin a new object
            self.log_odds = max(self.log_odds, self.parameters.pruned + 0.5)
        self.confirmed |= self.log_odds >= self.parameters.confirmed and not self.suspect
        if silhouettes or self.latest is None or self.kind == Kind.PERSON:
            self.latest = placement
        if self.is_absorbed and self.kind != Kind.PERSON and (self.home is None or not silhouettes):
            self.home = self.state.copy()
        if placement.measured is not None and not (silhouettes and self.is_absorbed):
            self._take_view(placement, stamp)
        self.settle()

    def pull(self, measured: Array) -> None:
        """Weighs a place with its covariance's xx, xy and yy. That says nothing of its existence."""
        motion.weigh(self.modes, measured, np.zeros(3), 3)
        self.settle()

    def reshape(self, shape: ShapeModel, state: Array) -> None:
        """Takes another shape or state. That its origin is then elsewhere is no motion."""
        shift = state[:2] - self.state[:2]
        self.modes[:, MEAN : MEAN + 2] += shift
        self._history = deque((stamp, x + shift[0], y + shift[1]) for stamp, x, y in self._history)
        self.orientation_odds *= math.copysign(1, math.cos(state[HEADING] - self.state[HEADING]))
        self.shape, self.home = shape, self.home if shape is self.shape else None
        self.category = shape.model.category if shape.name else self.category
        self._take_state(state)
        self.settle()

    def put(
        self,
        place: Array,
        velocity: Array,
        deviation_m: float,
        modes: tuple[float, float, float],
        deviation_m_s: float = 0.5,
    ) -> None:
        """Replaces what is believed of its motion."""
        self.modes[:, 0], self.modes[:, MEAN : MEAN + 2], self.modes[:, MEAN + 2 : COVARIANCE] = modes, place, 0
        self.modes[:, COVARIANCE:] = np.diag([deviation_m**2] * 2 + [1e-4] * 2).ravel()
        self.modes[MOVING, MEAN + 2 : COVARIANCE] = velocity
        self.modes[MOVING, [COVARIANCE + 10, COVARIANCE + 15]] = deviation_m_s**2
        self.settle()

    def hold(self, place: Array, deviation_m: float) -> None:
        """Says where it is if it is part of the background."""
        self.modes[ABSORBED, MEAN : MEAN + 2] = place
        self.modes[ABSORBED, COVARIANCE:] = np.diag([deviation_m**2] * 2 + [1e-4] * 2).ravel()
        self.settle()

    def settle(self) -> None:
        """Works out the estimate from the modes."""
        self.estimate = motion.estimate(self.modes)
        self.state[:2] = self.estimate[MEAN : MEAN + 2]

    def _novelty(self, placement: Placement) -> float:
        """How much of its silhouettes' evidence is new. What stands repeats itself, and a ghost does nothing else."""
        repeated = self.parameters.repetition * (_GHOSTLY if self._is_ghostly else 1.0)
        return repeated + (1 - repeated) * float(self.modes[MOVING, 0])

    def _looks_like_a_ghost(self, placement: Placement) -> bool:
        seen = [one.observation for one in placement.sightings]
        alone = len(seen) == 1 and seen[0] is not None and seen[0].track.stationary
        vouched = self.kind == Kind.OBSTACLE or self.posture != Posture.UPRIGHT
        return alone and self.confirmed and not (self.has_travelled or vouched)

    def _take_state(self, state: Array) -> None:
        self.state = state.copy()
        if self.kind == Kind.PERSON and not self.shape.lies:
            self._offset, self.size = (0.0, 0.0), self.shape.model.size
        else:
            centre, self.size = self.shape.box(np.concatenate([np.zeros(3), state[3:]]))
            self._offset = float(centre[0]), float(centre[1])

    def _take_view(self, placement: Placement, stamp: int) -> None:
        elapsed_s = min(max(seconds(stamp - self.seen), 0.02), 2.0)
        state = self.state.copy()
        self.travelled_m += self.speed * elapsed_s * (self.speed > _ROLLING_M_S and bool(placement.sightings))
        if self.kind == Kind.PERSON:
            state[HEADING + 1 :] = placement.state[HEADING + 1 :]
            if self.speed > _ROLLING_M_S and not self.shape.lies:
                state[HEADING] = math.atan2(self.velocity[1], self.velocity[0])
                self.heading_variance = self._velocity_variance / self.speed**2
        else:
            state[self.shape.articulations] = placement.state[self.shape.articulations]
            state[HEADING] = self._steer(placement, elapsed_s)
        self._take_state(state)
        self.seen = max(self.seen, stamp) if placement.sightings else self.seen
        self.cameras = tuple(dict.fromkeys(one.camera for one in placement.sightings)) or self.cameras
        seen = [(one.camera, one.observation, one.share) for one in placement.sightings if one.observation]
        self.sources |= {camera: observation.track.id for camera, observation, share in seen if share > _OWN_SHARE}
        self.appearance.learn(clear_colours(placement), elapsed_s)
        upright = self.kind == Kind.PERSON and self.posture == Posture.UPRIGHT
        if upright and (heights := [one.height for _, one, share in seen if share > 0.5]):
            self.height_m += -math.expm1(-elapsed_s / 1.5) * (min(statistics.median(heights), 2.2) - self.height_m)

    def _steer(self, placement: Placement, elapsed_s: float) -> float:
        """The heading, filtered from the fitted one and from its course, since it rolls along its length."""
        predicted = heading = float(self.state[HEADING])
        measurements = [(math.remainder(placement.state[HEADING] - heading, math.tau), placement.heading_variance)]
        if (speed := self.speed) > _ROLLING_M_S and self.leader is None:  # a trailer is steered by its drawbar
            course = math.atan2(self.velocity[1], self.velocity[0]) - heading
            variance = self._velocity_variance / speed**2 + _SLIP**2
            measurements.append((math.remainder(course, math.pi), variance / min(elapsed_s, 1.0)))
            odds = math.cos(course) * elapsed_s * (3.0 if speed > _FASTEST_REVERSE_M_S else 0.1 * speed)
            self.orientation_odds = min(
                max(self.orientation_odds + odds, -_MOST_ORIENTATION_ODDS), _MOST_ORIENTATION_ODDS
            )
        for difference, variance in measurements:
            gain = self.heading_variance / (self.heading_variance + variance)
            heading += gain * (predicted + difference - heading)
            self.heading_variance *= 1 - gain
        fastest = speed * (self.leader is None) / max(0.4 * self.size[0], _TIGHTEST_TURN_M)
        turn_rate = (self.turn_rate + 0.5 * (heading - predicted) / max(elapsed_s, 0.3)) * math.exp(-elapsed_s / 3)
        self.turn_rate = min(max(turn_rate, -fastest), fastest)
        return heading
