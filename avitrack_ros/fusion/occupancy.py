"""People, found where the silhouettes of all views cross.

A box's foot is wrong whenever feet are hidden or two people share a region. So people are placed on the ground to
explain all silhouettes together, starting from the predictions. Where unrelated rays meet there is a phantom, which
explains nothing that a real person does not: it gathers no evidence, and is dropped.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion import gate
from avitrack_ros.fusion import occupancy_kernel as kernel
from avitrack_ros.fusion.canvas import MOST_LABELS, SMALL, Canvas
from avitrack_ros.fusion.measurement import Measurement
from avitrack_ros.fusion.occupancy_kernel import LABEL, OWN
from avitrack_ros.fusion.settings import KalmanSettings
from avitrack_ros.fusion.sight import Sighting
from avitrack_ros.geometry.prisms import Prisms
from avitrack_ros.records.stamps import nanoseconds

_IN, _OUT = 1, 255
_FOR, _AGAINST, _USUAL_EMPTY, _DOUBT = 3.0, 6.0, 0.4, 0.8  # log-odds for a camera's shares, and against anyone
_HIDDEN = 0.4
_BIRTH, _STAY = 0.6, -0.3
_UNEXPLAINED, _RETRY = 0.15, nanoseconds(0.3)
_TRIES_A_STEP, _SLOWEST_RETRY = 3, 4 * _RETRY
"""A silhouette that keeps giving nobody is tried ever more rarely."""
_ACROSS_M, _ALONG = 0.12, 0.035  # a view's error across its ray, and along it as a share of range over steepness
_SEES = 0.15


@dataclass(eq=False)
class _Figure:
    place: Array
    prior: Array
    open_: Array
    track: int | None
    seen: Array
    evidence: float = 0.0


class Occupancy:
    def __init__(self, settings: KalmanSettings) -> None:
        self._settings = settings
        self._tried: dict[tuple[str, int], tuple[int, int]] = {}
        """For an image track: when it may be tried again, and how often it has failed."""

    def find(
        self, canvas: Canvas, obstacles: Prisms, tracks: Array, people: Sequence[int]
    ) -> tuple[list[Measurement], list[Array]]:
        """`people` are the rows of `tracks` to look for. Also returns how much of each observation is unexplained."""
        self._scene = (canvas.models, canvas.frames, canvas.labels, canvas.kinds, canvas.counts)
        self._obstacles = obstacles
        figures = [self._figure(tracks[i], i) for i in people]
        for figure in figures:
            kernel.cover(self._scene, figure.place, _IN)
        for figure in figures:
            self._refit(figure, move=True)
        figures += self._newcomers(canvas, max(sight.view.stamp for sight in canvas.sights))
        for figure in figures:
            x, y, z = figure.place.tolist()
            beside = (other for other in figures if other is not figure and abs(other.place[0] - x) < 1.5)
            self._refit(figure, move=any(math.dist((x, y, z), other.place) < 1.5 for other in beside))
        while figures and (weakest := min(figures, key=lambda figure: figure.evidence)).evidence < _STAY:
            self._refit(weakest, move=False)  # a figure that was dropped before it may have left it more to explain
            if weakest.evidence < _STAY:
                kernel.cover(self._scene, weakest.place, _OUT)
                figures.remove(weakest)
        free = [kernel.uncovered(self._scene, camera, sight.boxes)[:, 1] for camera, sight in enumerate(canvas.sights)]
        for figure in figures:
            kernel.cover(self._scene, figure.place, _OUT)
        return self._measurements(canvas, figures), free

    def _figure(self, row: Array, track: int | None) -> _Figure:
        place, prior = row[[gate.X, gate.Y, gate.ELEVATION]], row[:5].copy()
        prior[[gate.XX, gate.YY]] += 0.1**2
        open_ = kernel.lines_of_sight(self._scene, self._obstacles.corners, self._obstacles.extents, place)
        return _Figure(place, prior, open_, track, np.empty(0))

    def _refit(self, figure: _Figure, move: bool) -> None:
        kernel.cover(self._scene, figure.place, _OUT)
        self._fit(figure, move)
        kernel.cover(self._scene, figure.place, _IN)

    def _fit(self, figure: _Figure, move: bool) -> None:
        if move:
            climb = self._settings.epipolar and figure.track is not None
            kernel.settle(self._scene, figure.open_, figure.place, figure.prior, climb)
        figure.seen = kernel.examine(self._scene, figure.open_, figure.place)
        figure.evidence, against = -_DOUBT, _AGAINST * self._settings.negative_evidence
        for own, shared, empty, shown, _ in figure.seen[figure.open_].tolist():
            figure.evidence += _FOR * own - _HIDDEN * shared - against * min(max(empty - _USUAL_EMPTY * shown, 0), 0.45)

    def _newcomers(self, canvas: Canvas, stamp: int) -> list[_Figure]:
        """Looks along the ray of each small silhouette that is largely unexplained."""
        born = []
        self._tried = {key: tried for key, tried in self._tried.items() if stamp - tried[0] < _RETRY}
        for camera, sight in enumerate(canvas.sights):
            free = kernel.uncovered(self._scene, camera, sight.boxes)[:MOST_LABELS, 0]
            for index in sorted(set(np.flatnonzero(free >= _UNEXPLAINED).tolist()) & set(sight.nearby)):
                if canvas.kinds[camera, index + 1] != SMALL or sight.rows[index, gate.P_PERSON] < 0.3:
                    continue
                due, failures = self._tried.get(key := (sight.camera, sight.observations[index].track.id), (stamp, 0))
                if stamp < due:
                    continue
                figure = self._figure(sight.rows[index], None)
                figure.prior[2:] *= 2
                self._fit(figure, move=True)
                failures = 0 if figure.evidence >= _BIRTH else failures + 1
                self._tried[key] = stamp + min(_RETRY * (1 + failures // _TRIES_A_STEP), _SLOWEST_RETRY), failures
                if not failures:
                    kernel.cover(self._scene, figure.place, _IN)
                    born.append(figure)
        return born

    def _measurements(self, canvas: Canvas, figures: list[_Figure]) -> list[Measurement]:
        """Each silhouette goes to the figure that has most of it to itself."""
        sightings: dict[_Figure, list[Sighting]] = {figure: [] for figure in figures}
        own = np.array([figure.seen[:, OWN] for figure in figures]).reshape(len(figures), len(canvas.sights))
        for camera, sight in enumerate(canvas.sights):
            taken, shown = {0}, [figures[i] for i in np.flatnonzero(own[:, camera] >= _SEES).tolist()]
            for figure in sorted(shown, key=lambda figure: -figure.seen[camera, OWN]):
                label = int(figure.seen[camera, LABEL])
                if label not in taken and canvas.kinds[camera, label] == SMALL:
                    taken.add(label)
                    sightings[figure].append(Sighting(sight, label - 1))
        return [
            Measurement(
                figure.place[:2],
                _covariance(canvas, figure),
                sightings[figure],
                figure.track,
                float(figure.place[2]),
                figure.evidence,
                cameras=tuple(canvas.sights[i].camera for i in np.flatnonzero(figure.seen[:, OWN] >= _SEES).tolist()),
            )
            for figure in figures
        ]


def _covariance(canvas: Canvas, figure: _Figure) -> Array:
    """Each view fixes a place well across its ray and poorly along it, as far as it shows the person."""
    xx, xy, yy, (x, y, _) = 1.0, 0.0, 1.0, figure.place.tolist()
    for camera in np.flatnonzero(figure.seen[:, OWN]).tolist():
        sight, own = canvas.sights[camera], float(figure.seen[camera, OWN])
        eye_x, eye_y, eye_z = sight.model.centre.tolist()
        distance = max(math.hypot(x - eye_x, y - eye_y), 0.1)
        cos, sin = (x - eye_x) / distance, (y - eye_y) / distance
        across, along = own / _ACROSS_M**2, own / (_ACROSS_M**2 + (2 * _ALONG * distance / eye_z) ** 2)
        xx, yy = xx + along * cos**2 + across * sin**2, yy + along * sin**2 + across * cos**2
        xy += (along - across) * cos * sin
    return np.asarray(np.array([[yy, -xy], [-xy, xx]]) / (xx * yy - xy * xy))
