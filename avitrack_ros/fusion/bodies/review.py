"""Which type a body is: Thirde et al. 2007, section 2.3, with all cameras' silhouettes in one score.

Now and then a few types are fitted beside a reference, which for a vehicle is the free shape. How each does against the
reference is averaged over time, the better the view the more. A type that cannot match the free shape is rejected.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.catalogue import Catalogue
from avitrack_ros.fusion.bodies.outline_kernel import HEADING, JOINTS, SCALE
from avitrack_ros.fusion.bodies.shell import Shell, direction
from avitrack_ros.fusion.bodies.spot import Spot
from avitrack_ros.records.hypothesis import BELIEVABLE, SURE, Hypothesis
from avitrack_ros.records.stamps import nanoseconds

_SHARPNESS, _FREEDOM, _UNKNOWN_PRIOR = 60.0, 0.035, 0.3
"""Log-odds for explaining all of an outline; the share that the free shape gains by being free; and its prior."""
_COUPLING_FREEDOM, _TRAIN_FREEDOM = 0.025, 0.05
"""A train is fitted straight and rigid, so it is forgiven a share for each coupling, up to a limit."""
_WORST, _UNTRIED = 0.25, -3.0
_HALF_WEIGHT, _MOST_WEIGHT, _SETTLED_ROUNDS = 3.0, 120.0, 8
_NAMED, _KNOWN, _SETTLED, _STICKS, _STILL_FITS = 0.6, 0.9, 0.97, 0.7, 0.8
_SIZE_FACTORS = np.array([1.35, 1.5, 1.45])
_EAGER, _CALM, _IDLE = nanoseconds(0.4), nanoseconds(1.5), nanoseconds(6.0)
_NEW_VIEW_M, _KNOWN_WAY_M = 1.5, 1.0
_VOTE, _TEXTURED_VOTE, _MOST_VOTES = 1.0, 4.0, 3.0


@dataclass(eq=False)
class _Candidate:
    shell: Shell
    reversed: bool
    """It faces the other way than the body does."""
    shape: Array
    """Its scale and joints so far."""
    total: float = 0.0
    weight: float = 0.0
    tried: int = 0

    def add(self, advantage: float, weight: float, state: Array) -> None:
        kept = min(1.0, _MOST_WEIGHT / max(self.weight + weight, 1.0))
        self.total, self.weight = kept * (self.total + weight * advantage), kept * (self.weight + weight)
        self.shape[:3] += (state[SCALE:JOINTS] - self.shape[:3]) * weight / (self.weight + 1)
        self.shape[3:] = state[JOINTS:]


class Review:
    def __init__(self, body: Body, catalogue: Catalogue) -> None:
        self._body, self._catalogue = body, catalogue
        self._candidates: dict[tuple[object, bool], _Candidate] = {}
        self._votes: dict[str, float] = {}
        self._textured = False
        self._rounds, self._weight, self._place, self._sureness = 0, 0.0, body.centre, 0.0
        self.due = body.born

    def vote(self, hypotheses: Iterable[Hypothesis]) -> None:
        """Takes in one camera's fits. Without textures they only tell types apart, and never outvote the free shape."""
        fits = list(hypotheses)
        for h in fits[:1]:
            rival = max((other.score for other in fits[1:]), default=BELIEVABLE)
            odds = (_TEXTURED_VOTE if h.textured else _VOTE) * max(h.score - rival, 0) / (SURE - BELIEVABLE)
            self._votes[h.subtype] = min(self._votes.get(h.subtype, 0.0) + odds, _MOST_VOTES)
            self._textured |= h.textured

    def resume(self) -> None:
        """Its type was settled before a restart."""
        body, self._weight, self._rounds, self._sureness = self._body, _MOST_WEIGHT, _SETTLED_ROUNDS + 1, 1.0
        trains = (lengths[0] for lengths in self._catalogue.trains if lengths[0].train == (body.shell, body.load))
        shell = next(trains, body.shell)
        known = _Candidate(shell, False, shell.state(np.zeros(3))[SCALE:], weight=_MOST_WEIGHT / 2)
        known.shape[: len(body.state) - SCALE] = body.state[SCALE:]
        self._candidates[shell.train or shell, False] = known

    def is_due(self, stamp: int) -> bool:
        """Nothing more is to be learned of what has been seen well and now stands."""
        body = self._body
        closed = body.filter.standing and self._weight > _MOST_WEIGHT / 2 and self._rounds > _SETTLED_ROUNDS
        return self.due <= stamp and not (closed or body.guide or body.hidden or body.is_at_home)

    def run(self, spot: Spot, stamp: int, pose: Array, size: Array) -> None:
        """`pose` and `size` are of the box around the body and what it tows."""
        body, self._rounds, self.due = self._body, self._rounds + 1, stamp + _CALM
        if not spot.is_seen:
            return
        reference, state, score = self._reference(spot, pose, size)
        if self._has_company(reference.box(state)[1]):
            return
        tally = spot.tally(reference, state)
        moved = math.dist(self._place, body.centre) > _NEW_VIEW_M
        weight = min(tally.views, 4.0) ** 2 * tally.fill**2 * (1.0 if moved or self._rounds < 6 else 0.2)
        self._weight, self._place = self._weight + weight, body.centre if moved else self._place
        fits = {}
        for candidate in self._shortlist(reference.box(state)[1]):
            fits[candidate], found = self._fit(spot, candidate, reference, state)
            candidate.add(max((found - score) / max(tally.own.sum(), 1.0), -_WORST), weight, fits[candidate])
            candidate.tried = self._rounds
        self._decide(fits, state if reference.is_free else None)
        unsure = self._sureness < _SETTLED or self._weight < _MOST_WEIGHT / 3
        period = (
            _IDLE if body.filter.standing and self._rounds > 12 else _EAGER if unsure and self._rounds < 40 else _CALM
        )
        self.due = stamp + period * (1 + body.is_aircraft)

    def _has_company(self, size: Array) -> bool:
        """A known vehicle that still fits has not grown: the free shape has taken in a neighbour or a ghost."""
        body, known = self._body, self._weight >= _MOST_WEIGHT and self._sureness >= _KNOWN
        fits = bool(body.subtype) and body.fill > _STILL_FITS and not (body.tows or body.is_aircraft)
        return known and fits and bool(size[0] > _SIZE_FACTORS[0] * body.size[0])

    def _reference(self, spot: Spot, pose: Array, size: Array) -> tuple[Shell, Array, float]:
        body = self._body
        shell = self._catalogue.aircraft[0] if body.is_aircraft else self._catalogue.free
        start = body.state if body.shell is shell else shell.state(pose, size)
        state = fit_freely(spot, shell, start, shell.state(start))
        return shell, state, float(spot.scores(shell, state)[0])

    def _shortlist(self, size: Array) -> list[_Candidate]:
        """The best so far, and of the others that are about this size, those that have waited longest."""
        body, known = self._body, self._catalogue
        trains = [min(lengths, key=lambda shell: abs(shell.model.size[0] - size[0])) for lengths in known.trains]
        shells = known.aircraft if body.is_aircraft else known.vehicles + trains
        ways = (body.forwards_m < 0,) if abs(body.forwards_m) > _KNOWN_WAY_M else (False, True)
        ways = (False,) if body.is_aircraft else ways
        allowed = []
        for shell in shells:
            current = shell.train == (body.shell, body.load) or (shell is body.shell and not body.load)
            if body.is_aircraft or current or _may_be(shell, size):
                for way in ways:
                    blank = _Candidate(shell, way, shell.state(np.zeros(3))[SCALE:])
                    allowed.append(candidate := self._candidates.setdefault((shell.train or shell, way), blank))
                    if candidate.shell is not shell:
                        candidate.shell, candidate.shape = shell, blank.shape
        best = sorted((c for c in allowed if c.weight), key=self._odds, reverse=True)[: 2 if body.is_aircraft else 3]
        waiting = sorted((c for c in allowed if c not in best), key=lambda c: c.tried + 3 * (c.shell.model.prior < 0.9))
        return best + waiting[: 1 if body.is_aircraft else 6 - len(best)]

    def _fit(self, spot: Spot, candidate: _Candidate, reference: Shell, found: Array) -> tuple[Array, float]:
        shell, body = candidate.shell, self._body
        if shell is reference:
            return found, float(spot.scores(shell, found)[0])
        start = np.concatenate([found[:SCALE], candidate.shape])
        start[HEADING] += math.pi * candidate.reversed
        (centre, size), (own_centre, own_size) = reference.box(found), shell.box(start)
        start[:2] += centre - own_centre
        slack = direction(start) * (size[0] - own_size[0]) / 2
        starts = np.array([start] * 3)
        starts[1:, :2] += [(slack.real, slack.imag), (-slack.real, -slack.imag)]
        if shell is body.shell and not candidate.reversed:
            starts = np.vstack([starts, body.state])
        state = fit_freely(spot, shell, starts[spot.scores(shell, starts).argmax()], shell.state(start))
        stretch = float((((state[SCALE:JOINTS] - 1) / shell.spread[:3]) ** 2).sum())
        return state, float(spot.scores(shell, state)[0]) * (1 - 0.5 * stretch / _SHARPNESS / 2)

    def _odds(self, candidate: _Candidate) -> float:
        model = candidate.shell.model
        advantage = candidate.total / max(candidate.weight, 1e-9) + _FREEDOM * (not self._body.is_aircraft)
        advantage += min(_COUPLING_FREEDOM * candidate.shell.trailers, _TRAIN_FREEDOM)
        trust = candidate.weight / (candidate.weight + _HALF_WEIGHT)
        way = min(max(self._body.forwards_m * (-1 if candidate.reversed else 1), -6.0), 0.0)
        return (
            _SHARPNESS * advantage * trust
            + _UNTRIED * (1 - trust)
            + math.log(model.prior)
            + self._votes.get(model.name, 0.0)
            + way
        )

    def _decide(self, fits: dict[_Candidate, Array], free: Array | None) -> None:
        body = self._body
        odds = {
            c: self._odds(c) + _STICKS * (_parts(c.shell) == (body.shell, body.load) and not c.reversed) for c in fits
        }
        best = max(odds, key=odds.__getitem__, default=None)
        unknown = -math.inf if free is None else math.log(_UNKNOWN_PRIOR)
        if best and not self._textured:
            unknown += self._votes.get(best.shell.model.name, 0.0)
        if best is None or odds[best] < unknown:
            if free is not None:
                free[HEADING] += math.pi * (body.forwards_m < -_KNOWN_WAY_M)
                free[JOINTS:] = free[JOINTS:][:: -1 if body.forwards_m < -_KNOWN_WAY_M else 1]
                self._adopt(self._catalogue.free, free)
                body.subtype, body.load = "", None
                self._sureness = 1 - (math.exp(odds[best] - unknown) if best else 0.0)
            return
        shares = {c: math.exp(value - odds[best]) for c, value in odds.items()}
        same = sum(share for c, share in shares.items() if c.shell.model.name == best.shell.model.name)
        self._sureness = same / (sum(shares.values()) + math.exp(unknown - odds[best]))
        if best.shell.train and self._sureness < _NAMED:
            return
        state, (shell, body.load) = fits[best], _parts(best.shell)
        state[SCALE:JOINTS] = best.shape[:3]
        self._adopt(shell, state[: JOINTS + len(shell.model.joints)].copy())
        body.subtype = shell.model.name if self._sureness >= _NAMED or body.subtype == shell.model.name else ""

    def _adopt(self, shell: Shell, state: Array) -> None:
        body = self._body
        if math.cos(state[HEADING] - body.state[HEADING]) < 0:
            for candidate in self._candidates.values():
                candidate.reversed = not candidate.reversed
            self._candidates = {(c.shell.train or c.shell, c.reversed): c for c in self._candidates.values()}
        elif shell is body.shell and not shell.is_free and math.dist(shell.box(state)[0], body.centre) < 0.5:
            state[:SCALE] = body.state[:SCALE]  # tracking knows the pose better than one fit does
        body.become(shell, state)


def _parts(shell: Shell) -> tuple[Shell, Shell | None]:
    return shell.train or (shell, None)


def _may_be(shell: Shell, size: Array) -> bool:
    tallest = shell.model.bounds(np.ones(len(shell.model.joints)))[1, 2]
    least, most = shell.model.size, np.array([*shell.model.size[:2], tallest])
    return bool((size * _SIZE_FACTORS > least).all() and (size / _SIZE_FACTORS < most).all())


def fit_freely(spot: Spot, shell: Shell, start: Array, usual: Array) -> Array:
    length = shell.box(start)[1][0]
    usual[:SCALE] = start[:SCALE]
    deviations = np.array([1 + 0.1 * length, 0.7 + 0.05 * length, 0.2, *shell.spread])
    return spot.fit(shell, start, shell.moves(start, 0.35 + 0.02 * length, reshape=True), usual, deviations, 2)[0]
