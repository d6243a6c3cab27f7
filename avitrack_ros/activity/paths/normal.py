"""A site's normal paths, and their file. docs/papers.md describes it.

The thesis compares shapes alone, to which a road looks the same in both directions and in any place. So we also keep
the poses that the factorisation found, and a segment is normal only near one of them.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from avitrack_ros.activity.paths.shapes import misfits, poses
from avitrack_ros.arrays import Array
from avitrack_ros.records.category import Category
from avitrack_ros.site.layout import Section
from avitrack_ros.site.learned_file import learned_text, read_learned

FORMAT_VERSION = 1
STEP_S, POINTS, SCALES = 0.4, 8, (1, 2, 3, 4)
"""A segment has this many points, each the mean of as many steps as its scale."""
NOISE_M = 0.4
Mover = Literal["person", "vehicle"]
_BESIDE_M, _POSE_M, _POSE_SHARE = 1.8, 0.3, 0.4
_LEGEND = "shape: x and y of each point. poses: x and y of the centre, then the scaled rotation's cosine and sine (m)"


def mover_of(category: Category | str) -> Mover | None:
    """Aircraft, and what is not recognised, are not judged."""
    return "person" if category == "person" else "vehicle" if category in ("vehicle", "equipment") else None


def segment(steps: Array, scale: int) -> Array:
    """The latest, at that scale."""
    return np.asarray(steps[-POINTS * scale :].reshape(POINTS, scale).mean(axis=1))


def are_near(place: Array, pose: Array, places: Array, others: Array) -> Array:
    """Whether a segment lies where each of the others did, and goes the same way at about the same speed."""
    size = np.maximum(np.abs(pose), np.abs(others))
    return np.asarray(
        (np.abs(places - place) <= _BESIDE_M + 0.1 * size) & (np.abs(others - pose) <= _POSE_M + _POSE_SHARE * size)
    )


@dataclass(frozen=True, eq=False)
class Activity:
    mover: Mover
    scale: int
    shape: Array
    limit: float
    """The greatest NMSE that is normal."""
    places: Array
    poses: Array

    def holds(self, points: Array) -> bool:
        nmse, error_m = misfits(points, self.shape)
        alike = nmse <= self.limit or error_m <= NOISE_M
        return bool(alike and are_near(points.mean(), poses(points, self.shape), self.places, self.poses).any())


class _Activity(Section):
    mover: Mover
    scale: int = Field(ge=1, le=max(SCALES))
    limit: float = Field(ge=0, le=1)
    shape: Annotated[tuple[tuple[float, float], ...], Field(min_length=POINTS, max_length=POINTS)]
    poses: tuple[tuple[float, float, float, float], ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _has_a_size(self) -> "_Activity":
        if not 0.5 < np.mean(np.square(self.shape)) * 2 < 2:
            raise ValueError("the root mean square radius of a shape must be 1")
        return self


class _File(Section):
    version: Literal[1]
    source: str = ""
    paths: tuple[_Activity, ...] = Field(min_length=1)


def read_paths(path: Path) -> list[Activity]:
    return [
        Activity(one.mover, one.scale, _complex(one.shape)[0], one.limit, *_complex(one.poses))
        for one in read_learned(path, _File, "paths", FORMAT_VERSION).paths
    ]


def paths_text(activities: list[Activity], source: str) -> str:
    entries = [
        {"mover": one.mover, "scale": one.scale, "limit": round(one.limit, 3)}
        | {"shape": _rows(one.shape), "poses": _rows(one.places, one.poses)}
        for one in activities
    ]
    return learned_text(_LEGEND, FORMAT_VERSION, source, {"paths": entries})


def _complex(rows: tuple[tuple[float, ...], ...]) -> Array:
    return np.array(rows, float).view(complex).T


def _rows(*columns: Array) -> list[list[float]]:
    rows: list[list[float]] = np.column_stack(columns).view(float).round(2).tolist()
    return rows
