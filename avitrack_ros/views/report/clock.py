"""The report's times: how they are typed, written and laid along an axis. All are the history's; see its `records`."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.history.database import History
from avitrack_ros.history.messages import event_key
from avitrack_ros.history.times import duration_text, is_dated, local, parse_time, time_text
from avitrack_ros.output.archive import pieces
from avitrack_ros.output.file_names import EVENTS
from avitrack_ros.output.lines import json_objects, whole_lines
from avitrack_ros.views.report.charts import Bar, ticks

_LEAST_GAP_PERCENT = 13
"""Between two ticks: the width of a date."""
_EVENTS_TRIED = 20
"""Of each piece. The history of a run that is going may lack the very latest."""


@dataclass(frozen=True)
class Clock:
    time_zone: str
    offset_s: float
    """Added to the folder's `time`, it gives the history's."""
    dated: bool

    @classmethod
    def of(cls, folder: Path, history: History, time_zone: str, end_s: float) -> "Clock":
        """`end_s` is the folder's last time."""
        offset_s = 0.0 if is_dated(end_s) else _offset_s(folder, history, end_s)
        return cls(time_zone, round(offset_s, 3), is_dated(end_s + offset_s))

    def read(self, option: str, text: str) -> float:
        """Plain seconds are the folder's `time`."""
        try:
            at = parse_time(text, self.time_zone)
        except ValueError as error:
            raise InputError("report", option, str(error)) from error
        if is_dated(at) and not self.dated:
            raise InputError("report", option, "this run's footage has no dates; give seconds since it began")
        return at if is_dated(at) else at + self.offset_s

    def full(self, at: float) -> str:
        return time_text(at, self.time_zone)

    def day(self, at: float) -> str:
        return f"{local(at, self.time_zone):%Y-%m-%d}" if is_dated(at) else ""

    def near(self, at: float, other_at: float) -> str:
        """With its date and zone only if they are not those of the other time."""
        if is_dated(at) and is_dated(other_at):
            one, other = (f"{local(time, self.time_zone):%Y-%m-%d %z}" for time in (at, other_at))
            return time_text(at, self.time_zone, with_date=one != other)
        return self.full(at)


def _offset_s(folder: Path, history: History, end_s: float) -> float:
    """By an event, as the history or its own `utc` has it. Without one, by the end of the run, to a few seconds."""
    stands = history.stands()
    for piece in reversed(pieces(folder)):
        for keys in islice(json_objects(whole_lines(piece.folder / EVENTS)), _EVENTS_TRIED):
            for stand in stands:
                stored = history.event(event_key(stand.name, str(keys.get("id")), keys.get("other_track")))
                if stored and isinstance(time_s := keys.get("time"), int | float):
                    return (stored.corrections[0].original_at if stored.corrections else stored.at) - time_s
            with suppress(KeyError, TypeError, ValueError):
                return datetime.fromisoformat(keys["utc"]).timestamp() - float(keys["time"])
    watched_at = max((stand.watched_at or 0 for stand in stands), default=0)
    return watched_at - end_s if is_dated(watched_at) else 0.0


@dataclass(frozen=True)
class Tick:
    percent: float
    label: str
    day: str = ""
    """Only where it changes."""


@dataclass(frozen=True)
class Axis:
    first_at: float
    last_at: float
    time_zone: str

    def percent(self, at: float) -> float:
        return round(100 * min(max((at - self.first_at) / max(self.last_at - self.first_at, 1e-3), 0), 1), 1)

    def drawn(self, bars: Iterable[Bar]) -> list[Bar]:
        """Those on the axis. Of bars that would look the same, one is enough."""
        shown = (bar for bar in bars if bar.start_s <= self.last_at and bar.end_s >= self.first_at)
        return list({(self.percent(bar.start_s), self.percent(bar.end_s), bar.kind): bar for bar in shown}.values())

    def ticks(self) -> list[Tick]:
        """At round times of the site's clocks, on either side of a change of those clocks."""
        if not is_dated(self.first_at):
            return [Tick(self.percent(at), duration_text(at)) for at in ticks(self.first_at, self.last_at)]
        times = sorted(
            reading - ahead_s
            for ahead_s in {
                self._ahead_s(at) for at in (self.first_at, (self.first_at + self.last_at) / 2, self.last_at)
            }
            for reading in ticks(self.first_at + ahead_s, self.last_at + ahead_s)
            if self._ahead_s(reading - ahead_s) == ahead_s
        )
        form = "%H:%M:%S" if any(at % 60 for at in times) else "%H:%M"
        marks: list[Tick] = []
        day = ""
        for at in times:
            if not marks or self.percent(at) - marks[-1].percent >= _LEAST_GAP_PERCENT:
                time = local(at, self.time_zone)
                marks.append(Tick(self.percent(at), f"{time:{form}}", "" if f"{time:%F}" == day else f"{time:%F}"))
                day = f"{time:%F}"
        return marks

    def _ahead_s(self, at: float) -> float:
        """Of UTC."""
        return round(local(at, self.time_zone).replace(tzinfo=UTC).timestamp() - at)
