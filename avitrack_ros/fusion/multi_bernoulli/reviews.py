"""Proposes changes to a vehicle or aircraft: dimensions, type, turning end for end, a merge and a split."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.births import merge_pieces
from avitrack_ros.fusion.multi_bernoulli.likelihood import LocalLikelihood, SceneLikelihood, box_of
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.population import Population
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING
from avitrack_ros.fusion.multi_bernoulli.shape_fitting import fit_pose, fit_shape, search_pose, tempering_of, turned
from avitrack_ros.fusion.multi_bernoulli.shape_models import ShapeModel
from avitrack_ros.fusion.multi_bernoulli.towing import hitch_before, split_train
from avitrack_ros.records.stamps import nanoseconds, seconds

_SITE_PERIOD_S = 0.2
"""The site has one review in this time, on average."""
_MOST_AT_ONCE = 4
_YOUNG_PERIOD_S, _MOVING_PERIOD_S, _STANDING_PERIOD_S = 0.4, 2.0, 10.0
_TRIED = {Kind.VEHICLE: 4, Kind.AIRCRAFT: 2}
"""How many other types a review tries."""
_RATE = 0.3
"""The weight of the latest review in a type's running misfit, and in the dimensions."""
_STALE_REVIEWS = 4
"""A type's misfit also fades in the reviews that pass it over, up to so many. It may be from a far or partial view."""
_SWITCH_NATS, _JUMP_NATS = 1.0, 3.0
"""What another type must gain, and what a quite different pose must."""
_TENURE_NATS, _LONGEST_TENURE = 2.0, 12
"""A type does not change, while ghosts and shadows come and go. So each review that bore it out counts for long."""
_PROVEN, _GROWTH = 3, 1.25
"""A lone vehicle with this tenure grows no more. What a longer shape would explain lies beside it, like a ghost."""
_SETTLED_S, _WELL_SHOWN = 5.0, 0.5
_NAMED = 0.6
"""The probability at which a type is named."""
_FLEET_ODDS = math.log(20)
_SIZE_DEVIATIONS = np.array([0.2, 0.3, 0.25])
"""Of the logarithms of a free shape's length, width and height about those of the true type."""


@dataclass(eq=False)
class _Alternative:
    """One shape that an object may have."""

    state: Array
    regret: float = 0.0
    """Nats by which it has fitted worse than the best, on average."""
    trials: int = 0
    tried: int = 0
    """The number of the review in which it last was."""


@dataclass(eq=False)
class _TypeBelief:
    """What the reviews of one object have found."""

    due: int
    reviews: int = 0
    tenure: int = 0
    """How many reviews have borne out its present type, less those that have not."""
    alternatives: dict[ShapeModel, _Alternative] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Fit:
    shape: ShapeModel
    state: Array
    score: float
    total: float
    """The tempered score with the priors of its dimensions and its heading."""


class Reviews:
    """Reviews the object that has waited longest, within a budget for the site."""

    def __init__(self, population: Population, fleet: Collection[str]) -> None:
        self._population, self._fleet = population, set(fleet)
        self._beliefs: dict[Bernoulli, _TypeBelief] = {}
        self._credit = 1.0
        self._hitch: Bernoulli | None = None
        """What has a free hitch at one end of the object that is under review."""

    def run(self, scene: SceneLikelihood, elapsed_s: float) -> None:
        stamp = scene.measurements.stamp
        bodies = [one for one in self._population.objects if one.kind in _TRIED]
        self._beliefs = {one: self._beliefs.get(one) or _TypeBelief(stamp) for one in bodies}
        self._credit = min(self._credit + elapsed_s / _SITE_PERIOD_S, max(_MOST_AT_ONCE * min(elapsed_s, 1.0), 1.0))
        self._hear_votes()
        for one in sorted(bodies, key=lambda one: self._beliefs[one].due):
            if self._credit < 1 or self._beliefs[one].due > stamp:
                break
            if one in self._population.objects and not (one.is_hidden or one.is_absorbed) and one.log_odds > 0:
                self._credit -= 1
                self._review(scene, one, self._beliefs[one])

    def vouch(self, one: Bernoulli, stamp: int) -> None:
        """Takes the object's present type as known from elsewhere, until reviews show otherwise."""
        belief = self._beliefs[one] = _TypeBelief(stamp + nanoseconds(_STANDING_PERIOD_S), reviews=10, tenure=3)
        for shape in self._shapes_for(one):
            belief.alternatives[shape] = _Alternative(shape.state(one.state), 2.0 * (shape is not one.shape), 4)
        one.subtype = one.shape.name

    def _hear_votes(self) -> None:
        """A camera's own fit knows edges and textures, which silhouettes do not."""
        for one, belief in self._beliefs.items():
            seen = (sighting.observation for sighting in one.latest.sightings) if one.latest else ()
            votes = [vote for observation in seen if observation for vote in observation.hypotheses]
            for vote in votes if one.latest and one.fitted == one.seen else ():
                shape = self._population.catalogue.named.get(vote.subtype)
                alternative = belief.alternatives.get(shape) if shape else None
                if alternative and math.dist(vote.pose[:2], one.centre) < one.size[0] / 2:
                    alternative.regret -= (vote.score - 0.5) * (1.0 if vote.textured else 0.1)

    def _review(self, scene: SceneLikelihood, one: Bernoulli, belief: _TypeBelief) -> None:
        belief.reviews += 1
        self._hitch = hitch_before(self._population, one)
        period_s = _STANDING_PERIOD_S if one.is_standing else _MOVING_PERIOD_S
        period_s = min(period_s, _YOUNG_PERIOD_S * 1.25 ** min(belief.reviews, 30)) / (1 if one.subtype else 1.5)
        belief.due = scene.measurements.stamp + nanoseconds(period_s)
        if one.kind == Kind.VEHICLE and (part := self._touching(one)):
            self._try_merge(scene, one, part)
        parked = one.has_travelled and one.is_standing and seconds(scene.measurements.stamp - one.moved) > _SETTLED_S
        if parked and one.latest and one.latest.own_share < _WELL_SHOWN:
            return  # it was seen better as it came
        if one.kind == Kind.AIRCRAFT and not parked and self._try_other_pose(scene, one):
            belief.reviews, belief.tenure, belief.alternatives = 1, 0, {}
        with scene.without([one]):
            local = scene.around(one.kind, _with_headroom(one), 3.0 + 0.2 * float(one.size[0]), one).strongest()
        if local.is_blind:
            return
        score = float(local.scores(one.shape, one.state[None])[0])
        tempering = tempering_of(score)
        fits = [self._fit(local, one, shape, belief, tempering) for shape in self._first_shapes(one)]
        fits += [self._fit(local, one, shape, belief, tempering) for shape in self._candidates(one, belief, fits[-1])]
        if one.kind == Kind.VEHICLE and belief.tenure >= _PROVEN and self._is_alone(one):
            longest_m = _GROWTH * float(one.size[0])
            fits[1:] = [fit for fit in fits[1:] if fit.shape.train or fit.shape.box(fit.state)[1][0] <= longest_m]
        self._weigh(belief, fits, min(one.latest.shown if one.latest else 1.0, 1.0))
        one_view = one.kind == Kind.VEHICLE and len(local.cameras) == 1
        self._decide(one, belief, fits, scene.measurements.stamp, one_view)
        scene.draw(one)

    def _try_other_pose(self, scene: SceneLikelihood, one: Bernoulli) -> bool:
        """Searches widely, since an aircraft that is first seen far off can settle in a pose that fits only in part.

        What such a pose leaves over has been taken for vehicles, so those are set aside.
        """
        population, shape = self._population, one.shape
        with scene.without([one, *(other for other in population.objects if other.kind == Kind.VEHICLE)]):
            local = scene.around(one.kind, _with_headroom(one), 0.5 * float(one.size[0]), one).strongest()
        if local.is_blind:
            return False
        camera = scene.measurements.sensors[local.cameras[0]].model
        own, score, _ = fit_pose(local, shape, one.state, 3.0)
        state, total = search_pose(local, one.state, shape, camera, population.site_log_prior)
        gain = (total - score - population.site_log_prior(shape, own)) * tempering_of(score)
        gain += one.orientation_odds * (math.cos(state[HEADING] - one.state[HEADING]) - 1) / 2
        if gain < _JUMP_NATS:
            return False
        one.reshape(shape, state)
        one.turn_rate, one.home = 0.0, None
        scene.draw(one)
        merge_pieces(population, scene, one)
        return True

    def _first_shapes(self, one: Bernoulli) -> list[ShapeModel]:
        """Its own, and last the one whose size suggests the others."""
        free = self._population.catalogue.free
        return [one.shape, free] if one.kind == Kind.VEHICLE and one.shape is not free else [one.shape]

    def _shapes_for(self, one: Bernoulli) -> list[ShapeModel]:
        catalogue = self._population.catalogue
        if one.kind == Kind.AIRCRAFT:
            return catalogue.aircraft
        return [catalogue.free, *catalogue.vehicles, *(catalogue.trains if self._is_alone(one) else ())]

    def _is_alone(self, one: Bernoulli) -> bool:
        """Whether it neither tows nor is towed."""
        return one.leader is None and not any(other.leader is one for other in self._population.objects)

    def _candidates(self, one: Bernoulli, belief: _TypeBelief, guide: _Fit) -> list[ShapeModel]:
        """The types that are likeliest by their record or their size, and those that have waited longest."""
        size = guide.shape.box(guide.state)[1]

        def promise(shape: ShapeModel) -> float:
            known = belief.alternatives.get(shape)
            by_size = _size_distance(shape, size) * (0.2 if one.kind == Kind.AIRCRAFT else 1.0)
            if known is None:
                return self._log_prior(one, shape) - by_size + 1.0
            waited = min(0.4 * (belief.reviews - known.tried), known.regret)
            return self._log_prior(one, shape) - by_size / 2 - known.regret + waited

        others = [shape for shape in self._shapes_for(one) if shape not in self._first_shapes(one)]
        return sorted(others, key=promise, reverse=True)[: _TRIED[one.kind]]

    def _fit(
        self, local: LocalLikelihood, one: Bernoulli, shape: ShapeModel, belief: _TypeBelief, tempering: float
    ) -> _Fit:
        """Fits a shape either way round, and an untyped vehicle crosswise too."""
        known, heading = belief.alternatives.get(shape), float(one.state[HEADING])
        usual = known.state if known else shape.state(one.state, one.size)
        own = one.state if shape is one.shape else turned(shape, usual, one.centre, heading)
        turns = (math.pi,) if one.subtype or one.speed > 1 else (math.pi, math.pi / 2, -math.pi / 2)
        starts = [own, *(turned(shape, own, one.centre, heading + turn) for turn in turns)]
        reach_m, turn = 1.0 + 0.2 * float(one.size[0]), min(2 * math.sqrt(one.heading_variance) + 0.1, 0.6)

        def fitted(state: Array, score: float, log_prior: float) -> _Fit:
            agreement = math.cos(state[HEADING] - heading)
            facing = one.orientation_odds * agreement / 2 - abs(one.orientation_odds) / 2
            total = tempering * score + log_prior + facing + self._population.site_log_prior(shape, state)
            total -= self._population.parameters.free_shape * shape.is_free
            return _Fit(shape, state, score, total + 0.25 * (agreement - 1))

        rough = [fitted(*fit_pose(local, shape, start, reach_m, turn)) for start in starts]
        return fitted(*fit_shape(local, shape, max(rough, key=lambda fit: fit.total).state, reach_m, 3, turn))

    def _weigh(self, belief: _TypeBelief, fits: list[_Fit], shown: float) -> None:
        best = max(fit.total for fit in fits)
        for fit in fits:
            known = belief.alternatives.setdefault(fit.shape, _Alternative(fit.state))
            waited = min(belief.reviews - known.tried, _STALE_REVIEWS)
            known.trials, known.tried = known.trials + 1, belief.reviews
            rate = max(1 - (1 - _RATE * shown) ** max(waited, 1), 1 / known.trials)
            known.regret += rate * (min(best - fit.total, 8.0) - known.regret)
            known.state = known.state + rate * (fit.state - known.state)

    def _decide(self, one: Bernoulli, belief: _TypeBelief, fits: list[_Fit], stamp: int, one_view: bool) -> None:
        """Takes the likeliest of the shapes just fitted, and names its type if that is likely enough.

        Many types cast the same outline in one view, so a review with `one_view` adds nothing to a type's tenure.
        """
        parameters, shapes = self._population.parameters, self._shapes_for(one)
        worth = min(belief.reviews / 2, parameters.type_evidence)
        odds = {
            shape: self._log_prior(one, shape) - worth * known.regret
            for shape, known in belief.alternatives.items()
            if shape in shapes or shape is one.shape
        }

        borne_out = one.subtype and fits[0].total > max(fit.total for fit in fits) - _JUMP_NATS
        change = int(not one_view) if borne_out else -1
        belief.tenure = min(max(belief.tenure + change, 0), _LONGEST_TENURE)
        odds[one.shape] += _TENURE_NATS * belief.tenure

        def merit(fit: _Fit) -> float:
            unproved = 2.0 * (belief.alternatives[fit.shape].trials < 2 and belief.reviews > 1)
            return odds[fit.shape] + _SWITCH_NATS * (fit.shape is one.shape) - unproved

        best = max(fits, key=merit)
        if best.shape.train:
            return split_train(self._population, one, best.shape, best.state, stamp, self.vouch_lightly)
        state = best.state
        if best.shape is one.shape and math.cos(state[HEADING] - one.state[HEADING]) > 0.9:
            state = one.state + max(2 * _RATE / (1 + belief.tenure / 4), 1 / belief.reviews) * (state - one.state)
        belief.tenure *= best.shape is one.shape
        one.reshape(best.shape, state)
        probability = math.exp(odds[best.shape] - float(np.logaddexp.reduce(list(odds.values()))))
        named = probability > (_NAMED / 2 if one.subtype == best.shape.name else _NAMED) and belief.reviews > 1
        one.subtype = best.shape.name if named else ""

    def vouch_lightly(self, one: Bernoulli, stamp: int) -> None:
        """Starts the reviews of an object afresh, from its present type."""
        self._beliefs[one] = _TypeBelief(stamp + nanoseconds(_MOVING_PERIOD_S), reviews=2, tenure=2)
        self._beliefs[one].alternatives[one.shape] = _Alternative(one.state, trials=2)
        one.subtype = one.shape.name

    def _log_prior(self, one: Bernoulli, shape: ShapeModel) -> float:
        """By the site's fleet, or else by how often the library says that a vehicle is seen; and by its couplings."""
        landmarks = shape.model.landmarks
        if not shape.name:
            odds = self._population.parameters.unknown_type
        elif self._fleet:
            odds = -_FLEET_ODDS * any(part.model.name not in self._fleet for part in shape.train or [shape])
        else:
            odds = math.log(shape.model.prior) if shape.kind == Kind.VEHICLE else 0.0
        if leader := one.leader or self._hitch:
            odds += 3.0 * ("eye" in landmarks) + 1.0 * (landmarks == leader.shape.model.landmarks)
        elif "eye" in landmarks and one.speed > 1:
            odds -= 3.0
        if "hitch" in landmarks and any(other.leader is one for other in self._population.objects):
            odds += 3.0
        return odds

    def _touching(self, one: Bernoulli) -> Bernoulli | None:
        """The nearest vehicle that may be a piece of this one."""

        def gap_m(other: Bernoulli) -> float:
            return math.dist(other.centre, one.centre) - float(other.size[0] + one.size[0]) / 2

        others = [o for o in self._population.objects if o.kind == Kind.VEHICLE and o is not one and not o.is_absorbed]
        others = [o for o in others if o.suspect == one.suspect]
        loose = [o for o in others if (o.shape.is_free or one.shape.is_free) and not (o.leader or one.leader)]
        alike = [o for o in loose if math.dist(o.velocity, one.velocity) < 1.5 and gap_m(o) < 1.5]
        return min(alike, key=gap_m, default=None)

    def _try_merge(self, scene: SceneLikelihood, one: Bernoulli, part: Bernoulli) -> None:
        """Replaces two vehicles by one free shape, if that explains as much as both, less the cost of an object."""
        free, apart = self._population.catalogue.free, complex(*(part.centre - one.centre))
        centre, length_m = (one.centre + part.centre) / 2, abs(apart) + float(one.size[0] + part.size[0]) / 2
        box = np.array([*centre, np.angle(apart), length_m, max(one.size[0], part.size[0]), 0, 5.0])
        with scene.without([part]):
            second = float(scene.around(one.kind, box, 2.0).scores(part.shape, part.state[None])[0])
            with scene.without([one]):
                local = scene.around(one.kind, box, 2.0)
        size = np.array([0.85 * length_m, *np.maximum(one.size, part.size)[1:]])
        starts = [free.state(np.array([*centre, heading]), size) for heading in (np.angle(apart), one.state[HEADING])]
        fits = [fit_shape(local, free, start, 3.0, 3) for start in starts]
        state, score, log_prior = max(fits, key=lambda fit: fit[1] + fit[2])
        both = float(local.scores(one.shape, one.state[None])[0]) + second
        parameters, typed = self._population.parameters, not (one.shape.is_free and part.shape.is_free)
        gain = (score - both) * tempering_of(both) + log_prior - parameters.free_shape * typed
        gain -= sum(self._beliefs[o].tenure for o in (one, part) if o in self._beliefs) * _TENURE_NATS / 2
        if gain > parameters.vehicle.birth / 4:
            if (not part.confirmed, part.born) < (not one.confirmed, one.born):
                one.swap_identity(part)
            self._population.merge(part, one)
            scene.erase(part)
            state[HEADING] += math.pi * (math.cos(state[HEADING] - one.state[HEADING]) < 0)
            one.reshape(free, state)
            one.subtype = ""
            belief = self._beliefs[one]
            belief.reviews, belief.tenure, belief.alternatives = 1, 0, {}


def _with_headroom(one: Bernoulli) -> Array:
    box = box_of(one.shape, one.state)
    box[4], box[6] = max(box[4], 0.6 * box[3]), max(box[6], 3.5)
    return box


def _size_distance(shape: ShapeModel, size: Array) -> float:
    """Half the squared distance in deviations. A type with a lift may be taller than it is at rest."""
    logs = np.log(size / shape.model.size)
    logs[2] = min(logs[2], 0.0) if shape.model.joints and shape.kind == Kind.VEHICLE else logs[2]
    return float(((logs / _SIZE_DEVIATIONS) ** 2).sum()) / 2
