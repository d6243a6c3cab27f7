"""Learn a type's facet textures from one moment of a site's footage, and the pose at which it stands then."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

from avitrack_ros.cli import options
from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.site.structures import structures_of

if TYPE_CHECKING:
    from avitrack_ros.recognition.fitting.teaching import Lesson
    from avitrack_ros.shapes.model import Model
    from avitrack_ros.site.site import Site

_NEAREST_FRAME_S = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_site(parser)
    add = parser.add_argument
    add("type", metavar="TYPE", help="a model's name")
    add("--camera", action="append", required=True, metavar="NAME", help="one that sees it unhidden; may be repeated")
    add("--time", type=_finite, required=True, metavar="S", help="seconds, as in tracks.csv")
    add("--at", type=_finite, nargs=2, required=True, metavar=("X", "Y"), help="the centre of its footprint, metres")
    heading = parser.add_mutually_exclusive_group(required=True)
    heading.add_argument("--heading", type=_finite, metavar="RAD", help="anticlockwise from +x, as in tracks.csv")
    heading.add_argument("--heading-deg", type=_finite, metavar="DEG", help="the same in degrees")
    add("--joint", action="append", default=[], metavar="NAME=SHARE", help="from 0 to 1; 0 unless given")
    add("--refine", action="store_true", help="first move the model until its edges lie on those of the pictures")
    add("--afresh", action="store_true", help="forget what has been learned of this type")
    add("--preview", type=Path, metavar="PNG", help="only draw the model over the pictures, and learn nothing")


def run(arguments: argparse.Namespace) -> int:
    import numpy as np

    from avitrack_ros.plugins.context import CameraContext
    from avitrack_ros.recognition.fitting.shortlist import is_fitted_by_one_camera
    from avitrack_ros.recognition.fitting.teaching import learned, refined
    from avitrack_ros.shapes.textures import Textures
    from avitrack_ros.shapes.textures_file import read_textures, textures_path, write_textures
    from avitrack_ros.site.loading import load_site

    site = load_site(arguments.site, arguments.overrides)
    if (model := site.shapes.get(arguments.type)) is None:
        raise InputError(site.path, arguments.type, f"there is no such type; {suggestion(arguments.type, site.shapes)}")
    if not is_fitted_by_one_camera(model):
        raise InputError(site.path, model.name, "is fitted by its outline in all cameras, so textures would go unused")
    if site.models_folder is None:
        raise InputError(site.path, "models", "is not set; name the folder for the textures, such as 'models: models'")
    path = textures_path(site.models_folder, model.name)
    textures = read_textures(path, model) if path.exists() and not arguments.afresh else Textures.blank(model)
    state = np.array([*arguments.at, _heading(arguments), *_joints(arguments.joint, model)])
    lessons = {name: _lesson(site, name, arguments.time) for name in dict.fromkeys(arguments.camera)}
    structures = structures_of(site.file)
    if arguments.refine:
        name, lesson = next(iter(lessons.items()))
        search = (
            site.cameras[name]
            .plugins["search"]
            .build(CameraContext(name, lesson.camera.size, lesson.camera, site.file))
        )
        state = refined(model, state, list(lessons.values()), structures, search, np.random.default_rng(site.file.seed))
        joints = "".join(f" --joint {joint}={share:.2f}" for joint, share in zip(model.joints, state[3:], strict=True))
        print(f"Refined to --at {state[0]:.2f} {state[1]:.2f} --heading-deg {math.degrees(state[2]):.1f}{joints}")
    for name, lesson in lessons.items():
        if (more := learned(textures, model, state, lesson, structures)) is textures:
            raise InputError(
                site.path, f"--camera {name}", f"does not see a {model.name} at {state[0]:g}, {state[1]:g}"
            )
        textures = more
    if arguments.preview:
        from avitrack_ros.recognition.fitting.preview import preview

        _write_preview(arguments.preview, preview(model, state, list(lessons.values())))
        print(f"Drew {arguments.preview}; nothing was learned")
        return 0
    write_textures(path, model, textures)
    views = f"{textures.views} view{'s' * (textures.views != 1)}"
    print(f"Wrote {path}: {textures.facets_seen} of {len(textures.greys)} facets, from {views}")
    return 0


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise argparse.ArgumentTypeError(f"must be a finite number, not {text}")
    return value


def _heading(arguments: argparse.Namespace) -> float:
    if arguments.heading is None:
        return math.radians(arguments.heading_deg)
    if abs(arguments.heading) > 2 * math.pi + 0.01:
        raise InputError("", f"--heading {arguments.heading:g}", "is in radians; for degrees, use --heading-deg")
    return float(arguments.heading)


def _joints(written: list[str], model: Model) -> list[float]:
    shares = dict.fromkeys(model.joints, 0.0)
    for entry in written:
        name, _, value = entry.partition("=")
        if name not in shares:
            raise InputError("", f"--joint {entry}", f"{model.name} has no such joint; {suggestion(name, shares)}")
        try:
            shares[name] = float(value)
        except ValueError:
            shares[name] = math.nan
        if not 0 <= shares[name] <= 1:
            raise InputError("", f"--joint {entry}", f"needs a number from 0 to 1, such as {name}=0.5")
    return list(shares.values())


def _lesson(site: Site, name: str, time_s: float) -> Lesson:
    """From the camera's frame that is nearest in time."""
    from avitrack_ros.geometry.polygons import picture_mask
    from avitrack_ros.pipeline.capture import Capture, open_source
    from avitrack_ros.recognition.fitting.teaching import Lesson
    from avitrack_ros.records.frame import Frame
    from avitrack_ros.records.stamps import seconds

    if (camera := site.cameras.get(name)) is None:
        raise InputError(site.path, f"--camera {name}", f"there is no such camera; {suggestion(name, site.cameras)}")
    if camera.entry.detections or camera.calibration is None:
        raise site.document.error(("cameras", name), "textures need a camera with pictures and a calibration")
    nearest, gap_s = None, math.inf
    for frame in Capture(camera).frames(open_source(site, camera)):
        if isinstance(frame, Frame) and abs(seconds(frame.stamp) - time_s) < gap_s:
            nearest, gap_s = frame, abs(seconds(frame.stamp) - time_s)
        if seconds(frame.stamp) >= time_s:
            break
    if nearest is None or gap_s > _NEAREST_FRAME_S:
        hint = f"; the nearest is at {seconds(nearest.stamp):g} s" if nearest else ""
        raise InputError(camera.location, f"--time {time_s:g}", f"has no frame at that time{hint}")
    blind = picture_mask((*camera.entry.privacy, *camera.entry.ignore), nearest.size)
    return Lesson(camera.calibration.camera(nearest.size), nearest.colour, blind)


def _write_preview(path: Path, png: bytes) -> None:
    try:
        with path.open("xb") as file:
            file.write(png)
    except FileExistsError as error:
        raise InputError(path, "", "is in the way; remove it, or choose another name") from error
    except OSError as error:
        raise InputError(path, "", f"cannot be written: {error.strerror}") from error
