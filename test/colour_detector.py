"""A detector that runs at any size and so gets crops: it finds each red, green or blue patch that is large enough."""

from dataclasses import replace

import cv2
import numpy as np
from tiny_detectors import BLUE, GREEN, RED

from avitrack_ros.detection.settings import BudgetSettings
from avitrack_ros.errors import DetectorUnavailable
from avitrack_ros.plugins.registry import Choice
from avitrack_ros.plugins.settings import NoSettings
from avitrack_ros.records.category import certainly
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Track, Tracks, TrackState

FEWEST_PIXELS = 16
"""Of a patch's longer side in the input."""


class ColourDetector:
    Settings = BudgetSettings
    description = "patches of colour"

    def __init__(self, settings, context):
        pass

    def detect(self, frame):
        found = []
        for colour, category in ((RED, "person"), (GREEN, "vehicle"), (BLUE, "aircraft")):
            mask = (np.abs(frame.colour.astype(int) - colour).max(axis=2) < 70).astype(np.uint8)
            for box in cv2.connectedComponentsWithStats(mask)[2][1:, :4]:
                if box[2:].max() >= FEWEST_PIXELS:
                    found.append(Spotted(box.astype(float), 0.95, category))
        return found


class ShirtDetector(ColourDetector):
    """Finds the red shirt of the walkers."""

    def detect(self, frame):
        red = cv2.inRange(frame.colour, (0, 0, 150), (90, 90, 255))
        return [Spotted(np.array(cv2.boundingRect(red), float), 0.5, "person")] * bool(red.any())


class MissingDetector(ColourDetector):
    attempts = 0

    def __init__(self, settings, context):
        MissingDetector.attempts += 1
        raise DetectorUnavailable("", "", "the hub does not answer")


class ResultsFusion:
    """Reports each detection as a track, so that tracks.csv shows which results came with which instant."""

    Settings = NoSettings

    def __init__(self, settings, context):
        pass

    def update(self, instant):
        tracks = [
            Track(
                *(1 + number, TrackState.CONFIRMED, one.box[:2] / 100, np.array([result.scale, one.score]), np.eye(4)),
                *(0.0, 0.1, 0.5, 0.5, seconds(instant.stamp - result.stamp), certainly(one.category), 1.0),
                *(instant.stamp, (seen.view.camera,), (), seen.view.camera),
            )
            for number, seen in enumerate(instant.cameras)
            for result in seen.detector_results
            for one in result.detections
        ]
        return Tracks(instant.stamp, tuple(tracks))


def with_detector(site, plugin=ColourDetector, **settings):
    """The site with that detector on every camera."""
    choice = Choice("detector", "colours", plugin, BudgetSettings(**settings))
    cameras = {
        name: replace(camera, plugins={**camera.plugins, "detector": choice}, detector_turn=(turn, len(site.cameras)))
        for turn, (name, camera) in enumerate(site.cameras.items())
    }
    return replace(site, cameras=cameras)
