"""What a site file says about the ground. Lengths are in metres, in the world frame."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

Point = tuple[float, float]
BUILT_IN_BRIDGE = "jet_bridge"
_MOST_CHECKED = 500
_MOST_BRIDGES = 16


def _encloses_something(corners: tuple[Point, ...]) -> tuple[Point, ...]:
    if len(corners) < 3 or np.linalg.matrix_rank(np.array(corners) - corners[0]) < 2:
        raise ValueError("a polygon needs at least three corners that are not in one line")
    edges = [(complex(*a), complex(*b)) for a, b in zip(corners, (*corners[1:], corners[0]), strict=True)]
    if len(edges) <= _MOST_CHECKED and any(_parts(*p, *q) and _parts(*q, *p) for p, q in combinations(edges, 2)):
        raise ValueError("the polygon's edges cross; give its corners in order around the outline")
    return corners


def _parts(start: complex, end: complex, first: complex, second: complex) -> bool:
    """Whether two points lie on opposite sides of the line through an edge."""
    along = (end - start).conjugate()
    return (along * (first - start)).imag * (along * (second - start)).imag < 0


Polygon = Annotated[tuple[Point, ...], AfterValidator(_encloses_something)]


class Section(BaseModel):
    """Part of a site file. Unknown keys are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Structure(Section):
    """Something fixed that blocks the view."""

    outline: Polygon
    height: float = Field(gt=0)
    clearance: float = Field(0.0, ge=0, description="Height of its underside")

    @model_validator(mode="after")
    def _top_is_above_underside(self) -> "Structure":
        if self.clearance >= self.height:
            raise ValueError("clearance must be less than height")
        return self


class StopMark(Section):
    """Where an aircraft's nose wheel stops."""

    position: Point
    heading_deg: float = Field(ge=-360, le=360, description="Anticlockwise from +x")
    model: str | None = Field(None, description="The type of aircraft that stops here, if it is always the same")


class JetBridge(Section):
    """A bridge that swings and extends about a pivot."""

    pivot: Point
    parked: Point = Field(description="Where its cab is when withdrawn")
    reach: float = Field(gt=0, description="Its greatest length")
    width: float = Field(3.0, gt=0)
    model: str = Field(BUILT_IN_BRIDGE, description="Its type in the library")


class Lane(Section):
    """A route that vehicles follow, in the order of its points."""

    points: tuple[Point, ...] = Field(min_length=2)
    width: float = Field(3.5, gt=0)
    two_way: bool = False

    @model_validator(mode="after")
    def _has_a_length(self) -> "Lane":
        if not 1 <= (length_m := sum(map(math.dist, self.points, self.points[1:]))) <= 10_000:
            raise ValueError(f"a lane is from 1 m to 10 km long, and this one is {length_m:g} m")
        return self


class Drawing(Section):
    """A plan or an aerial picture that lies under the ground plan."""

    file: str = Field(min_length=1)
    width: float = Field(gt=0, le=100_000, description="Metres from its left edge to its right")
    corner: Point = Field((0.0, 0.0), description="Where its lower left corner lies")
    heading_deg: float = Field(0.0, ge=-360, le=360, description="Of its lower edge, anticlockwise from +x")


class Layout(Section):
    area: Polygon | None = Field(None, description="Tracks are reported inside it")
    starts_empty: bool = Field(False, description="Nothing is parked in the first frames")
    structures: dict[str, Structure] = {}
    stop_marks: dict[str, StopMark] = {}
    jet_bridge: JetBridge | None = None
    lanes: dict[str, Lane] = {}
    jet_bridges: dict[str, JetBridge] = Field(
        {}, max_length=_MOST_BRIDGES, description="Bridges by name, instead of `jet_bridge` or beside it"
    )

    @property
    def bridges(self) -> Mapping[tuple[str, ...], JetBridge]:
        """Every bridge, by its key in the site file: `jet_bridge` first, and then those of `jet_bridges`."""
        named = {("jet_bridges", name): bridge for name, bridge in self.jet_bridges.items()}
        return dict([(("jet_bridge",), self.jet_bridge), *named.items()] if self.jet_bridge else named.items())
