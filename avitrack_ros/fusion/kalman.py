"""The fusion of Thirde et al. 2007, section 2.5, and of the report's section 5, with silhouettes crossed first.

One step: predict; measure; give measurements to tracks; update; weigh the evidence; start and end tracks; keep
identities coherent. Silhouettes are measured by `bodies` and, where several cameras give them, by `occupancy`;
everything else by the paper's association (`bundling`, `epipolar`).
"""

from collections.abc import Sequence

import numpy as np
import scipy

from avitrack_ros.arrays import Array
from avitrack_ros.fusion import evidence, gate
from avitrack_ros.fusion.bodies import parked
from avitrack_ros.fusion.bodies.fleet import Fleet
from avitrack_ros.fusion.camera_errors import CameraErrors
from avitrack_ros.fusion.canvas import Canvas
from avitrack_ros.fusion.coherency import Coherency
from avitrack_ros.fusion.evidence_kernel import BLOCKED, TAKEN, VISIBLE
from avitrack_ros.fusion.ground_track import GroundTrack
from avitrack_ros.fusion.identity import Affinity
from avitrack_ros.fusion.measurement import Measurement
from avitrack_ros.fusion.measuring import Measuring
from avitrack_ros.fusion.riders import Riders
from avitrack_ros.fusion.settings import KalmanSettings
from avitrack_ros.fusion.sight import Sight
from avitrack_ros.fusion.wardrobe import clear_colours
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.plugins.context import SiteContext
from avitrack_ros.records.observation import Instant, Observations
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.standing import Standing
from avitrack_ros.records.track import Tracks
from avitrack_ros.records.view import CameraState

_AS_THEY_ARE = np.array([0.0, 0.0, np.inf])
_AREA_MARGIN_M = 0.5
_LEFT_M, _BEYOND_M = 2.5, 6.0
_INDEPENDENT_S = 0.3  # frames closer than this repeat each other's evidence
_LOWEST_SCORE, _HIGHEST_SCORE = -2.0, 7.0
_UNMATCHED = 10.0
_VAGUE_M = 0.5
_DOUBTED = -2.0
_AT_ONCE = 1.2
_TENTATIVE_S = 0.6


class KalmanFusion:
    """Fuses all cameras' observations into tracks, each with a Kalman filter."""

    Settings = KalmanSettings

    def __init__(self, settings: KalmanSettings, context: SiteContext) -> None:
        self._settings, self._ids, self._area = settings, context.ids, context.layout.area
        canvas = Canvas()
        self._fleet = Fleet(settings, context, canvas)
        self._measuring = Measuring(settings, context.build("association"), canvas, self._fleet)
        self._coherency, self._errors = Coherency(settings), CameraErrors()
        corners = np.array(self._area or [(-np.inf, -np.inf), (np.inf, np.inf)])
        (west, south), (east, north) = corners.min(axis=0) - _BEYOND_M, corners.max(axis=0) + _BEYOND_M
        self._bounds = west, east, south, north
        self._tracks: list[GroundTrack] = []
        self._riders = Riders()
        self._cameras: set[str] = set()
        self._stamp: int | None = None

    def update(self, instant: Instant) -> Tracks:
        stamp, s = instant.stamp, self._settings
        elapsed_s = _INDEPENDENT_S if self._stamp is None else seconds(stamp - self._stamp)
        sights = [sight for camera in instant.cameras if (sight := self._sight(camera))]
        self._cameras.update(sight.camera for sight in sights)
        for track in self._tracks:
            kind = "any" if not s.motion_models else "person" if track.is_person else "vehicle"
            track.filter.predict(elapsed_s, kind, track.current)
        if s.bodies:
            self._fleet.predict(stamp, elapsed_s, sights)
        self._stamp = stamp
        rows = np.array([track.row() for track in self._tracks]).reshape(-1, gate.COLUMNS)
        affinity = Affinity(self._tracks, s)
        measurements = self._measuring.measure(stamp, sights, self._tracks, rows, affinity)
        matched = self._assign(rows, measurements, affinity)
        for track, measurement in matched.items():
            track.update(stamp, measurement)
        matched |= self._start([m for m in measurements if m not in matched.values()], stamp)
        self._weigh(matched, sights, elapsed_s)
        self._errors.learn([m for track, m in matched.items() if track.confirmed], sights, elapsed_s)
        corrections = self._coherency.review(self._tracks, stamp) + self._fleet.take_corrections()
        self._end(stamp)
        if s.coherency:
            self._riders.update(self._tracks, matched, self._fleet.bodies, len(self._cameras), elapsed_s)
        shown = [track for track in self._tracks if track.inside and self._is_shown(track, stamp)]
        records = tuple(track.record(stamp, s.common_error, track not in self._riders) for track in shown)
        records += self._fleet.records(s.common_error)
        return Tracks(stamp, records, tuple(corrections), self._errors.on_the_ground())

    def standing(self) -> Sequence[Standing]:
        return self._fleet.recalled or parked.standing(self._fleet.bodies)

    def recall(self, standing: Sequence[Standing]) -> None:
        self._fleet.recalled = standing

    def _sight(self, camera: Observations) -> Sight | None:
        """A frozen picture shows the past, and a knocked camera shows things in the wrong place."""
        view, s = camera.view, self._settings
        if view.model is None or view.state in (CameraState.FROZEN, CameraState.KNOCKED):
            return None
        kept = tuple(one for one in camera.observations if one.track.confidence >= s.least_confidence)
        offset, scatter = self._errors.of(view.camera) if s.correct_cameras else (np.zeros(2), 1.0)
        presumed = tuple(one for one in kept if one.track.presumed and s.bodies)
        seen = tuple(one for one in kept if one not in presumed)
        return Sight(view, view.model, seen, offset, self._bounds, scatter, presumed)

    def _assign(
        self, rows: Array, measurements: Sequence[Measurement], affinity: Affinity
    ) -> dict[GroundTrack, Measurement]:
        """All over again, now that each object's place is sharp and all its views' ids and colours can speak."""
        if not (len(rows) and measurements):
            return {}
        near, unlike, likelihood = gate.compare(rows, np.array([m.row() for m in measurements]), _AS_THEY_ARE)
        gated = near <= self._settings.gate
        for column, measurement in enumerate(measurements):
            if measurement.track is not None:
                gated[measurement.track, column] = True
        odds = likelihood + affinity.of_measurements(measurements, gated)
        odds -= self._settings.extended_gate * gate.disagreement(unlike)
        odds += 0.5 * np.array([min(track.score, 4.0) for track in self._tracks])[:, None]
        gains = np.where(gated, np.maximum(odds + _UNMATCHED, 0.01), 0)
        pairs = zip(*scipy.optimize.linear_sum_assignment(gains, maximize=True), strict=True)
        return {self._tracks[row]: measurements[column] for row, column in pairs if gated[row, column]}

    def _start(self, measurements: Sequence[Measurement], stamp: int) -> dict[GroundTrack, Measurement]:
        started = {GroundTrack(next(self._ids), stamp, measurement): measurement for measurement in measurements}
        self._coherency.note_births(list(started), self._tracks)
        self._tracks += started
        return started

    def _weigh(self, matched: dict[GroundTrack, Measurement], sights: Sequence[Sight], elapsed_s: float) -> None:
        """Adds this instant's evidence to each track's score, and confirms those that have enough."""
        places = np.array([(*t.position.tolist(), t.elevation, t.size[2]) for t in self._tracks]).reshape(-1, 4)
        prospects = evidence.prospects_of(places, sights, self._fleet.obstacles).T.tolist()
        for track, prospect in zip(self._tracks, prospects, strict=True):
            measurement = matched.get(track)
            track.current = measurement is not None
            saw = track.cameras if measurement else ()
            missed = sum(p == VISIBLE and s.camera not in saw for p, s in zip(prospect, sights, strict=True))
            odds = evidence.MISS * missed * self._settings.negative_evidence
            if measurement is None:
                track.hidden = not missed and (BLOCKED in prospect or TAKEN in prospect)
                track.missed += odds * elapsed_s / _INDEPENDENT_S
            else:
                odds += evidence.support(measurement.sightings)
                taken = sum(p == TAKEN and s.camera not in saw for p, s in zip(prospect, sights, strict=True))
                odds += evidence.MISS * evidence.TAKEN_SHARE * taken * self._settings.negative_evidence
                odds = odds if measurement.evidence is None else measurement.evidence
                if self._settings.appearance:
                    track.wardrobe.learn(clear_colours(measurement.sightings), elapsed_s)
            track.score = min(track.score + odds * min(elapsed_s / _INDEPENDENT_S, 1), _HIGHEST_SCORE)
            at_once = odds >= evidence.CONFIRMING * (1 if len(sights) == 1 else _AT_ONCE) and track.score > 0
            track.confirmed |= at_once or track.score >= 1.5 * evidence.CONFIRMING

    def _end(self, stamp: int) -> None:
        """Ends the tracks that are false, lost, or have left the area. One that comes back is a new visit."""
        kept, depths = [], [0.0] * len(self._tracks)
        if self._area:
            depths = distance_inside(self._area, [track.position for track in self._tracks]).tolist()
        for track, depth in zip(self._tracks, depths, strict=True):
            track.inside, track.entered = depth >= -_AREA_MARGIN_M - track.radius, track.entered or depth > 0
            if track.entered and depth < -_LEFT_M - track.radius:
                continue
            unseen_s = seconds(stamp - track.seen)
            if track.confirmed and track not in self._riders:
                alive = track.score > _LOWEST_SCORE and (unseen_s <= self._settings.memory or _waits_hidden(track))
            else:
                alive = track.score > _LOWEST_SCORE and unseen_s <= _TENTATIVE_S
            if alive:
                kept.append(track)
            elif depth >= 0 and track not in self._riders:
                self._coherency.lose(track)
        self._tracks = kept

    def _is_shown(self, track: GroundTrack, stamp: int) -> bool:
        believed = (track.score > 0 or not track.confirmed) and track.missed > _DOUBTED
        return believed and (seconds(stamp - track.seen) <= self._settings.coast_time or _waits_hidden(track))


def _waits_hidden(track: GroundTrack) -> bool:
    """Its place is hidden, and is still known well enough to be worth telling."""
    covariance = track.filter.covariance
    return track.hidden and covariance[0, 0] + covariance[1, 1] < 2 * max(_VAGUE_M, track.radius / 2) ** 2
