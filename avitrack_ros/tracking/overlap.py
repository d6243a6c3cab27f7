"""Gives ids to another detector's boxes, by their overlap from frame to frame."""

from collections.abc import Sequence

import numpy as np
import scipy

from avitrack_ros.geometry import boxes
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records.category import certainly
from avitrack_ros.records.frame import Detections
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import seconds
from avitrack_ros.tracking.target import Target


class OverlapSettings(Settings):
    least_score: float = setting(0.5, "Detections that score less are ignored", "", -1e6, 1e6)
    least_overlap: float = setting(0.2, "Intersection over union at which a box continues a track", "", 0.01, 1)
    memory: float = setting(1.0, "An object that is not detected is looked for this long", "s", 0, 60)


class OverlapTracker:
    """Matches boxes to predicted boxes. Every box is passed on, and confirmed at its second sighting."""

    Settings = OverlapSettings
    reconfigurable = ("least_score", "least_overlap", "memory")

    def __init__(self, settings: OverlapSettings, context: CameraContext) -> None:
        self._settings, self._ids = settings, context.ids
        self._targets: list[Target] = []

    def reconfigure(self, settings: OverlapSettings) -> None:
        self._settings = settings

    def update(self, detections: Detections) -> Sequence[ImageTrack]:
        stamp, kept = detections.stamp, detections.scores >= self._settings.least_score
        found, scores = detections.boxes[kept], detections.scores[kept]
        self._targets = [t for t in self._targets if seconds(stamp - t.seen) <= self._settings.memory]
        predicted = np.array([t.box for t in self._targets]).reshape(-1, 4)
        for box, target in zip(predicted, self._targets, strict=True):
            box[:2] += target.expected_shift(seconds(stamp - target.seen))
        overlap = boxes.overlaps(found, predicted)
        overlap[overlap < self._settings.least_overlap] = 0
        pairs = zip(*scipy.optimize.linear_sum_assignment(overlap, maximize=True), strict=True)
        matched: dict[int, Target] = {row: self._targets[column] for row, column in pairs if overlap[row, column]}
        categories = certainly(detections.category) if detections.category else None
        tracks = []
        for row, (box, score) in enumerate(zip(found, scores.clip(0, 1).tolist(), strict=True)):
            if row in matched:
                target = matched[row]
                target.measure_velocity(boxes.foot(box) - boxes.foot(target.box), seconds(stamp - target.seen))
                target.box, target.seen, target.confirmed = box, stamp, True
            else:
                self._targets.append(target := Target(next(self._ids), box, stamp, stamp))
            tracks.append(ImageTrack(target.id, box, target.velocity, score, target.confirmed, categories=categories))
        return tracks
