"""Decides whether each person is upright, crouches or lies.

One frame seldom tells, least of all in one view, where someone low and near looks like someone upright and far. So
the postures are compared over a second or two, and a low one must be where the person last stood.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.likelihood import LocalLikelihood, SceneLikelihood
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.population import Population
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, JOINTS, SCALE
from avitrack_ros.fusion.multi_bernoulli.search_kernel import Prior
from avitrack_ros.fusion.multi_bernoulli.shape_models import CROUCHED_SCALES, Posture, ShapeModel
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M
from avitrack_ros.records.stamps import seconds

_PERIOD_S, _LYING_PERIOD_S = 0.25, 0.55
_MEMORY_S = 1.0
"""The time constant of a posture's running misfit."""
_WORST_NATS = 3.0
"""No one review counts for more against a posture."""
_EMPTY = 0.9
"""The cost of background in an outline, as a share of the gain. At the usual cost the largest outline would win."""
_FILLED, _SHOWN = 0.25, 0.4
"""An outline fits if less than the first share of it is background, and a view has the second as its own."""
_WORSE, _EMPTIEST, _WALKING_M_S = 0.1, 0.5, 0.6
"""Where a walker's silhouettes are always thin, their outline may be this much emptier than usual, up to the second."""
_LATELY_S = 3.0
"""Only someone whose upright outline fitted this lately can go down. Otherwise part of them may just not show."""
_STEP_M, _STUMBLE_M = 0.35, 0.7
"""Deviations from where someone last stood: of where they crouch, and of their feet when they lie."""
_FARTHEST_FALL_M = 3.0
_REACH_M, _GRID_M = 2.2, 0.18
_HEADINGS, _HEADINGS_FITTED = 12, 3
_LYING_DEVIATIONS = (0.24, 0.6)
"""Of a lying body's length and width, as shares."""
_UPRIGHT_LIMITS, _CROUCHED_LIMITS = ((0.8, 0.88), (1.9, 1.1)), ((0.8, 0.35), (1.9, 0.72))
"""The least and the most width and height, as scales. A crouch is anything from a bundle on the ground to a stoop."""
_BESIDE_M, _YOUNG_S = 1.5, 5.0
_SWITCH_NATS = 0.7
_MOST_WAITING_NATS = 2.0
"""Time alone never makes lying likelier than crouching by more than this."""
_ALIKE_NATS = 0.6
"""Someone who seems to crouch may as well lie, if that fits worse by less than this."""
_DOWN_MODES, _RISEN_MODES = (0.02, 0.98, 0.0), (0.5, 0.5, 0.0)


@dataclass(eq=False)
class _Belief:
    """What the reviews of one person have found."""

    stood_at: Array
    stood: int
    """Where and when upright was last the best posture."""
    reviewed: int
    fitted_upright: int | None = None
    """When the upright outline last fitted well."""
    usual_empty: float = _FILLED - _WORSE
    """The share of the upright outline that has been background while they walked."""
    regrets: Array = field(default_factory=lambda: np.array([0.0, 0.5, 0.5]))
    """For each posture, the nats by which it has lately fitted worse than the best."""
    companions: set[Bernoulli] = field(default_factory=set)
    """Those who were beside it as it went down, or have since begun there."""

    @property
    def most_empty(self) -> float:
        return min(max(self.usual_empty + _WORSE, _FILLED), _EMPTIEST)


@dataclass(frozen=True, eq=False)
class _Fit:
    shape: ShapeModel
    state: Array
    total: float
    """The score, with the prior of its place and size."""


class Postures:
    """Reviews those whom the upright outline does not fit, and gives each the shape of their likeliest posture."""

    def __init__(self, population: Population) -> None:
        self._population = population
        self._beliefs: dict[Bernoulli, _Belief] = {}
        self._stamp = -(2**62)

    def review(self, scene: SceneLikelihood) -> None:
        stamp = scene.measurements.stamp
        people = [one for one in self._population.objects if one.kind == Kind.PERSON]
        self._beliefs = {one: self._beliefs.get(one) or _Belief(one.state[:2].copy(), stamp, stamp) for one in people}
        for one, belief in self._beliefs.items():
            _learn_usual_fit(one, belief, stamp - self._stamp)
            period_s = _LYING_PERIOD_S if one.posture == Posture.LYING else _PERIOD_S
            if one.posture == Posture.UPRIGHT and not _may_be_down(one, belief, stamp):
                _note_upright(one, belief, stamp)
            elif seconds(stamp - belief.reviewed) >= period_s and one in self._population.objects:
                self._review(scene, one, belief, people)
        self._stamp = stamp

    def is_surely_a_person(self, one: Bernoulli) -> bool:
        """Whether it came by itself or lies, where it last stood. What is carried or rolls along does not."""
        if (belief := self._beliefs.get(one)) is None or math.dist(one.centre, belief.stood_at) > _FARTHEST_FALL_M:
            return False
        return one.posture == Posture.LYING or _came_by_itself(one, belief)

    def _review(self, scene: SceneLikelihood, one: Bernoulli, belief: _Belief, people: Sequence[Bernoulli]) -> None:
        stamp = scene.measurements.stamp
        place = belief.stood_at if one.posture == Posture.UPRIGHT else one.state[:2]
        near = [other for other in people if other is not one and math.dist(other.state[:2], place) < _REACH_M]
        pieces = [other for other in near if _may_be_a_piece(other, one, stamp)]
        with scene.without([one, *pieces]):
            box = np.array([*place, 0.0, 0.5, 0.5, 0.0, PERSON_HEIGHT_M])
            gains = scene.parameters.person.gains._replace(other_class=1.0, empty=_EMPTY)
            local = scene.around(Kind.PERSON, box, _REACH_M, one, gains)
        rate, belief.reviewed = -math.expm1(-min(seconds(stamp - belief.reviewed), _MEMORY_S) / _MEMORY_S), stamp
        if local.is_blind:
            return
        fits = [fit(local, one, belief) for fit in (self._fit_upright, self._fit_crouched, self._fit_lying)]
        totals = np.array([fit.total for fit in fits])
        if totals.max() <= 0:  # hidden, or gone
            return
        belief.regrets += rate * (np.minimum(totals.max() - totals, _WORST_NATS) - belief.regrets)
        if seconds(stamp - belief.stood) < _LATELY_S:
            belief.companions |= {other for other in near if math.dist(other.centre, place) < _BESIDE_M}
        belief.companions |= {other for other in near if seconds(stamp - other.born) < _MEMORY_S}
        odds = self._log_odds(belief, seconds(stamp - belief.stood) * _came_by_itself(one, belief))
        posture = Posture(int((odds + _SWITCH_NATS * np.eye(3)[one.posture]).argmax()))
        if posture != one.posture or posture != Posture.UPRIGHT:
            self._adopt(scene, one, posture, fits[posture], pieces)
        possible = belief.regrets[Posture.LYING] < _ALIKE_NATS
        one.if_lying = fits[Posture.LYING].state if possible and posture == Posture.CROUCHED else None
        if posture == Posture.UPRIGHT and totals.argmax() == Posture.UPRIGHT:
            belief.stood_at, belief.stood, belief.companions = one.state[:2].copy(), stamp, set()

    def _log_odds(self, belief: _Belief, down_s: float) -> Array:
        """People soon rise from a crouch, so the longer that someone is down, the likelier it is that they lie."""
        p = self._population.parameters
        lying = max(p.lying - down_s / p.crouches_for_s, p.crouching - _MOST_WAITING_NATS)
        return np.asarray(-p.posture_evidence * belief.regrets - (0.0, p.crouching, lying))

    def _fit_upright(self, local: LocalLikelihood, one: Bernoulli, belief: _Belief) -> _Fit:
        shape = self._population.catalogue.person
        start = shape.state(one.state)
        prior = _prior(shape, start, start[:2], _STUMBLE_M)
        if one.posture != Posture.UPRIGHT:
            start = local.search(shape, start, prior, 2 * _GRID_M)[0]
        state, score = _fit_outline(local, shape, start, prior, _UPRIGHT_LIMITS)
        return _Fit(shape, shape.state(state), score)

    def _fit_crouched(self, local: LocalLikelihood, one: Bernoulli, belief: _Belief) -> _Fit:
        shape = self._population.catalogue.person
        start = shape.state(one.state)
        start[SCALE:JOINTS] = CROUCHED_SCALES
        start[:2] = start[:2] if one.posture == Posture.CROUCHED else belief.stood_at
        prior = _prior(shape, start, start[:2], _STEP_M)
        state, score = _fit_outline(local, shape, start, prior, _CROUCHED_LIMITS)
        return _Fit(shape, state, score - (math.dist(state[:2], start[:2]) / _STEP_M) ** 2 / 2)

    def _fit_lying(self, local: LocalLikelihood, one: Bernoulli, belief: _Belief) -> _Fit:
        """A fall may go any way. The heading is from the feet to the head."""
        shape = self._population.catalogue.lying
        if one.posture == Posture.LYING:
            starts = one.state[None]
        else:
            turns = np.arange(_HEADINGS) * math.tau / _HEADINGS
            poses = [(*(belief.stood_at + m * _along(turn)), turn) for turn in turns for m in (0.3, 0.9, 1.5)]
            starts = np.array([shape.state(np.array(pose)) for pose in poses])
            starts = starts[np.argsort(-local.scores(shape, starts), kind="stable")[:_HEADINGS_FITTED]]
        moves = np.zeros((5, starts.shape[1]))
        moves[range(5), [0, 1, HEADING, SCALE, SCALE + 1]] = _GRID_M, _GRID_M, 0.25, 0.1, 0.2
        fits = []
        for start in starts:
            prior = _prior(shape, shape.state(start), start[:2], _STUMBLE_M)
            prior.deviations[SCALE : SCALE + 2] = _LYING_DEVIATIONS
            state, score = local.climb(shape, start, prior, moves, 2)
            beyond_m = max(math.dist(state[:2], belief.stood_at) - PERSON_HEIGHT_M / 2, 0.0)
            score -= (beyond_m / _STUMBLE_M) ** 2 / 2 * (one.posture != Posture.LYING)
            score -= float(np.square((state[SCALE : SCALE + 2] - 1) / _LYING_DEVIATIONS).sum()) / 2
            fits.append(_Fit(shape, state, score))
        return max(fits, key=lambda fit: fit.total)

    def _adopt(
        self, scene: SceneLikelihood, one: Bernoulli, posture: Posture, fit: _Fit, pieces: Sequence[Bernoulli]
    ) -> None:
        """Takes a posture's shape and place, and ends the tracks that began on what the old outline left over."""
        changed, one.posture = posture != one.posture, posture
        state = fit.state if changed else np.concatenate([one.state[:2], (one.state[2:] + fit.state[2:]) / 2])
        one.reshape(fit.shape, state)
        if changed:
            one.put(state[:2], np.zeros(2), _STEP_M, _RISEN_MODES if posture == Posture.UPRIGHT else _DOWN_MODES)
            for piece in pieces:
                if piece in self._population.objects and math.dist(piece.centre, state[:2]) < one.size[0] / 2 + _STEP_M:
                    self._population.merge(piece, one)
                    scene.erase(piece)
        scene.draw(one)


def _fit_outline(
    local: LocalLikelihood, shape: ShapeModel, start: Array, prior: Prior, limits: Sequence[Sequence[float]]
) -> tuple[Array, float]:
    """Fits the place of a flat outline, and its width and height within `limits`."""
    prior.limits[:, SCALE + 1 : JOINTS] = limits
    moves = np.zeros((4, len(start)))
    moves[range(4), [0, 1, SCALE + 1, SCALE + 2]] = _GRID_M, _GRID_M, 0.2, 0.1
    return local.climb(shape, start, prior, moves, 2)


def _came_by_itself(one: Bernoulli, belief: _Belief) -> bool:
    """Whether it walked here upright, and nobody has since walked away who could have left it behind."""
    left = any(other.has_travelled and math.dist(other.centre, one.centre) > _REACH_M for other in belief.companions)
    return belief.fitted_upright is not None and one.has_travelled and not left


def _fits(one: Bernoulli, most_empty: float = _FILLED) -> bool:
    """Whether the upright outline has just been borne out."""
    seen, upright = one.latest, one.posture == Posture.UPRIGHT and one.state[SCALE + 2] >= 1
    return seen is not None and upright and seen.empty_share < most_empty and seen.own_share > _SHOWN


def _may_be_down(one: Bernoulli, belief: _Belief, stamp: int) -> bool:
    if not one.confirmed or one.state[JOINTS] > 2 * _STEP_M or belief.fitted_upright is None or one.latest is None:
        return False
    poor = one.latest.empty_share >= belief.most_empty or one.state[SCALE + 2] < 1
    return (
        bool(poor or int(belief.regrets.argmin()) != Posture.UPRIGHT)
        and seconds(belief.stood - belief.fitted_upright) < _LATELY_S
    )


def _learn_usual_fit(one: Bernoulli, belief: _Belief, elapsed: int) -> None:
    if one.latest and one.speed > _WALKING_M_S and _fits(one, _EMPTIEST):
        rate = -math.expm1(-min(seconds(elapsed), _MEMORY_S) / (2 * _MEMORY_S))
        belief.usual_empty += rate * (one.latest.empty_share - belief.usual_empty)


def _note_upright(one: Bernoulli, belief: _Belief, stamp: int) -> None:
    belief.stood_at, belief.stood, belief.reviewed = one.state[:2].copy(), stamp, stamp
    belief.regrets[:], belief.companions = (0.0, 0.5, 0.5), set()
    if _fits(one, belief.most_empty):
        belief.fitted_upright = stamp


def _may_be_a_piece(other: Bernoulli, one: Bernoulli, stamp: int) -> bool:
    """Whether a new track may be a part of someone's body, and not a neighbour."""
    both_fit = _fits(other) and one.posture != Posture.UPRIGHT and one.latest and one.latest.empty_share < _FILLED
    young = not other.confirmed or seconds(stamp - other.born) < _YOUNG_S
    return young and other.born > one.born and not other.has_travelled and not both_fit


def _prior(shape: ShapeModel, mean: Array, place: Array, deviation_m: float) -> Prior:
    places = np.array([[1.0, *place, deviation_m**2, 0.0, deviation_m**2]])
    return Prior(places, mean, np.ones(len(mean)), shape.limits.copy())


def _along(heading: float) -> Array:
    return np.array([math.cos(heading), math.sin(heading)])
