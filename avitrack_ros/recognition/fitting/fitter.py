"""Fits the library's models to one track in one picture."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.roles import Search
from avitrack_ros.plugins.settings import FitterSettings, setting
from avitrack_ros.recognition.fitting.evidence import gather_evidence
from avitrack_ros.recognition.fitting.region import Start, bounded, headings_of, region, starts
from avitrack_ros.recognition.fitting.score import Score, rating
from avitrack_ros.recognition.fitting.shortlist import Shortlist
from avitrack_ros.records.hypothesis import Hypothesis
from avitrack_ros.records.image_track import ImageTrack, ImageTracks
from avitrack_ros.site.structures import structures_of

_WHOLE, _RARITY, _MOST_HYPOTHESES = 0.1, 0.02, 3
_PIXELS_OFF, _ALONG_M, _TURN_RAD = 2.0, 0.25, math.radians(6)


class FacetFitterSettings(FitterSettings):
    shortlist: int = setting(
        8, "The most types that are tried on a track, by size and by how common they are", "", 1, 100
    )
    searches: int = setting(5, "How many of the most promising types and headings are searched from", "", 1, 200)
    least_score: float = setting(0.5, "A poorer fit is rejected", "", 0, 1)
    pixels: int = setting(4000, "The track and its surroundings are reduced to about this many", "pixels", 500, 100_000)


class FacetFitter:
    """Searches for the pose at which each likely type's facets best explain the picture."""

    Settings = FacetFitterSettings

    def __init__(self, settings: FacetFitterSettings, context: CameraContext) -> None:
        self._settings, self._textures = settings, context.textures
        self._search: Search = context.build("search")
        self._shortlist = Shortlist(context.shapes.values())
        self._structures = structures_of(context.layout)

    def fit(self, track: ImageTrack, tracks: ImageTracks, rng: Generator) -> Sequence[Hypothesis]:
        camera, s = tracks.view.model, self._settings
        others = [other for other in tracks.tracks if other.id != track.id]
        if not (camera and track.crop):
            return []
        if (evidence := gather_evidence(camera, track, track.crop, others, self._structures, s.pixels)) is None:
            return []
        headings = headings_of(track, camera, whole=evidence.cut < _WHOLE)
        models = self._shortlist.of(evidence, headings, s.shortlist)
        scores = [Score(model, evidence, self._textures.get(model.name)) for model in models]
        begun = [(start, score) for score in scores for start in starts(score, headings)]
        found = [(self._climb(score, start, rng), score) for start, score in sorted(begun, key=_rank)[: s.searches]]
        best: dict[str, Hypothesis] = {}
        for peak, score in sorted(found, key=_rank):
            best.setdefault(score.model.name, _hypothesis(tracks.view.stamp, score, peak))
        return [hypothesis for hypothesis in best.values() if hypothesis.score >= s.least_score][:_MOST_HYPOTHESES]

    def _climb(self, score: Score, start: Start, rng: Generator) -> Start:
        state, best = self._search.maximise(lambda state: score(bounded(state)), *region(score, start.state), rng)
        return Start(best, bounded(state))


def _rank(fit: tuple[Start, Score]) -> float:
    return -fit[0].score - _RARITY * math.log(fit[1].model.prior)


def _hypothesis(stamp: int, score: Score, peak: Start) -> Hypothesis:
    """Its place is less certain along the camera's ray, and the more of it is cut off."""
    evidence, (x, y, heading), joints = score.evidence, peak.state[:3].tolist(), peak.state[3:]
    slopes = evidence.window.pinhole.ground_jacobians(evidence.centroid, score.model.size[2] / 2)[0]
    covariance = np.diag([_ALONG_M, _ALONG_M, _TURN_RAD]) ** 2 * (1 + 10 * evidence.cut)
    covariance[:2, :2] += _PIXELS_OFF**2 * np.nan_to_num(slopes @ slopes.T)
    pose, textured = np.array([x, y, math.remainder(heading, math.tau)]), score.is_textured(peak.state)
    return Hypothesis(stamp, score.model.name, pose, covariance, joints, rating(peak.score), textured)
