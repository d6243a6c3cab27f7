"""The file that `avitrack rectify` reads. docs/calibration.md describes it."""

import math
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from avitrack_ros.errors import suggestion
from avitrack_ros.geometry.rectification import Lines
from avitrack_ros.site.document import Document, Key
from avitrack_ros.site.layout import Point, Section
from avitrack_ros.site.schema import Side
from avitrack_ros.site.validation import validated

_SHORTEST_PX, _MOST = 5.0, 100


class _Angle(Section):
    lines: tuple[str, str]
    degrees: float = Field(gt=0, lt=180)


class _Ratio(Section):
    lines: tuple[str, str]
    ratio: float = Field(gt=0)


class _Length(Section):
    line: str
    metres: float = Field(ge=0.01, le=10_000)
    start: Point = (0.0, 0.0)
    heading_deg: float = Field(0.0, ge=-360, le=360)


class _File(Section):
    version: Literal[1] = 1
    size: tuple[Side, Side]
    lines: dict[str, tuple[Point, Point]] = Field(max_length=_MOST)
    parallel: tuple[Annotated[tuple[str, ...], Field(min_length=2)], ...] = Field(min_length=2, max_length=_MOST)
    angles: tuple[_Angle, ...] = Field((), max_length=_MOST)
    equal_angles: tuple[tuple[str, str, str, str], ...] = Field((), max_length=_MOST)
    ratios: tuple[_Ratio, ...] = Field((), max_length=_MOST)
    length: _Length


def read_lines(path: Path) -> Lines:
    document = Document.read(path, "a file of lines: it should hold 'size', 'lines', 'parallel' and 'length'")
    file = validated(_File, document.content, document)
    names = list(file.lines)
    for name, ends in file.lines.items():
        if not all(-1 <= value <= side for end in ends for value, side in zip(end, file.size, strict=True)):
            raise document.error(("lines", name), "has an end outside the picture of {}x{}".format(*file.size))
        if math.dist(*ends) < _SHORTEST_PX:
            raise document.error(("lines", name), f"is under {_SHORTEST_PX:g} pixels long; ends are in pixels")
    if not (file.angles or file.equal_angles or file.ratios):
        raise document.error((), "needs at least one of 'angles', 'equal_angles' and 'ratios'")

    def indices(key: Key, named: tuple[str, ...], distinct: bool = True) -> list[int]:
        for name in named:
            if name not in names:
                raise document.error(key, f"there is no line '{name}'; {suggestion(name, names)}")
            if distinct and named.count(name) > 1:
                raise document.error(key, f"names '{name}' twice")
        return [names.index(name) for name in named]

    angles = [(indices(("angles", n), one.lines), math.radians(one.degrees)) for n, one in enumerate(file.angles)]
    ratios = [(indices(("ratios", n), one.lines), one.ratio) for n, one in enumerate(file.ratios)]
    equals = [indices(("equal_angles", n), four, distinct=False) for n, four in enumerate(file.equal_angles)]
    return Lines(
        file.size,
        np.array(list(file.lines.values())),
        [indices(("parallel", n), group) for n, group in enumerate(file.parallel)],
        [(a, b, angle) for (a, b), angle in angles],
        [(a, b, c, d) for a, b, c, d in equals],
        [(a, b, ratio) for (a, b), ratio in ratios],
        indices(("length", "line"), (file.length.line,))[0],
        file.length.metres,
        file.length.start,
        math.radians(file.length.heading_deg),
    )
