"""A camera's `Memory` in the state folder."""

import hashlib
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated

import cv2
import numpy as np
from pydantic import Field, NonNegativeInt

from avitrack_ros.arrays import Array
from avitrack_ros.picture_files import jpeg_of, png_of
from avitrack_ros.pipeline.memory import Memory
from avitrack_ros.pipeline.state_file import CONTENTS, StateFile
from avitrack_ros.pipeline.under_way import LONGEST_UNSEEN_S
from avitrack_ros.records.category import CATEGORIES
from avitrack_ros.records.declaration import Declaration
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.site.layout import Section
from avitrack_ros.site.site import Site, SiteCamera

_QUALITY = 97
_ANY_SIZE = (640, 480)
_CLASSES = len(CATEGORIES)
_Share = Annotated[float, Field(ge=0, le=1)]


class _Parked(Section):
    id: NonNegativeInt
    box: tuple[NonNegativeInt, NonNegativeInt, NonNegativeInt, NonNegativeInt]
    runs: list[Annotated[int, Field(ge=0, lt=2**32)]]
    confidence: float = Field(ge=0, le=1)
    colour: list[Annotated[int, Field(ge=0, le=255)]] | None
    categories: Annotated[list[_Share], Field(min_length=_CLASSES, max_length=_CLASSES)] | None = None


class _Contents(Section):
    parked: list[_Parked]
    declared: tuple[Declaration, ...]
    next_id: int = Field(ge=1, lt=2**62)


class MemoryFile:
    def __init__(self, folder: Path, site: Site, camera: SiteCamera, warn: Callable[[str], None]) -> None:
        model, polygons = camera.model(_ANY_SIZE), (camera.entry.ignore, camera.entry.privacy)
        owner = {
            "site": site.name,
            "camera": camera.name,
            "calibration": _digest((model.packed.round(5) + 0.0).tolist() if model else None),
            "set of ignore and privacy polygons": _digest(polygons),
        }
        self._file = StateFile(folder / f"{camera.name}.camera.zip", owner, warn)
        self.path, self.existed = self._file.path, self._file.path.exists()
        self.is_recent = self.existed and abs(time.time() - self.path.stat().st_mtime) <= LONGEST_UNSEEN_S

    def load(self) -> Memory | None:
        return self._file.read(_parse)

    def save(self, memory: Memory) -> None:
        self._file.save(lambda: _members(memory))

    def close(self, memory: Memory | None) -> None:
        """Saves for the last time, and waits for that."""
        self._file.wait()
        if memory:
            self.save(memory)
        self._file.close()


def _members(memory: Memory) -> dict[str, bytes]:
    parked = [
        _Parked(
            id=track.id,
            box=(s.left, s.top, s.width, s.height),
            runs=s.runs.tolist(),
            confidence=track.confidence,
            colour=None if track.colour is None else track.colour.tolist(),
            categories=None if track.categories is None else track.categories.tolist(),
        )
        for track in memory.parked
        if (s := track.silhouette)
    ]
    contents = _Contents(parked=parked, declared=memory.declared, next_id=memory.next_id)
    members = {
        CONTENTS: contents.model_dump_json().encode(),
        "background.jpg": jpeg_of(memory.background, _QUALITY),
        "verified.png": png_of(memory.verified * 255),
    }
    if parked:
        members["layers.jpg"] = jpeg_of(memory.layers, _QUALITY)
    if memory.forgotten is not None:
        members["forgotten.png"] = png_of(memory.forgotten)
    return members


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _parse(members: Mapping[str, bytes]) -> Memory:
    def picture(name: str, flags: int) -> Array:
        if not members[name] or (decoded := cv2.imdecode(np.frombuffer(members[name], np.uint8), flags)) is None:
            raise ValueError(f"{name} is no picture")
        return decoded

    contents = _Contents.model_validate_json(members[CONTENTS])
    background = picture("background.jpg", cv2.IMREAD_COLOR)
    layers = picture("layers.jpg", cv2.IMREAD_COLOR) if contents.parked else background
    if layers.shape != background.shape:
        raise ValueError("its pictures differ in size")
    verified = (picture("verified.png", cv2.IMREAD_GRAYSCALE) > 0).astype(np.uint8)
    parked = tuple(_track(one, layers.shape) for one in contents.parked)
    forgotten = picture("forgotten.png", cv2.IMREAD_GRAYSCALE) if "forgotten.png" in members else None
    return Memory(background, layers, parked, verified, contents.declared, contents.next_id, forgotten)


def _track(parked: _Parked, shape: tuple[int, ...]) -> ImageTrack:
    left, top, width, height = parked.box
    if left + width > shape[1] or top + height > shape[0] or sum(parked.runs) != width * height:
        raise ValueError(f"the outline of object {parked.id} does not fit")
    return ImageTrack(
        parked.id,
        np.array(parked.box, float),
        np.zeros(2),
        parked.confidence,
        confirmed=True,
        stationary=True,
        silhouette=Silhouette(left, top, width, height, 1, np.array(parked.runs, np.uint32)),
        colour=None if parked.colour is None else np.array(parked.colour, np.uint8),
        categories=None if parked.categories is None else np.array(parked.categories),
    )
