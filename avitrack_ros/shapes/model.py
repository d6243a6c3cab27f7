"""A facet model: Thirde et al. 2007, section 2.3, and the report's section 4.1.

Its own frame has x forward, y to the left and z up, in metres. The origin is on the ground, under the centre of its
footprint with every joint at 0. A pose is that origin's x and y in the world, and a heading.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.records.category import Category


@dataclass(frozen=True, eq=False)
class Part:
    """Its outline in a picture is taken to be convex."""

    name: str
    vertices: Array
    moves: Array
    """For each of the model's joints, how far each vertex goes as that joint runs from 0 to 1."""
    facets: tuple[tuple[int, ...], ...]
    """Flat, convex polygons. Their vertices run anticlockwise when seen from outside."""
    measured: bool = True
    """False for what sticks out and does not count towards the size, such as a tow bar."""


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    category: Category
    parts: tuple[Part, ...]
    joints: tuple[str, ...] = ()
    tolerance: float = 0.08
    """The share by which one of this type may differ from it in length, width or height."""
    prior: float = 1.0
    """How often it is seen on a stand, where 1 is on every turnaround."""
    landmarks: Mapping[str, float] = field(default_factory=dict)
    """Places along x: `hitch` (it tows from there), `eye` (it is towed by it), `nose_wheel`, `pivot` and `cab`."""
    extent: Array | None = None
    """For a partial model, the least and the greatest corner of the whole object."""
    source: str = ""
    """Where its dimensions are from. Empty if they are only typical."""
    description: str = ""
    path: Path | None = None

    @cached_property
    def vertices(self) -> Array:
        """Of all parts, one after another."""
        return np.concatenate([part.vertices for part in self.parts])

    @cached_property
    def moves(self) -> Array:
        return np.concatenate([part.moves for part in self.parts], axis=1)

    @cached_property
    def size(self) -> Array:
        """Length, width and height, with every joint at 0."""
        low, high = self.bounds()
        return np.array([*(high - low)[:2], high[2]])

    def bent(self, joints: Array | None = None) -> Array:
        """The vertices with the joints set, in the model's own frame."""
        return self.vertices if joints is None or not self.joints else self.vertices + (self.moves.T @ joints).T

    def bounds(self, joints: Array | None = None) -> Array:
        """The least and the greatest corner of the box around what is measured."""
        if self.extent is not None:
            return self.extent
        return _bounds(self, tuple(joints.tolist()) if joints is not None and self.joints else None)

    def placed(self, pose: Array, joints: Array | None = None, scale: Array | None = None) -> Array:
        """The vertices in the world. `scale` stretches the model along its own three axes."""
        cos, sin = np.cos(pose[2]), np.sin(pose[2])
        own = self.bent(joints) if scale is None else self.bent(joints) * scale
        return np.asarray(own @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) + (pose[0], pose[1], 0))


@lru_cache(256)
def _bounds(model: Model, joints: tuple[float, ...] | None) -> Array:
    measured = np.repeat([part.measured for part in model.parts], [len(part.vertices) for part in model.parts])
    points = model.bent(None if joints is None else np.array(joints))[measured]
    bounds = np.array([points.min(axis=0), points.max(axis=0)])
    bounds.flags.writeable = False
    return bounds
