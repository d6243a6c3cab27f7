"""`avitrack models add`: a new model file from dimensions, another type or an OBJ mesh."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.cli import options
from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.output.folder import write_whole
from avitrack_ros.records.category import CATEGORIES
from avitrack_ros.shapes.drafting import box_parts, mesh_parts, model_text
from avitrack_ros.shapes.faults import size_fault, size_in_words
from avitrack_ros.shapes.library import built_in, model_files
from avitrack_ros.shapes.likeness import outline_overlap
from avitrack_ros.shapes.model_file import check_name, model_document, model_from
from avitrack_ros.shapes.obj_file import read_obj
from avitrack_ros.shapes.schema import FORMAT_VERSION, TYPICAL
from avitrack_ros.shapes.textures_file import textures_path
from avitrack_ros.site.document import Document

_AXES = ("x", "y", "z", "-x", "-y", "-z")
_MESH_OPTIONS = ("units", "up", "forward", "parts")
_VEHICLE_PARTS, _AIRCRAFT_PARTS = 8, 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the subtype that tracks will carry")
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("--models", type=Path, metavar="DIR", help="the folder to write to")
    where.add_argument("--site", type=Path, help="write to the folder that this site's 'models' names")
    parser.add_argument(
        "--size", type=options.positive, nargs=3, metavar=("LENGTH", "WIDTH", "HEIGHT"), help="in metres; alone, a box"
    )
    shape = parser.add_mutually_exclusive_group()
    shape.add_argument("--like", metavar="TYPE", help="copy this type, stretched to --size")
    shape.add_argument("--obj", type=Path, metavar="MESH", help="reduce this mesh, stretched to --size")
    parser.add_argument("--category", help="vehicle (default), aircraft, equipment, person or other")
    parser.add_argument("--description", help="what it is, in a line")
    parser.add_argument("--source", help="where the dimensions are from; without it they are called typical")
    parser.add_argument("--seen", choices=("always", "often", "seldom"), default="always", help="in turnarounds here")
    parser.add_argument("--replace", action="store_true", help="take the place of a type of this name")
    mesh = parser.add_argument_group("for a mesh")
    mesh.add_argument("--units", choices=("m", "cm", "mm", "in", "ft"), help="default: m")
    mesh.add_argument("--up", choices=_AXES, help="default: y")
    mesh.add_argument("--forward", choices=_AXES, help="default: z if y is up, or else x; write --forward=-z")
    mesh.add_argument("--parts", type=int, choices=range(1, 33), metavar="N", help="at most; 8, or 16 for an aircraft")


def run(arguments: argparse.Namespace) -> int:

    folder = arguments.models or _site_folder(arguments.site)
    path = _free_path(folder, arguments.name, arguments.replace)
    content = _heading(arguments, folder)
    triangles = _add_shape(arguments, content)
    try:
        model = model_from(Document(path, content))
    except InputError as error:
        raise InputError("", arguments.name, f"was not added: {error.place}: {error.cause}") from error
    write_new(path, model_text(content).encode(), arguments.replace)
    print(f"{path}: {size_in_words(model.size)}, in {len(model.parts)} part{'s' * (len(model.parts) > 1)}")
    if triangles is not None:
        overlap = outline_overlap(model, triangles)
        print(f"Its outline and that of the mesh's {len(triangles)} triangles overlap by {overlap:.0%}")
        length, width, height = model.size
        if height > 1.2 * length or (width > 1.2 * length and model.category != "aircraft"):
            options.warn([f"{arguments.name} is higher or wider than it is long; check --up and --forward"])
    if (textures := textures_path(folder, model.name)).exists():
        options.warn([f"{textures} is for the earlier shape; delete it, or run 'avitrack textures --afresh'"])
    print(f"Look at it with: avitrack models show {path} --out {arguments.name}.png")
    return 0


def write_new(path: Path, data: bytes, replace: bool) -> None:
    try:
        if not replace and (path.exists() or path.is_symlink()):
            raise InputError(path, "", "exists; add --replace to write over it")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, data)
    except OSError as error:
        raise InputError(path, "", f"cannot be written: {error.strerror}") from error


def _site_folder(site: Path) -> Path:
    """The site is not loaded, since it may name the very model that is still to be added."""
    written = Document.read(site).content.get("models")
    if not written or not isinstance(written, str):
        raise InputError(site, "models", "names no folder; add a line such as 'models: models'")
    return site.parent / Path(written).expanduser()


def _free_path(folder: Path, name: str, replace: bool) -> Path:

    check_name(name, "")
    path = model_files(folder).get(name) if folder.exists() else None
    if path and not replace:
        raise InputError(path, "", "exists; add --replace to write over it")
    if name in built_in() and not replace:
        raise InputError("", name, "is a built-in type; add --replace to use yours in its place")
    return path or folder / f"{name}.yaml"


def _heading(arguments: argparse.Namespace, folder: Path) -> dict[str, Any]:
    """All that is known before a shape is made. For `--like`, that includes the shape."""
    if arguments.category not in (None, *CATEGORIES):
        raise InputError("--category", arguments.category, f"unknown; {suggestion(arguments.category, CATEGORIES)}")
    content: dict[str, Any] = {"version": FORMAT_VERSION, "category": "vehicle", "dimensions": TYPICAL}
    if arguments.like:
        files = {name: model.path for name, model in built_in().items() if model.path}
        files |= model_files(folder) if folder.exists() else {}
        if arguments.like not in files:
            raise InputError("--like", arguments.like, f"there is no such model; {suggestion(arguments.like, files)}")
        model_from(original := model_document(files[arguments.like]))
        content = original.content | ({"dimensions": TYPICAL} if arguments.size else {})
    given = {key: getattr(arguments, key) for key in ("category", "description", "seen")}
    return content | {key: value for key, value in (given | {"dimensions": arguments.source}).items() if value}


def _add_shape(arguments: argparse.Namespace, content: dict[str, Any]) -> Array | None:
    """Gives the triangles of the mesh, if there is one."""
    if not arguments.obj:
        if stray := [name for name in _MESH_OPTIONS if getattr(arguments, name)]:
            raise InputError("", f"--{stray[0]}", "goes with --obj")
        if not arguments.like and not arguments.size:
            raise InputError("", arguments.name, "needs a shape: give --size, --like or --obj")
        if not arguments.like:
            content["parts"] = box_parts(arguments.size)
        elif arguments.size:
            content["size"] = arguments.size
        return None
    up = arguments.up or "y"
    triangles = read_obj(arguments.obj, arguments.units or "m", up, arguments.forward or ("z" if "y" in up else "x"))
    if arguments.size and _size(triangles).min() > 0:
        triangles = triangles * arguments.size / _size(triangles)
    if fault := size_fault(_size(triangles)):
        raise InputError(arguments.obj, "", f"{fault}. Check --units and --size")
    usual = _AIRCRAFT_PARTS if content["category"] == "aircraft" else _VEHICLE_PARTS
    content["parts"] = mesh_parts(triangles, arguments.parts or usual)
    return triangles


def _size(triangles: Array) -> Array:
    return np.asarray(np.ptp(triangles, axis=(0, 1)))
