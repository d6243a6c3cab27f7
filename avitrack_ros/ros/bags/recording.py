"""What a recording keeps beside its bag, so that it can be replayed on any machine. docs/recording.md describes it."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, Field

from avitrack_ros.addresses import without_passwords
from avitrack_ros.errors import InputError
from avitrack_ros.geometry.calibration import file_and_camera
from avitrack_ros.output.folder import write_whole
from avitrack_ros.plugins.registry import Choice, load
from avitrack_ros.plugins.roles import NO_DETECTOR, ROLES
from avitrack_ros.site.document import Document
from avitrack_ros.site.rules import WrittenRules
from avitrack_ros.site.site import Site
from avitrack_ros.site.validation import validated

FORMAT_VERSION = 1
MANIFEST, SITE, VIDEOS = "avitrack.yaml", "site/site.yaml", "video"
_MODEL_FILES = (".yaml", ".yml", ".npz")
_OF_THE_SOURCE = ("fps", "time_offset", "stamp_on_arrival", "camera_info", "detection_labels")


class Manifest(BaseModel):
    version: int = Field(FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    namespace: str = Field(pattern=r"^(/|(/[A-Za-z_][A-Za-z0-9_]*)+)$")
    start: int | None = None
    """What the run's output files subtract from every stamp."""


@dataclass(frozen=True)
class Recording:
    folder: Path
    manifest: Manifest

    @classmethod
    def at(cls, folder: Path) -> "Recording | None":
        """None for a bag that is not ours."""
        if not (folder / MANIFEST).is_file():
            return None
        document = Document.read(folder / MANIFEST, "the manifest of a recording")
        return cls(folder, validated(Manifest, document.content, document))

    @staticmethod
    def check(folder: Path) -> None:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(folder, "", "is not empty, and a recording needs a folder of its own; choose another")

    @classmethod
    def begin(cls, folder: Path, site: Site, namespace: str) -> "Recording":
        recording = cls(folder, Manifest(namespace=namespace))
        try:
            cls.check(folder)
            (kept := (folder / SITE).parent).mkdir(parents=True)
            _write(kept / "as_run.yaml", site.document.content)
            _write(kept / "settings.yaml", _all_settings(site))
            _write(folder / SITE, _on_recorded_topics(site, recording, kept))
            recording.save()
        except OSError as error:
            raise InputError(folder, "", f"cannot hold a recording: {error.strerror}") from error
        return recording

    def save(self) -> None:
        write_whole(self.folder / MANIFEST, yaml.safe_dump(self.manifest.model_dump(), sort_keys=False))

    def topic(self, *parts: str) -> str:
        return "/".join([self.manifest.namespace.rstrip("/"), *parts])


def _on_recorded_topics(site: Site, recording: Recording, kept: Path) -> dict[str, Any]:
    """The site with its cameras on the recording's own topics, and with copies of the files that it names."""
    keys = site.file.model_dump(mode="json", exclude_defaults=True, exclude={"bag", "mqtt", "drawing"})
    keys |= site.file.model_dump(mode="json", exclude_unset=True, include=set(WrittenRules.model_fields))
    keys.get("guidance", {}).pop("replayed", None)  # like the broker, it must be asked for again
    if site.models_folder:
        keys["models"] = (kept / "models").name
        (kept / "models").mkdir()
        for path in site.models_folder.iterdir():
            if path.suffix.lower() in _MODEL_FILES and path.is_file():
                shutil.copyfile(path, kept / "models" / path.name)
    _keep_files(site, keys.get("pipeline", {}), {}, kept)
    for name, entry in keys["cameras"].items():
        for key in _OF_THE_SOURCE:
            entry.pop(key, None)
        _keep_files(site, entry.get("pipeline", {}), site.cameras[name].plugins, kept, f"{name}.")
        key, topic = ("detections", "boxes") if "detections" in entry else ("source", "image_raw/compressed")
        entry[key] = f"topic:{recording.topic(name, topic)}"
        if site.cameras[name].calibration:
            _, chosen = file_and_camera(site.path.parent / entry["calibration"])
            path = site.document.existing((), entry["calibration"].removesuffix(f"#{chosen}"))
            entry["calibration"] = f"{name}.calibration{path.suffix}" + (f"#{chosen}" if chosen else "")
            shutil.copyfile(path, kept / f"{name}.calibration{path.suffix}")
        elif site.cameras[name].entry.camera_info or site.cameras[name].lens:  # each observation holds the model
            entry.pop("calibration", None)
            entry.pop("pose", None)
            entry["camera_info"] = recording.topic(name, "camera_info")
    return {"version": site.file.version, "name": site.name} | keys


def _keep_files(
    site: Site, pipeline: dict[str, Any], chosen: Mapping[str, Choice], kept: Path, prefix: str = ""
) -> None:
    """Copies the files that plugins' settings name."""
    pipeline.pop("source", None)
    for role, section in pipeline.items():
        choice = chosen.get(role) or site.plugins.get(role)
        name = choice.name if choice else section.get("plugin", ROLES[role].default)
        for key in filter(section.get, load(role, name).Settings.files if name not in ("", NO_DETECTOR) else ()):
            path = site.document.existing((), section[key])
            section[key] = f"{prefix}{role}.{key}{path.suffix}"
            shutil.copyfile(path, kept / section[key])


def _all_settings(site: Site) -> dict[str, Any]:
    """With the defaults, which may change between releases."""
    sections = {"site": site.plugins} | {f"camera {name}": camera.plugins for name, camera in site.cameras.items()}
    return {
        section: {role: {"plugin": one.name} | one.settings.model_dump(mode="json") for role, one in chosen.items()}
        for section, chosen in sections.items()
    }


def _write(path: Path, keys: dict[str, Any]) -> None:
    text = yaml.safe_dump(_hidden(keys), sort_keys=False, default_flow_style=None, allow_unicode=True)
    path.write_text(text, encoding="utf-8")


def _hidden(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _hidden(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_hidden(item) for item in value]
    return without_passwords(value) if isinstance(value, str) else value
