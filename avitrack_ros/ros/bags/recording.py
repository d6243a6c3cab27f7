"""What a recording keeps beside its bag, so that it can be replayed on any machine. docs/recording.md describes it."""

import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, Field

from avitrack_ros.addresses import without_passwords
from avitrack_ros.errors import InputError
from avitrack_ros.geometry.calibration import file_and_camera
from avitrack_ros.output.folder import is_disk_full, write_whole
from avitrack_ros.plugins.registry import Choice, load
from avitrack_ros.plugins.roles import NO_DETECTOR, ROLES
from avitrack_ros.records.stamps import ALWAYS
from avitrack_ros.ros.bags.reading import MANIFEST as MANIFEST
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.site.document import Document
from avitrack_ros.site.rules import WrittenRules
from avitrack_ros.site.site import Site
from avitrack_ros.site.validation import validated

FORMAT_VERSION = 1
SITE, VIDEOS = "site/site.yaml", "video"
_DRAFT = ".site.draft"
_EARLIER_SITE = re.compile(r"site\.until-(\d+)")
"""The folder of a site that has since changed, with the time of the last message that was recorded under it."""
_AS_RUN, _SETTINGS = "as_run.yaml", "settings.yaml"
_OF_THE_LIVE_RUN = {"bag", "mqtt", "drawing", "history", "outputs"}
"""The site's keys that a replay must not act on."""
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
        """None for a bag that is not ours, and for a folder that is only reserved."""
        if not (folder / MANIFEST).is_file() or _is_reserved(folder):
            return None
        document = Document.read(folder / MANIFEST, "the manifest of a recording")
        return cls(folder, validated(Manifest, document.content, document))

    @staticmethod
    def check(folder: Path) -> None:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())) and not _is_reserved(folder):
            raise InputError(folder, "", "is not empty, and a recording needs a folder of its own; choose another")

    @classmethod
    def to_continue(cls, folder: Path, site: Site, service: bool) -> "Recording | None":
        """The recording that a service goes on with; None if the folder is free for a new one. It writes nothing."""
        if not (service and (recording := cls.at(folder))):
            cls.check(folder)
            return None
        if (path := recording.site_at(ALWAYS[1])).is_file():
            name = Document.read(path, "the site of a recording").content.get("name")
            if name != site.name:
                raise InputError(
                    folder, "", f"is a recording of the site '{name}', not of '{site.name}'; choose another"
                )
        return recording

    @classmethod
    def begin(cls, folder: Path, site: Site, namespace: str) -> "Recording":
        try:
            cls.check(folder)
        except OSError as error:
            raise InputError(folder, "", f"cannot hold a recording: {error.strerror}") from error
        return cls.begin_in(folder, site, namespace)

    @classmethod
    def begin_in(cls, folder: Path, site: Site, namespace: str, start: int | None = None) -> "Recording":
        """In a folder that has been checked. On a full disk that is only reserved, until `complete` finds room."""
        recording = cls(folder, Manifest(namespace=namespace, start=start))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / MANIFEST).touch()
            with _unless_disk_is_full():
                recording.complete(site)
        except OSError as error:
            raise InputError(folder, "", f"cannot hold a recording: {error.strerror}") from error
        return recording

    def complete(self, site: Site) -> None:
        """Writes the manifest, and the copy of the site if that is missing. Raises `OSError`."""
        self.save()
        if not (self.folder / SITE).exists():
            self._keep_site(site)

    def go_on(self, site: Site, namespace: str, start: int | None) -> list[str]:
        """Takes it up for another run, and returns warnings. `start` is for a recording that has none yet."""
        doubts = []
        if namespace != self.manifest.namespace:
            doubts.append(f"{self.folder}: goes on under its own namespace, {self.manifest.namespace}")
        try:
            if self.manifest.start is None and start is not None:
                self.manifest.start = start
                self.save()
            if earlier := self._keep_site(site):
                doubts.append(f"{self.folder}: the site has changed, and the earlier one is kept in {earlier.name}")
        except OSError as error:
            if not is_disk_full(error):
                raise InputError(self.folder, "", f"cannot hold a recording: {error.strerror}") from error
            doubts.append(f"{self.folder}: {error.strerror}, so its copy of the site is not brought up to date")
        return doubts

    def earlier_sites(self) -> dict[int, Path]:
        """The site files that have been replaced, oldest first, by the time of the last message under each."""
        found = ((_EARLIER_SITE.fullmatch(path.name), path) for path in self.folder.iterdir())
        return dict(sorted((int(name[1]), path / Path(SITE).name) for name, path in found if name))

    def site_at(self, time: int) -> Path:
        """The site file that was in force when a message of that time was recorded."""
        return next((path for until, path in self.earlier_sites().items() if time <= until), self.folder / SITE)

    def save(self) -> None:
        write_whole(self.folder / MANIFEST, yaml.safe_dump(self.manifest.model_dump(), sort_keys=False), durable=True)

    def _keep_site(self, site: Site) -> Path | None:
        """Copies the site. If a replay would differ by that, the earlier copy is set aside, and is returned."""
        kept, draft, earlier = (self.folder / SITE).parent, self.folder / _DRAFT, None
        shutil.rmtree(draft, ignore_errors=True)
        try:
            draft.mkdir()
            _write(draft / _AS_RUN, site.document.content)
            _write(draft / _SETTINGS, _all_settings(site))
            _write(draft / Path(SITE).name, _on_recorded_topics(site, self, draft))
            if kept.exists() and _is_within(draft, kept):
                return None
            for path in draft.rglob("*"):
                _sync(path)
            if kept.exists():
                last = Bag(self.folder).span[1] if any(self.folder.glob("*.mcap")) else 0
                until = max([last, *(time + 1 for time in self.earlier_sites())])
                earlier = kept.rename(self.folder / f"site.until-{until}")
            draft.rename(kept)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        return earlier

    def topic(self, *parts: str) -> str:
        return "/".join([self.manifest.namespace.rstrip("/"), *parts])


def _is_reserved(folder: Path) -> bool:
    """By an empty manifest, which even a full disk takes."""
    return (folder / MANIFEST).is_file() and not (folder / MANIFEST).stat().st_size


@contextmanager
def _unless_disk_is_full() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not is_disk_full(error):
            raise


def _is_within(new: Path, kept: Path) -> bool:
    """Whether the kept copy of a site has every file of the new one that a replay reads."""
    names = [
        path.relative_to(new) for path in new.rglob("*") if path.is_file() and path.name not in (_AS_RUN, _SETTINGS)
    ]
    return all((kept / name).is_file() and (kept / name).read_bytes() == (new / name).read_bytes() for name in names)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _on_recorded_topics(site: Site, recording: Recording, kept: Path) -> dict[str, Any]:
    """The site with its cameras on the recording's own topics, and with copies of the files that it names."""
    keys = site.file.model_dump(mode="json", exclude_defaults=True, exclude=_OF_THE_LIVE_RUN)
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
