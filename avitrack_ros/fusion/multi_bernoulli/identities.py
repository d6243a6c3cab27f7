"""Keeps one label on one object: a new object that is a lost one gets its label back, and splits are announced."""

import math

import numpy as np

from avitrack_ros.fusion.identity import colour_odds
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.hidden_traffic import LaneTraffic
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.population import Population
from avitrack_ros.fusion.multi_bernoulli.towing import Vouch
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.records.track import Correction, CorrectionKind

_YOUNG_S = 3.0
"""A new object may turn out to be a known one for this long."""
_HANDOVER = nanoseconds(0.3)
"""For which both may have been seen."""
_NEAR_M, _WANDER_M_S, _WANDER_S = 0.9, 0.7, 6.0
"""How far from where it was lost an object is expected: at once, more for each second, and for how many."""
_LEFT_M = 2.0
"""What has gone this far out of the area has left, and is a new visit if it comes back."""
_CARRIED_NATS = 5.0
_TOUCHING_M = 0.3
_MOST_LOST = 200


class Identities:
    """Prunes the objects that are false, and remembers those that were lost."""

    def __init__(self, population: Population, traffic: LaneTraffic, memory_s: float, vouch: Vouch) -> None:
        self._vouch = vouch
        self._population, self._traffic, self.memory_s = population, traffic, memory_s
        self._lost: list[Bernoulli] = []
        self._announced: set[Bernoulli] = set()

    def review(self, stamp: int) -> None:
        objects = self._population.objects
        for one in [one for one in objects if one.kind != Kind.BRIDGE]:
            self._prune(one, stamp)
        self._lost = [one for one in self._lost[-_MOST_LOST:] if seconds(stamp - one.seen) <= self.memory_s]
        for one in [one for one in objects if one.confirmed and one.seen == stamp and one.kind != Kind.BRIDGE]:
            if seconds(stamp - one.born) <= _YOUNG_S and one in objects and not self._recognise(one, stamp):
                self._announce_split(one)
        self._announced.intersection_update(objects)

    def _prune(self, one: Bernoulli, stamp: int) -> None:
        """What has become too vague to place is no longer looked for, but may be known again."""
        population = self._population
        depth_m = population.depth_in_area(one.centre)
        vague = one.is_hidden and one.probability_within(3.0 + float(one.size[0]) / 2) < 0.3
        overdue = one.is_hidden and self._traffic.has_given_up(one)
        if one.log_odds < population.parameters.pruned or overdue or (vague and one not in self._traffic):
            population.remove(one)
            if one.confirmed and depth_m >= 0:
                self._lost.append(one)
                self._traffic.lose(one)
        elif one.entered and depth_m < -_LEFT_M - one.size[0] / 2:
            one.label, one.entered = next(population.labels), False
        else:
            one.entered |= depth_m > 0

    def _recognise(self, new: Bernoulli, stamp: int) -> bool:
        objects = self._population.objects
        unseen = [*self._lost, *(one for one in objects if one.confirmed and one.is_hidden)]
        odds = {
            one: _odds_of_return(one, new) for one in unseen if one.born < new.born and one.seen < new.born + _HANDOVER
        }
        for one, cost in self._traffic.returns(new).items():
            odds[one] = max(odds.get(one, -math.inf), 5.0 - cost + min(_colour_odds(one, new) / 2, 0.0))
        for one in odds:
            odds[one] += _CARRIED_NATS * _is_carried_over(one, new)
        known = max(odds, key=odds.__getitem__, default=None)
        if known is None or odds[known] <= 0:
            return False
        self._population.corrections.append(Correction(CorrectionKind.RELABEL, new.born, (new.label,), (known.label,)))
        new.label, new.born, new.appearance, new.entered = known.label, known.born, known.appearance, known.entered
        new.travelled_m, new.suspect = known.travelled_m, known.suspect
        if known in self._traffic:
            self._traffic.resume(known, new)
            if known.subtype and new.shape is known.shape:
                self._vouch(new, stamp)
        self._traffic.reveal(known, new.centre)
        if known in objects:
            self._population.remove(known)
        elif known in self._lost:
            self._lost.remove(known)
        return True

    def _announce_split(self, new: Bernoulli) -> None:
        """A new object that is confirmed against an older one of its kind has come out of it."""
        if new in self._announced:
            return
        self._announced.add(new)
        older = [o for o in self._population.objects if o.kind == new.kind and o.confirmed and o.born < new.born]
        gaps = {
            o: math.dist(o.centre, new.centre) - float(o.size[0] + new.size[0]) / 2 for o in older if not o.is_hidden
        }
        parent = min(gaps, key=gaps.__getitem__, default=None)
        if parent and gaps[parent] < _TOUCHING_M:
            labels = parent.label, new.label
            self._population.corrections.append(Correction(CorrectionKind.SPLIT, parent.born, labels[:1], labels))


def _is_carried_over(lost: Bernoulli, new: Bernoulli) -> bool:
    """Whether a tracker that follows models through occlusions shows both under one id."""
    seen = (
        (one.camera, one.observation.track) for one in (new.latest.sightings if new.latest else ()) if one.observation
    )
    return any(track.fit and lost.sources.get(camera) == track.id for camera, track in seen)


def _colour_odds(lost: Bernoulli, new: Bernoulli) -> float:
    return colour_odds(lost.appearance.differences(new.appearance.colours))


def _odds_of_return(lost: Bernoulli, new: Bernoulli) -> float:
    if lost.kind != new.kind:
        return -math.inf
    gone_s = min(max(seconds(new.born - lost.seen), 0.0), _WANDER_S)
    reach_m = _NEAR_M + _WANDER_M_S * gone_s + float(max(lost.size[0], new.size[0])) / 2 * (new.kind != Kind.PERSON)
    nearness = 1.5 - 0.4 * gone_s - (math.dist(lost.centre, new.centre) / reach_m) ** 2
    if new.kind == Kind.PERSON:
        return nearness + _colour_odds(lost, new)
    unlike = float(np.abs(np.log(lost.size / new.size)).mean())
    return nearness + 2.5 - 2 * unlike + _colour_odds(lost, new) / 4
