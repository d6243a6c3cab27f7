"""Places each known object where it best explains the evidence that the others leave."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import scipy

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.bernoulli import Bernoulli
from avitrack_ros.fusion.multi_bernoulli.box_sharing import share_boxes
from avitrack_ros.fusion.multi_bernoulli.likelihood import LocalLikelihood, SceneLikelihood, box_of
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind
from avitrack_ros.fusion.multi_bernoulli.placement import Placement
from avitrack_ros.fusion.multi_bernoulli.render_kernel import HEADING, JOINTS, SCALE
from avitrack_ros.fusion.multi_bernoulli.search_kernel import Prior
from avitrack_ros.fusion.multi_bernoulli.shape_models import CROUCHED_SCALES, Posture, ShapeModel
from avitrack_ros.records.stamps import seconds

_GRID_M = (0.18, 0.5, 1.0, 1.0)
"""The spacing of the search for each kind's place."""
_FARTHEST_M = (3.0, 8.0, 10.0, 3.0)
"""The search goes no farther than this from the prediction."""
_LOOSENING = np.array([0, 0, 0, 1, 0, 1]) * 0.7**2
"""The prior chooses a peak of the likelihood. It is then loosened, since the filter must be told where the peak is."""
_UPRIGHT_SCALES = (1.0, 1.0, 1.0)
_DOUBLE_NATS = -1.0
_STOUT = 1.4
"""The scale of the widest outline that is still one person."""
_ON_TRIAL_S = 4.0
"""For this long a new person may be only half of a neighbour."""
_CLIMB_M = 0.15
_INTERACTING_M, _SHARING_M, _ELSEWHERE_M = 1.3, 0.9, 0.5
"""Within the first, people hide one another in most views; within the second, two can be taken for one."""


def place(
    scene: SceneLikelihood, shape: ShapeModel, prior: Prior, one: Bernoulli | None = None, start: Array | None = None
) -> Placement | None:
    """The most probable state, searched for all over the prior or only near `start`. None where no camera looks."""
    _, _, _, xx, _, yy = prior.places[0].tolist()
    step_m, unseen_moving = _GRID_M[shape.kind], 0.0
    reach_m = min(2.6 * math.sqrt(max(xx, yy)), _FARTHEST_M[shape.kind]) if start is None else 0.0
    down = one is not None and one.posture != Posture.UPRIGHT
    hint = scene.place_of_image_track(one) if one and start is None and shape.kind == Kind.PERSON and not down else None
    if hint is not None and (apart_m := math.dist(hint, prior.mean[:2])) < _FARTHEST_M[shape.kind]:
        reach_m = max(reach_m, apart_m)
    box = box_of(shape, prior.mean if start is None else start)
    # The cameras' boxes and classes know only people who are upright.
    gains = scene.parameters.person.gains._replace(other_class=1.0) if down and scene.has_silhouettes else None
    local = scene.around(shape.kind, box, reach_m + 2 * step_m, one, gains)
    if local.is_blind:
        return None
    if start is None and shape.kind != Kind.BRIDGE:
        start, unseen_moving = local.search(shape, prior.mean if hint is None else _at(prior.mean, hint), prior, step_m)
    moves = shape.tracking_moves * step_m / 2
    if len(local.cameras) == 1 and shape.kind != Kind.BRIDGE:  # its likelihood is a ridge along the ray
        eye = scene.measurements.sensors[local.cameras[0]].model.centre
        ray = math.atan2(prior.mean[1] - eye[1], prior.mean[0] - eye[0]) - prior.mean[HEADING]
        moves[:2, :2] = (
            (step_m * math.cos(ray), step_m * math.sin(ray)),
            (-math.sin(ray) * step_m / 2, math.cos(ray) * step_m / 2),
        )
    loose = Prior(prior.places + _LOOSENING, prior.mean, prior.deviations, prior.limits)
    state, score = local.climb(
        shape, prior.mean if start is None else start, loose, moves, 2 + (step_m > 0.2) + (step_m > 0.6)
    )
    if shape.kind == Kind.PERSON and not down:
        state, score = _posture(local, shape, state, score)
    placement = local.placement(shape, state, score)
    placement.unseen_moving = unseen_moving
    if not scene.has_silhouettes:
        placement.if_elsewhere = local.log_missed
    elif shape.kind == Kind.PERSON and math.dist(state[:2], prior.mean[:2]) > _ELSEWHERE_M:
        placement.if_elsewhere = min(float(local.scores(shape, prior.mean[None])[0]), 0.0)
        if placement.measured is None:
            placement.evidence = min(placement.evidence, placement.if_elsewhere)
    return placement


def claim_boxes_of_lying(scene: SceneLikelihood, priors: dict[Bernoulli, Prior]) -> dict[Bernoulli, Prior]:
    """Gives those who lie their boxes, so that these begin nobody else. Returns the priors of all the others.

    Detectors often miss someone who lies, so neither a box nor a miss is weighed for them.
    """
    for one, prior in priors.items():
        if one.shape.lies and (placement := place(scene, one.shape, prior, one, prior.mean)):
            scene.give_boxes({one: placement.boxes})
    return {one: prior for one, prior in priors.items() if not one.shape.lies}


def place_all(scene: SceneLikelihood, priors: dict[Bernoulli, Prior]) -> dict[Bernoulli, Placement]:
    """Places the largest and surest first, and draws each where it was placed."""
    placements, starts = {}, {} if scene.has_silhouettes else share_boxes(scene, priors, {})
    for one, start in starts.items():
        scene.draw(one, start)
    for one in sorted(priors, key=lambda one: (one.kind == Kind.PERSON, one.is_hidden, -one.kind, one.born, one.label)):
        with scene.without([one]):
            placement = place(scene, one.shape, priors[one], one, starts.get(one))
        if placement:
            scene.claim(one, placement)
            placements[one] = placement
    return placements


def place_neighbours_again(
    scene: SceneLikelihood, priors: dict[Bernoulli, Prior], placements: dict[Bernoulli, Placement]
) -> None:
    """People who stand close share their evidence, so each is placed once more, now that the others have been."""
    people = [one for one in placements if one.kind == Kind.PERSON and not one.shape.lies]
    if not scene.has_silhouettes:
        _share_again(scene, priors, placements, people)
        return _doubt_doubles(people, placements)
    for one in _with_neighbours(people, np.array([placements[one].state[:2] for one in people])):
        before = placements[one]
        with scene.without([one]):
            placement = place(scene, one.shape, priors[one], one, before.state) or before
        placement.unseen_moving, placements[one] = before.unseen_moving, placement
        scene.claim(one, placement)
    seen = [one for one in people if placements[one].measured is not None]
    places = {one: placements[one].state[:2].tolist() for one in seen}
    for pair in combinations(seen, 2):
        if math.dist(places[pair[0]], places[pair[1]]) < _SHARING_M:
            _weigh_pair(scene, priors, placements, *sorted(pair, key=_seniority))


def _weigh_pair(
    scene: SceneLikelihood,
    priors: dict[Bernoulli, Prior],
    placements: dict[Bernoulli, Placement],
    older: Bernoulli,
    younger: Bernoulli,
) -> None:
    """Two outlines can share one person. The younger is worth only what the older could not explain alone."""
    if younger.confirmed and seconds(scene.measurements.stamp - younger.born) > _ON_TRIAL_S:
        return
    if older.boxed is not None and older.boxed == younger.boxed:  # one look gave each a box
        return
    then = [one.state[:2] + one.shift_since(younger.born) for one in (older, younger)]
    if younger.confirmed and math.dist(*then) > _INTERACTING_M:  # it began as someone apart
        return
    first, second = placements[older], placements[younger]
    middle = _at(first.state, (first.state[:2] + second.state[:2]) / 2)
    with scene.without([older, younger]):
        local = scene.around(Kind.PERSON, box_of(older.shape, middle), _SHARING_M / 2 + 0.2, older)
    stout, moves = middle.copy(), older.shape.tracking_moves * _GRID_M[Kind.PERSON]
    stout[SCALE + 1] = _STOUT
    free = priors[older]._replace(places=np.array([[1.0, *middle[:2], 4.0, 0.0, 4.0]]))
    alone = max(local.climb(older.shape, one, free._replace(mean=one), moves, 2)[1] for one in (middle, stout))
    second.evidence -= max(alone - float(local.scores(older.shape, first.state[None])[0]), 0.0)


def _share_again(
    scene: SceneLikelihood,
    priors: dict[Bernoulli, Prior],
    placements: dict[Bernoulli, Placement],
    people: list[Bernoulli],
) -> None:
    """New people may have a better claim to boxes that the known ones were given."""
    known = {one: priors[one] for one in people if one.label}
    if len(known) == len(people):
        return
    starts = share_boxes(scene, known, {one: placements[one].state for one in people})
    for one in people:
        before = placements[one]
        if scene.boxes_of(one) != sorted(before.boxes):
            with scene.without([one]):
                placements[one] = place(scene, one.shape, priors[one], one, starts.get(one)) or before
            scene.claim(one, placements[one])


def _doubt_doubles(people: list[Bernoulli], placements: dict[Bernoulli, Placement]) -> None:
    """Two people close together, of whom no camera has boxes for both, are one about whom the cameras disagree."""
    seen = sorted((one for one in people if placements[one].sightings), key=_seniority)
    places = np.array([placements[one].state[:2] for one in seen]).reshape(-1, 2)
    for first, second in sorted(scipy.spatial.KDTree(places).query_pairs(_SHARING_M)):
        older, younger = placements[seen[first]], placements[seen[second]]
        cameras = [sighting.camera for sighting in (*older.sightings, *younger.sightings)]
        if len(set(cameras)) == len(cameras) > 2:
            younger.evidence = min(younger.evidence, _DOUBLE_NATS)


def _seniority(one: Bernoulli) -> tuple[bool, int, int]:
    """A proposal has no label yet."""
    return not one.label, one.born, one.label


def _at(state: Array, place: Array) -> Array:
    return np.concatenate([place, state[2:]])


def _with_neighbours(people: Sequence[Bernoulli], places: Array) -> list[Bernoulli]:
    if len(people) < 2:
        return []
    near = (np.linalg.norm(places[:, None] - places, axis=2) < _INTERACTING_M).sum(axis=1) > 1
    return [one for one, crowded in zip(people, near.tolist(), strict=True) if crowded][::-1]


def _posture(local: LocalLikelihood, shape: ShapeModel, state: Array, score: float) -> tuple[Array, float]:
    """Tries the other posture, and a step up and down. One view cannot tell height from distance."""
    states, cost = state[None].repeat(4, axis=0), local.scene.parameters.crouching
    crouched, elevation, (lowest, highest) = state[SCALE + 2] < 1, state[JOINTS], shape.limits[:, JOINTS].tolist()
    states[1, SCALE:JOINTS] = _UPRIGHT_SCALES if crouched else CROUCHED_SCALES
    states[2:, JOINTS] = [min(max(elevation + step_m, lowest), highest) for step_m in (-_CLIMB_M, _CLIMB_M)]
    scores = [score, *local.scores(shape, states[1 : 4 if len(local.cameras) > 1 else 3]).tolist()]
    costs = 0, -cost / 2 if crouched else cost, -1e-3, 0.5
    best = max(range(len(scores)), key=lambda index: scores[index] - costs[index])
    return states[best], scores[best]
