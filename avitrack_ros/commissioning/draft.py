"""A site file with changes that are not saved yet."""

import hashlib
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import Field

from avitrack_ros.commissioning.site_editing import edited_text, replace_file, unshared
from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.geometry.calibration import calibration_text
from avitrack_ros.geometry.resection import Resection, resect
from avitrack_ros.geometry.survey import Survey, rows_text, survey_of
from avitrack_ros.site.document import Document
from avitrack_ros.site.layout import Section
from avitrack_ros.site.loading import site_from
from avitrack_ros.site.schema import Side
from avitrack_ros.site.site import Site

LAYOUT_KEYS = ("area", "starts_empty", "zones", "lines", "lanes", "stop_marks", "structures")
PICTURE_KEYS = ("ignore", "privacy")
_MOST_POINTS = 200


class Clicked(Section):
    size: tuple[Side, Side]
    rows: tuple[tuple[float, float, float, float, float, float, float], ...] = Field(max_length=_MOST_POINTS)
    """As in a file of points: u, v, x, y, z, x2 and y2."""

    def survey(self, camera: str) -> Survey:
        return survey_of(Path(camera), self.size, self.rows, tuple(range(1, len(self.rows) + 1)))


class Changes(Section):
    """Nothing else can be changed this way: no source, no file's name and no plugin."""

    version: str
    layout: dict[str, Any] = Field(default_factory=dict)
    pictures: dict[str, dict[str, Any]] = Field(default_factory=dict)
    points: dict[str, Clicked] = Field(default_factory=dict)


def version_of(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def points_path(site: Path, camera: str) -> Path:
    return site.with_name(f"{site.stem}.{camera}.points.csv")


class Draft:
    def __init__(self, path: Path, changes: Changes) -> None:
        self._path, self._changes, self.content = path, changes, unshared(Document.read(path).content)
        cameras = self.content.get("cameras") or {}
        for name in (*changes.pictures, *changes.points):
            if name not in cameras:
                raise InputError(path, "cameras", f"has no camera '{name}'; {suggestion(name, map(str, cameras))}")
        _assign(self.content, changes.layout, LAYOUT_KEYS)
        for name, polygons in changes.pictures.items():
            _assign(cameras[name], polygons, PICTURE_KEYS)
        self._found: dict[str, Resection] = {name: resect(one.survey(name)) for name, one in changes.points.items()}
        for name in self._found:
            cameras[name]["calibration"] = f"{path.stem}.{name}.calibration.yaml"
            for overriding in ("pose", "camera_info"):
                cameras[name].pop(overriding, None)

    def site(self) -> Site:
        """Raises `InputError` if it is not valid."""
        with self._with_scratch_calibrations() as content:
            return site_from(Document(self._path, content))

    def save(self) -> Path | None:
        """Returns the previous version's file. Nothing is written unless the whole is valid."""
        if version_of(self._path) != self._changes.version:
            raise InputError(
                self._path, "", "was changed by someone else meanwhile, so nothing is saved; reload the page"
            )
        self.site()
        text = edited_text(self._path, self.content)
        for name, found in self._found.items():
            replace_file(
                self._path.with_name(self.content["cameras"][name]["calibration"]), calibration_text(found.camera)
            )
            replace_file(points_path(self._path, name), rows_text(self._changes.points[name].rows))
        return replace_file(self._path, text)

    @contextmanager
    def _with_scratch_calibrations(self) -> Iterator[dict[str, Any]]:
        content = unshared(self.content)
        with tempfile.TemporaryDirectory() as folder:
            for number, (name, found) in enumerate(self._found.items()):
                (path := Path(folder, f"{number}.yaml")).write_text(calibration_text(found.camera))
                content["cameras"][name]["calibration"] = str(path)
            yield content


def _assign(section: dict[str, Any], changes: Mapping[str, Any], allowed: tuple[str, ...]) -> None:
    for key, value in changes.items():
        if key not in allowed:
            raise InputError("", key, f"cannot be changed from the page; {suggestion(key, allowed)}")
        if value:
            section[key] = value
        elif section.get(key):
            del section[key]
