"""Gives each camera's observations to tracks, and fuses them: Thirde et al. 2007, section 2.5, steps 1 to 3 and 5.

The paper gates every camera against the prediction alone. We gate against the prediction sharpened by what the other
cameras saw, and go round the cameras more than once, which sorts out people who stand closer than a step's doubt.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from avitrack_ros.arrays import Array
from avitrack_ros.fusion import gate
from avitrack_ros.fusion.combination import INFORMATION, estimates, inform
from avitrack_ros.fusion.identity import Affinity
from avitrack_ros.fusion.measurement import Measurement
from avitrack_ros.fusion.settings import KalmanSettings
from avitrack_ros.fusion.sight import Sight, Sighting
from avitrack_ros.plugins.roles import Association

_LEAST_SHARE = 0.05
_DOUBLE_M = 0.8


class Bundler:
    def __init__(self, settings: KalmanSettings, association: Association) -> None:
        self._settings, self._association = settings, association
        self._accumulate = settings.combination == "accumulation"

    def bundle(self, tracks: Array, open_: Sequence[tuple[Sight, list[int]]], affinity: Affinity) -> list[Measurement]:
        """`tracks` are gate rows; `open_` gives each camera's observations that are still to be explained."""
        known, count = tracks, len(tracks)
        told = np.zeros(
            (len(open_), count + sum(len(indices) for _, indices in open_) * self._settings.rounds, INFORMATION)
        )
        shares: dict[int, tuple[Array, Array]] = {}  # for each camera: the rows near it, and their weights
        for _ in range(self._settings.rounds if len(open_) > 1 else 1):
            for camera, (sight, indices) in enumerate(open_):
                seen, eye = sight.rows[indices], sight.model.centre
                rows = gate.within_reach(known, seen, eye, self._settings.gate)
                priors, told[camera] = rows[rows < count], 0
                expected = estimates(known[rows], len(priors), told[:, rows].sum(axis=0), self._accumulate)
                near, unlike, likelihood = gate.compare(expected, seen, eye)
                likelihood[: len(priors)] += affinity.of_observations(sight, indices)[priors]
                unlike *= self._settings.extended_gate
                weights = gate.weigh(near, unlike, likelihood, self._settings.gate, self._association)
                weights[weights < _LEAST_SHARE] = 0
                if (unclaimed := weights.sum(axis=0) < 0.5).any():
                    rows = np.concatenate([rows, len(known) + np.arange(unclaimed.sum())])
                    known = np.vstack([known, seen[unclaimed]])
                    weights = np.vstack([weights, np.eye(len(seen))[unclaimed]])
                confidences = np.array([sight.observations[i].track.confidence for i in indices])
                told[camera, rows] = inform(known[rows], seen, confidences, weights, eye, self._accumulate)
                shares[camera] = rows, weights
        sightings: list[list[Sighting]] = [[] for _ in known]
        for camera, (sight, indices) in enumerate(open_):
            rows, weights = shares[camera]
            for near_row, column in np.argwhere(weights).tolist():
                if told[camera, rows[near_row], -1]:
                    sightings[rows[near_row]].append(Sighting(sight, indices[column], float(weights[near_row, column])))
        fused = estimates(known, 0, told[:, : len(known)].sum(axis=0), self._accumulate).tolist()
        return _without_doubles(
            [
                Measurement(
                    np.array(row[:2]),
                    np.array([[row[gate.XX], row[gate.XY]], [row[gate.XY], row[gate.YY]]]),
                    seen_by,
                    i if i < count else None,
                    row[gate.ELEVATION],
                )
                for i, (row, seen_by) in enumerate(zip(fused, sightings, strict=True))
                if seen_by
            ]
        )


def _without_doubles(bundles: list[Measurement]) -> list[Measurement]:
    """Two bundles at one place that share no camera are one object, about which the cameras disagree."""
    if len({s.sight.camera for bundle in bundles for s in bundle.sightings}) < 2:
        return bundles
    for first, second in sorted(scipy.spatial.KDTree([b.position for b in bundles]).query_pairs(_DOUBLE_M)):
        a, b = bundles[first], bundles[second]
        if a.sightings and b.sightings and not set(a.viewers) & set(b.viewers):
            a, b = (a, b) if len(a.sightings) >= len(b.sightings) else (b, a)
            a.include(b)
            a.track = b.track if a.track is None else a.track
            b.sightings = []
    return [bundle for bundle in bundles if bundle.sightings]
