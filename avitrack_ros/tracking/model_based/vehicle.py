"""One vehicle: its model, its filter, and what is known of its facets."""

import math

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.lanes.graph import LaneGraph
from avitrack_ros.lanes.hidden import Mover
from avitrack_ros.records.hypothesis import Hypothesis
from avitrack_ros.records.image_track import GroundState
from avitrack_ros.shapes.model import Model
from avitrack_ros.tracking.model_based.cues import Flow, Pictures, edge_cue, look_up
from avitrack_ros.tracking.model_based.kinematics import HEADING, SPEED, Residuals, VehicleFilter
from avitrack_ros.tracking.model_based.occlusion import Facets
from avitrack_ros.tracking.model_based.samples import Samples, placed, samples_of, showing

_VEILED, _CLEAR, _LEAST_SUPPORT = 0.5, 0.25, 0.07
_FEWEST_POINTS, _LANE_ERROR, _CRUISE_S = 6, 0.25, 20.0
_MODEL_ERROR_M, _SHARED = 0.25, 0.4


class Vehicle:
    def __init__(self, number: int, model: Model, fit: Hypothesis, velocity: Array) -> None:
        self.id, self.score = number, fit.score
        self.samples, self.facets = _dressed(model, fit.joints)
        self.filter = VehicleFilter(fit.pose, _along(velocity, fit.pose[2]), float(model.size[0]))
        self.occluded, self.support, self.unseen_s, self.cruise = 0.0, 1.0, 0.0, 0.0
        """The shares of its visible facets that are occluded and that fit; and for how long next to none has."""
        self.palette = np.zeros((0, 3))
        """The colours of its surface when it was last in the clear."""
        self.votes = {model.name: fit.score}
        self.fitted_s = 0.0
        self.trial: tuple[Array, float] | None = None
        """Where it seems to have come out, and for how long it has been followed from there without proof."""

    @property
    def pose(self) -> Array:
        return self.filter.state[:3]

    @property
    def is_clear(self) -> bool:
        return self.occluded < _CLEAR and not self.unseen_s

    @property
    def mover(self) -> Mover:
        return Mover(
            self.pose[:2].copy(), self.filter.course, abs(float(self.filter.state[SPEED])), self.filter.length_m
        )

    @property
    def ground(self) -> GroundState:
        mover, covariance = self.mover, self.filter.covariance
        velocity = mover.speed * np.array([math.cos(mover.heading), math.sin(mover.heading)])
        spread = covariance[:2, :2] + np.eye(2) * (_MODEL_ERROR_M * (1 + self.occluded)) ** 2
        return GroundState(mover.position, spread, velocity, np.eye(2) * (covariance[SPEED, SPEED] + 0.05))

    def hypothesis(self, stamp: int) -> Hypothesis:
        covariance = self.filter.covariance[:3, :3].copy()
        covariance[:2, :2] = self.ground.position_covariance
        return Hypothesis(stamp, self.samples.model.name, self.pose.copy(), covariance, self.samples.joints, self.score)

    def stands_in(self, other: "Vehicle") -> bool:
        if math.dist(self.pose[:2], other.pose[:2]) > max(self.filter.length_m, other.filter.length_m):
            return False
        own, others = (
            rectangle(one.pose[:2], one.pose[2], *one.samples.model.size[:2]).astype(np.float32)
            for one in (self, other)
        )
        return bool(cv2.intersectConvexConvex(own, others)[0] > _SHARED * cv2.contourArea(own))

    def become(self, model: Model, fit: Hypothesis) -> None:
        self.samples, self.facets = _dressed(model, fit.joints)
        self.filter = VehicleFilter(fit.pose, _along(self.ground.velocity, fit.pose[2]), float(model.size[0]))
        self.score = fit.score

    def reappear(self, pose: Array, velocity: Array) -> None:
        self.filter = VehicleFilter(pose, _along(velocity, pose[2]), self.filter.length_m)
        self.facets.occluded[:], self.occluded, self.unseen_s = False, 1.0, 0.0
        self.trial = pose[:2], 0.0

    def follow(self, camera: Camera, pictures: Pictures, nearer: Mask, lanes: LaneGraph | None) -> bool:
        """Updates a predicted state. `nearer` is where other vehicles hide it. False if it has left the picture."""
        samples, state = self.samples, self.filter.state
        if (shown := showing(samples, state, camera)) is None:
            return False
        points = shown.points[camera.sees(placed(samples.points[shown.points], state))]
        if len(points) < _FEWEST_POINTS:
            return False
        pixels = camera.project(placed(samples.points[points], state))
        free = look_up(nearer, pixels) == 0
        usable = free & (look_up(pictures.mask, pixels) > 200)
        flow = Flow(camera, pictures, samples.points[points], state, self.filter.length_m)
        edges = samples.edges[shown.edges]
        neighbours = points[((edges[:, None, 0] - samples.points[points]) ** 2).sum(axis=2).argmin(axis=1)]
        bare = ~self.facets.occluded[samples.pieces[neighbours]]
        bare &= look_up(nearer, camera.project(placed(edges[:, 0], state))) == 0
        cues = [
            edge_cue(camera, pictures, edges[bare], shown.outline[bare], state),
            flow.cue(usable),
            self._lane_cue(lanes) if lanes and self.occluded > _VEILED else None,
        ]
        self.filter.update([cue for cue in cues if cue])
        pixels = camera.project(placed(samples.points[points], self.filter.state))
        fitting = free & (look_up(pictures.mask, pixels) > 127) & flow.compatible(self.filter.state)
        colours = look_up(pictures.image, pixels)
        self.occluded = self.facets.update(samples.pieces[points], colours, fitting, pictures.elapsed_s)
        self.support = float(fitting.mean())
        self.unseen_s = 0.0 if self.support >= _LEAST_SUPPORT else self.unseen_s + pictures.elapsed_s
        if self.is_clear and fitting.sum() >= min(len(self.palette), 0.5 * len(shown.points)):
            self.palette = colours[fitting]
            self.cruise = max(self.cruise * math.exp(-pictures.elapsed_s / _CRUISE_S), self.mover.speed)
        return True

    def _lane_cue(self, lanes: LaneGraph) -> Residuals | None:
        """Little of it shows, so it is taken to follow its lane."""
        mover = self.mover
        backwards = math.pi * (self.filter.state[SPEED] < -0.3)
        routes = lanes.routes(mover.position, mover.heading, 12.0)
        headings = [route.pose(route.locate(mover.position)[0])[2] + backwards for route in routes]
        turn = min((math.remainder(heading - self.pose[2], math.tau) for heading in headings), key=abs, default=None)
        if turn is None:
            return None
        wanted = self.pose[2] + turn
        return lambda states: np.asarray((states[:, HEADING, None] - wanted) / _LANE_ERROR)


def _dressed(model: Model, joints: Array) -> tuple[Samples, Facets]:
    samples = samples_of(model, tuple(np.round(joints, 1).tolist()))
    return samples, Facets(int(samples.pieces.max()) + 1)


def _along(velocity: Array, heading: float) -> float:
    return float(velocity @ (math.cos(heading), math.sin(heading)))
