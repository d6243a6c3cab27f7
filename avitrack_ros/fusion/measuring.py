"""From the cameras' frames at one instant to one measurement for each object."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion import epipolar, gate
from avitrack_ros.fusion.bodies.fleet import Fleet
from avitrack_ros.fusion.bundling import Bundler
from avitrack_ros.fusion.canvas import LARGE, MOST_LABELS, Canvas, is_large
from avitrack_ros.fusion.evidence import prospects_of
from avitrack_ros.fusion.evidence_kernel import OUTSIDE
from avitrack_ros.fusion.ground_track import GroundTrack
from avitrack_ros.fusion.identity import Affinity
from avitrack_ros.fusion.measurement import Measurement
from avitrack_ros.fusion.occupancy import Occupancy
from avitrack_ros.fusion.settings import KalmanSettings
from avitrack_ros.fusion.sight import Sight, Sighting
from avitrack_ros.plugins.roles import Association
from avitrack_ros.records.category import PERSON
from avitrack_ros.records.observation import Observation
from avitrack_ros.records.stamps import nanoseconds

_STILL_GOOD = nanoseconds(0.15)
"""Cameras are not in step, so a silhouette is crossed with those of other instants up to this old."""


class Measuring:
    def __init__(self, settings: KalmanSettings, association: Association, canvas: Canvas, fleet: Fleet) -> None:
        self._settings, self._canvas, self._fleet = settings, canvas, fleet
        self._bundler, self._occupancy = Bundler(settings, association), Occupancy(settings)
        self._latest: dict[str, Sight] = {}

    def measure(
        self, stamp: int, sights: Sequence[Sight], tracks: Sequence[GroundTrack], rows: Array, affinity: Affinity
    ) -> list[Measurement]:
        """`rows` are the tracks' predictions, for the gate."""
        self._latest |= {sight.camera: sight for sight in sights}
        recent = [s for _, s in sorted(self._latest.items()) if stamp - s.view.stamp <= _STILL_GOOD]
        crossed = [sight for sight in recent if self._canvas.can_show(sight)]
        open_ = {sight: list(sight.nearby) for sight in sights}
        found: list[Measurement] = []
        judged: set[tuple[Sight, int]] = set()
        seen, fleet = [one for sight in crossed for one in sight.observations], self._fleet
        crossing = len(crossed) > 1 and bool(seen)
        fitting = self._settings.bodies and bool(crossed) and (bool(fleet.bodies) or any(map(is_large, seen)))
        if crossing or fitting:
            self._canvas.paint(crossed)
        if fitting:
            fleet.update(sights)
        if crossing:
            found = self._cross(crossed, tracks, rows, open_, judged)
        elif fitting:
            taken = fleet.accounted_for()
            open_ = {s: [i for i in left if Sighting(s, i).key not in taken] for s, left in open_.items()}
        if not any(open_.values()):
            return found
        bundles = self._bundler.bundle(rows, [item for item in open_.items() if item[1]], affinity)
        if self._settings.epipolar and len(sights) > 1:
            bundles = epipolar.lift(bundles)
        if not found and not judged:
            return bundles
        by_track = {measurement.track: measurement for measurement in found if measurement.track is not None}
        for bundle in bundles:
            doubted = all((s.sight, s.index) in judged for s in bundle.sightings)
            if bundle.track in by_track:
                if not doubted:
                    by_track[bundle.track].include(bundle)
            elif not doubted or (bundle.elevation and len(bundle.sightings) > 1):
                found.append(bundle)
        return found

    def _cross(
        self,
        crossed: list[Sight],
        tracks: Sequence[GroundTrack],
        rows: Array,
        open_: dict[Sight, list[int]],
        judged: set[tuple[Sight, int]],
    ) -> list[Measurement]:
        """Takes what the silhouettes explain out of `open_`. What they should have and did not goes into `judged`."""
        s, canvas = self._settings, self._canvas
        found: list[Measurement] = []
        free: list[Array] = [np.ones(len(sight.observations)) for sight in crossed]
        if s.occupancy:
            people = [i for i, track in enumerate(tracks) if track.is_person]
            found, free = self._occupancy.find(canvas, self._fleet.obstacles, rows, people)
        used = {(sighting.sight, sighting.index) for measurement in found for sighting in measurement.sightings}
        left = [
            (sight, index, kinds[index + 1])
            for sight, kinds, shares in zip(crossed, canvas.kinds, free, strict=True)
            for index in open_.get(sight, ())
            if index < MOST_LABELS and shares[index] > 0.5 and (sight, index) not in used
        ]
        open_ |= {sight: [] for sight in crossed if sight in open_}
        places = np.array([(*sight.rows[index, : gate.XX].tolist(), 0, 1.5) for sight, index, _ in left])
        viewers = (prospects_of(places, crossed, self._fleet.obstacles) != OUTSIDE).sum(axis=0) if left else []
        for (sight, index, kind), count in zip(left, viewers, strict=True):
            if kind == LARGE:
                if not s.bodies:
                    open_[sight].append(index)
            elif not s.occupancy or (count < 2 and sight.rows[index, gate.P_PERSON] < 0.3):
                open_[sight].append(index)
            elif s.epipolar and _is_clear_person(sight.observations[index]):
                open_[sight].append(index)
                judged.add((sight, index))
        return found


def _is_clear_person(observation: Observation) -> bool:
    track = observation.track
    return track.confirmed and not (track.merged or track.stationary) and observation.categories[PERSON] > 0.5
