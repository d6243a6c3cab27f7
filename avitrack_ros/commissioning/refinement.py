"""Refines all cameras' poses and time offsets together, so that they agree on where people walk.

Nobody says who is who. Two cameras' people are paired if each is the other's nearest in place and velocity, within a
tolerance that shrinks as the poses improve. The old poses are the prior, and alone tie the result to the site.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import cv2
import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.commissioning.walks import CameraWalks
from avitrack_ros.geometry.camera import Camera

TURN, SHIFT, DELAY, STRIDE, UNKNOWNS = slice(0, 3), slice(3, 6), 6, 7, 8
_STRIDE_M, _STRIDE_ERROR_M = 0.2, 0.15
"""A box ends at the nearer foot, short of where the person is. That is estimated too, or it would pass for tilt."""
_PRIORS = np.array([*[np.radians(0.7)] * 3, *[0.2] * 3, 0.3, 0.02])
_TOLERANCES_M = (*np.geomspace(2.0, 0.04, 18), *[0.04] * 5)
_STEP_S, _MOST_STEPS = 0.25, 2400
_BOX_ERROR, _WALKING_M_S, _VELOCITY_ERROR_M_S = 0.025, 0.4, 0.4
_GATE, _ROBUST = 12.0, 0.5
_INDEPENDENT = 0.25
"""The share of samples that tell something new: a box's error lasts."""
FEWEST_PAIRS = 40


@dataclass(frozen=True, eq=False)
class Refined:
    camera: Camera
    time_offset_s: float
    """To add to the camera's own."""
    pairs: int
    before_m: float
    after_m: float
    """Median distances from the other cameras' places for the same person, with the boxes' noise in them."""


@dataclass(frozen=True, eq=False)
class _Samples:
    """One camera's people at the shared times."""

    eye: Array
    steps: Array
    places: Array
    velocities: Array
    covariances: Array
    unrefined: Array


def refine(cameras: Mapping[str, CameraWalks]) -> dict[str, Refined]:
    """A camera with too few pairs is left as it was."""
    seen, values = list(cameras.values()), np.zeros((len(cameras), UNKNOWNS))
    end_s = max((walk.times_s[-1] for camera in seen for walk in camera.walks), default=0.0)
    times_s = np.arange(0, end_s, max(_STEP_S, end_s / _MOST_STEPS))
    for tolerance_m in _TOLERANCES_M:
        samples = [_sample(camera, own, times_s) for camera, own in zip(seen, values, strict=True)]
        pairs = list(_pairs(samples, tolerance_m))
        values += _step(samples, pairs, values, tolerance_m)
    results, usual_s = {}, np.median(values[:, DELAY])
    for index, (name, camera) in enumerate(cameras.items()):
        own = [(samples[a], i, samples[b], j) for a, b, i, j in pairs if index in (a, b)]
        before = np.concatenate([[], *(np.hypot(*(s.unrefined[i] - t.unrefined[j]).T) for s, i, t, j in own)])
        after = np.concatenate([[], *(np.hypot(*(s.places[i] - t.places[j]).T) for s, i, t, j in own)])
        if len(after) < FEWEST_PAIRS:
            results[name] = Refined(camera.model, 0.0, len(after), np.nan, np.nan)
        else:
            model, offset_s = _changed(camera.model, values[index]), float(values[index, DELAY] - usual_s)
            results[name] = Refined(model, offset_s, len(after), float(np.nanmedian(before)), float(np.median(after)))
    return results


def _changed(model: Camera, values: Array) -> Camera:
    rotation = model.rotation @ cv2.Rodrigues(values[TURN])[0].T
    return replace(model, rotation=rotation, translation=-rotation @ (model.centre + values[SHIFT]))


def _on_the_ground(model: Camera, rays: Array) -> tuple[Array, Array]:
    """Where rays meet the ground, and their directions scaled to reach it."""
    directions = rays @ model.rotation
    with np.errstate(divide="ignore", invalid="ignore"):
        depths = -model.centre[2] / directions[:, 2]
    reaches = directions * np.where(depths > 0, depths, np.nan)[:, None]
    return model.centre[:2] + reaches[:, :2], reaches


def _outwards(reaches: Array) -> Array:
    return np.asarray(reaches[:, :2] / np.linalg.norm(reaches[:, :2], axis=1, keepdims=True))


def _sliding(reaches: Array) -> Array:
    """How the place on the ground follows a ray's end that is moved in space."""
    level = np.tile(np.eye(2), (len(reaches), 1, 1))
    return np.concatenate([level, -(reaches[:, :2] / reaches[:, 2:])[..., None]], axis=2)


def _slopes(eye: Array, places: Array, velocities: Array) -> Array:
    """Of places, by a camera's unknowns."""
    reaches = np.column_stack([places, np.zeros(len(places))]) - eye
    sliding, turning = _sliding(reaches), np.cross(np.eye(3), reaches[:, None]).transpose(0, 2, 1)
    return np.concatenate([sliding @ turning, sliding, -velocities[..., None], _outwards(reaches)[..., None]], axis=2)


def _sample(camera: CameraWalks, values: Array, times_s: Array) -> _Samples:
    model, rows = _changed(camera.model, values), [np.empty((0, 11))]
    for walk in camera.walks:
        own_s = times_s - values[DELAY]
        steps = np.flatnonzero((own_s - _STEP_S >= walk.times_s[0]) & (own_s + _STEP_S <= walk.times_s[-1]))
        around = [
            np.interp(own_s[steps] + d, walk.times_s, axis) for d in (0, -_STEP_S, _STEP_S) for axis in walk.rays.T
        ]
        rows.append(np.column_stack([steps, np.interp(own_s[steps], walk.times_s, walk.tall), *around]))
    table = np.vstack(rows)
    (places, reaches), (earlier, _), (later, _) = (_on_the_ground(model, table[:, n : n + 3]) for n in (2, 5, 8))
    places = places + (_STRIDE_M + values[STRIDE]) * _outwards(reaches)
    velocities = (later - earlier) / (2 * _STEP_S)
    by_pixel = (
        _sliding(reaches)
        @ model.rotation[:2].T
        * (_BOX_ERROR * table[:, 1] * (reaches @ model.rotation[2]))[:, None, None]
    )
    covariances, unrefined = by_pixel @ by_pixel.transpose(0, 2, 1), _on_the_ground(camera.model, table[:, 2:5])[0]
    kept = np.isfinite(covariances).all(axis=(1, 2)) & (np.hypot(*velocities.T) >= _WALKING_M_S)
    order = np.flatnonzero(kept)[np.argsort(table[kept, 0], kind="stable")]
    return _Samples(model.centre, *(part[order] for part in (table[:, 0], places, velocities, covariances, unrefined)))


def _information(first: _Samples, i: Array, second: _Samples, j: Array, tolerance_m: float) -> Array:
    return np.asarray(np.linalg.inv(first.covariances[i] + second.covariances[j] + tolerance_m**2 * np.eye(2)))


def _squares(differences: Array, information: Array) -> Array:
    return np.asarray(np.einsum("ni,nij,nj->n", differences, information, differences))


def _pairs(samples: list[_Samples], tolerance_m: float) -> Iterator[tuple[int, int, Array, Array]]:
    for (a, first), (b, second) in combinations(enumerate(samples), 2):
        low, high = (np.searchsorted(second.steps, first.steps, side) for side in ("left", "right"))
        i = np.repeat(np.arange(len(low)), high - low)
        j = np.arange(len(i)) + np.repeat(high - np.cumsum(high - low), high - low)
        costs = _squares(first.places[i] - second.places[j], _information(first, i, second, j, tolerance_m))
        costs += _squares(
            first.velocities[i] - second.velocities[j], _information(first, i, second, j, _VELOCITY_ERROR_M_S)
        )
        best, others_best = np.full(len(first.steps), _GATE), np.full(len(second.steps), _GATE)
        np.minimum.at(best, i, costs)
        np.minimum.at(others_best, j, costs)
        mutual = (costs == best[i]) & (costs == others_best[j])
        yield a, b, i[mutual], j[mutual]


def _step(
    samples: list[_Samples], pairs: list[tuple[int, int, Array, Array]], values: Array, tolerance_m: float
) -> Array:
    """One of Gauss and Newton's, with Cauchy's weights."""
    priors = np.diag(np.tile(_PRIORS**2, len(samples)))
    priors[STRIDE::UNKNOWNS, STRIDE::UNKNOWNS] += _STRIDE_ERROR_M**2  # it is nearly the same for all cameras
    normal = np.linalg.inv(priors)
    gradient = normal @ values.ravel()
    for a, b, i, j in pairs:
        first, second = samples[a], samples[b]
        differences, information = first.places[i] - second.places[j], _information(first, i, second, j, tolerance_m)
        weights = _INDEPENDENT / (1 + _squares(differences, information) / _ROBUST)
        # Slopes taken at each camera's own noisy place would favour a smaller world, in which the noise is less.
        own = first.covariances[i] + tolerance_m**2 / 2 * np.eye(2)
        agreed = first.places[i] - (own @ information @ differences[..., None])[..., 0]
        velocities = (first.velocities[i] + second.velocities[j]) / 2
        slopes = np.concatenate([_slopes(first.eye, agreed, velocities), -_slopes(second.eye, agreed, velocities)], 2)
        weighed = (information * weights[:, None, None]) @ slopes
        unknowns = np.r_[a * UNKNOWNS : (a + 1) * UNKNOWNS, b * UNKNOWNS : (b + 1) * UNKNOWNS]
        normal[np.ix_(unknowns, unknowns)] += np.einsum("nia,nib->ab", slopes, weighed)
        gradient[unknowns] += np.einsum("nia,ni->a", weighed, differences)
    return np.asarray(-np.linalg.solve(normal, gradient).reshape(values.shape))
