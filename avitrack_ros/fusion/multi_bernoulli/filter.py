"""A labelled multi-Bernoulli filter (Reuter et al. 2014) on the pictures themselves (Vo et al. 2010).

It departs from those papers where objects overlap in a picture. Their likelihood then no longer factorises, so each
object is weighed given the most probable states of the others, and labels are assigned afterwards.
"""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.association import assign_labels
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.births import Births, merge_pieces
from avitrack_ros.fusion.multi_bernoulli.bridge import Bridge
from avitrack_ros.fusion.multi_bernoulli.camera_offsets import CameraOffsets
from avitrack_ros.fusion.multi_bernoulli.hidden_traffic import LaneTraffic
from avitrack_ros.fusion.multi_bernoulli.identities import Identities
from avitrack_ros.fusion.multi_bernoulli.likelihood import SceneLikelihood
from avitrack_ros.fusion.multi_bernoulli.obstacles import Obstacles
from avitrack_ros.fusion.multi_bernoulli.occluders import Occluders
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind, read_parameters, shipped_parameters
from avitrack_ros.fusion.multi_bernoulli.placement import Placement
from avitrack_ros.fusion.multi_bernoulli.placing import claim_boxes_of_lying, place_all, place_neighbours_again
from avitrack_ros.fusion.multi_bernoulli.population import Population
from avitrack_ros.fusion.multi_bernoulli.postures import Postures
from avitrack_ros.fusion.multi_bernoulli.publishing import Publisher
from avitrack_ros.fusion.multi_bernoulli.residents import Residents
from avitrack_ros.fusion.multi_bernoulli.reviews import Reviews
from avitrack_ros.fusion.multi_bernoulli.sensors import Measurements, Sensors, Source
from avitrack_ros.fusion.multi_bernoulli.settings import MultiBernoulliSettings
from avitrack_ros.fusion.multi_bernoulli.towing import Towing
from avitrack_ros.plugins.context import SiteContext
from avitrack_ros.records.observation import Instant
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.standing import Standing
from avitrack_ros.records.track import Tracks

_NO_SHIFT = np.zeros(2)
_FOUND_BY_DETECTOR = (0.2, 0.3, 0.5)
"""The modes of what our detector finds and silhouettes have not: it may well be part of the background."""
_LINGERING, _STILL_SHOWN = 0.05, (0.5, 0.1, 0.03, 0.1)
"""The least evidence for what came and stands, while any camera still shows this share of it, for each kind."""
_SURE = 4.0
"""Log-odds at which an object shows how well a camera's detector does."""


def _is_still_shown(placement: Placement) -> bool:
    """Several people's outlines can share one person, so a person must also explain more than nothing."""
    alone = placement.shape.kind != Kind.PERSON or (placement.score > 0 and placement.evidence > placement.score - 2)
    return placement.own_share > _STILL_SHOWN[placement.shape.kind] and alone


class MultiBernoulliFusion:
    """Weighs silhouettes and detectors' boxes together, with one kind of object and one likelihood."""

    Settings = MultiBernoulliSettings
    reconfigurable = ("shared_error", "label_memory")

    def __init__(self, settings: MultiBernoulliSettings, context: SiteContext) -> None:
        given = settings.parameters
        self._parameters = read_parameters(context.folder / given) if given else shipped_parameters()
        self._population = population = Population(context, self._parameters)
        self._sensors = Sensors(context.layout, self._parameters)
        self._births, self._reviews = Births(population), Reviews(population, settings.fleet)
        self._towing = Towing(population, self._reviews.vouch_lightly)
        self._traffic = LaneTraffic(population, settings.lane_prediction, settings.lane_memory)
        self._identities = Identities(population, self._traffic, settings.label_memory, self._reviews.vouch_lightly)
        self._postures = Postures(population)
        self._obstacles = Obstacles(population, self._postures.is_surely_a_person)
        self._occluders = Occluders()
        self._publisher = Publisher(population, settings.shared_error, self._sensors.known)
        self._residents = Residents(population, context, self._reviews.vouch)
        self._offsets = CameraOffsets(self._sensors.known)
        self._bridges: list[Bridge] = []
        self._stamp: int | None = None
        self._measured: int | None = None

    def reconfigure(self, settings: MultiBernoulliSettings) -> None:
        self._publisher = Publisher(self._population, settings.shared_error, self._sensors.known)
        self._identities.memory_s = settings.label_memory

    def update(self, instant: Instant) -> Tracks:
        stamp, population = instant.stamp, self._population
        elapsed_s = self._parameters.independent_s if self._stamp is None else max(seconds(stamp - self._stamp), 1e-6)
        if self._stamp is None:
            self._add_bridges(stamp)
        self._stamp, population.corrections = stamp, []
        self._sensors.take(instant)
        for result in self._sensors.detector_results():  # these are of earlier frames
            self._weigh(result, population.objects)
        self._predict(stamp, elapsed_s)
        if self._measured is None or seconds(stamp - self._measured) >= self._parameters.update_s:
            self._measure(stamp)
        for one in population.objects:
            one.remember(stamp)
        errors = self._offsets.on_the_ground()
        return Tracks(stamp, self._publisher.tracks(stamp), tuple(population.corrections), errors)

    def standing(self) -> Sequence[Standing]:
        return self._residents.standing()

    def recall(self, standing: Sequence[Standing]) -> None:
        self._residents.recalled = standing

    def _predict(self, stamp: int, elapsed_s: float) -> None:
        for one in self._population.objects:
            one.predict(elapsed_s)
        self._traffic.predict(elapsed_s)

    def _measure(self, stamp: int) -> None:
        self._residents.update(self._sensors.known.values(), stamp)
        boxes = self._sensors.boxes(stamp)
        due = [one for one in self._population.objects if boxes or one.is_due(stamp)]  # each must claim its boxes
        elapsed_s, self._measured = 0.0 if self._measured is None else seconds(stamp - self._measured), stamp
        self._towing.draw_along(stamp)
        for one in due:
            one.woken = False
        if boxes:
            self._weigh(boxes, due)
        if silhouettes := self._sensors.silhouettes(stamp):
            self._propose_shapes(self._weigh(silhouettes, due), elapsed_s)
            if self._population.layout.lanes:
                self._occluders.learn(silhouettes, self._traffic.vanished())
        for one in due:
            one.fitted = stamp
        self._offsets.learn(due, stamp)
        self._population.note_parked(stamp)
        self._towing.link()
        self._identities.review(stamp)

    def _weigh(self, measurements: Measurements, due: list[Bernoulli]) -> SceneLikelihood:
        """The measurement update: place the known objects, propose new ones, assign labels, and apply Bayes' rule."""
        objects, stamp = self._population.objects, measurements.stamp
        scene = SceneLikelihood(measurements, self._parameters, objects)
        delayed = measurements.source == Source.DETECTOR
        shifts = {one: one.shift_since(stamp) if delayed else _NO_SHIFT for one in objects}
        weighed = due if scene.has_silhouettes else [one for one in due if not isinstance(one, Bridge)]
        priors = {one: one.prior(stamp, shifts[one]) for one in weighed}
        for one in [*objects, *(self._population.obstacles if scene.has_silhouettes else ())]:
            scene.draw(one, priors[one].mean if one in priors else None)
        if not scene.has_silhouettes:
            priors = claim_boxes_of_lying(scene, priors)
        placements = place_all(scene, priors)
        with scene.without(self._misplaced(scene, placements)):
            proposals = self._births.propose(scene, [one for one in objects if not (one in priors or one.is_absorbed)])
        placements |= proposals
        place_neighbours_again(scene, priors | {one: one.prior(stamp, _NO_SHIFT) for one in proposals}, placements)
        people = {one: placed for one, placed in placements.items() if one in priors and one.shape.mesh.billboard}
        new = [placements.pop(one) for one in proposals if one.kind == Kind.PERSON]
        people, new = assign_labels(people, new, shifts, self._parameters)
        for one, placement in (placements | people).items():
            if one in proposals:
                self._begin(one, placement, scene)
            else:
                self._update(one, placement, scene, shifts[one])
        for placement in new:
            self._begin(self._population.create(placement.shape, placement.state, stamp), placement, scene)
        for aircraft in (one for one in proposals if one.kind == Kind.AIRCRAFT and scene.has_silhouettes):
            merge_pieces(self._population, scene, aircraft)
        return scene

    def _misplaced(self, scene: SceneLikelihood, placements: dict[Bernoulli, Placement]) -> list[Bernoulli]:
        """People whom the silhouettes hardly bear out. They must not keep a better place from being proposed."""
        weak = (one for one, placement in placements.items() if placement.evidence < self._parameters.misplaced)
        return [one for one in weak if one.kind == Kind.PERSON and scene.has_silhouettes]

    def _begin(self, one: Bernoulli, placement: Placement, scene: SceneLikelihood) -> None:
        if scene.measurements.source == Source.DETECTOR:
            viewers = self._sensors.count_viewers(placement.state[:2]) if one.kind == Kind.PERSON else 1
            modes = np.array(_FOUND_BY_DETECTOR) / (1, 1, max(viewers, 1) ** 3)
            one.modes[:, 0] = modes / modes.sum()
        one.suspect = one.kind == Kind.VEHICLE and self._population.is_vacated(one.centre)
        one.log_odds = self._births.log_odds(one.kind, scene)
        placement.evidence -= self._population.collision(placement, None)
        if one.log_odds + placement.evidence > self._parameters.pruned:
            self._population.add(one).update(placement, scene.measurements.stamp, 1.0, scene.has_silhouettes)

    def _update(self, one: Bernoulli, placement: Placement, scene: SceneLikelihood, shift: Array) -> None:
        measurements = scene.measurements
        tempering = min(seconds(measurements.stamp - one.fitted) / self._parameters.independent_s, 1.0)
        if measurements.source == Source.DETECTOR:
            tempering = 1.0
            if one.kind != Kind.PERSON and not (one.is_hidden or one.is_absorbed):
                placement.measured = None  # its silhouettes place it far better,
                placement.unseen_moving = placement.evidence  # and say whether it moves
            if placement.measured is not None:
                placement.measured += (*-shift, *(shift @ shift / 9 * np.array([1, 0, 1])))
        elif one.is_standing and one.has_travelled and _is_still_shown(placement):
            placement.evidence = max(placement.evidence, _LINGERING)  # it cannot vanish, but fades into backgrounds
        if one.log_odds > _SURE:
            for camera, counts in placement.detections.items():
                measurements.sensors[camera].count_detection(measurements.source, one.kind, *counts)
        placement.evidence -= self._population.collision(placement, one)
        one.update(placement, measurements.stamp, tempering, scene.has_silhouettes)

    def _propose_shapes(self, scene: SceneLikelihood, elapsed_s: float) -> None:
        self._postures.review(scene)
        self._obstacles.update(scene)
        self._reviews.run(scene, elapsed_s)
        self._towing.propose(scene)
        for bridge in self._bridges:
            bridge.note_view(scene, self._population.objects)
            bridge.reshape_if_due(scene)

    def _add_bridges(self, stamp: int) -> None:
        layout = self._population.layout
        for written in layout.bridges.values():
            shape = self._population.catalogue.named.get(written.model)
            if shape and shape.kind == Kind.BRIDGE:
                bridge = Bridge(stamp, shape, written, self._parameters)
                bridge.confirmed = layout.starts_empty
                self._population.add(bridge)
                self._bridges.append(bridge)
