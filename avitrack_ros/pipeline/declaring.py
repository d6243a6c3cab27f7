"""What operators say about a site: checked, kept, and withdrawn once the cameras have seen the object leave."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError

from avitrack_ros.arrays import Array, Size
from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.pipeline.state_file import CONTENTS, StateFile
from avitrack_ros.records.category import CATEGORIES
from avitrack_ros.records.declaration import Declaration
from avitrack_ros.site.layout import Polygon, Section
from avitrack_ros.site.site import Site

_MOST_DECLARATIONS, _MOST_CORNERS = 64, 500
_SIDES_M, _FARTHEST_M, _SAME_PLACE_M = (0.2, 100.0), 1e7, 0.5
_WITNESSES = 2


class _Contents(Section):
    declarations: tuple[Declaration, ...]
    next_id: int = Field(ge=1, lt=2**62)


class Declarations:
    """A request that is refused, or cannot be saved, raises an `InputError` and changes nothing."""

    def __init__(self, site: Site, folder: Path | None, warn: Callable[[str], None]) -> None:
        self._site = site
        self._cameras: list[Camera] = [
            model
            for camera in site.cameras.values()
            if camera.calibration and not camera.entry.detections
            if (model := camera.model(camera.calibration.size or _about_its_centre(camera.calibration.matrix)))
        ]
        self._on_topics = any(camera.entry.camera_info or camera.lens for camera in site.cameras.values())
        """Some cameras get their calibration from topics, so what they see is not known here."""
        self._file = StateFile(folder / "declarations.zip", {"site": site.name}, warn) if folder else None
        self._contents = (self._file and self._file.read(_parse)) or _Contents(declarations=(), next_id=1)
        self._witnesses: dict[int, set[str]] = {}
        for one in self.standing:
            shape = site.shapes.get(one.subtype)
            if one.subtype and (shape is None or len(one.joints) not in (0, len(shape.joints))):
                warn(f"declaration {one.id} is not tracked: the library no longer has that '{one.subtype}'")

    @property
    def standing(self) -> tuple[Declaration, ...]:
        return self._contents.declarations

    def declare(
        self, subtype: str, category: str, pose: Sequence[float], size: Sequence[float], joints: Sequence[float] = ()
    ) -> Declaration:
        x, y, heading = pose
        if not all(abs(value) < _FARTHEST_M for value in (x, y)):
            raise InputError("", "x, y", f"must be a place in metres, not {x:g}, {y:g}")
        if not abs(heading) <= 2 * math.pi + 0.01:
            raise InputError("", "heading", f"must be in radians, from -2 pi to 2 pi, not {heading:g}")
        shape = self._model(subtype, category, size, joints) if subtype else self._box(category, size, joints)
        new = replace(shape, id=self._contents.next_id, pose=(x, y, heading))
        if self._site.file.area and distance_inside(self._site.file.area, (x, y))[0] < 0:
            raise InputError("", "x, y", f"{x:g}, {y:g} is outside the site's area")
        if not (self._watchers(new) or self._on_topics):
            raise InputError("", "x, y", f"{x:g}, {y:g} is in no calibrated camera's picture")
        for other in self.standing:
            if math.dist(other.pose[:2], (x, y)) < _SAME_PLACE_M and other.category == new.category:
                raise InputError("", "x, y", f"declaration {other.id} stands there already; withdraw it first")
        if len(self.standing) >= _MOST_DECLARATIONS:
            raise InputError("", "", f"at most {_MOST_DECLARATIONS} declarations can stand; withdraw one first")
        self._keep(_Contents(declarations=(*self.standing, new), next_id=new.id + 1))
        return new

    def withdraw(self, number: int) -> None:
        if number not in (standing := [one.id for one in self.standing]):
            raise InputError("", "id", f"no declaration {number} stands; those that do: {standing or 'none'}")
        others = tuple(one for one in self.standing if one.id != number)
        self._keep(_Contents(declarations=others, next_id=self._contents.next_id))
        self._witnesses.pop(number, None)

    def seen_to_leave(self, declaration: Declaration, camera: str) -> bool:
        """Whether that withdraws it, which takes two cameras unless only one has it in its picture."""
        if declaration not in self.standing:
            return False
        witnesses = self._witnesses.setdefault(declaration.id, set())
        witnesses.add(camera)
        if gone := len(witnesses) >= min(_WITNESSES, self._watchers(declaration)):
            self.withdraw(declaration.id)
        return gone

    def ground(self, corners: Sequence[tuple[float, float]]) -> Array:
        """A polygon that may be confirmed as empty."""
        if len(corners) > _MOST_CORNERS or not all(abs(value) < _FARTHEST_M for corner in corners for value in corner):
            raise InputError("", "corners", f"must be at most {_MOST_CORNERS} places in metres")
        try:
            polygon = np.array(TypeAdapter(Polygon).validate_python(corners))
        except ValidationError as error:
            raise InputError("", "corners", error.errors()[0]["msg"].removeprefix("Value error, ")) from error
        if not (self._cameras or self._on_topics):
            raise InputError("", "", "the site has no calibrated camera with pictures")
        if (area := self._site.file.area) and (
            (polygon.max(axis=0) <= np.min(area, axis=0)) | (polygon.min(axis=0) >= np.max(area, axis=0))
        ).any():
            raise InputError("", "corners", "the polygon is outside the site's area")
        return polygon

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _model(self, subtype: str, category: str, size: Sequence[float], joints: Sequence[float]) -> Declaration:
        if (model := self._site.shapes.get(subtype)) is None:
            raise InputError("", "subtype", f"unknown type '{subtype}'; {suggestion(subtype, self._site.shapes)}")
        if category not in ("", model.category):
            raise InputError("", "category", f"that of '{subtype}' is {model.category}; leave it empty")
        if any(size):
            raise InputError("", "length, width, height", "are for a plain box; leave them at 0 with a subtype")
        if len(joints) not in (0, len(model.joints)) or not all(0 <= value <= 1 for value in joints):
            names = ", ".join(model.joints) or "it has none"
            raise InputError("", "joints", f"must be empty, or from 0 to 1 for each joint of '{subtype}': {names}")
        length, width, height = model.size.tolist()
        return Declaration(0, subtype, model.category, (0, 0, 0), (length, width, height), tuple(joints))

    def _box(self, category: str, size: Sequence[float], joints: Sequence[float]) -> Declaration:
        if category not in CATEGORIES:
            raise InputError("", "category", f"is needed without a subtype; {suggestion(category, CATEGORIES)}")
        for name, side in zip(("length", "width", "height"), size, strict=True):
            if not _SIDES_M[0] <= side <= _SIDES_M[1]:
                raise InputError("", name, f"must be from {_SIDES_M[0]:g} to {_SIDES_M[1]:g} m, not {side:g}")
        if len(joints):
            raise InputError("", "joints", "a plain box has none")
        return Declaration(0, "", category, (0, 0, 0), (size[0], size[1], size[2]))

    def _watchers(self, declaration: Declaration) -> int:
        middle = (*declaration.pose[:2], declaration.size[2] / 2)
        return sum(bool(camera.sees(middle)[0]) for camera in self._cameras)

    def _keep(self, contents: _Contents) -> None:
        if self._file:
            try:
                self._file.write({CONTENTS: contents.model_dump_json().encode()})
            except OSError as error:
                raise InputError(self._file.path, "", f"cannot be saved: {error.strerror}") from error
        self._contents = contents


def _about_its_centre(matrix: Array) -> Size:
    return round(2 * matrix[0, 2]) + 1, round(2 * matrix[1, 2]) + 1


def _parse(members: Mapping[str, bytes]) -> _Contents:
    return _Contents.model_validate_json(members[CONTENTS])
