"""Start a site file from a list of sources."""

import argparse
import os
import re
from pathlib import Path
from typing import Any

from avitrack_ros.cli import options
from avitrack_ros.errors import InputError

_HEAD = "# Lengths are in metres, and paths are relative to this file. `avitrack setup` edits it in a browser.\n"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("site", type=Path, metavar="SITE", help="the site file to write")
    add("sources", nargs="+", metavar="[NAME=]SOURCE", help="a video, a folder, an address, a device or topic:/name")
    add("--fps", type=options.positive, metavar="N", help="the rate of folders of images")
    add("--drawing", type=Path, metavar="PICTURE", help="a plan or an aerial picture of the stand")
    add("--drawing-width", type=options.positive, metavar="M", help="how many metres wide it is")


def run(arguments: argparse.Namespace) -> int:
    import yaml

    from avitrack_ros.addresses import without_passwords
    from avitrack_ros.commissioning.site_editing import new_text
    from avitrack_ros.site.document import Document
    from avitrack_ros.site.loading import site_from
    from avitrack_ros.site.schema import FORMAT_VERSION

    path = arguments.site
    if path.exists() or path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(path, "", "must be a new file that ends in .yaml; the sources come after it")
    if bool(arguments.drawing) != bool(arguments.drawing_width):
        raise InputError("", "--drawing", "goes with --drawing-width")
    path.parent.mkdir(parents=True, exist_ok=True)
    content: dict[str, Any] = {"version": FORMAT_VERSION, "name": path.stem, "cameras": _cameras(arguments)}
    if arguments.drawing:
        content["drawing"] = {"file": _from(path, arguments.drawing), "width": arguments.drawing_width}
    text = _HEAD + new_text(content)
    site = site_from(Document(path, yaml.safe_load(text)))
    secret = without_passwords(text) != text
    path.touch(0o600 if secret else 0o666, exist_ok=False)
    path.write_text(text, encoding="utf-8")
    options.warn([f"{path} holds a password; write ${{NAME}} there to take it from the environment"] * secret)
    print(f"Wrote {path} with {', '.join(site.cameras)}. Next: avitrack setup {path}")
    return 0


def _cameras(arguments: argparse.Namespace) -> dict[str, dict[str, Any]]:
    from avitrack_ros.site.loading import camera_name

    cameras: dict[str, dict[str, Any]] = {}
    for number, given in enumerate(arguments.sources, 1):
        named = None if os.path.lexists(given) else re.fullmatch(r"([^=:/]+)=(.+)", given)
        source = named[2] if named else given
        on_disk = not re.match(r"\w+://|topic:|/dev/|\$\{", source)
        name = named[1] if named else camera_name(Path(source)) if on_disk else f"camera{number}"
        if name in cameras and named:
            raise InputError("", name, "is the name of two cameras")
        entry: dict[str, Any] = {"source": _from(arguments.site, Path(source)) if on_disk else source}
        if on_disk and arguments.fps and Path(source).is_dir():
            entry["fps"] = arguments.fps
        cameras[f"{name}_{number}" if name in cameras else name] = entry
    return cameras


def _from(site: Path, path: Path) -> str:
    return os.path.relpath(path.expanduser().resolve(), site.parent.resolve())
