"""A camera from known points and lines.

Poses for a range of focal lengths give the starts. Points that the others contradict are left out. Of the lens, only
those parts are kept that improve the fit by more than chance would.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import cv2
import numpy as np
from scipy.special import fdtrc

from avitrack_ros.arrays import Array
from avitrack_ros.errors import InputError
from avitrack_ros.geometry.adjustment import ASPECT, CENTRE_U, CENTRE_V, FOCAL, K1, K2, POSE, Adjustment, Fit
from avitrack_ros.geometry.calibration import Calibration
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.lens import Lens
from avitrack_ros.geometry.painted_lines import places_on_lines
from avitrack_ros.geometry.survey import LEAST_POINTS, Survey

LENS_PARTS = {
    "focal length": (FOCAL,),
    "distortion k1": (K1,),
    "distortion k2": (K2,),
    "pixel aspect": (ASPECT,),
    "principal point": (CENTRE_U, CENTRE_V),
}
_FOCALS = np.log([0.35, 0.6, 1.0, 1.7, 3.0, 6.0])
_SAMPLES, _SAMPLE_SIZE = 25, 5
_LEAST_SPARE = 3
_BY_CHANCE, _WRONG_BY_CHANCE = 0.1, 0.01
_RIGHT, _HOPELESS = 0.002, 0.02
"""Errors as shares of the picture's diagonal: one that is never called wrong, and a mean that is no fit."""
_LEAST_NOISE_PX, _UNKNOWN_FOCAL, _UNKNOWN_PLACE, _MOST_LEFT_OUT = 0.5, 0.4, 0.5, 200
_SPREAD_THEM = "add points, or lines in other directions, all over the picture"
_MIRRORED = "x and y may be swapped or one of them negated (x to y must turn anticlockwise), or v may count upwards"


@dataclass(frozen=True, eq=False)
class Resection:
    camera: Camera
    errors_px: Array
    used: Array
    """False for a point that is likely wrong, and was left out."""
    estimated: tuple[str, ...]
    """Of `LENS_PARTS`."""
    spare: int
    """Equations beyond the unknowns. With few, small errors prove little."""
    focal_error: float
    """A standard error, as a share of the focal length."""
    position_error_m: float
    left_out_m: Array
    """How far from its place, or its line, each pixel comes down when the camera is fitted without it."""

    @property
    def left_out_rms_m(self) -> float:
        """NaN if there are too few points to leave one out."""
        known = self.left_out_m[self.used & np.isfinite(self.left_out_m)]
        return float(np.sqrt(np.mean(known**2))) if len(known) else np.nan


def resect(survey: Survey, lens: Calibration | None = None) -> Resection:
    """Pose and lens, or the pose alone for a known lens."""
    survey = _with_places_on_lines(survey, lens)
    origin, base = survey.points.mean(axis=0), _base(survey, lens)
    if lens and lens.lens.model == "equidistant":
        return _through_a_fisheye(survey, lens, base)
    distortion = np.array(base.opencv_lens.coefficients)
    problem = Adjustment(survey.size, survey.pixels, survey.points - origin, base.matrix, distortion, survey.directions)
    fit = _best_fit(problem, lens is None)
    _refuse_misfit(survey, problem, fit, lens is None)
    assert fit is not None

    def camera_of(values: Array) -> Camera:
        rotation, (matrix, coefficients) = cv2.Rodrigues(values[:3])[0], problem.lens(values)
        optics = Lens(base.opencv_lens.model, tuple(coefficients.tolist()))
        return Camera(survey.size, matrix, optics, rotation, values[3:6] - rotation @ origin)

    camera, rows = camera_of(fit.values), np.arange(len(survey.points))
    covariance = fit.spread * max(fit.noise_px, _LEAST_NOISE_PX) ** 2
    focal_error = 0.0 if lens else float(np.sqrt(covariance[FOCAL, FOCAL]))
    if focal_error > _UNKNOWN_FOCAL:
        cause = "the points do not fix the focal length: they are nearly in line, close together, or on a plane that"
        raise InputError(survey.path, "", f"{cause} faces the camera. Add some at other depths, or give --lens")
    if camera.centre[2] <= 0:
        cause = f"the camera comes out {-camera.centre[2]:.1f} m underground. The points are mirrored, or the ground"
        raise InputError(survey.path, "", f"{cause} is not at z = 0: {_MIRRORED}")
    estimated = tuple(name for name, part in LENS_PARTS.items() if part[0] in fit.free)
    if not (position_error := _position_error(fit, covariance)) < _UNKNOWN_PLACE * np.linalg.norm(
        camera.centre - origin
    ):
        raise InputError(survey.path, "", f"these do not determine where the camera is; {_SPREAD_THEM}")
    left_out = np.full(len(rows), np.nan)
    for row in rows[: _MOST_LEFT_OUT * (fit.spare >= 2)]:
        others = problem.fit(fit.values, fit.free, fit.used & (rows != row))
        left_out[row] = miss_m(survey, camera_of(others.values), row)
    errors = np.hypot(*fit.errors.T)
    return Resection(camera, errors, fit.used, estimated, fit.spare, focal_error, position_error, left_out)


def miss_m(survey: Survey, camera: Camera, row: int) -> float:
    offset = camera.to_ground(survey.pixels[row], survey.points[row, 2])[0] - survey.points[row, :2]
    direction = survey.directions[row, :2] if survey.on_a_line[row] else np.zeros(2)
    return float(np.linalg.norm(offset - (offset @ direction) * direction))


def _with_places_on_lines(survey: Survey, lens: Calibration | None) -> Survey:
    if not survey.on_a_line.any():
        return survey
    if (places := places_on_lines(survey.pixels, survey.points, survey.directions)) is None:
        fixed = ~survey.on_a_line
        if fixed.sum() < LEAST_POINTS:
            cause = "these lines do not determine the camera: too many are parallel, or meet in one point"
            raise InputError(survey.path, "", f"{cause}; {_SPREAD_THEM}")
        alone = Survey(
            survey.path, survey.size, survey.pixels[fixed], survey.points[fixed], tuple(np.array(survey.lines)[fixed])
        )
        offsets = np.nan_to_num(resect(alone, lens).camera.to_ground(survey.pixels) - survey.points[:, :2])
        places = survey.points + (offsets * survey.directions[:, :2]).sum(axis=1, keepdims=True) * survey.directions
    return replace(survey, points=places)


def _through_a_fisheye(survey: Survey, lens: Calibration, base: Camera) -> Resection:
    """The pose is found in the picture that a perfect lens would give."""
    ideal = replace(base, lens=Lens()).project(base.rays(survey.pixels))
    if len(beyond := np.flatnonzero(np.isnan(ideal[:, 0]))):
        raise InputError(survey.path, f"line {survey.lines[beyond[0]]}", "is over 85 degrees from the lens's axis")
    found = resect(replace(survey, pixels=ideal), replace(lens, lens=Lens()))
    camera = replace(found.camera, lens=base.lens)
    errors = np.hypot(*(camera.project(survey.points) - survey.pixels).T)
    return replace(found, camera=camera, errors_px=np.where(survey.on_a_line, found.errors_px, errors))


def _base(survey: Survey, lens: Calibration | None) -> Camera:
    if lens:
        return replace(lens, rvec=np.zeros(3), tvec=np.zeros(3)).camera(survey.size)
    (width, height), focal = survey.size, max(survey.size)
    matrix = np.array([[focal, 0, (width - 1) / 2], [0, focal, (height - 1) / 2], [0, 0, 1]])
    return Camera(survey.size, matrix, Lens(), np.eye(3), np.zeros(3))


def _best_fit(problem: Adjustment, with_lens: bool) -> Fit | None:
    count = len(problem.points)
    most: tuple[int, ...] = (*POSE, FOCAL) if with_lens else POSE
    for part in list(LENS_PARTS.values())[1:] if with_lens else ():
        most += part if 2 * count - problem.on_a_line.sum() - len(most + part) >= 2 * _LEAST_SPARE else ()
    fits = [_screen(problem, problem.fit(start, most, used)) for start, used in _starts(problem, with_lens)]
    fits = [fit for fit in fits if (problem.depths(fit.values)[fit.used] > 0).all()]
    if not fits:
        return None
    cap = max(5 * min(fit.noise_px for fit in fits), _RIGHT * np.hypot(*problem.size))
    best = min(fits, key=lambda fit: np.minimum(np.hypot(*fit.errors.T), cap).sum())
    return _plainest(problem, best) if with_lens else best


def _starts(problem: Adjustment, with_lens: bool) -> Iterator[tuple[Array, Array]]:
    """The best two guesses from all points, and the best from a few, each with the points that it is to begin with."""
    count, random = len(problem.points), np.random.default_rng(0)

    def guesses(subsets: list[Array], rank: int) -> list[tuple[Array, Array]]:
        found = [
            (values, np.where(problem.depths(values) > 0, np.hypot(*problem.errors(values)[0].T), np.inf))
            for focal in (_FOCALS if with_lens else [0.0])
            for subset in subsets
            for values in _poses(problem, subset, focal)
        ]
        return sorted((one for one in found if np.isfinite(one[0]).all()), key=lambda one: np.sort(one[1])[rank])

    for values, _ in guesses([np.arange(count)], count - 1)[:2]:
        yield values, np.ones(count, bool)
    if count > _SAMPLE_SIZE + with_lens:
        kept = min(max(count * 2 // 3, _SAMPLE_SIZE + 3), count - 1)
        samples = [random.choice(count, _SAMPLE_SIZE, replace=False) for _ in range(_SAMPLES)]
        for values, errors in guesses(samples, kept - 1)[:1]:
            yield values, errors <= np.sort(errors)[kept - 1]


def _poses(problem: Adjustment, subset: Array, focal: float) -> list[Array]:
    rest = np.array([focal, 0, 0, 0, 0, 0])
    lens = problem.lens(np.concatenate([np.zeros(6), rest]))
    try:
        found = cv2.solvePnPGeneric(problem.points[subset], problem.pixels[subset], *lens, flags=cv2.SOLVEPNP_SQPNP)
    except cv2.error:  # the subset is degenerate
        return []
    return [np.concatenate([rvec.ravel(), tvec.ravel(), rest]) for rvec, tvec in zip(found[1], found[2], strict=True)]


def _screen(problem: Adjustment, fit: Fit) -> Fit:
    """Takes in the points that the fit predicts well enough, and leaves out those that the others contradict."""
    count, right_px = len(fit.used), _RIGHT * np.hypot(*problem.size)
    for _ in range(count):
        leverage = fit.slopes @ fit.spread @ fit.slopes.transpose(0, 2, 1)
        room = np.eye(2) * (1 + 1e-9) + np.where(fit.used, -1, 1)[:, None, None] * leverage
        squares = np.einsum("ni,nij,nj->n", fit.errors, np.linalg.pinv(room), fit.errors)
        spare = np.maximum(fit.spare - 2 * fit.used, 1)
        variance = np.maximum(fit.squares - squares * fit.used, 1e-12) / spare
        wrong = (fdtrc(2, spare, squares / 2 / variance) < _WRONG_BY_CHANCE / count) & (squares > right_px**2)
        used = fit.used | ~wrong
        if (used == fit.used).all():
            if not (wrong & used).any() or fit.spare - 2 < _LEAST_SPARE or used.sum() <= count * 0.6:
                break
            used[np.argmax(squares * (wrong & used))] = False
        fit = problem.fit(fit.values, fit.free, used)
    return fit


def _plainest(problem: Adjustment, richest: Fit) -> Fit:
    """The fit with the fewest parts of the lens that is no worse than the richest, but by chance."""
    focal, *parts = (part for part in LENS_PARTS.values() if part[0] in richest.free)
    for count in range(len(parts)):
        choices = [sum(chosen, POSE + focal) for chosen in combinations(parts, count)]
        fits = [problem.fit(richest.values, free, richest.used) for free in choices if K1 in free or K2 not in free]
        best = max(fits, key=lambda fit: _chance(fit, richest))
        if _chance(best, richest) > _BY_CHANCE:
            return best
    return richest


def _chance(plain: Fit, richer: Fit) -> float:
    """That noise alone would improve a fit so much: the F-test."""
    added = plain.spare - richer.spare
    return float(fdtrc(added, richer.spare, max(plain.squares - richer.squares, 0) / added / richer.noise_px**2))


def _refuse_misfit(survey: Survey, problem: Adjustment, fit: Fit | None, with_lens: bool) -> None:
    diagonal = np.hypot(*survey.size)
    if fit and fit.noise_px < _RIGHT * diagonal and fit.used.all():
        return
    mirrored = _best_fit(
        replace(problem, points=problem.points * (1, -1, 1), directions=problem.directions * (1, -1, 1)), with_lens
    )
    if mirrored and (not fit or (mirrored.noise_px < fit.noise_px / 3 and mirrored.used.sum() >= fit.used.sum())):
        raise InputError(survey.path, "", f"the points are mirrored: {_MIRRORED}")
    if not fit or fit.noise_px > _HOPELESS * diagonal:
        miss = f" (the best is off by {fit.noise_px:.0f} pixels)" if fit else ""
        raise InputError(survey.path, "", f"no camera fits these points{miss}; check that each pixel is its point's")


def _position_error(fit: Fit, covariance: Array) -> float:
    rotation, by_rvec = cv2.Rodrigues(fit.values[:3])
    slopes = np.hstack([(by_rvec.reshape(3, 3, 3).transpose(0, 2, 1) @ fit.values[3:6]).T, rotation.T])
    return float(np.sqrt(np.trace(slopes @ covariance[:6, :6] @ slopes.T)))
