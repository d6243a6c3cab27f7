"""The jet bridge, which swings and extends about its pivot. The site says that it is there, so it is never doubted."""

import cmath
import math
from collections.abc import Iterable
from itertools import product

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli import motion_kernel as motion
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.likelihood import LocalLikelihood, SceneLikelihood, box_of
from avitrack_ros.fusion.multi_bernoulli.motion_kernel import MEAN, STANDING
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind, Parameters
from avitrack_ros.fusion.multi_bernoulli.placement import Placement
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, JOINTS, SCALE
from avitrack_ros.fusion.multi_bernoulli.search_kernel import Prior
from avitrack_ros.fusion.multi_bernoulli.shape_fitting import tempering_of
from avitrack_ros.fusion.multi_bernoulli.shape_models import ShapeModel
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.observation import Observation
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.site.layout import JetBridge

_CERTAIN = 20.0
_PIVOT_ERROR_M, _SEARCH_M = 1.5, 1.2
_RESHAPE_PERIOD = nanoseconds(1.9)
_RESHAPE_RATE, _RESTING_S = 0.3, 10.0
_WELL_SHOWN = 0.4
_MISFIT_M, _CREEP_M_S = 0.8, 0.3
"""How far one view may misplace a cab that stands, and the speed above which its outline follows it well."""
_CREPT_M, _STILL_M_S = 0.25, 0.015
"""It is no longer parked after the least creep that milestones count, for as long as it is faster than this."""
_JUMP_NATS, _JUMP_SHARE = 15.0, 0.12
"""What a quite different pose must gain: at least, and as a share of the present score."""
_FIRST_WAIT = nanoseconds(5.0)
"""It is tentative for this long, while the cameras look for it elsewhere than parked."""


class Bridge(Bernoulli):
    """Its filter follows its cab, from which its heading and extension follow. Its origin is its pivot."""

    def __init__(self, stamp: int, shape: ShapeModel, layout: JetBridge, parameters: Parameters) -> None:
        self._extension = JOINTS + shape.model.joints.index("extension")
        self._travel_m = float(shape.model.moves[self._extension - JOINTS, :, 0].max())
        self._pivot = np.array(layout.pivot, float)
        super().__init__(0, stamp, shape, shape.state(np.array([*layout.pivot, 0.0])), parameters)
        self.put(np.array(layout.parked), np.zeros(2), 0.3, (0.02, 0.98, 0.0))
        self.home, self.subtype, self.log_odds = self.state.copy(), shape.name, _CERTAIN
        self.heading_variance, self._reshaped = 0.02**2, stamp
        self._camera: Camera | None = None
        """The only one that sees it, if it has a silhouette of its own there."""
        self._held = False
        """Whether that camera says that it stands. Its outline may then change, but only its features move the cab."""
        self._crept_m = 0.0

    def cab_of(self, state: Array) -> Array:
        reach_m = self.shape.model.landmarks["cab"] + self._travel_m * float(state[self._extension])
        cab = complex(*state[:2]) + cmath.rect(reach_m, state[HEADING])
        return np.array([cab.real, cab.imag])

    def stand_at(self, heading: float, joints: Array, in_background: bool) -> None:
        """Takes a swing and an extension that are known from elsewhere."""
        state = self.state.copy()
        state[HEADING], state[self.shape.articulations] = heading, joints
        self.put(self.cab_of(state), np.zeros(2), 0.3, (0.02, 0.98, 0.0))
        self.home, self.confirmed = self.state.copy() if in_background else self.home, True

    def predict(self, elapsed_s: float) -> None:
        if self._held:
            return self.put(self.estimate[MEAN : MEAN + 2].copy(), np.zeros(2), 0.2, (0.02, 0.98, 0.0))
        kept = math.exp(-elapsed_s) if self.is_hidden else 1.0
        self.modes = motion.predict(self.modes, elapsed_s, self.parameters.bridge.dynamics, 0.0, 0.0, kept)
        self.modes[:, 0] = *(self.modes[:2, 0] / self.modes[:2, 0].sum()), 0.0
        self.settle()

    def prior(self, stamp: int, shift: Array) -> Prior:
        deviations = np.ones(len(self.state))
        deviations[HEADING], deviations[JOINTS:] = _SEARCH_M / self.size[0], _SEARCH_M / self.shape.joint_reach_m
        return Prior(
            np.array([[1.0, *self.state[:2], 1.0, 0.0, 1.0]]), self.state.copy(), deviations, self.shape.limits
        )

    def update(self, placement: Placement, stamp: int, tempering: float, silhouettes: bool) -> None:
        elapsed_s, self.latest, self.seen = min(seconds(stamp - self.seen), 2.0), placement, stamp
        self.confirmed |= stamp - self.born >= _FIRST_WAIT
        was_held, self._held = self._held, False
        if placement.measured is not None:
            self.cameras = tuple(one.camera for one in placement.sightings)
            self.sources |= {one.camera: one.observation.track.id for one in placement.sightings if one.observation}
            cab, only = self.cab_of(placement.state), _only_view(placement)
            fits = math.dist(cab, self.cab_of(self.state)) < _MISFIT_M
            if only and only.track.stationary:
                self._held, self._crept_m = fits, 0.0
            elif only:
                self._creep(only, elapsed_s)
                self._held = was_held and fits and not self._has_started(only)
            if self._held:
                self.settle()
            else:
                self.pull(np.array([*cab, *placement.measured[2:]]))

    def note_view(self, scene: SceneLikelihood, objects: Iterable[Bernoulli]) -> None:
        """Notes whether a single camera sees it, in a silhouette that holds no other body."""
        others = [one.sources for one in objects if one is not self and one.kind != Kind.PERSON]
        self._camera = None
        for sensor in (sensor for sensor in scene.measurements.sensors if (sensor.name,) == self.cameras):
            if all(sources.get(sensor.name) != self.sources.get(sensor.name) for sources in others):
                self._camera = sensor.model

    def reshape_if_due(self, scene: SceneLikelihood) -> None:
        """Fits its height, girth, legs and pivot, which the site gives only roughly."""
        stamp, shape = scene.measurements.stamp, self.shape
        rests = seconds(stamp - self.moved) > _RESTING_S
        if self._held or stamp - self._reshaped < _RESHAPE_PERIOD * (4 if rests else 1):
            return
        self._reshaped = stamp
        with scene.without([self]):
            local = scene.around(self.kind, box_of(shape, self.state), 3.0 + 3 * (len(self.cameras) > 1), self)
        if len(local.cameras) > 1 and self._try_other_pose(local):
            return scene.draw(self)
        if local.is_blind or self.latest is None or self.latest.measured is None or self.latest.own_share < _WELL_SHOWN:
            return
        prior, mean = self.prior(stamp, np.zeros(2)), shape.state(self.state)
        mean[shape.articulations] = self.state[shape.articulations]
        deviations = np.array([1.0, 1.0, prior.deviations[HEADING], *shape.spread])
        deviations[shape.articulations] = prior.deviations[shape.articulations]
        variance = _PIVOT_ERROR_M**2 * tempering_of(float(local.scores(shape, self.state[None])[0]))
        places = np.array([[1.0, *self._pivot, variance, 0.0, variance]])
        own = np.eye(len(mean))[SCALE + 1 :] * np.array([0.15, 0.1, *(1.2 / shape.joint_reach_m)])[:, None]
        about_cab = shape.pose_moves[1] - np.eye(len(mean))[HEADING] / self.size[0]
        # At rest its pictures repeat their errors, and its faint parts fade, which would walk the pivot away.
        turns = [shape.pose_moves[2] / 3] if rests else [about_cab, shape.pose_moves[2] / 3]
        moves = np.vstack([np.delete(own, self._extension - SCALE - 1, axis=0), *turns])
        state, _ = local.climb(shape, self.state, Prior(places, mean, deviations, shape.limits), moves, 3)
        state = self.state + _RESHAPE_RATE * (state - self.state)
        self.modes[:, MEAN : MEAN + 2] += self.cab_of(state) - self.cab_of(self.state)
        if self.home is not None:
            cab = self.cab_of(self.home)
            self.home = self._reaching(state.copy(), cab)
        self.state = state
        self.settle()
        scene.draw(self)

    def _creep(self, seen: Observation, elapsed_s: float) -> None:
        """One camera's features show a few centimetres a second across its picture, which the outline does not."""
        if seen.track.velocity is not None and self._camera is not None:
            speed = float(seen.track.velocity[0]) / self._pixels_per_metre(self._camera)
            if abs(speed) < _CREEP_M_S:
                self.modes[STANDING, MEAN : MEAN + 2] += speed * elapsed_s * self._camera.rotation[0, :2]
                self._crept_m += speed * elapsed_s
            if abs(self._crept_m) > _CREPT_M and abs(speed) > _STILL_M_S:
                self.moved = self.seen

    def _has_started(self, seen: Observation) -> bool:
        """Whether the features of a bridge that stood show more than a stir, such as its canopy's unfolding."""
        if seen.track.velocity is None:
            return False
        if self._camera is None or abs(self._crept_m) > _CREPT_M:
            return True
        return float(np.linalg.norm(seen.track.velocity)) / self._pixels_per_metre(self._camera) >= _CREEP_M_S

    def _pixels_per_metre(self, camera: Camera) -> float:
        return float(camera.pixels_per_metre(np.array([*self.cab_of(self.state), 0.0]))[0])

    def _try_other_pose(self, local: LocalLikelihood) -> bool:
        """Tries the cab all around. Several views can tell a pose that fits only in part from the right one."""
        cab = self.cab_of(self.state)
        places = [cab + np.array(step) for step in product(np.arange(-5.0, 5.1, 1.25), repeat=2)]
        states = np.array([self._reaching(self.state.copy(), place) for place in (cab, *places)])
        scores = local.scores(self.shape, states)
        if scores.max() < scores[0] + max(_JUMP_NATS, _JUMP_SHARE * scores[0]):
            return False
        self.put(self.cab_of(states[scores.argmax()]), np.zeros(2), 0.6, (0.3, 0.7, 0.0))
        return True

    def settle(self) -> None:
        self.estimate = motion.estimate(self.modes)
        self._take_state(self._reaching(self.state, self.estimate[MEAN : MEAN + 2]))

    def _reaching(self, state: Array, cab: Array) -> Array:
        reach_m, state[HEADING] = cmath.polar(complex(*(cab - state[:2])))
        state[self._extension] = min(max((reach_m - self.shape.model.landmarks["cab"]) / self._travel_m, 0.0), 1.0)
        return state


def _only_view(placement: Placement) -> Observation | None:
    """The silhouette that is most of the bridge, where a single camera sees it."""
    alone = len(placement.sightings) == 1 and placement.sightings[0].share > _WELL_SHOWN
    return placement.sightings[0].observation if alone else None
