"""An output folder's events, summary and camera states, as they are read back."""

from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from avitrack_ros.errors import InputError
from avitrack_ros.output import events, summary

_Model = TypeVar("_Model", bound=BaseModel)


class EventRow(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)
    version: int = Field(events.FORMAT_VERSION, le=events.FORMAT_VERSION)
    time: float
    known_at: float
    kind: str
    name: str
    track: str | None = None
    other_track: str | None = None
    zone: str | None = None
    x: float | None = None
    y: float | None = None
    value: float | None = None
    observed: bool = True
    acdm: str | None = None
    utc: str | None = None
    known_at_utc: str | None = None
    camera: str | None = None
    picture: str | None = None
    id: str | None = None


class SummaryRow(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    version: int = Field(le=summary.FORMAT_VERSION)
    site: str
    simulated: bool
    complete: bool
    end_time: float
    frames: int
    dropped: int
    restarts: int = 0


class CameraRow(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    time: float
    camera: str
    state: str
    blind_cause: str = ""
    blind_share: float = Field(0.0, ge=0, le=1)


def parsed(model: type[_Model], given: str | dict[str, str], path: Path, place: str = "") -> _Model:
    try:
        return model.model_validate_json(given) if isinstance(given, str) else model.model_validate(given)
    except ValidationError as error:
        first = error.errors()[0]
        cause = (
            "is from a later release" if first["loc"] == ("version",) and first["type"] != "missing" else first["msg"]
        )
        raise InputError(path, place, ": ".join(filter(None, (".".join(map(str, first["loc"])), cause)))) from error
