"""Find a camera's pose and lens from known points."""

import argparse
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from avitrack_ros.cli import options
from avitrack_ros.errors import InputError

if TYPE_CHECKING:
    from avitrack_ros.geometry.camera import Camera
    from avitrack_ros.geometry.resection import Resection
    from avitrack_ros.geometry.survey import Survey

_FEW_SPARE, _LOOSE_FOCAL, _LOOSE_FIT, _SMALL_PATCH = 5, 0.05, 0.004, 0.1
_HIGHEST_M, _GROUND_M = 300.0, 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("points", type=Path, metavar="POINTS", help="CSV with u,v,x,y[,z], in pixels and metres")
    parser.add_argument("--size", type=_size, required=True, metavar="WxH", help="of the picture that u and v are in")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="the calibration to write")
    parser.add_argument("--lens", type=Path, metavar="FILE", help="a calibration whose lens is kept: finds only a pose")


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.geometry.calibration import read_calibration
    from avitrack_ros.geometry.resection import resect
    from avitrack_ros.geometry.survey import read_survey

    out = arguments.out
    check_out(out, arguments.points, arguments.lens)
    survey = read_survey(arguments.points, arguments.size)
    result = resect(survey, read_calibration(arguments.lens) if arguments.lens else None)
    save(out, result.camera)
    print(*_residuals(survey, result), "", *_findings(result), f"Wrote {out}", sep="\n")
    options.warn(f"{survey.path}: {doubt}" for doubt in _doubts(survey, result))
    return 0


def check_out(out: Path, *inputs: Path | None) -> None:
    if out.resolve() in [path.resolve() for path in inputs if path]:
        raise InputError(out, "--out", "is an input, and would be replaced; choose another file")
    if out.is_dir():
        raise InputError(out, "--out", "is a folder; name a file")


def save(out: Path, camera: "Camera") -> None:
    from avitrack_ros.geometry.calibration import calibration_text
    from avitrack_ros.output.folder import write_whole

    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        write_whole(out, calibration_text(camera))
    except OSError as error:
        raise InputError(out, "--out", f"cannot be written: {error.strerror}") from error


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,5})\s*[xX\N{MULTIPLICATION SIGN}]\s*(\d{1,5})\s*", text)
    if not match or min(size := (int(match[1]), int(match[2]))) < 16:
        raise argparse.ArgumentTypeError(f"must be a width and a height in pixels, such as 1280x720, not {text}")
    return size


def _residuals(survey: "Survey", result: "Resection") -> Iterator[str]:
    yield "line        u        v  error px  error m"
    for i, (line, pixel, point) in enumerate(zip(survey.lines, survey.pixels, survey.points, strict=True)):
        miss_m = math.dist(result.camera.to_ground(pixel, point[2])[0], point[:2])
        metres = f"{miss_m:8.2f}" if math.isfinite(miss_m) else f"{'':8}"
        note = "" if result.used[i] else "  likely wrong: left out"
        yield f"{line:4} {pixel[0]:8.1f} {pixel[1]:8.1f} {result.errors_px[i]:9.2f} {metres}{note}"


def _rms_px(result: "Resection") -> float:
    return math.sqrt((result.errors_px[result.used] ** 2).mean())


def _findings(result: "Resection") -> Iterator[str]:
    from avitrack_ros.geometry.resection import LENS_PARTS

    camera = result.camera
    x, y, z = camera.centre
    yield f"{result.used.sum()} points fit with an RMS error of {_rms_px(result):.2f} px"
    yield f"The camera is at x {x:z.2f}, y {y:z.2f}, {z:.2f} m high, give or take {result.position_error_m:.2f} m"
    if not result.estimated:
        yield "Estimated: the pose. The lens is the given one"
        return
    k1, k2 = camera.lens.coefficients[:2]
    yield f"Focal length {camera.matrix[0, 0]:.0f} px, give or take {result.focal_error:.1%}; k1 {k1:.3f}, k2 {k2:.3f}"
    yield f"Estimated: pose, {', '.join(result.estimated)}"
    if assumed := [name for name in LENS_PARTS if name not in result.estimated]:
        yield f"Taken to be ideal, since these points do not show otherwise: {', '.join(assumed)}"


def _doubts(survey: "Survey", result: "Resection") -> Iterator[str]:
    import cv2
    import numpy as np

    camera, (width, height) = result.camera, survey.size
    for line, error, used in zip(survey.lines, result.errors_px, result.used, strict=True):
        if not used:
            yield f"line {line}: this point is likely wrong, and was left out: the others put it {error:.0f} px away"
    if result.spare < _FEW_SPARE:
        yield "so few points fit almost anything, and a wrong one would not show; add more"
    if _rms_px(result) > _LOOSE_FIT * math.hypot(width, height):
        worst = survey.lines[np.argmax(result.errors_px * result.used)]
        yield f"the fit is poor; check the points, first the one on line {worst}"
    if result.focal_error > _LOOSE_FOCAL:
        yield "the focal length is uncertain, and so are heights; add points above the ground, or give --lens"
    if cv2.contourArea(cv2.convexHull(survey.pixels[result.used].astype(np.float32))) < _SMALL_PATCH * width * height:
        yield f"the points cover under {_SMALL_PATCH:.0%} of the picture; expect larger errors away from them"
    if np.isnan(camera.rays([(0, 0), (width - 1, 0), (0, height - 1), (width - 1, height - 1)])).any():
        yield "the lens's model does not reach the picture's corners, where nothing can be placed; add points there"
    if abs(lowest := survey.points[:, 2].min()) > _GROUND_M:
        yield f"the lowest point has z = {lowest:g}; z must be the height above the ground, not above the sea"
    elif camera.centre[2] > _HIGHEST_M:
        yield f"the camera is {camera.centre[2]:.0f} m high; are x, y and z in metres?"
