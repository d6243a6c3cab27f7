"""Observations made from a script through the real localiser, for tests of what comes after the cameras."""

import itertools
import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
from scenes import SIZE, ring_camera
from staging import site_of

from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.recogniser import Recogniser
from avitrack_ros.records.category import certainly
from avitrack_ros.records.frame import Detections
from avitrack_ros.records.image_track import ImageTrack, ImageTracks
from avitrack_ros.records.observation import Instant
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.track import TrackState
from avitrack_ros.records.view import CameraState, View
from avitrack_ros.shapes.library import built_in

RING = [ring_camera(index, 4) for index in range(4)]
YARD = [Camera.looking_at((30 * math.cos(n), 30 * math.sin(n), 9), (0, 0, 0), (640, 480), 60) for n in range(6)]


def fuse(script, duration_s, fps=10, site=None, jitter=0.5, shift=lambda camera: (0, 0)):
    """Fused tracks by time. `script(time, camera's index)` gives the places that a camera's detector reports."""
    site, random, results = site or site_of(RING), np.random.default_rng(0), {}
    entries = {name: one.model_copy(update={"detections": "topic:/unused"}) for name, one in site.file.cameras.items()}
    fusion = build_fusion(replace(site, file=site.file.model_copy(update={"cameras": entries})))
    stages = [(c.model(SIZE), CameraPipeline(site, c), Recogniser(site, c)) for c in site.cameras.values()]
    for index in range(round(duration_s * fps) + 1):
        time_s, cameras = round(index / fps, 6), []
        for number, (model, pipeline, recogniser) in enumerate(stages):
            found = np.array([standing_box(model, *place) for place in script(time_s, number)]).reshape(-1, 4)
            found += random.normal(0, jitter, found.shape) + np.array([*shift(number), 0, 0])
            detections = Detections(nanoseconds(time_s), index, SIZE, found, np.full(len(found), 0.9), "person")
            cameras.append(recogniser.observe(pipeline.process(detections)))
        results[time_s] = fusion.update(Instant(nanoseconds(time_s), tuple(cameras)))
    return results


def reported(tracks):
    return [track for track in tracks.tracks if track.state != TrackState.TENTATIVE]


def nearest(tracks, place):
    track = min(reported(tracks), key=lambda track: np.hypot(*(track.position - place)))
    assert np.hypot(*(track.position - place)) < 0.4
    return track


def standing_box(model, x, y, elevation=0.0):
    (u, bottom), (_, top) = model.project([(x, y, elevation), (x, y, elevation + 1.75)]) + 0.5
    width = 0.55 * model.pixels_per_metre((x, y, elevation + 0.9))[0]
    return np.array([u - width / 2, top, width, bottom - top])


@dataclass
class Solid:
    """An upright box; by default a person. `colour` is a grey level."""

    x: float
    y: float
    length: float = 0.4
    width: float = 0.4
    height: float = 1.75
    heading: float = 0.0
    elevation: float = 0.0
    colour: int = 60

    def draw(self, model, picture):
        corners = rectangle((self.x, self.y), self.heading, self.length, self.width)
        pixels = model.project([(*c, z) for c in corners for z in (self.elevation, self.elevation + self.height)])
        cv2.fillConvexPoly(picture, cv2.convexHull(pixels.round().astype(np.int32)), self.colour)


@dataclass
class Typed:
    """One of the library's types, a little larger or smaller than its model."""

    name: str
    x: float
    y: float
    heading: float = 0.0
    joints: tuple = ()
    scale: float = 1.0

    def draw(self, model, picture):
        shape = built_in()[self.name]
        joints = np.array(self.joints or [0.0] * len(shape.joints))
        pixels = model.project(shape.placed(np.array([self.x, self.y, self.heading]), joints, np.full(3, self.scale)))
        for part in np.split(pixels, np.cumsum([len(part.vertices) for part in shape.parts])[:-1]):
            if len(part := part[np.isfinite(part).all(axis=1)]) > 2:
                cv2.fillConvexPoly(picture, cv2.convexHull((16 * part).round().astype(np.int32)), 60, shift=4)


def cross(script, duration_s, fps=5, site=None, **keys):
    """Fused tracks by time, from what `regions` gives."""
    site = site or site_of(RING)
    return fed(build_fusion(site), regions(script, duration_s, fps, site, **keys))


def fed(fusion, instants):
    return {time_s: fusion.update(instant) for time_s, instant in instants.items()}


def regions(
    script, duration_s, fps, site, spoil=lambda picture, time_s, camera: None, state=None, presumed=None, **says
):
    """Instants by time, of the regions that `script(time)`'s solids make in each camera.

    As from a poor tracker, solids that touch in a picture are one region, and no image track lasts beyond its frame.
    `presumed(time, camera's index)` gives the hypotheses of what that camera has in its background.
    `says` sets further fields of every image track.
    """
    results, ids = {}, itertools.count(1)
    cameras = [(name, camera.model(SIZE), Recogniser(site, camera)) for name, camera in site.cameras.items()]
    for index in range(round(duration_s * fps) + 1):
        time_s, seen = round(index / fps, 6), []
        for number, (name, model, recogniser) in enumerate(cameras):
            picture, tracks = np.zeros(SIZE[::-1], np.uint8), []
            for solid in sorted(script(time_s), key=lambda s: -math.dist((s.x, s.y), model.centre[:2])):
                solid.draw(model, picture)
            spoil(picture, time_s, number)
            _, labels, stats, _ = cv2.connectedComponentsWithStats(picture)
            for label, (x, y, w, h, _) in enumerate(stats[1:].tolist(), 1):
                silhouette = Silhouette.of(labels[y : y + h, x : x + w] == label, x, y)
                colour = np.full(12, picture[labels == label].mean(), np.uint8)
                box = np.array([x, y, w, h], float)
                tracks.append(ImageTrack(next(ids), box, None, 1.0, True, silhouette=silhouette, colour=colour, **says))
            for key, word in enumerate(presumed(time_s, number) if presumed else (), 10**9):
                box, kind = np.array([0.0, 0, 9, 9]), certainly("equipment")
                tracks.append(ImageTrack(key, box, None, word.score, True, categories=kind, presumed=word))
            condition = state(number) if state else CameraState.OK
            view = View(name, nanoseconds(time_s), index, SIZE, nanoseconds(1 / fps), model, condition)
            seen.append(recogniser.observe(ImageTracks(view, tuple(tracks))))
        results[time_s] = Instant(nanoseconds(time_s), tuple(seen))
    return results


def yard(*settings, models=YARD, **keys):
    """A site with room for vehicles."""
    return switched(*settings, models=models, area=[[-25, -25], [25, -25], [25, 25], [-25, 25]], **keys)


def switched(*settings, models=RING, **keys):
    return site_of(models, [f"pipeline.fusion.{setting}" for setting in settings], **keys)


def ids(fused):
    return {track.id for tracks in fused.values() for track in reported(tracks)}


def corrections(fused):
    return [(c.kind.name, c.old_ids, c.new_ids) for tracks in fused.values() for c in tracks.corrections]
