"""The motion model of a vehicle that is out of sight on a lane, after Fexa and Nagel (`lanes`)."""

import math

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.population import Population
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING
from avitrack_ros.fusion.multi_bernoulli.shape_fitting import turned
from avitrack_ros.lanes.graph import LaneGraph
from avitrack_ros.lanes.hidden import HiddenTraffic, Mover, Prediction

_UNDER_WAY_M_S = 1.0
_SURELY_GONE_S, _LATELY_S = 0.5, 6.0
_RETURN_ERROR_M, _RETURN_ERROR_M_S = 1.5, 1.2
_DRIFT_M_S = 0.15
"""How fast the place of a vehicle that is predicted along a lane grows vague."""


class LaneTraffic:
    """Predicts hidden and lost vehicles along the site's lanes, and says which of them a new vehicle may be."""

    def __init__(self, population: Population, prediction: Prediction, memory_s: float) -> None:
        self._population = population
        self._hidden: HiddenTraffic[Bernoulli] = HiddenTraffic(LaneGraph(population.layout.lanes), prediction, memory_s)
        self._taken_up: set[Bernoulli] = set()
        self._under_way: dict[Bernoulli, Mover] = {}
        """How each vehicle moved when it was last seen under way."""

    def __contains__(self, one: object) -> bool:
        return one in self._hidden.vehicles

    def predict(self, elapsed_s: float) -> None:
        if not self._population.layout.lanes:
            return
        vehicles = [one for one in self._population.objects if one.kind == Kind.VEHICLE and one.confirmed]
        self._under_way = {one: mover for one, mover in self._under_way.items() if one in vehicles}
        self._taken_up &= {one for one in vehicles if one.is_hidden}
        for one in vehicles:
            if not one.is_hidden:
                self.reveal(one)
                if one.speed > _UNDER_WAY_M_S:
                    self._under_way[one] = _mover(one)
            elif one.speed > _UNDER_WAY_M_S:
                self.lose(one)
        self._hidden.advance(elapsed_s, [_mover(one) for one in vehicles if not one.is_hidden])
        for one in vehicles:
            if (hidden := self._hidden.vehicles.get(one)) and hidden.drives[0].route.lane:
                mover = hidden.mover
                one.state[HEADING] += math.remainder(mover.heading - one.state[HEADING], math.pi)
                velocity = mover.speed * np.array([math.cos(mover.heading), math.sin(mover.heading)])
                place, deviation_m = mover.position + one.state[:2] - one.centre, 0.4 + _DRIFT_M_S * hidden.hidden_s
                one.put(place, velocity, deviation_m, (0.9, 0.1, 0.0))

    def has_given_up(self, one: Bernoulli) -> bool:
        """Whether a vehicle went out of sight on a lane, and is no longer expected to come out."""
        return one in self._taken_up and one not in self

    def vanished(self) -> list[Mover]:
        """Where the vehicles are predicted that lately went out of sight, and drive on."""
        lately = (one for one in self._hidden.vehicles.values() if _SURELY_GONE_S < one.hidden_s < _LATELY_S)
        return [mover for one in lately for mover in (one.last, one.mover)]

    def resume(self, known: Bernoulli, new: Bernoulli) -> None:
        """Starts a vehicle that has just come out along its lane, as fast as it went in."""
        ways = [way for way in self._hidden.returns(new.centre, None) if way.hidden.who is known]
        if way := min(ways, key=lambda way: way.cost, default=None):
            heading = float(way.route.pose(way.along_m)[2])
            new.reshape(known.shape, turned(known.shape, known.state, new.centre, heading))
            velocity = way.hidden.last.speed * np.array([math.cos(heading), math.sin(heading)])
            new.put(new.state[:2], velocity, _RETURN_ERROR_M, (0.98, 0.02, 0.0), _RETURN_ERROR_M_S)
            new.heading_variance, new.orientation_odds = 0.1**2, 3.0

    def lose(self, one: Bernoulli) -> None:
        """Takes up a vehicle that has gone out of sight, if it did so on a lane within the area."""
        mover = self._under_way.get(one)
        if mover is None or one in self or one.leader or not self._hidden.is_on_a_lane(mover):
            return
        if self._population.depth_in_area(one.centre) > mover.length / 2:
            self._hidden.hide(one, self._under_way.pop(one))
            self._taken_up.add(one)

    def reveal(self, one: Bernoulli, place: Array | None = None) -> None:
        if one in self:
            self._hidden.reveal(one, place)

    def returns(self, new: Bernoulli) -> dict[Bernoulli, float]:
        """The hidden vehicles that a new object may be, each with its cost in nats."""
        costs: dict[Bernoulli, float] = {}
        heading = _mover(new).heading if new.speed > _UNDER_WAY_M_S else None
        for way in self._hidden.returns(new.centre, heading) if new.kind == Kind.VEHICLE else ():
            if way.hidden.who is not new and way.hidden.who.seen <= new.seen:
                costs[way.hidden.who] = min(costs.get(way.hidden.who, math.inf), way.cost)
        return costs


def _mover(one: Bernoulli) -> Mover:
    heading = math.atan2(one.velocity[1], one.velocity[0]) if one.speed > 0.3 else float(one.state[HEADING])
    return Mover(one.centre, heading, one.speed, float(one.size[0]))
