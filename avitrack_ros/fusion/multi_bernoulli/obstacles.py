"""Low things that have been left on the ground: a cone, a case, a flatbed that hardly shows.

Each is a box of any size up to waist height. It begins where a camera reports a left object that nothing else
explains, and is weighed by the same likelihood as any other object, so it stays while it is hidden.
"""

import math
from collections.abc import Callable

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.likelihood import LocalLikelihood, SceneLikelihood, box_of
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.placement import Placement
from avitrack_ros.fusion.multi_bernoulli.population import Population
from avitrack_ros.fusion.multi_bernoulli.render_kernel import JOINTS, SCALE
from avitrack_ros.fusion.multi_bernoulli.search_kernel import Prior
from avitrack_ros.fusion.multi_bernoulli.shape_models import Posture
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.records.category import EQUIPMENT
from avitrack_ros.records.observation import Observation
from avitrack_ros.records.stamps import nanoseconds, seconds

_RETRY, _SLOWEST_RETRY = nanoseconds(0.7), 8
"""A left object that gives nothing is tried again after this long, and up to this many times more rarely."""
_PROBE_M, _PROBE_GAIN = 0.3, 0.5
"""The side of the patch of unexplained foreground that is worth a proposal, and the mean gain that it needs."""
_USUAL_HEIGHT_M, _HEIGHT_DEVIATION_M = 0.55, 0.15
"""Between a case and a cone. One view cannot tell height from length along its ray, so this decides."""
_HEADINGS = 6
_RESHAPE_S, _RESHAPE_RATE = 3.0, 0.4
_STILL_SHOWN, _LINGERING = 0.2, 0.05
"""While any view has this share of its outline, this is the least evidence for it. Other views may have absorbed it."""
_GAINSAID = 0.66
"""An obstacle is doubted while this share of its outlines, over all views, is bare ground."""
_SHADE_REACH = 1.5
"""How far a shadow is taken to fall, in heights of what casts it."""
_KNEES = 0.3
"""Of a person's height."""
_STANDING = (1e-3, 0.999, 0.0)
_BEYOND_M = 3.0
"""How far outside the area an obstacle may begin."""


class Obstacles:
    """Keeps `Population.obstacles`."""

    def __init__(self, population: Population, is_surely_a_person: Callable[[Bernoulli], bool]) -> None:
        self._population, self._is_surely_a_person = population, is_surely_a_person
        self._tried: dict[tuple[str, int], tuple[int, int]] = {}
        """For a camera's left object: when it may be tried again, and how often it has been."""
        self._reshaped: dict[Bernoulli, int] = {}

    def update(self, scene: SceneLikelihood) -> None:
        population, stamp = self._population, scene.measurements.stamp
        for one in [one for one in population.obstacles if one.is_due(stamp)]:
            self._weigh(scene, one)
            if one.log_odds < population.parameters.pruned:
                population.obstacles.remove(one)
                del self._reshaped[one]
                scene.erase(one)
        earlier, self._tried = self._tried, {}
        for camera, sensor in enumerate(scene.measurements.sensors):
            for seen in (seen for seen in scene.measurements.labelled[camera] if seen.track.is_left_object):
                due, trials = earlier.get((sensor.name, seen.track.id), (stamp, 0))
                if stamp >= due:
                    self._propose(scene, camera, seen)
                    due, trials = stamp + _RETRY * min(1 + trials // 4, _SLOWEST_RETRY), trials + 1
                self._tried[sensor.name, seen.track.id] = due, trials

    def _weigh(self, scene: SceneLikelihood, one: Bernoulli) -> None:
        stamp = scene.measurements.stamp
        with scene.without([one]):
            local = scene.around(one.kind, box_of(one.shape, one.state), 0.5 + float(one.size[0]) / 2, one)
        one.fitted = stamp
        if local.is_blind:
            return
        shown = one.latest is not None and one.latest.own_share > _STILL_SHOWN and one.latest.shown > 0.8
        if shown and seconds(stamp - self._reshaped[one]) >= _RESHAPE_S:
            self._reshaped[one] = stamp
            one.reshape(one.shape, one.state + _RESHAPE_RATE * (self._fit(local, one.state)[0] - one.state))
        placement = local.placement(one.shape, one.state.copy(), float(local.scores(one.shape, one.state[None])[0]))
        if placement.own_share > _STILL_SHOWN:
            placement.evidence = max(placement.evidence, _LINGERING)
        one.suspect = self._is_suspect(placement)
        one.update(placement, stamp, 1.0, silhouettes=True)
        one.put(one.state[:2], np.zeros(2), one.parameters.obstacle.misfit_m, _STANDING)
        scene.draw(one)

    def _propose(self, scene: SceneLikelihood, camera: int, seen: Observation) -> None:
        """People who are only this left object give way to it. Someone who has gone down there does not."""
        population, sensor = self._population, scene.measurements.sensors[camera]
        model = sensor.model
        if any(_shows_upper_body(one, model, seen) for one in population.objects):
            return
        people = [one for one in population.objects if one.kind == Kind.PERSON and _is_seen_in(one, model, seen)]
        if any(one.confirmed and (self._is_surely_a_person(one) or not _is_mostly_left_objects(one)) for one in people):
            return
        if not population.is_near_area(seen.ground.position, _BEYOND_M) or self._is_known(seen, sensor.name):
            return
        with scene.without(people):
            side = _PROBE_M * float(seen.track.box[2]) / max(seen.width, 1e-3)
            if scene.unexplained(Kind.OBSTACLE, camera, seen.track.box, (side, side))[0] < _PROBE_GAIN:
                return
            placement = self._place(scene, model, seen)
        if placement is None or placement.evidence + population.parameters.obstacle.birth <= 0:
            return
        one = population.create(placement.shape, placement.state, scene.measurements.stamp)
        one.label, one.suspect = next(population.labels), self._is_suspect(placement, people)
        one.put(one.state[:2], np.zeros(2), one.parameters.obstacle.misfit_m, _STANDING)
        one.update(placement, one.born, 1.0, silhouettes=True)
        population.obstacles.append(one)
        self._reshaped[one] = one.born
        for person in people:
            population.remove(person)
            scene.erase(person)
        scene.draw(one)

    def _is_known(self, seen: Observation, camera: str) -> bool:
        """Whether an obstacle accounts for most of a silhouette. It grows by itself to take in the rest."""
        own = (one for one in self._population.obstacles if one.sources.get(camera) == seen.track.id)
        return any(seen.width < math.hypot(*one.size[:2]) + _PROBE_M for one in own)

    def _place(self, scene: SceneLikelihood, model: Camera, seen: Observation) -> Placement | None:
        """Tries boxes as wide as the silhouette, at each heading, and fits the best."""
        shape, (left, top, width, height) = self._population.catalogue.obstacle, seen.track.box.tolist()
        centre = model.to_ground(np.array([left + width / 2, top + height / 2]), _USUAL_HEIGHT_M / 2)[0]
        if not np.isfinite(centre).all():
            return None
        size = np.array([0.85 * seen.width, 0.45 * seen.width, _USUAL_HEIGHT_M])
        box = np.array([*centre, 0.0, seen.width, seen.width, 0.0, shape.limits[1, SCALE + 2]])
        local = scene.around(Kind.OBSTACLE, box, 0.7 + seen.width / 4)
        if local.is_blind:
            return None
        starts = [np.array([*centre, n * math.pi / _HEADINGS, *size]).clip(*shape.limits) for n in range(_HEADINGS)]
        state, score = max((self._fit(local, start) for start in starts), key=lambda fit: fit[1])
        return local.placement(shape, state, score)

    def _fit(self, local: LocalLikelihood, start: Array) -> tuple[Array, float]:
        shape, length_m = self._population.catalogue.obstacle, float(start[SCALE])
        mean = np.array([*start[: SCALE + 2], _USUAL_HEIGHT_M])
        deviations = np.array([1.0, 1.0, 1.0, length_m / 2, length_m / 3, _HEIGHT_DEVIATION_M])
        prior = Prior(np.array([[1.0, *start[:2], 1.0, 0.0, 1.0]]), mean, deviations, shape.limits)
        return local.climb(shape, start, prior, shape.moves(start, 0.15 + length_m / 8, reshape=True), 3)

    def _is_suspect(self, placement: Placement, replaced: list[Bernoulli] | None = None) -> bool:
        """Whether it may be one view's error, a piece of a vehicle or an aircraft, or a shadow."""
        if self._population.collision(placement, None) > 0 or placement.empty_share > _GAINSAID:
            return True
        if placement.bare_views > len(placement.sightings):  # what lies on the ground shows there from every side
            return True
        tracks = [one.observation.track for one in placement.sightings if one.observation]
        if any(t.is_left_object and t.categories is not None and t.categories[EQUIPMENT] == 1 for t in tracks):
            return False
        casters = (one for one in self._population.objects if one.log_odds > 0 and one not in (replaced or ()))
        return any(_may_shade(one, placement.state[:2]) for one in casters)


def _may_shade(one: Bernoulli, place: Array) -> bool:
    if one.kind == Kind.PERSON:
        return math.dist(one.centre, place) < _SHADE_REACH * float(one.size[2])
    return any(distance_inside(part.outline, place[None])[0] > -_SHADE_REACH * part.highest for part in one.footprint)


def _shows_upper_body(one: Bernoulli, model: Camera, seen: Observation) -> bool:
    """Whether a silhouette is within someone who has walked there, clear of their feet. Their legs may not show."""
    if one.kind != Kind.PERSON or one.posture != Posture.UPRIGHT or not one.has_travelled:
        return False
    heights = one.state[JOINTS] + one.size[2] * np.array([_KNEES, 1.0])
    (u, knees), (_, head) = model.project(np.array([(*one.state[:2], z) for z in heights])).tolist()
    left, top, width, height = seen.track.box.tolist()
    return bool(head < top + height < knees and abs(left + width / 2 - u) < (knees - head) / 3)


def _is_seen_in(one: Bernoulli, model: Camera, seen: Observation) -> bool:
    """Whether a person's outline lies over the middle of a silhouette, or the silhouette over the person's."""
    middle = np.array([*one.state[:2], one.state[JOINTS] + one.size[2] * one.state[SCALE + 2] / 3])
    (u, v), (left, top, width, height) = model.project(middle)[0].tolist(), seen.track.box.tolist()
    views = (view.observation for view in one.latest.sightings) if one.latest else ()
    held = any(view and view.track.is_left_object and view.track.id == seen.track.id for view in views)
    return held or (left < u < left + width and top < v < top + height)


def _is_mostly_left_objects(one: Bernoulli) -> bool:
    views = [view.observation for view in one.latest.sightings if view.observation] if one.latest else []
    return not views or 2 * sum(seen.track.is_left_object for seen in views) > len(views)
