"""Trailers: split from a train, proposed at a free hitch, linked to it, and drawn along by it."""

import cmath
import math
from collections.abc import Callable

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.likelihood import SceneLikelihood, box_of
from avitrack_ros.fusion.multi_bernoulli.population import Population
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, JOINTS, SCALE
from avitrack_ros.fusion.multi_bernoulli.shape_fitting import fit_shape, turned
from avitrack_ros.fusion.multi_bernoulli.shape_models import ShapeModel
from avitrack_ros.records.stamps import nanoseconds

Vouch = Callable[[Bernoulli, int], None]
_COUPLED_M, _UNCOUPLED_M = 1.0, 2.2
"""The gaps between eye and hitch at which a link is made, and broken."""
_DRAWBAR_M = 0.3
"""The deviation of a trailer's place from where its leader's hitch puts it."""
_PUSHING_M_S = 1.2
"""No trailer is pushed faster than this."""
_AXLE = 0.2
"""How far behind its centre a trailer turns, as a share of its length."""
_ANGLES = (-0.6, -0.3, 0.0, 0.3, 0.6)
_PERIOD = nanoseconds(0.7)


def split_train(
    population: Population, head: Bernoulli, train: ShapeModel, state: Array, stamp: int, vouch: Vouch
) -> None:
    """Turns one object that fits a whole train into its tractor and its trailers."""
    assert train.train is not None
    tractor, trailer = (population.catalogue.named[shell.model.name] for shell in train.train)
    own = JOINTS + len(tractor.model.joints)
    head.reshape(tractor, state[:own].clip(*tractor.limits))
    vouch(head, stamp)
    leader = head
    for joints in state[own:].reshape(train.trailers, -1):
        behind = _behind(leader, trailer, 0.0)
        behind[JOINTS:] = joints
        leader = _add_trailer(population, leader, trailer, behind, stamp)
        leader.log_odds, leader.confirmed = min(head.log_odds, 4.0), head.confirmed
        vouch(leader, stamp)


def hitch_before(population: Population, one: Bernoulli) -> Bernoulli | None:
    """Another object that moves in step with this one, and has a free hitch at either of its ends."""
    ends = [complex(*one.centre) + cmath.rect(sign * one.size[0] / 2, one.state[HEADING]) for sign in (-1, 1)]
    for other in _with_free_hitch(population.objects):
        in_step = other is not one and other.leader is not one and math.dist(other.velocity, one.velocity) < 1.5
        if in_step and min(abs(other.shape.landmark(other.state, "hitch") - end) for end in ends) < _UNCOUPLED_M:
            return other
    return None


class Towing:
    """Keeps the links between tractors and trailers."""

    def __init__(self, population: Population, vouch: Vouch) -> None:
        self._population, self._vouch = population, vouch
        self._due: dict[Bernoulli, int] = {}

    def draw_along(self, stamp: int) -> None:
        """A trailer's axle is drawn towards its leader's hitch. That is weak evidence beside a view of the trailer."""
        for head in [one for one in self._population.objects if one.leader is None and _has(one, "hitch")]:
            for trailer in head.followers(self._population.objects):
                leader = trailer.leader
                if leader and _has(leader, "hitch") and _has(trailer, "eye") and trailer.is_due(stamp):
                    hitch, ahead = leader.shape.landmark(leader.state, "hitch"), cmath.rect(1, trailer.state[HEADING])
                    towards = hitch - complex(*trailer.state[:2]) + _AXLE * trailer.size[0] * ahead
                    if not leader.is_standing:
                        trailer.state[HEADING] += (
                            math.remainder(cmath.phase(towards) - trailer.state[HEADING], math.tau) / 2
                        )
                        eye_m = trailer.shape.model.landmarks["eye"] * trailer.state[SCALE]
                        origin = hitch - towards / abs(towards) * eye_m
                        trailer.pull(np.array([origin.real, origin.imag, _DRAWBAR_M**2, 0, _DRAWBAR_M**2]))

    def link(self) -> None:
        """Couples each trailer whose eye is at a free hitch, and uncouples one that has been left behind."""
        objects = self._population.objects
        for one in objects:
            if one.leader and _gap_m(one.leader, one) > _UNCOUPLED_M + min(one.speed, 2.0):  # few drop off under way
                one.leader = None
        for one in [one for one in objects if one.leader is None and _has(one, "eye")]:
            taken = [other.leader for other in objects] + [one, *one.followers(objects)]
            gaps = {other: _gap_m(other, one) for other in objects if _has(other, "hitch") and other not in taken}
            nearest = min(gaps, key=gaps.__getitem__, default=None)
            one.leader = nearest if nearest and gaps[nearest] < _COUPLED_M else None
            if one.leader is None and not any(other.leader is one for other in objects):
                self._couple_backwards(one, list(gaps))

    def _couple_backwards(self, one: Bernoulli, leaders: list[Bernoulli]) -> None:
        """A cart looks much the same from both ends, so it may have been fitted the wrong way round."""
        state = turned(one.shape, one.state, one.centre, one.state[HEADING] + math.pi)
        eye = one.shape.landmark(state, "eye")
        for leader in leaders:
            if abs(leader.shape.landmark(leader.state, "hitch") - eye) < _COUPLED_M:
                one.reshape(one.shape, state)
                one.leader = leader
                return

    def propose(self, scene: SceneLikelihood) -> None:
        """Looks for one more trailer behind each free hitch."""
        objects, stamp = self._population.objects, scene.measurements.stamp
        free = _with_free_hitch(objects)
        self._due = {one: self._due.get(one, stamp) for one in free}
        for leader in free:
            if stamp >= self._due[leader] and leader.confirmed and not leader.is_hidden:
                self._due[leader] = stamp + _PERIOD * (5 if leader.is_standing else 1)
                self._propose(scene, leader)

    def _propose(self, scene: SceneLikelihood, leader: Bernoulli) -> None:
        population, stamp = self._population, scene.measurements.stamp
        shapes = [leader.shape] if _has(leader, "eye") else population.catalogue.trailers
        if not shapes:
            return
        local = scene.around(leader.kind, box_of(shapes[0], _behind(leader, shapes[0], 0.0)), 3.5)
        if local.is_blind:
            return
        starts = {shape: np.array([_behind(leader, shape, angle) for angle in _ANGLES]) for shape in shapes}
        scores = {shape: local.scores(shape, states) for shape, states in starts.items()}
        shape = max(shapes, key=lambda shape: float(scores[shape].max()))
        state, score, log_prior = fit_shape(local, shape, starts[shape][scores[shape].argmax()], 0.3, 2, turn=0.15)
        placement = local.placement(shape, state, score)
        odds = (
            placement.evidence + log_prior - population.collision(placement, None) + scene.parameters.vehicle.birth / 2
        )
        if placement.measured is not None and odds > 0:
            trailer = _add_trailer(population, leader, shape, state, stamp)
            trailer.log_odds = min(odds, 2.0)
            self._vouch(trailer, stamp)
            scene.draw(trailer)


def _add_trailer(population: Population, leader: Bernoulli, shape: ShapeModel, state: Array, stamp: int) -> Bernoulli:
    trailer = population.add(population.create(shape, state, stamp))
    moving, standing, absorbed = leader.modes[:, 0].tolist()
    trailer.put(state[:2], leader.velocity, _DRAWBAR_M, (moving, standing, absorbed))
    trailer.leader, trailer.heading_variance = leader, 0.2**2
    return trailer


def _with_free_hitch(objects: list[Bernoulli]) -> list[Bernoulli]:
    leaders = {one.leader for one in objects}
    return [one for one in objects if _has(one, "hitch") and one not in leaders]


def _has(one: Bernoulli, landmark: str) -> bool:
    return landmark in one.shape.model.landmarks


def _gap_m(leader: Bernoulli, trailer: Bernoulli) -> float:
    if not (_has(leader, "hitch") and _has(trailer, "eye")):
        return math.inf
    if leader.speed > _PUSHING_M_S and (trailer.centre - leader.centre) @ leader.velocity > 0:
        return math.inf
    return abs(leader.shape.landmark(leader.state, "hitch") - trailer.shape.landmark(trailer.state, "eye"))


def _behind(leader: Bernoulli, trailer: ShapeModel, angle: float) -> Array:
    """The state of a trailer on a hitch."""
    state = trailer.state(np.array([0, 0, leader.state[HEADING] + angle]))
    origin = leader.shape.landmark(leader.state, "hitch") - cmath.rect(trailer.model.landmarks["eye"], state[HEADING])
    state[:2] = origin.real, origin.imag
    return state
