"""Reads an output folder back."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from avitrack_ros.errors import InputError
from avitrack_ros.output import events, summary
from avitrack_ros.output.reading import TrackRow, read_tracks
from avitrack_ros.output.run_writer import CAMERAS, EVENTS, STAND, SUMMARY, TRACKS
from avitrack_ros.output.stand import Stand
from avitrack_ros.text_files import read_text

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


class SummaryRow(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    version: int = Field(le=summary.FORMAT_VERSION)
    site: str
    simulated: bool
    complete: bool
    end_time: float
    frames: int
    dropped: int


class CameraRow(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    time: float
    camera: str
    state: str
    blind_cause: str = ""
    blind_share: float = Field(0.0, ge=0, le=1)


@dataclass(frozen=True)
class FinishedRun:
    folder: Path
    summary: SummaryRow
    stand: Stand
    events: list[EventRow]
    cameras: list[CameraRow]
    paths: dict[str, list[TrackRow]]

    @classmethod
    def read(cls, folder: Path) -> "FinishedRun":
        if not (folder / SUMMARY).is_file():
            raise InputError(
                folder, "", f"has no {SUMMARY}; name the folder that track, run or replay wrote with --out"
            )
        paths = defaultdict(list)
        for row in (row for rows in read_tracks(folder / TRACKS).values() for row in rows):
            paths[row.id].append(row)
        states = [
            (n, {key: cell for key, cell in zip(CameraRow.model_fields, text.split(","), strict=False) if cell})
            for n, text in _lines(folder / CAMERAS)
        ]
        return cls(
            folder,
            _parsed(SummaryRow, read_text(folder / SUMMARY), folder / SUMMARY),
            _parsed(Stand, read_text(folder / STAND), folder / STAND),
            read_events(folder / EVENTS),
            [_parsed(CameraRow, keys, folder / CAMERAS, place) for place, keys in states[1:]],
            dict(paths),
        )

    @property
    def span_s(self) -> tuple[float, float]:
        times = [row.time for row in self.cameras] + [
            row.time for rows in self.paths.values() for row in (rows[0], rows[-1])
        ]
        first = min(times, default=0.0)
        return first, max(*times, self.summary.end_time, first + 1)

    def picture(self, event: EventRow) -> bytes | None:
        """Only a JPEG from within the folder, whatever the event names."""
        try:
            path = (self.folder / (event.picture or "")).resolve()
            content = path.read_bytes() if path.is_relative_to(self.folder.resolve()) and path.is_file() else b""
        except (OSError, ValueError):
            return None
        return content if content.startswith(b"\xff\xd8") else None


def read_events(path: Path) -> list[EventRow]:
    return [_parsed(EventRow, text, path, place) for place, text in _lines(path)]


def _lines(path: Path) -> list[tuple[str, str]]:
    lines = read_text(path).split("\n") if not path.is_file() or path.stat().st_size else []
    return [(f"line {number}", text.strip()) for number, text in enumerate(lines, 1) if text.strip()]


def _parsed(model: type[_Model], given: str | dict[str, str], path: Path, place: str = "") -> _Model:
    try:
        return model.model_validate_json(given) if isinstance(given, str) else model.model_validate(given)
    except ValidationError as error:
        first = error.errors()[0]
        cause = (
            "is from a later release" if first["loc"] == ("version",) and first["type"] != "missing" else first["msg"]
        )
        raise InputError(path, place, ": ".join(filter(None, (".".join(map(str, first["loc"])), cause)))) from error
