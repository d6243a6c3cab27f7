"""The typical velocity at each place on the ground: Magee, section 5. docs/papers.md describes its file.

Beside the paper's mean direction and speed it keeps how well the directions agree, so that a two-way road or an open
yard is no prior.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from avitrack_ros.arrays import Array
from avitrack_ros.site.layout import Section
from avitrack_ros.site.learned_file import learned_text, read_learned

FORMAT_VERSION = 1
_COLUMNS = "x, y, radius (m), heading (radians), speed (m/s), agreement (0 to 1)"
_FARTHEST = 3.0
_Row = tuple[
    float,
    float,
    Annotated[float, Field(ge=0.01)],
    float,
    Annotated[float, Field(ge=0, le=200)],
    Annotated[float, Field(ge=0, le=1)],
]


class _File(Section):
    version: Literal[1]
    source: str = ""
    velocities: tuple[_Row, ...] = Field(min_length=1)


@dataclass(frozen=True, eq=False)
class VelocityMap:
    places: Array
    radii: Array
    headings: Array
    speeds: Array
    agreements: Array

    @classmethod
    def read(cls, path: Path) -> "VelocityMap":
        rows = np.array(read_learned(path, _File, "velocities", FORMAT_VERSION).velocities)
        return cls(rows[:, :2], *rows[:, 2:].T)

    def text(self, source: str) -> str:
        rows = np.column_stack([self.places, self.radii, self.headings, self.speeds, self.agreements]).round(3)
        return learned_text(_COLUMNS, FORMAT_VERSION, source, {"velocities": rows.tolist()})

    def at(self, position: Array) -> tuple[Array, float]:
        """Equation 18: the velocity, and how well traffic there agrees on it. That is 0 where none was seen."""
        weights = contributions(position[None], self.places, self.radii)[0]
        if (total := weights.sum()) == 0:
            return np.zeros(2), 0.0
        direction = weights @ (self.agreements * np.exp(1j * self.headings)) / total
        velocity = weights @ self.speeds / total * np.exp(1j * np.angle(direction))
        return np.array([velocity.real, velocity.imag]), float(abs(direction))


def contributions(positions: Array, places: Array, radii: Array) -> Array:
    """Equation 15: of each position (rows) to each prototype."""
    squares = ((positions[:, None] - places) ** 2).sum(axis=2) / radii**2
    return np.asarray(np.exp(-squares / 2) / radii**2 * (squares < _FARTHEST**2))
