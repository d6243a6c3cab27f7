"""Somebody else's plugins, written against commit 616605a. Never adapt them to a later version."""

import cv2
import numpy as np

from avitrack_ros.detection.settings import DetectorSettings
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.plugins.settings import NoSettings, Settings, setting
from avitrack_ros.records.category import certainly
from avitrack_ros.records.event import Event
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.image_track import GroundState, ImageTrack
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.records.standing import Standing
from avitrack_ros.records.track import FootprintPart, Track, Tracks, TrackState


def boxes_in(mask, least_area):
    stats = cv2.connectedComponentsWithStats(cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((3, 3))))[2][1:]
    return stats[stats[:, 4] >= least_area, :4].astype(float)


class Plugin:
    Settings = NoSettings

    def __init__(self, settings, context):
        self.settings, self.context = settings, context


class FirstFrameSettings(Settings):
    threshold: int = setting(30, "A larger difference is foreground", "grey levels", least=1, most=255)


class FirstFrame(Plugin):
    """Whatever differs from the first frame is foreground."""

    Settings = FirstFrameSettings
    background = None

    def apply(self, frame, hold_mask):
        if self.background is None:
            self.background = frame.colour.copy()
        difference = cv2.absdiff(frame.colour, self.background).max(axis=2)
        return Foreground(cv2.compare(difference, self.settings.threshold, cv2.CMP_GT))


class Regions(Plugin):
    """Each region takes the id of one that was near in the last frame."""

    last = ()

    def update(self, frame, foreground):
        free, tracks = list(self.last), []
        for box in boxes_in(foreground.mask, 30):
            near = next((one for one in free if np.abs(one.box - box).max() < 12), None)
            free = [one for one in free if one is not near]
            tracks.append(ImageTrack(near.id if near else next(self.context.ids), box, None, 1.0, True))
        self.last = tracks
        return tracks


class ByShape(Plugin):
    """What is higher than wide is a person."""

    def classify(self, tracks):
        return [certainly("person" if one.box[3] > one.box[2] else "vehicle") for one in tracks.tracks]


class Feet(Plugin):
    """An object stands at the middle of its box's lower edge."""

    def locate(self, tracks, categories):
        feet = [one.box[:2] + one.box[2:] * (0.5, 1) for one in tracks.tracks]
        places = [tracks.view.model.to_ground(foot)[0, :2] for foot in feet]
        return [GroundState(place, 0.1 * np.eye(2), np.zeros(2), 4 * np.eye(2)) for place in places]


class Orange(Plugin):
    """Whatever is large and orange is a vehicle."""

    Settings = DetectorSettings

    def detect(self, frame):
        mask = cv2.inRange(cv2.cvtColor(frame.colour, cv2.COLOR_BGR2HSV), (10, 100, 20), (28, 255, 255))
        return [Spotted(box, 0.95, "vehicle") for box in boxes_in(mask, mask.size / 200)]


class Closest(Plugin):
    """A track and an observation belong together if each is the other's closest."""

    def weigh(self, distances, log_likelihoods):
        least = [distances.min(axis=axis, keepdims=True, initial=np.inf) for axis in (0, 1)]
        return (np.isfinite(distances) & (distances == least[0]) & (distances == least[1])).astype(float)


class OneCameraSettings(Settings):
    camera: str = setting("south", "Whose observations are reported")


class OneCamera(Plugin):
    """Reports what one camera observes, and what was parked before a restart."""

    Settings = OneCameraSettings

    def __init__(self, settings, context):
        super().__init__(settings, context)
        self.ids, self.parked = {}, []

    def update(self, instant):
        seen = [one for c in instant.cameras if c.view.camera == self.settings.camera for one in c.observations]
        objects = [(one.track.id, one.ground.position, one.categories) for one in seen]
        objects += [(one, np.array(one.state[:2]), certainly("vehicle")) for one in self.parked]
        return Tracks(instant.stamp, tuple(self.track(instant.stamp, *one) for one in objects))

    def track(self, stamp, key, place, categories):
        if key not in self.ids:
            self.ids[key] = next(self.context.ids)
        motion = (place, np.zeros(2), 0.1 * np.eye(4), 0.0, 1.0)
        footprint = (FootprintPart(rectangle(place, 0, 0.5, 0.5), 0, 1.8),)
        evidence = (categories, 1.0, stamp, (self.settings.camera,))
        return Track(self.ids[key], TrackState.CONFIRMED, *motion, 0.5, 0.5, 1.8, *evidence, footprint)

    def standing(self):
        return self.parked

    def recall(self, standing):
        self.parked = [Standing(one.subtype, tuple(one.state), one.load) for one in standing]


class Beyond(Plugin):
    """Raises one alert, for the first track beyond x = 4."""

    raised = False

    def judge(self, tracks):
        beyond = [one for one in tracks.tracks if one.position[0] > 4 and not self.raised][:1]
        self.raised |= bool(beyond)
        return [Event(tracks.stamp, "alert", "beyond", one.id, tuple(one.position)) for one in beyond]
