"""Objects known from elsewhere: in the cameras' backgrounds, declared by an operator, or saved before a restart."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.bridge import pivot_miss_m
from avitrack_ros.fusion.bodies.catalogue import Catalogue
from avitrack_ros.fusion.bodies.footprint import OVERLAP, overlap
from avitrack_ros.fusion.bodies.presumption import Presumption, presumptions
from avitrack_ros.fusion.bodies.spot import Key
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.bridge import Bridge
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.population import Population
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING
from avitrack_ros.fusion.multi_bernoulli.sensors import Sensor
from avitrack_ros.fusion.multi_bernoulli.shape_models import ShapeModel, plain_shape
from avitrack_ros.fusion.multi_bernoulli.towing import Vouch
from avitrack_ros.fusion.sight import Sight
from avitrack_ros.plugins.context import SiteContext
from avitrack_ros.records.observation import Observation
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.standing import Standing

_PERIOD = nanoseconds(0.45)
_SILENT = nanoseconds(5.0)
"""A camera that has said nothing for this long vouches for nothing."""
_VOUCHED, _RECALLED = 8.0, 3.0
"""The log-odds of what a camera or an operator vouches for, and of what stood there before a restart."""
_IN_BACKGROUND, _STANDING = (1e-3, 1e-3, 0.998), (0.02, 0.98, 0.0)
_ERROR_M, _HEADING_ERROR = 0.2, 0.03
_AT_HOME_M = 0.7
_EVERYWHERE = (-math.inf, math.inf, -math.inf, math.inf)


class Residents:
    """Keeps an object for each thing that the cameras vouch for, until they stop, or it moves off under its label."""

    def __init__(self, population: Population, context: SiteContext, vouch: Vouch) -> None:
        self._population, self._vouch, self._catalogue = population, vouch, Catalogue(context.shapes)
        self._keys: dict[Bernoulli, set[Key]] = {}
        self._due = -(2**62)
        self.recalled: Sequence[Standing] = ()
        """Put back once a camera gives a good picture."""

    def update(self, sensors: Iterable[Sensor], stamp: int) -> None:
        if stamp < self._due:
            return
        self._due, sights = stamp + _PERIOD, [_sight(s) for s in sensors if stamp - s.view.stamp <= _SILENT]
        if self.recalled and any(sight.healthy for sight in sights):
            for saved in self.recalled:
                self._put_back(saved, stamp)
            self.recalled = ()
        before, self._keys = self._keys, {}
        for said in presumptions(sights, self._catalogue):
            keys = set(said.words)
            known = next((one for one, had in before.items() if had & keys and one not in self._keys), None)
            if one := known or (self._object_for(said, stamp) if said.is_believed(sights) else None):
                self._keys[one] = keys
                self._confirm(one, said, stamp, changed=keys != before.get(one))
        for one in before:
            if one not in self._keys and one in self._population.objects and one.is_absorbed:
                self._population.remove(one)

    def standing(self) -> Sequence[Standing]:
        """The typed objects that stand. Not those in the cameras' backgrounds, which are found there again."""
        return self.recalled or tuple(_saved(one) for one in self._population.objects if _is_worth_saving(one))

    def _object_for(self, said: Presumption, stamp: int) -> Bernoulli | None:
        """The object that is already there, or a new one."""
        objects, (shape, state) = self._population.objects, self._shape_and_state(said)
        if shape.kind == Kind.BRIDGE:
            return self._bridge_at(shape, state)
        for one in objects:
            if (
                one.kind == shape.kind
                and one not in self._keys
                and overlap(shape, state, one.shape, one.state) > OVERLAP
            ):
                return one
        one = self._population.add(self._population.create(shape, state, stamp))
        one.put(state[:2], np.zeros(2), _ERROR_M, _IN_BACKGROUND)
        return one

    def _bridge_at(self, shape: ShapeModel, state: Array) -> Bridge | None:
        """The site's bridge of that model whose pivot is nearest."""
        bridges = (one for one in self._population.objects if isinstance(one, Bridge) and one.shape.name == shape.name)
        shell = self._catalogue.named[shape.name]
        return min(bridges, key=lambda bridge: pivot_miss_m(complex(*bridge.state[:2]), shell, state), default=None)

    def _confirm(self, one: Bernoulli, said: Presumption, stamp: int, changed: bool) -> None:
        shape, state = self._shape_and_state(said)
        if isinstance(one, Bridge):
            if changed and one.home is not None and math.dist(one.cab_of(one.home), one.cab_of(one.state)) < _AT_HOME_M:
                one.stand_at(float(state[HEADING]), state[shape.articulations], in_background=True)
        elif one.is_absorbed:
            one.log_odds, one.confirmed, one.seen = max(one.log_odds, _VOUCHED), True, stamp
            one.cameras = tuple(dict.fromkeys(camera for camera, _ in said.words))
            if changed:
                one.reshape(shape, state)
                one.category, one.heading_variance, one.home = shape.model.category, _HEADING_ERROR**2, state.copy()
                self._vouch(one, stamp)
            one.hold(state[:2], _ERROR_M)

    def _shape_and_state(self, said: Presumption) -> tuple[ShapeModel, Array]:
        model, catalogue = said.shell.model, self._population.catalogue
        if model.category == "person":
            return catalogue.person, catalogue.person.state(said.state)
        shape = catalogue.named.get(model.name) or plain_shape(model)
        return shape, shape.padded(said.state)

    def _put_back(self, saved: Standing, stamp: int) -> None:
        """It gets a new label, and is ended by its first updates if the cameras show that it has gone."""
        population = self._population
        shape, state = population.catalogue.named.get(saved.subtype), np.array(saved.state)
        if shape is None or len(state) != shape.articulations.stop or not np.isfinite(state).all():
            return
        state = shape.padded(state)
        if shape.kind == Kind.BRIDGE:
            if bridge := self._bridge_at(shape, state):
                bridge.stand_at(float(state[HEADING]), state[shape.articulations], in_background=False)
            return
        one = population.add(population.create(shape, state, stamp))
        one.put(state[:2], np.zeros(2), _ERROR_M, _STANDING)
        one.log_odds, one.confirmed, one.entered, one.heading_variance = _RECALLED, True, True, _HEADING_ERROR**2
        one.moved = stamp - nanoseconds(10)
        self._vouch(one, stamp)


def _sight(sensor: Sensor) -> Sight:
    """What our detector alone vouches for has no silhouette. It is left out, since its boxes are weighed directly."""
    vouched = tuple(one for one in sensor.frame.observations if _is_vouched(one))
    return Sight(sensor.view, sensor.model, (), np.zeros(2), _EVERYWHERE, presumed=vouched)


def _is_vouched(seen: Observation) -> bool:
    word = seen.track.presumed
    return word is not None and (bool(word.subtype) or word.score >= 1)


def _is_worth_saving(one: Bernoulli) -> bool:
    if isinstance(one, Bridge):
        return one.home is None or math.dist(one.cab_of(one.home), one.cab_of(one.state)) >= _AT_HOME_M
    return one.confirmed and one.log_odds > 0 and bool(one.shape.name) and one.is_standing and not one.is_absorbed


def _saved(one: Bernoulli) -> Standing:
    return Standing(one.shape.name, tuple(one.shape.library_state(one.state).round(3).tolist()))
