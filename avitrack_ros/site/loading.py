"""From a site file to a `Site`. Whatever can be wrong without opening a source is found here."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.geometry.calibration import Calibration, file_and_camera, read_calibration
from avitrack_ros.plugins import registry
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.site.document import Document, Key
from avitrack_ros.site.library import site_library
from avitrack_ros.site.poses import pose_fault
from avitrack_ros.site.rule_checks import rules_of
from avitrack_ros.site.schema import CameraEntry, Pipeline, SiteFile
from avitrack_ros.site.site import Site, SiteCamera
from avitrack_ros.site.sources import source_of
from avitrack_ros.site.validation import validated

_Layer = tuple[Key, Pipeline]
_SITE_SUFFIXES = (".yaml", ".yml", ".json")


def load_site(path: Path, overrides: Sequence[str] = ()) -> Site:
    """`overrides` are `dotted.key=value`, as given to `--set`."""
    return site_from(Document.read(path), overrides)


def is_footage(path: Path) -> bool:
    """Whether a path is a folder or a binary file, rather than a site file."""
    if path.suffix.lower() in _SITE_SUFFIXES or not path.is_file():
        return path.is_dir()
    with path.open("rb") as file:
        start = file.read(4096)
    return b"\0" in start and not start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))


def load_source(path: Path, fps: float | None = None, overrides: Sequence[str] = ()) -> Site:
    """A site of one camera without a calibration, for a bare video or folder. The camera is named after it."""
    if path.suffix.lower() in _SITE_SUFFIXES:
        raise InputError(path, "", "looks like a site file, where a video or a folder of images is needed")
    camera = {"source": str(path.absolute())} | ({} if fps is None else {"fps": fps})
    return site_from(Document(path, {"cameras": {camera_name(path): camera}}), overrides)


def camera_name(path: Path) -> str:
    words = re.findall(
        r"[A-Za-z0-9]+", unicodedata.normalize("NFKD", path.resolve().stem).encode("ascii", "ignore").decode()
    )
    return "_".join(words if words and words[0][0].isalpha() else ["camera", *words])[:64].rstrip("_")


def site_from(document: Document, overrides: Sequence[str] = ()) -> Site:
    written = document.content.get("cameras")
    known = [str(name) for name in written] if isinstance(written, dict) else []
    document.override(overrides)
    for name, entry in cameras.items() if isinstance(cameras := document.content.get("cameras"), dict) else ():
        if known and str(name) not in known and isinstance(entry, dict) and not {"source", "detections"} & set(entry):
            raise document.error(("cameras", name), f"there is no such camera; {suggestion(name, known)}")
    file = validated(SiteFile, document.content, document)
    if len({name.casefold() for name in file.cameras}) < len(file.cameras):
        raise document.error(("cameras",), "two names differ only in case, which some file systems cannot tell apart")
    shared: _Layer = (("pipeline",), file.pipeline)
    _check_roles(document, shared, list(ROLES))
    chosen = {name: _camera(document, file, name, shared) for name in sorted(file.cameras)}
    plugins = {r.name: _choose(document, r.name, r.default, [shared]) for r in ROLES.values() if not r.per_camera}
    folder = document.existing(("models",), file.models) if file.models else None
    shapes = site_library(document, file, folder)
    if file.mqtt and file.mqtt.ca_file:
        document.existing(("mqtt", "ca_file"), file.mqtt.ca_file)
    if file.drawing:
        document.existing(("drawing", "file"), file.drawing.file)
    rules = rules_of(document, file, shapes, file.area)
    return Site(file.name or document.path.stem, file, chosen, plugins, document, shapes, rules, folder)


def _camera(document: Document, file: SiteFile, name: str, shared: _Layer) -> SiteCamera:
    key, entry = ("cameras", name), file.cameras[name]
    own: _Layer = ((*key, "pipeline"), entry.pipeline)
    defaults = {role.name: role.default for role in ROLES.values() if role.per_camera}
    _check_roles(document, own, list(defaults))
    location, defaults["source"] = source_of(document, file, key, entry)
    named = {role for _, pipeline in (shared, own) for role in pipeline if "plugin" in pipeline[role]} - {"source"}
    used = {role: default for role, default in defaults.items() if default or role in named}
    plugins = {role: _choose(document, role, default, [shared, own]) for role, default in used.items()}
    calibration = _calibration(document, key, entry)
    for role, choice in plugins.items() if not (calibration or entry.camera_info or entry.detections) else ():
        if getattr(choice.plugin, "needs_calibration", False):
            raise document.error(
                key, f"the {role} plugin '{choice.name}' works on the ground, so it needs a calibration"
            )
    if entry.detections and not (entry.size or entry.camera_info or (calibration and calibration.size)):
        raise document.error(key, "'detections' needs 'size', or a calibration that gives the picture's size")
    if entry.stamp_on_arrival and isinstance(location, Path) and not entry.topic:
        raise document.error((*key, "stamp_on_arrival"), "goes with a topic or a stream")
    if calibration and calibration.rvec is None:
        return SiteCamera(name, entry, location, None, plugins, lens=calibration)
    return SiteCamera(name, entry, location, calibration, plugins)


def _calibration(document: Document, camera_key: Key, entry: CameraEntry) -> Calibration | None:
    if entry.calibration is None:
        return None
    key = (*camera_key, "calibration")
    path, chosen = file_and_camera(document.path.parent / entry.calibration)
    path = document.existing(key, entry.calibration.removesuffix(f"#{chosen}") if chosen else entry.calibration)
    try:
        calibration = read_calibration(path.with_name(f"{path.name}#{chosen}") if chosen else path)
    except InputError as error:
        raise document.error(key, str(error)) from error
    if entry.pose:
        key = (*camera_key, "pose")
        calibration = replace(calibration, rvec=np.array(entry.pose.rvec), tvec=np.array(entry.pose.tvec))
    if calibration.rvec is None and entry.topic:
        return calibration
    if calibration.rvec is None or calibration.tvec is None:
        raise document.error(key, f"{path} gives a lens but no pose; add 'pose: {{rvec: [...], tvec: [...]}}'")
    if fault := pose_fault(calibration.camera(calibration.size or (16, 16)), entry.upright):
        raise document.error(key, fault)
    return calibration


def _check_roles(document: Document, layer: _Layer, allowed: list[str]) -> None:
    key, pipeline = layer
    for role in pipeline:
        if role not in allowed:
            cause = "serves the whole site, so it cannot be set for one camera"
            raise document.error((*key, role), cause if role in ROLES else f"unknown role; {suggestion(role, allowed)}")


def _file(document: Document, key: Key, written: Any, read: Callable[[Path], object]) -> Any:
    """The whole path of a file that a setting names, once it has been read. What is no name is left to validation."""
    if not (isinstance(written, str) and written):
        return written
    path = document.existing(key, written).absolute()
    try:
        read(path)
    except InputError as error:
        raise document.error(key, str(error)) from error
    return str(path)


def _choose(document: Document, role: str, name: str, layers: Sequence[_Layer]) -> registry.Choice:
    """Each layer adds to the one before, unless it names another plugin: then it starts afresh."""
    values: dict[str, Any] = {}
    for layer_key, pipeline in layers:
        key, section = (*layer_key, role), dict(pipeline.get(role, {}))
        named = str(section.pop("plugin", name))
        values, name = (values if named == name else {}) | section, named
        try:
            plugin = registry.load(role, name)
        except registry.PluginError as error:
            raise document.error((*key, "plugin"), str(error)) from error
        values |= {
            n: _file(document, (*key, n), section[n], r) for n, r in plugin.Settings.files.items() if n in section
        }
        settings = validated(plugin.Settings, values, document, key)
    return registry.Choice(role, name, plugin, settings)
