"""Proposes new objects where the known ones leave evidence unexplained."""

import math
from collections.abc import Iterator

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.likelihood import SceneLikelihood, box_of
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.placement import Placement
from avitrack_ros.fusion.multi_bernoulli.placing import place
from avitrack_ros.fusion.multi_bernoulli.population import Population
from avitrack_ros.fusion.multi_bernoulli.render_kernel import JOINTS
from avitrack_ros.fusion.multi_bernoulli.search_kernel import Prior
from avitrack_ros.fusion.multi_bernoulli.sensors import Source
from avitrack_ros.fusion.multi_bernoulli.shape_fitting import fit_shape, search_pose
from avitrack_ros.fusion.multi_bernoulli.shape_models import ShapeModel
from avitrack_ros.fusion.multi_bernoulli.window_kernel import ODDS
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.category import AIRCRAFT, PERSON
from avitrack_ros.records.observation import Observation
from avitrack_ros.records.stamps import nanoseconds, seconds

_PROBE_M = {Kind.PERSON: (0.45, 1.4), Kind.VEHICLE: (2.0, 1.3), Kind.AIRCRAFT: (14.0, 3.0)}
"""Width and height of the patch of unexplained foreground that is worth a proposal."""
_PROBE_GAIN = {Kind.PERSON: 0.2, Kind.VEHICLE: 0.45, Kind.AIRCRAFT: 0.3}
"""The mean gain that it needs."""
_MIDDLE_M = {Kind.PERSON: 0.9, Kind.VEHICLE: 1.1, Kind.AIRCRAFT: 3.5}
_BEYOND_M = {Kind.PERSON: 6.0, Kind.VEHICLE: 12.0, Kind.AIRCRAFT: 70.0}
"""How far outside the area an object may begin."""
_RETRY = {Kind.PERSON: nanoseconds(0.23), Kind.VEHICLE: nanoseconds(0.39), Kind.AIRCRAFT: nanoseconds(0.95)}
_TRIALS_PER_S = {Kind.PERSON: 20.0, Kind.VEHICLE: 3.0, Kind.AIRCRAFT: 0.7}
"""How many proposals may fail in a second, for every eight cameras."""
_LEAST_WIDTH_M = {Kind.PERSON: 0.0, Kind.VEHICLE: 1.1, Kind.AIRCRAFT: 8.0}
_SLOWEST_RETRY = 6
"""A silhouette that keeps giving nothing is tried up to this many times more rarely."""
_MOST_FROM_ONE_REGION = 4
_ELEVATIONS_M = np.arange(0.6, 4.5, 0.15)
_FARTHEST_M = 300.0
_FIRST_STEP_M = 0.7
_LARGE_VEHICLE_M = np.array([9.0, 2.5, 3.5])
_RECOGNISED_NATS = 4.0
"""For an aircraft in a region that its camera surely takes for one."""
_RIVAL_SHARE = 0.6
"""Of a free shape's score, that counts against an aircraft in its place. Not all, as that shape fits anything."""


class Births:
    """Each silhouette is tried now and then, and each box that no object claims at once."""

    def __init__(self, population: Population) -> None:
        self._population = population
        self._tried: dict[tuple[Kind, str, int], tuple[int, int]] = {}
        """For a kind and an image track: when it may be tried again, and how often it has failed."""
        self._credit, self._stamp = dict.fromkeys(_TRIALS_PER_S, 1.0), -(2**62)

    def propose(self, scene: SceneLikelihood, resting: list[Bernoulli]) -> dict[Bernoulli, Placement]:
        """New objects with their placements, which are drawn into the scene. They are not yet in the population.

        `resting` were not placed in this update. What appears against one of them is first taken for its setting off.
        """
        born: dict[Bernoulli, Placement] = {}
        for placement in self._from_silhouettes(scene) if scene.has_silhouettes else self._from_boxes(scene):
            if woken := [one for one in resting if _may_have_become(one, placement)]:
                for one in woken:
                    one.woken = True
                scene.claim(self._population.create(placement.shape, placement.state, 0), placement)
                continue
            one = self._population.create(placement.shape, placement.state, scene.measurements.stamp)
            born[one] = placement
            scene.claim(one, placement)
        return born

    def log_odds(self, kind: Kind, scene: SceneLikelihood) -> float:
        """Of a new object, before the evidence. A box, unlike a silhouette, says little more for being large."""
        own, least = scene.parameters.of(kind).birth, scene.parameters.person.birth
        return own if scene.has_silhouettes else least + (own - least) / 3

    def _from_silhouettes(self, scene: SceneLikelihood) -> Iterator[Placement]:
        measurements, stamp = scene.measurements, scene.measurements.stamp
        self._tried = {key: tried for key, tried in self._tried.items() if stamp - tried[0] < nanoseconds(2)}
        regions = [(camera, one) for camera, seen in enumerate(measurements.labelled) for one in seen]
        regions.sort(key=lambda region: -region[1].width * region[1].height)
        elapsed_s, self._stamp = min(seconds(stamp - self._stamp), 1.0), stamp
        for kind in (Kind.AIRCRAFT, Kind.VEHICLE, Kind.PERSON):
            rate = _TRIALS_PER_S[kind] * max(len(measurements.sensors) / 8, 1.0)
            self._credit[kind] = min(self._credit[kind] + rate * elapsed_s, max(rate, 1.0))
            wide = [(camera, seen) for camera, seen in regions if seen.width >= _LEAST_WIDTH_M[kind]]
            keys = [(kind, measurements.sensors[camera].name, seen.track.id) for camera, seen in wide]
            waiting = [(self._tried.get(key, (stamp, 0)), key, *region) for key, region in zip(keys, wide, strict=True)]
            for (due, failures), key, camera, seen in sorted(waiting, key=lambda item: item[0][1]):
                if stamp < due or self._credit[kind] < 1:
                    continue
                for _ in range(_MOST_FROM_ONE_REGION):
                    tried, placement = self._in_region(scene, kind, camera, seen)
                    failures = 0 if placement or not tried else failures + 1
                    self._credit[kind] -= tried * (0.2 if placement else 1.0)
                    if placement is None:
                        break
                    yield placement
                wait = _RETRY[kind] * min(1 + failures // 2, _SLOWEST_RETRY) * (1 + seen.track.stationary)
                self._tried[key] = stamp + wait, failures

    def _in_region(
        self, scene: SceneLikelihood, kind: Kind, camera: int, seen: Observation
    ) -> tuple[bool, Placement | None]:
        """Whether enough of a silhouette is unexplained to try a new object there, and that object if it is good."""
        sensor, objects = scene.measurements.sensors[camera], self._population.objects
        model = sensor.model
        scale = float(seen.track.box[2]) / max(seen.width, 1e-3)
        if not self._population.is_near_area(seen.ground.position, _BEYOND_M[kind] + seen.width):
            return False, None
        pieces = [one for one in objects if kind == Kind.AIRCRAFT and one.kind == Kind.VEHICLE]
        with scene.without(pieces):  # an aircraft may have been taken for several vehicles
            width_m, height_m = _PROBE_M[kind]
            gain, pixel = scene.unexplained(kind, camera, seen.track.box, (width_m * scale, height_m * scale))
            rivals = (one for one in objects if kind == Kind.AIRCRAFT and one.kind > Kind.VEHICLE)
            held = any(seen.track.id == one.sources.get(sensor.name) for one in rivals)
            aircraft = float(seen.categories[AIRCRAFT]) * (kind == Kind.AIRCRAFT and not held)
            if gain < _PROBE_GAIN[kind] * (2 if held else 1 - aircraft):
                return False, None
            if kind != Kind.PERSON:
                return True, self._body(scene, kind, model, model.to_ground(pixel, _MIDDLE_M[kind])[0], aircraft)
        if seen.categories[PERSON] > 0.5 and seen.width < 1.0:
            return True, self._person(scene, model, seen.ground.position, 2 * seen.ground.position_covariance)
        foot = pixel + np.array([0, _MIDDLE_M[kind] * scale])
        return True, self._person(scene, model, model.to_ground(foot)[0], _foot_covariance(model, foot, 0.2 * scale))

    def _from_boxes(self, scene: SceneLikelihood) -> Iterator[Placement]:
        measurements = scene.measurements
        boxes = measurements.evidence.boxes
        for row in np.argsort(-boxes[:, ODDS:].max(axis=1, initial=0), kind="stable").tolist():
            if scene.is_claimed(row) or boxes[row, ODDS:].max() < 1:
                continue
            kind, sensor = Kind(int(boxes[row, ODDS:].argmax())), measurements.sensors[measurements.boxed[row][0]]
            left, top, right, bottom = boxes[row, :ODDS].tolist()
            foot, model = np.array([(left + right) / 2, bottom]) - 0.5 - sensor.offset, sensor.model
            if kind == Kind.AIRCRAFT and measurements.source == Source.DETECTOR:
                continue  # one box leaves its pose open. The cameras look for a parked one by its edges
            if kind == Kind.PERSON:
                covariance = _foot_covariance(model, foot, 0.06 * (bottom - top))
                placement = self._person(scene, model, model.to_ground(foot)[0], covariance)
            else:
                placement = self._body(scene, kind, model, model.to_ground(foot - (0, (bottom - top) / 5))[0])
            if placement and placement.shown > 0.15:
                yield placement

    def _person(self, scene: SceneLikelihood, model: Camera, ground: Array, covariance: Array) -> Placement | None:
        """On the ground, or else higher up the same ray, where another camera must agree."""
        variances, axes = np.linalg.eigh(covariance)
        spread = ((axes * np.clip(variances + 0.15**2, 0.15**2, 1.5**2)) @ axes.T)[[0, 0, 1], [0, 1, 1]]
        best = self._person_at(scene, model, np.array([*ground, 0.0]), spread)
        if len(scene.measurements.sensors) > 1 and not (best and (len(best.sightings) > 1 or best.shown < 1.5)):
            feet = np.array([*ground, 0.0])
            heights = _ELEVATIONS_M[np.less(_ELEVATIONS_M, model.centre[2] - 2)]
            ray = feet + np.outer(heights / model.centre[2], model.centre - feet)
            agreeing = scene.count_people_at(ray + np.array([0, 0, _MIDDLE_M[Kind.PERSON]]))
            if agreeing.max(initial=0) > 1:
                raised = self._person_at(scene, model, ray[agreeing == agreeing.max()].mean(axis=0), spread / 4)
                if raised and len(raised.sightings) > 1 and (best is None or raised.evidence > best.evidence):
                    return raised
        return best

    def _person_at(self, scene: SceneLikelihood, model: Camera, feet: Array, spread: Array) -> Placement | None:
        if not self._may_begin(Kind.PERSON, model, feet[:2]):
            return None
        shape = self._population.catalogue.person
        state = shape.state(np.array([feet[0], feet[1], 0.0]))
        state[JOINTS] = feet[2]
        prior = Prior(np.array([[1.0, *feet[:2], *spread]]), state, np.ones(len(state)), shape.limits)
        return self._accepted(scene, place(scene, shape, prior))

    def _body(
        self, scene: SceneLikelihood, kind: Kind, model: Camera, centre: Array, aircraft: float = 1.0
    ) -> Placement | None:
        """Searches around a place, and fits the best shape. `aircraft` is the camera's probability that it is one."""
        catalogue = self._population.catalogue
        if not self._may_begin(kind, model, centre) or (kind == Kind.AIRCRAFT and not catalogue.aircraft):
            return None
        shapes = _spread_of_sizes(catalogue.aircraft) if kind == Kind.AIRCRAFT else [catalogue.free]
        length_m, height_m = (50.0, 14.0) if kind == Kind.AIRCRAFT else (6.0, 4.0)
        local = scene.around(kind, np.array([*centre, 0, length_m, length_m, 0, height_m]), 0.6 * length_m)
        if local.is_blind:
            return None
        everywhere, local, prior = local, local.strongest(), self._population.site_log_prior
        fits = [
            (*search_pose(local, shape.state(np.array([*centre, 0])), shape, model, prior), shape) for shape in shapes
        ]
        state, _, shape = max(fits, key=lambda fit: fit[1])
        state, _, log_prior = fit_shape(local, shape, state, 0.5 * length_m, rounds=3)
        placement = everywhere.placement(shape, state, float(everywhere.scores(shape, state[None])[0]))
        placement.evidence += log_prior + prior(shape, state)
        if kind == Kind.AIRCRAFT and scene.has_silhouettes:  # unless it is known for one, it must beat a large vehicle
            rival, _ = search_pose(local, catalogue.free.state(state, _LARGE_VEHICLE_M), catalogue.free, model, prior)
            rival_score = max(fit_shape(local, catalogue.free, rival, 5.0, rounds=3)[1], 0.0)
            placement.evidence += aircraft * _RECOGNISED_NATS - (1 - aircraft) * _RIVAL_SHARE * rival_score
        return self._accepted(scene, placement)

    def _may_begin(self, kind: Kind, model: Camera, place: Array) -> bool:
        return math.dist(place, model.centre[:2]) < _FARTHEST_M and self._population.is_near_area(
            place, _BEYOND_M[kind]
        )

    def _accepted(self, scene: SceneLikelihood, placement: Placement | None) -> Placement | None:
        if placement is None or placement.measured is None:
            return None
        odds = self.log_odds(placement.shape.kind, scene) + placement.evidence
        odds -= self._population.collision(placement, None)
        return placement if odds > scene.parameters.pruned + 1 else None


def merge_pieces(population: Population, scene: SceneLikelihood, whole: Bernoulli) -> None:
    """Ends the vehicles whose evidence a new aircraft has taken, since they were its pieces."""
    for one in [one for one in population.objects if one.kind == Kind.VEHICLE and one.latest and not one.is_absorbed]:
        with scene.without([one]):
            left = scene.around(one.kind, box_of(one.shape, one.state), 0.5).scores(one.shape, one.state[None])[0]
            with scene.without([whole]):
                had = scene.around(one.kind, box_of(one.shape, one.state), 0.5).scores(one.shape, one.state[None])[0]
        if had > 0 and left < had / 3:
            population.merge(one, whole)
            scene.erase(one)


def _may_have_become(one: Bernoulli, placement: Placement) -> bool:
    reach_m = _FIRST_STEP_M + float(one.size[0]) / 2 + 1.5 * (one.kind != Kind.PERSON)
    return one.kind == placement.shape.kind and math.dist(one.centre, placement.state[:2]) < reach_m


def _spread_of_sizes(shapes: list[ShapeModel]) -> list[ShapeModel]:
    """A type of middling span and a large one. Reviews try the rest."""
    ordered = sorted(shapes, key=lambda shape: float(shape.model.size[1]))
    return list(dict.fromkeys([ordered[len(ordered) // 2], ordered[(4 * len(ordered)) // 5]]))


def _foot_covariance(model: Camera, foot: Array, deviation_pixels: float) -> Array:
    jacobian = np.nan_to_num(model.ground_jacobians(foot)[0])
    return np.asarray(jacobian @ jacobian.T * deviation_pixels**2)
