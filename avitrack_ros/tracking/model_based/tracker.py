"""Fexa and Nagel's tracker: vehicles as facet models, followed through occlusion by bodies that nobody has modelled.

The paper starts a model on a patch of coherent flow. Here `klt` finds such patches in the foreground that no model
explains, and the camera's fitter chooses the type from the library. What gets no model, like people and aircraft, is
reported as `klt` has it. A hidden vehicle is not reported; fusion predicts it in the same way.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PictureScale
from avitrack_ros.lanes.graph import LaneGraph
from avitrack_ros.lanes.hidden import HiddenTraffic, Prediction
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.roles import Fitter
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records import colour
from avitrack_ros.records.category import certainly
from avitrack_ros.records.crops import crop_of
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.hypothesis import Hypothesis
from avitrack_ros.records.image_track import ImageTrack, ImageTracks
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.records.view import View
from avitrack_ros.tracking.confidence import observability
from avitrack_ros.tracking.klt import KltSettings, KltTracker
from avitrack_ros.tracking.model_based.cues import Pictures
from avitrack_ros.tracking.model_based.finding import candidates, find_again
from avitrack_ros.tracking.model_based.ownership import share_out
from avitrack_ros.tracking.model_based.samples import draw
from avitrack_ros.tracking.model_based.vehicle import Vehicle
from avitrack_ros.tracking.newcomers import is_thin

_HIDDEN_AFTER_S, _RETRY = 0.2, nanoseconds(0.4)
_WHOLE_M2, _PART_M2, _WIDTH_M = (2.0, 120.0), 1.3, 1.3
_ASTRAY_M, _ASKEW, _WITHIN = 1.0, 0.3, 0.6
_PROOF, _TRIAL_S, _JUST_NOW_S, _MOVING_M_S = 0.35, (0.4, 1.5), 1.0, 0.5
_MOST_VEHICLES = 64


class ModelBasedSettings(Settings):
    prediction: Prediction = setting("lanes", "How a hidden vehicle is taken to move")
    memory: float = setting(60.0, "A hidden vehicle is looked for this long", "s", 0, 3600)
    review: float = setting(0.8, "A vehicle in the clear is fitted anew this often at first, then less", "s", 0.1, 600)


class ModelBasedTracker:
    """Follows vehicles' facet models by edges and optical flow, and predicts hidden ones along the lanes."""

    Settings = ModelBasedSettings
    needs_calibration = True

    def __init__(self, settings: ModelBasedSettings, context: CameraContext) -> None:
        self._settings, self._context, self._scale = settings, context, PictureScale(context.size, context.model)
        self._regions, self._lanes = KltTracker(KltSettings(), context), LaneGraph(context.layout.lanes)
        self._fitter: Fitter = context.build("fitter")
        self._vehicles: list[Vehicle] = []
        self._hidden: HiddenTraffic[Vehicle] = HiddenTraffic(self._lanes, settings.prediction, settings.memory)
        self._renamed: dict[int, int] = {}
        """A vehicle takes its region's id. If `klt` uses that again, it stands for this one."""
        self._retries: dict[int, int] = {}
        self._before: Frame | None = None

    def update(self, frame: Frame, foreground: Foreground) -> Sequence[ImageTrack]:
        if (camera := self._context.model) is None:
            return []
        before, self._before = self._before or frame, frame
        pictures = Pictures(frame.colour, frame.grey, foreground.mask, before.grey, seconds(frame.stamp - before.stamp))
        outlines = self._follow(camera, pictures)
        owners, rest = share_out(foreground.mask, outlines, self._scale)
        tracks = [
            self._report(camera, frame, vehicle, owners, label) for label, vehicle in enumerate(self._vehicles, 1)
        ]
        regions = self._regions.update(frame, replace(foreground, mask=rest))
        shown = [track for track in tracks if track] + [self._as_reported(region) for region in regions]
        for vehicle, track in zip(list(self._vehicles), tracks, strict=True):
            if self._stays(vehicle, pictures.elapsed_s) and track and track.silhouette:
                within = track.silhouette.patch() & (outlines[track.silhouette.window] > 0)
                spilt = int(np.count_nonzero(within)) < _WITHIN * track.silhouette.area
                self._review(camera, frame, vehicle, track, shown, spilt)
        self._hidden.advance(pictures.elapsed_s, [vehicle.mover for vehicle in self._vehicles])
        self._retries = {number: due for number, due in self._retries.items() if due > frame.stamp}
        taken = {self._renamed.get(r.id, r.id) for r in regions if self._take_up(camera, frame, r, shown)}
        self._forget_names(regions)
        return [track for track in shown if track.id not in taken]

    def _follow(self, camera: Camera, pictures: Pictures) -> Mask:
        """Nearest first. Returns each pixel's vehicle, from 1."""
        outlines, kept = np.zeros_like(pictures.mask), []
        lanes = self._lanes if self._settings.prediction == "lanes" else None
        for vehicle in sorted(self._vehicles, key=lambda vehicle: math.dist(vehicle.pose[:2], camera.centre[:2])):
            vehicle.filter.predict(pictures.elapsed_s)
            if vehicle.follow(camera, pictures, outlines, lanes):
                kept.append(vehicle)
                own = np.zeros_like(outlines)
                draw(vehicle.samples, vehicle.pose, camera, own, len(kept))
                outlines = cv2.copyTo(outlines, outlines, own)
            elif hidden := self._hidden.vehicles.get(vehicle):
                hidden.claimed = False
        self._vehicles = kept
        return outlines

    def _stays(self, vehicle: Vehicle, elapsed_s: float) -> bool:
        """One that seemed to come out, but does not show itself, is hidden as before."""
        vehicle.fitted_s += elapsed_s
        lost, hidden = vehicle.unseen_s >= _HIDDEN_AFTER_S, self._hidden.vehicles.get(vehicle)
        if hidden and vehicle.trial:
            place, tried_s = vehicle.trial = vehicle.trial[0], vehicle.trial[1] + elapsed_s
            if vehicle.support >= _PROOF and tried_s >= _TRIAL_S[0]:
                self._hidden.reveal(vehicle, place)
                return True
            lost |= tried_s > _TRIAL_S[1] and vehicle.mover.speed < _MOVING_M_S
            hidden.claimed = not lost
        elif lost:
            self._hidden.hide(vehicle, vehicle.mover, vehicle.cruise)
        doubled = any(vehicle.stands_in(other) for other in self._vehicles if other.id < vehicle.id)
        if lost or (doubled and not hidden):
            self._vehicles.remove(vehicle)
        return vehicle in self._vehicles

    def _review(
        self, camera: Camera, frame: Frame, vehicle: Vehicle, track: ImageTrack, shown: list[ImageTrack], spilt: bool
    ) -> None:
        """Much of a `spilt` vehicle lies outside its model, which must then be wrong or astray."""
        pause_s = self._settings.review * (1 if spilt else max(sum(vehicle.votes.values()) / 3, 1))
        if vehicle.fitted_s < pause_s or not (vehicle.is_clear or spilt) or boxes.margin(track.box, camera.size) < 2:
            return
        vehicle.fitted_s, fits = 0.0, self._fit(camera, frame, track, shown)
        for rank, fit in enumerate(fits):
            vehicle.votes[fit.subtype] = vehicle.votes.get(fit.subtype, 0.0) + fit.score * 0.6**rank
        if best := max(fits, key=lambda fit: vehicle.votes[fit.subtype], default=None):
            name, askew = vehicle.samples.model.name, abs(math.sin(best.pose[2] - vehicle.pose[2])) > _ASKEW
            astray = best.subtype == name and (askew or math.dist(best.pose[:2], vehicle.pose[:2]) > _ASTRAY_M)
            larger = self._context.shapes[best.subtype].size.prod() > 0.7 * vehicle.samples.model.size.prod()
            if vehicle.votes[best.subtype] > vehicle.votes[name] or astray or (spilt and larger):
                vehicle.become(self._context.shapes[best.subtype], best)

    def _take_up(self, camera: Camera, frame: Frame, region: ImageTrack, shown: list[ImageTrack]) -> bool:
        """Whether the region is a hidden vehicle that comes out. If it is a new one, that is followed from now on."""
        if region.silhouette is None or len(self._vehicles) >= _MOST_VEHICLES:
            return False
        metres = PERSON_HEIGHT_M / self._scale.of_box(region.box)
        area_m2, velocity = region.silhouette.area * metres**2, _on_the_ground(camera, region)
        returns = candidates(self._hidden, camera, region.box, velocity)
        returns = [one for one in returns if one.hidden.hidden_s < _JUST_NOW_S or math.hypot(*velocity) >= _MOVING_M_S]
        if returns and (area_m2 < _PART_M2 or is_thin(region.silhouette.area, region.box, self._scale)):
            return not region.confirmed
        if found := find_again(returns, camera, frame.colour, region.silhouette) if returns else None:
            self._hidden.vehicles[found.vehicle].claimed = True
            found.vehicle.reappear(found.pose, velocity)
            self._vehicles.append(found.vehicle)
            return True
        whole = _WHOLE_M2[0] <= area_m2 <= _WHOLE_M2[1] and region.box[2] * metres >= _WIDTH_M
        if whole and region.confirmed and boxes.margin(region.box, camera.size) >= 2 and region.id not in self._retries:
            self._retries[region.id] = frame.stamp + _RETRY
            for fit in self._fit(camera, frame, self._as_reported(region), shown)[:1]:
                number, self._renamed[region.id] = self._renamed.get(region.id, region.id), next(self._context.ids)
                self._vehicles.append(Vehicle(number, self._context.shapes[fit.subtype], fit, velocity))
        return False

    def _fit(self, camera: Camera, frame: Frame, track: ImageTrack, shown: list[ImageTrack]) -> Sequence[Hypothesis]:
        tracks = ImageTracks(View(self._context.name, frame.stamp, frame.index, camera.size, 0, camera), tuple(shown))
        rng = np.random.default_rng([self._context.seed, track.id, frame.index])
        return self._fitter.fit(replace(track, crop=crop_of(frame, track.box)), tracks, rng)

    def _as_reported(self, region: ImageTrack) -> ImageTrack:
        return replace(region, id=self._renamed[region.id]) if region.id in self._renamed else region

    def _forget_names(self, regions: Sequence[ImageTrack]) -> None:
        if len(self._renamed) > 4 * _MOST_VEHICLES:
            kept = {*list(self._renamed)[-_MOST_VEHICLES:], *(region.id for region in regions)}
            self._renamed = {old: new for old, new in self._renamed.items() if old in kept}

    def _report(self, camera: Camera, frame: Frame, vehicle: Vehicle, owners: Mask, label: int) -> ImageTrack | None:
        own = (owners == label).view(np.uint8)
        left, top, width, height = cv2.boundingRect(own)
        if vehicle.unseen_s or not width:
            return None
        patch, box = own[top : top + height, left : left + width].copy(), np.array([left, top, width, height], float)
        ground = vehicle.ground
        ahead = camera.project([(*(ground.position + step * ground.velocity), 1.0) for step in (0, 0.1)])
        return ImageTrack(
            vehicle.id,
            box,
            np.nan_to_num(ahead[1] - ahead[0]) / 0.1,
            observability(box, camera.size, not vehicle.is_clear),
            confirmed=True,
            merged=not vehicle.is_clear,
            silhouette=Silhouette.of(patch, left, top),
            colour=colour.describe(frame.colour, patch, left, top),
            categories=certainly(vehicle.samples.model.category),
            ground=ground,
            fit=vehicle.hypothesis(frame.stamp),
        )


def _on_the_ground(camera: Camera, region: ImageTrack) -> Array:
    if region.velocity is None:
        return np.zeros(2)
    return np.asarray(
        np.nan_to_num(camera.ground_jacobians(region.box[:2] + region.box[2:] / 2, 1.0)[0] @ region.velocity)
    )
