"""Decides which person is which, once all have been placed: global nearest neighbour on motion and appearance."""

import math
from dataclasses import replace

import numpy as np
import scipy

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.identity import colour_odds
from avitrack_ros.fusion.multi_bernoulli import motion_kernel as motion
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.parameters import Parameters
from avitrack_ros.fusion.multi_bernoulli.placement import Placement, clear_colours

_FARTHEST_M = 3.5
_IMPOSSIBLE = -1e6


def assign_labels(
    people: dict[Bernoulli, Placement], new: list[Placement], shifts: dict[Bernoulli, Array], parameters: Parameters
) -> tuple[dict[Bernoulli, Placement], list[Placement]]:
    """Gives the placements of known and of new people out afresh. Returns each known person's, and those left over.

    `shifts` lead from each person's place now to their place when the evidence was taken.
    """
    found = [placement for placement in (*people.values(), *new) if placement.measured is not None]
    if not (people and found):
        return people, new
    known, places = list(people), np.array([placement.state[:2] for placement in found])
    predicted = np.array([one.state[:2] + shifts[one] for one in known])
    near = np.linalg.norm(places[:, None] - predicted, axis=2) < _FARTHEST_M
    contested = (near.sum(axis=1)[:, None] > 1) | (near.sum(axis=0) > 1)
    gains = np.full((len(found), len(known) + len(found)), _IMPOSSIBLE)
    for row, placement in enumerate(found):
        gains[row, len(known) + row] = _softplus(placement.score + parameters.person.birth - parameters.relabelling)
    unplaced = [own if own.measured is None else _missed(own) for own in people.values()]
    for row, column in np.argwhere(near).tolist():
        one, placement = known[column], found[row]
        odds = one.log_odds + placement.score + _affinity(one, placement, shifts[one], contested[row, column])
        gains[row, column] = odds - _softplus(one.log_odds + min(unplaced[column].evidence, 0.0))
    assigned, left = dict(zip(known, unplaced, strict=True)), []
    for row, column in zip(*scipy.optimize.linear_sum_assignment(gains, maximize=True), strict=True):
        if column < len(known):
            assigned[known[column]] = found[row]
        else:
            left.append(found[row])
    return assigned, left


def _softplus(odds: float) -> float:
    return max(odds, 0.0) + math.log1p(math.exp(-abs(odds)))


def _missed(placement: Placement) -> Placement:
    return replace(placement, measured=None, evidence=placement.if_elsewhere, sightings=[], detections={})


def _affinity(one: Bernoulli, placement: Placement, shift: Array, contested: bool) -> float:
    """The log-likelihood of a placement if it is this person's."""
    assert placement.measured is not None
    odds = motion.log_predictive(one.modes, placement.measured, shift)
    seen = [(s.camera, s.observation.track, s.share) for s in placement.sightings if s.observation]
    kept = sum(min(2 * share, 1) * t.confidence for camera, t, share in seen if one.sources.get(camera) == t.id)
    odds += one.parameters.continuity * kept
    if contested and odds > -12:
        odds += one.parameters.appearance * colour_odds(one.appearance.differences(clear_colours(placement)))
    return odds
