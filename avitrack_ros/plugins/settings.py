"""A setting is declared once. Validation, ROS parameters, `--set` and `avitrack plugins` all read that declaration."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, Field

_Value = TypeVar("_Value")


class Settings(BaseModel):
    """The base of every plugin's settings."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
    files: ClassVar[Mapping[str, Callable[[Path], object]]] = {}
    """The settings that name a file, each with its reader. The file is checked at start-up, and is recorded."""
    library_types: ClassVar[tuple[str, ...]] = ()
    """The settings of a site-wide plugin that list types of the site's library. The names are checked at start-up."""
    for_bare_video: ClassVar[Mapping[str, object]] = {}
    """The defaults that differ for a video without a site file, which need not be tracked in real time."""


class NoSettings(Settings):
    """For a plugin that has none."""


def setting(
    default: _Value, meaning: str, unit: str = "", least: float | None = None, most: float | None = None
) -> _Value:
    return Field(default, description=meaning, ge=least, le=most, json_schema_extra={"unit": unit})


class FitterSettings(Settings):
    """The base of a fitter's settings: the pipeline schedules any fitter by these."""

    budget: float = setting(
        0.15, "How many tracks a camera may fit each second, on average; 0 turns fitting off", "1/s", 0, 10
    )
    delay: float = setting(0.3, "A fit is reported this long after its frame", "s", 0, 10)


@dataclass(frozen=True)
class Declaration:
    name: str
    default: Any
    meaning: str
    unit: str
    least: float | None
    most: float | None
    choices: tuple[str, ...]


def declarations(settings: type[Settings]) -> Iterator[Declaration]:
    for name, entry in settings.model_json_schema()["properties"].items():
        yield Declaration(
            name,
            entry.get("default"),
            entry.get("description", ""),
            entry.get("unit", ""),
            entry.get("minimum"),
            entry.get("maximum"),
            tuple(entry.get("enum", ())),
        )
