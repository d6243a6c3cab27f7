"""Turns what the cameras say into the kernels' evidence, and keeps what has been learned about each camera."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.parameters import BoxParameters, Kind, Parameters
from avitrack_ros.fusion.multi_bernoulli.render_kernel import Cameras, fill_clear_depths
from avitrack_ros.fusion.multi_bernoulli.shape_models import kind_of
from avitrack_ros.fusion.multi_bernoulli.window_kernel import DETECTION, ODDS, Evidence
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import picture_mask
from avitrack_ros.records.category import AIRCRAFT, PERSON
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.observation import Instant, Observation, Observations
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import CameraState, View
from avitrack_ros.site.layout import Layout
from avitrack_ros.site.schema import SiteFile
from avitrack_ros.site.structures import structures_of

MOST_LABELS = 255
_STILL_GOOD = nanoseconds(0.15)
"""Cameras are not in step, so a frame is weighed together with those of other instants up to this old."""
_DEPTH_GRID = (192, 144)
_MOVED_PIXELS = 3.0
_UNKNOWN_CELL = 8
_PASSING_M_S = 0.5
_FEW = 3
"""With more cameras than this, the people that each has fitted add nothing to the silhouettes."""
_SPOILT_DETECTION = 0.01
"""A camera that is dark or blurred says next to nothing by seeing nothing."""
_PRIOR_LOOKS, _REMEMBERED_LOOKS = 15.0, 200.0
"""What a source's usual chance of detection is worth, and over how many looks its own is averaged."""
_HIGHEST_DETECTION, _OCCLUDED = 0.92, 0.1


class Source(Enum):
    """Where an update's evidence comes from."""

    SILHOUETTES = "silhouettes"
    BOXES = "boxes"
    DETECTOR = "detector"


@dataclass(eq=False)
class Sensor:
    """What is known of one camera."""

    name: str
    frame: Observations
    model: Camera
    masks: tuple[Sequence[tuple[float, float]], ...]
    gives_boxes: bool
    cell: int = 0
    """The size of its silhouettes' cells, once it has given one."""
    offset: Array = field(default_factory=lambda: np.zeros(2))
    """Pixels by which it shows things away from where its calibration says."""
    clear_depths: Array = field(default_factory=lambda: np.zeros(0))
    listed_depths: Array = field(default_factory=lambda: np.zeros(0))
    """The same from the site's structures and masks alone, without the obstacles that have been learned."""
    surveyed: Camera | None = None
    """The model for which `clear_depths` holds."""
    detections: dict[tuple[Source, Kind | None], tuple[float, float]] = field(default_factory=dict)
    """How many objects were looked at, and how many were found: for each kind in the clear, and for hidden ones."""

    @property
    def view(self) -> View:
        return self.frame.view

    def detection_probabilities(self, source: Source, usual: float) -> list[float]:
        """The share of the chance of detection that a hidden object keeps, then that chance for each kind."""
        kinds = [self._rate(source, kind, usual) for kind in (Kind.PERSON, Kind.VEHICLE, Kind.AIRCRAFT)]
        return [min(self._rate(source, None, _OCCLUDED * usual) / kinds[0], 1.0), *kinds]

    def count_detection(self, source: Source, kind: Kind, in_view: float, clear: float, found: float) -> None:
        """Notes whether a box was found for a sure object."""
        for key, weight in (((source, kind), in_view * clear), ((source, None), in_view * max(1 - 2 * clear, 0))):
            looks, hits = self.detections.get(key, (0.0, 0.0))
            kept = 1 - weight / _REMEMBERED_LOOKS
            self.detections[key] = kept * looks + weight, kept * hits + found * weight

    def _rate(self, source: Source, kind: Kind | None, usual: float) -> float:
        looks, hits = self.detections.get((source, kind), (0.0, 0.0))
        return min((hits + usual * _PRIOR_LOOKS) / (looks + _PRIOR_LOOKS), _HIGHEST_DETECTION)


@dataclass(frozen=True, eq=False)
class Measurements:
    """The evidence of one update."""

    source: Source
    stamp: int
    sensors: Sequence[Sensor]
    cameras: Cameras
    evidence: Evidence
    labelled: Sequence[Sequence[Observation]]
    """For each camera, the observations whose silhouettes are numbered from 1."""
    boxed: Sequence[tuple[int, Observation | None]]
    """For each box, its camera and its observation."""


class Sensors:
    """All cameras. A frozen picture shows the past and a knocked one the wrong place, so those are left out."""

    def __init__(self, layout: Layout, parameters: Parameters) -> None:
        self._entries = layout.cameras if isinstance(layout, SiteFile) else {}
        self._structures = structures_of(layout)
        self._parameters = parameters
        self.known: dict[str, Sensor] = {}
        self.fresh: list[Sensor] = []
        """Those with a frame in the latest instant."""
        self.recent: list[Sensor] = []
        self._labels: Array = np.zeros((0, 1, 1), np.uint8)

    def take(self, instant: Instant) -> None:
        usable = [f for f in instant.cameras if f.view.state not in (CameraState.FROZEN, CameraState.KNOCKED)]
        self.fresh = [self._sensor(frame, model) for frame in usable if (model := frame.view.model)]
        recent = (sensor for _, sensor in sorted(self.known.items()))
        self.recent = [s for s in recent if s in self.fresh or 0 <= instant.stamp - s.view.stamp <= _STILL_GOOD]

    def count_viewers(self, place: Array) -> int:
        """How many cameras with pictures have a place in their field of view."""
        return sum(bool(s.model.sees(np.array([*place, 1.0]))[0]) for s in self.recent if not s.gives_boxes)

    def detector_results(self) -> list[Measurements]:
        """One update for each result that came with the instant."""
        return [self._of_result(sensor, result) for sensor in self.fresh for result in sensor.frame.detector_results]

    def boxes(self, stamp: int) -> Measurements | None:
        """From the cameras that give only boxes, and from the people in spoilt pictures."""
        sensors = [s for s in self.recent if s.gives_boxes or s.view.state != CameraState.OK]
        if not any(sensor in self.fresh for sensor in sensors):
            return None
        trust, tables = self._parameters.boxes, _BoxTables()
        for camera, sensor in enumerate(sensors):
            healthy, seen = sensor.view.state == CameraState.OK, _measured(sensor.frame)
            chances = sensor.detection_probabilities(Source.BOXES, trust.detection)
            chances = chances if healthy else [_SPOILT_DETECTION] * (2 + 2 * sensor.gives_boxes)
            for one in seen:
                person, aircraft = one.categories[[PERSON, AIRCRAFT]].tolist()
                shares = person, 1 - person - aircraft, aircraft
                tables.add_box(camera, one, one.track.box, _box_odds(trust, one.track.confidence), shares)
            tables.end_set(camera, np.array([0, 0, *sensor.view.size]), 1.0, trust.error, 0.0, chances)
        return self._measurements(Source.BOXES, stamp, sensors, tables, [[] for _ in sensors])

    def silhouettes(self, stamp: int) -> Measurements | None:
        """From the healthy cameras with pictures, together with the people that their trackers have fitted."""
        sensors = [s for s in self.recent if not s.gives_boxes and s.view.state == CameraState.OK]
        if not any(sensor in self.fresh for sensor in sensors):
            return None
        trust, tables = self._parameters.image_tracks, _BoxTables()
        labelled = [[one for one in _measured(s.frame) if one.track.silhouette][:MOST_LABELS] for s in sensors]
        for camera, (sensor, seen) in enumerate(zip(sensors, labelled, strict=True) if len(sensors) <= _FEW else ()):
            for one in seen:
                if (person := float(one.categories[PERSON])) > 0.1 and one.track.confirmed:
                    tables.add_box(camera, one, one.track.box, _box_odds(trust, one.track.confidence), (person,))
            region, weight = np.array([0, 0, *sensor.view.size]), 1 / len(sensors)
            tables.end_set(camera, region, weight, trust.error, 0.0, [_OCCLUDED, trust.detection])
        return self._measurements(Source.SILHOUETTES, stamp, sensors, tables, labelled)

    def _of_result(self, sensor: Sensor, result: DetectorResult) -> Measurements:
        trust, tables = self._parameters.detector, _BoxTables()
        for found in result.detections:
            shares = [float(kind == kind_of(found.category)) for kind in Kind]
            tables.add_box(0, None, found.box, _box_odds(trust, found.score), shares)
        chances = sensor.detection_probabilities(Source.DETECTOR, trust.detection)
        tables.end_set(0, result.region, 1.0, trust.error, self._parameters.least_pixels / result.scale, chances)
        return self._measurements(Source.DETECTOR, result.stamp, [sensor], tables, [[]])

    def _measurements(
        self,
        source: Source,
        stamp: int,
        sensors: list[Sensor],
        tables: "_BoxTables",
        labelled: list[list[Observation]],
    ) -> Measurements:
        usual = max(sensor.cell for sensor in sensors) or _UNKNOWN_CELL
        cells = [(sensor.cell or usual) * (source == Source.SILHOUETTES) for sensor in sensors]
        frames = np.array([(*s.view.size, cell, *s.offset) for s, cell in zip(sensors, cells, strict=True)], float)
        models, depths = np.array([s.model.packed for s in sensors]), np.array([s.clear_depths for s in sensors])
        traits = np.zeros((len(sensors), MOST_LABELS + 1, 3))
        if source == Source.SILHOUETTES:
            self._paint(np.ceil(frames[:, 1::-1] / frames[:, 2:3]).max(axis=0).astype(int), labelled, traits)
        evidence = Evidence(self._labels, traits, *tables.arrays(), np.full(len(tables.boxed), -1))
        return Measurements(source, stamp, sensors, Cameras(models, frames, depths), evidence, labelled, tables.boxed)

    def _paint(self, shape: Array, labelled: list[list[Observation]], traits: Array) -> None:
        """The small go over the large, since they are what is seen in front of something parked."""
        if self._labels.shape != (len(labelled), *shape):
            self._labels = np.zeros((len(labelled), *shape), np.uint8)
        self._labels[:] = 0
        for picture, rows, seen in zip(self._labels, traits, labelled, strict=True):
            for label, one in sorted(enumerate(seen, 1), key=lambda item: -item[1].width * item[1].height):
                if one.track.silhouette:
                    one.track.silhouette.draw(picture, label)
                    rows[label] = one.categories[PERSON], _passing(one), 0

    def _sensor(self, frame: Observations, model: Camera) -> Sensor:
        name, entry = frame.view.camera, self._entries.get(frame.view.camera)
        if name not in self.known:
            masks = (*entry.ignore, *entry.privacy) if entry else ()
            self.known[name] = Sensor(name, frame, model, masks, bool(entry and entry.detections))
        sensor, seen = self.known[name], _measured(frame)
        sensor.frame, sensor.model = frame, model
        sensor.cell = next((one.track.silhouette.cell for one in seen if one.track.silhouette), sensor.cell)
        if seen or sensor.cell:
            sensor.gives_boxes = not sensor.cell
        if sensor.surveyed is None or _has_moved(sensor.surveyed, model):
            self._survey(sensor)
        return sensor

    def _survey(self, sensor: Sensor) -> None:
        depths = np.empty(_DEPTH_GRID[::-1], np.float32)
        size, prisms = np.array(sensor.model.size, float), self._structures
        fill_clear_depths(sensor.model.packed, size, prisms.corners, prisms.extents, depths)
        depths[picture_mask(sensor.masks, _DEPTH_GRID) > 0] = 0
        sensor.clear_depths, sensor.listed_depths, sensor.surveyed = depths, depths.copy(), sensor.model


class _BoxTables:
    """Gathers the rows of `Evidence.box_sets` and `Evidence.boxes`."""

    def __init__(self) -> None:
        self._sets: list[list[float]] = []
        self._boxes: list[list[float]] = []
        self._first = 0
        self.boxed: list[tuple[int, Observation | None]] = []

    def add_box(self, camera: int, seen: Observation | None, box: Array, odds: float, shares: Sequence[float]) -> None:
        """`shares` are the probabilities of the kinds, from the first on."""
        left, top, width, height = box.tolist()
        by_kind = [odds * share * (share > 0.05) for share in shares]
        self._boxes.append([left, top, left + width, top + height, *by_kind, *[0.0] * (len(Kind) - len(shares))])
        self.boxed.append((camera, seen))

    def end_set(
        self, camera: int, region: Array, weight: float, error: float, least_pixels: float, chances: Sequence[float]
    ) -> None:
        left, top, width, height = region.tolist()
        head = [camera, left, top, left + width, top + height, self._first, len(self._boxes)]
        self._sets.append([*head, weight, error, least_pixels, *chances, *[0.0] * (1 + len(Kind) - len(chances))])
        self._first = len(self._boxes)

    def arrays(self) -> tuple[Array, Array]:
        sets = np.array(self._sets, float).reshape(-1, DETECTION + len(Kind))
        return sets, np.array(self._boxes, float).reshape(-1, ODDS + len(Kind))


def _measured(frame: Observations) -> list[Observation]:
    return [one for one in frame.observations if not one.track.presumed]


def _passing(seen: Observation) -> float:
    return 0.0 if seen.track.stationary else min(math.hypot(*seen.ground.velocity.tolist()) / _PASSING_M_S, 1.0)


def _box_odds(trust: BoxParameters, score: float) -> float:
    score = min(max(score, 0.02), 0.995)
    return math.exp(trust.odds + trust.slope * math.log(score / (1 - score)))


def _has_moved(before: Camera, now: Camera) -> bool:
    if before is now:
        return False
    turned_pixels = np.abs(before.rotation - now.rotation).max() * now.matrix[0, 0]
    return bool(before.size != now.size or turned_pixels > _MOVED_PIXELS or math.dist(before.centre, now.centre) > 0.1)
