"""The category from Gaussian mixtures: Thirde et al. 2007, section 2.3, and the report's section 4.

The descriptors are the paper's, as logarithms, since errors of range scale them. We add three things. What the
picture's border cuts has mixtures of its own. Speed rules out a person. Evidence is accumulated along each image track,
and counts for less while the object is clipped or merged.
"""

import math
from collections.abc import Sequence
from types import MappingProxyType

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.recognition.descriptors import describe
from avitrack_ros.recognition.mixture_file import read_mixtures, shipped
from avitrack_ros.records.category import certainly
from avitrack_ros.records.image_track import ImageTracks
from avitrack_ros.records.stamps import seconds

_DOUBT = 0.05
"""Added to each of our own probabilities before a detector's are multiplied in, so that a sure detector prevails."""


class GaussianMixtureSettings(Settings):
    memory: float = setting(3.0, "Time constant with which older evidence fades", "s", 0.01, 600)
    learned: str = setting(
        "", "A file from `avitrack learn categories`, relative to the site file. Empty for the shipped one"
    )
    files = MappingProxyType({"learned": read_mixtures})


class GaussianMixtureClassifier:
    """Compares metric width and height, aspect ratio and dispersedness with learned mixtures."""

    Settings = GaussianMixtureSettings

    def __init__(self, settings: GaussianMixtureSettings, context: CameraContext) -> None:
        self._mixtures = read_mixtures(context.folder / settings.learned) if settings.learned else shipped()
        self._memory_s = settings.memory
        self._evidence: dict[int, Array] = {}
        self._stamp = 0

    def classify(self, tracks: ImageTracks) -> Sequence[Array]:
        model = tracks.view.model
        if model is None or not tracks.tracks:
            return [certainly("other") if t.categories is None else t.categories for t in tracks.tracks]
        evidence = self._mixtures.posteriors(describe(model, tracks.tracks))
        evidence *= np.array([[max(track.confidence, 0.01)] for track in tracks.tracks])
        kept = math.exp(-seconds(max(tracks.view.stamp - self._stamp, 0)) / self._memory_s)
        for track, row in zip(tracks.tracks, evidence, strict=True):
            if track.id in self._evidence:
                row += kept * self._evidence[track.id]
        self._stamp = tracks.view.stamp
        self._evidence = {track.id: row for track, row in zip(tracks.tracks, evidence, strict=True)}
        own = evidence / evidence.sum(axis=1, keepdims=True)
        return [_with_vote(row, track.categories) for track, row in zip(tracks.tracks, own, strict=True)]


def _with_vote(own: Array, vote: Array | None) -> Array:
    if vote is None:
        return own
    both = (own + _DOUBT) * vote
    return both / total if (total := sum(both.tolist())) > 0 else own
