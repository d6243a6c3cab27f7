"""Runs one camera's still-image detector beside tracking, and applies its results.

Frames are chosen by stamp, and each result applies a fixed time after its frame. So the tracks do not depend on how
fast the machine is, unless a live run finds a result overdue: that one applies when it is ready, and further
looks wait for it.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

from avitrack_ros.camera.attention import Attention, NeedAttention, WholePicture
from avitrack_ros.camera.detector_loading import SPARE_TIME, WORKER, DetectorLoader
from avitrack_ros.camera.detector_schedule import DetectorSchedule
from avitrack_ros.camera.followed_tracks import FollowedTracks
from avitrack_ros.camera.looks import Look
from avitrack_ros.camera.track_evidence import Evidence, TrackEvidence
from avitrack_ros.camera.watched_area import WatchedArea
from avitrack_ros.detection.settings import BudgetSettings, DetectorSettings
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.roles import Detector
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.site.site import SiteCamera

Timing = Callable[[str], AbstractContextManager[None]]
"""Counts the CPU time of a named stage."""
_MOST_OVERDUE = nanoseconds(30)  # such as the first result after a download, which no longer describes the scene


@dataclass(frozen=True, eq=False)
class _Request:
    """A frame that is with the detector, and what was known when it was taken."""

    stamp: int
    tracks: Sequence[ImageTrack]
    model: Camera | None
    results: Future[list[DetectorResult]]


class DetectorStage:
    """A camera has at most one frame with the detector, and misses its turns until that has been applied."""

    def __init__(
        self, camera: SiteCamera, context: CameraContext, timing: Timing, loader: DetectorLoader | None = None
    ) -> None:
        choice = camera.plugins["detector"]
        settings = choice.settings if isinstance(choice.settings, DetectorSettings) else DetectorSettings()
        loader = loader or DetectorLoader()
        self._detector, self._line, self._name = loader.load(choice, context), loader.line, camera.name
        self._area = WatchedArea(camera.entry, context.size, context.model, context.layout)
        self._schedule = DetectorSchedule(settings, *camera.detector_turn)
        self._attention = _attention(settings, context, self._area)
        self._evidence = _evidence(settings, context, self._area)
        self._delay, self._patient, self._timing = nanoseconds(settings.delay), context.patient, timing
        self._request: _Request | None = None
        self._overdue = False
        self.late = 0
        """Results that were not ready when they were due."""

    def update(
        self, frame: Frame, tracks: Sequence[ImageTrack], model: Camera | None, usable: bool = True
    ) -> tuple[Sequence[ImageTrack], tuple[DetectorResult, ...]]:
        """The tracks with the detector's evidence, and the results that came due.

        A frame that is not `usable` is never examined, since finding nothing in it would mean nothing.
        """
        if (self._patient or self._detector.done()) and self._detector.result() is None:
            return tracks, ()
        with self._timing("spotting"):
            self._evidence.advance(frame, tracks)
            results = self._collect(frame.stamp)
            if usable and self._request is None:
                self._ask(frame, tracks, model)
                results += self._collect(frame.stamp)
            return self._evidence.apply(frame.stamp, tracks, model), results

    def _ask(self, frame: Frame, tracks: Sequence[ImageTrack], model: Camera | None) -> None:
        count = self._schedule.looks_due(frame.stamp)
        if count and (self._patient or self._line.admits(self._name)):
            looks = self._attention.choose(frame.stamp, tracks, count)
            self._schedule.spend(frame.stamp, sum(look.pixels for look in looks))
            self._evidence.mark()
            results = (WORKER if self._patient else SPARE_TIME).submit(self._examine, frame, looks)
            self._line.note_begun(results)
            self._request = _Request(frame.stamp, tuple(tracks), model, results)

    def _collect(self, stamp: int) -> tuple[DetectorResult, ...]:
        request = self._request
        if request is None or stamp < request.stamp + self._delay:
            return ()
        if not (self._patient or request.results.done()):
            if not self._overdue:
                self.late += 1
                self._line.note_overdue(request.results)
            self._overdue = True
            return ()
        self._request, self._overdue = None, False
        results = request.results.result()
        if not self._patient and stamp > request.stamp + self._delay + _MOST_OVERDUE:
            return ()
        for result in results:
            self._attention.note(result)
            self._evidence.weigh(result, request.tracks, request.model)
        return tuple(results)

    def _examine(self, frame: Frame, looks: Sequence[Look]) -> list[DetectorResult]:
        """On another thread, once the detector has been loaded."""
        detector: Detector | None = self._detector.result()
        if detector is None:
            return []
        with self._timing("detector"):
            results = [look.examine(detector, frame) for look in looks]
            return [
                replace(result, detections=tuple(one for one in result.detections if not self._area.is_blind(one.box)))
                for result in results
            ]


def _evidence(settings: DetectorSettings, context: CameraContext, area: WatchedArea) -> Evidence:
    if isinstance(settings, BudgetSettings) and context.model is None:
        return FollowedTracks(settings.sure_score, context)
    return TrackEvidence(settings, context, area)


def _attention(settings: DetectorSettings, context: CameraContext, area: WatchedArea) -> Attention:
    if not isinstance(settings, BudgetSettings):
        return WholePicture(Look.whole(context.size, context.size))
    if context.model is None:
        return WholePicture.within(settings.look, context.size)
    return NeedAttention(settings.look, context.model, area)
