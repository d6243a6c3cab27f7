"""Reads the flights: a table as CSV, or from a web server as CSV or JSON. docs/history.md gives the columns."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from datetime import time as time_of_day

from avitrack_ros import limits
from avitrack_ros.addresses import VARIABLE
from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.history.endpoint import Endpoint
from avitrack_ros.history.records import Flight
from avitrack_ros.history.stand_records import StandSchedule
from avitrack_ros.history.times import seconds_of
from avitrack_ros.site.site import Site
from avitrack_ros.text_files import read_text

_NAMES = {
    "flight": ("flight", "flightnumber", "flightno", "flightid", "callsign"),
    "stand": ("stand", "parkingstand", "bay", "position", "gate"),
    "date": ("date",),
    "in_block": ("inblock", "onblock", "sibt", "sta", "arrival", "scheduledarrival", "eibt"),
    "off_block": ("offblock", "sobt", "std", "departure", "scheduleddeparture"),
    "target_off_block": ("targetoffblock", "tobt"),
    "aircraft_type": ("aircrafttype", "actype", "type", "aircraft"),
    "registration": ("registration", "reg", "tail"),
}
"""Each column's names without spaces and marks. Where a header has two of them, the earlier one here is taken."""
_NEEDED = ("flight", "in_block", "off_block")
_CLOCK = r"(\d{1,2}):?(\d\d)(?::(\d\d))?"
_JSON = re.compile(r"\s*(\{|\[\s*[{\]])")
_HALF_A_DAY_S, _LONGEST_NAME = 12 * 3600.0, 64
_Row = tuple[str, dict[str, str]]
"""A place in the table, and its cells by our names for the columns."""


class Schedule:
    """A site's source of flights."""

    def __init__(self, site: Site) -> None:
        written, key = site.file.history.schedule or "", ("history", "schedule")
        self._stand, self._time_zone = site.file.history.stand or site.name, site.file.time_zone
        self._own: set[str] = set()
        """The flights that were this stand's at the last reading."""
        try:
            remote = "://" in written or VARIABLE.fullmatch(written)
            self._source = Endpoint(written) if remote else site.document.existing(key, written)
        except KeyError as error:
            raise site.document.error(key, f"the variable {error} is not set") from error
        except ValueError as error:
            raise site.document.error(key, str(error)) from error
        self.is_remote = bool(remote)
        self.doubt = ""
        """What was odd about the last reading, though it could be used."""

    def read(self) -> StandSchedule:
        """Raises `InputError`, or `OSError` if its server gives nothing. Only this stand's rows must be right."""
        source, stands = self._source, set()
        own: list[Flight] = []
        elsewhere: list[Flight] = []
        name = source.name if isinstance(source, Endpoint) else str(source)
        if isinstance(source, Endpoint):
            text = source.request().decode("utf-8-sig", "replace")
        else:
            text = read_text(source, "replace", limits.DOCUMENT_BYTES)
        for place, cells in (_json_rows if _JSON.match(text) else _csv_rows)(name, text):
            stands.add(stand := cells.get("stand", self._stand))
            is_own = _same_stand(stand, self._stand)
            if is_own or cells.get("flight") in self._own:
                try:
                    (own if is_own else elsewhere).append(_flight(cells, self._time_zone))
                except ValueError as error:
                    if is_own:
                        raise InputError(name, place, str(error)) from error
        self.doubt = ""
        if stands and not own:
            self.doubt = f"{name}: has no flight on the stand '{self._stand}'; set history.stand to its name there. "
            self.doubt += suggestion(self._stand, stands - {""})[:300]
        self._own = {flight.flight for flight in (*own, *elsewhere)}
        return StandSchedule(flights=tuple(dict.fromkeys(own)), elsewhere=tuple(elsewhere))


def _same_stand(one: str, other: str) -> bool:
    """A spreadsheet drops the zeros in front of a number."""
    return one.strip().casefold().lstrip("0") == other.strip().casefold().lstrip("0") and bool(one)


def _columns(header: list[str]) -> dict[str, int]:
    """By our name for it, each column's place."""
    packed = [re.sub(r"[\W_]+", "", re.sub(r"\(.*\)", "", name).lower()).removesuffix("time") for name in header]
    found = {ours: [packed.index(name) for name in names if name in packed] for ours, names in _NAMES.items()}
    return {ours: places[0] for ours, places in found.items() if places}


def _csv_rows(name: str, text: str) -> Iterator[_Row]:
    """Whatever stands above the header is passed over."""
    lines = io.StringIO(text, newline=None).readlines()
    try:
        for start, line in enumerate(lines):
            reader = csv.reader(lines[start : start + 1], delimiter=(mark := max(",;\t|", key=line.count)))
            if set(_NEEDED) <= set(columns := _columns(next(reader, []))):
                break
        else:
            raise InputError(name, "", f"has no header with the columns {', '.join(_NEEDED)}")
        reader = csv.reader(lines[start + 1 :], delimiter=mark, skipinitialspace=True, strict=True)
        for cells in reader:
            if "".join(cells).strip() and not cells[0].startswith("#") and _columns(cells) != columns:
                padded = [*cells, *[""] * max(columns.values())]
                yield f"line {start + 1 + reader.line_num}", {ours: padded[n].strip() for ours, n in columns.items()}
    except csv.Error as error:
        raise InputError(name, f"line {start + 1 + reader.line_num}", f"is not CSV: {error}") from error


def _json_rows(name: str, text: str) -> Iterator[_Row]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(name, "", f"is not JSON: {error}") from error
    flights = content.get("flights") if isinstance(content, dict) else content
    if not (isinstance(flights, list) and all(isinstance(keys, dict) for keys in flights)):
        raise InputError(name, "", "should be a list of objects, alone or under the key 'flights'")
    has_stands = any("stand" in _columns(list(keys)) for keys in flights)
    for number, keys in enumerate(flights, 1):
        cells = ["" if value is None else str(value).strip() for value in keys.values()]
        unassigned = {"stand": ""} if has_stands else {}
        yield f"flight {number}", unassigned | {ours: cells[n] for ours, n in _columns(list(keys)).items()}


def _flight(cells: Mapping[str, str], time_zone: str) -> Flight:
    """Raises `ValueError`, which names the column."""
    for column in _NEEDED:
        if not cells.get(column):
            raise ValueError(f"has no {column}")
    texts = {column: " ".join(cells.get(column, "").split()) for column in ("flight", "aircraft_type", "registration")}
    for column, text in texts.items():
        if len(text) > _LONGEST_NAME or not text.isprintable():
            raise ValueError(f"{column} should be at most {_LONGEST_NAME} printable characters")
    in_block = _time(cells, "in_block", None)
    off_block = _time(cells, "off_block", in_block)
    in_block_at, off_block_at = seconds_of(in_block, time_zone), seconds_of(off_block, time_zone)
    if off_block_at < in_block_at:
        raise ValueError(f"off_block, {cells['off_block']}, is before in_block, {cells['in_block']}")
    target_at = None
    if cells.get("target_off_block"):
        target = _time(cells, "target_off_block", off_block - timedelta(seconds=_HALF_A_DAY_S))
        target_at = seconds_of(target, time_zone)
    return Flight(**texts, in_block_at=in_block_at, off_block_at=off_block_at, target_off_block_at=target_at)


def _time(cells: Mapping[str, str], column: str, after: datetime | None) -> datetime:
    """A time of day alone is the first one from `after`, or else is on the row's `date`."""
    text = cells[column]
    try:
        if not (clock := re.fullmatch(_CLOCK, text)):
            day, rest = re.split(r"[T\s]+", text, maxsplit=1)
            rest = re.sub(r"^(\d:)", r"0\1", rest).replace(" UTC", "Z")
            return datetime.combine(_date(day), time_of_day.fromisoformat(rest))
        of_the_day = time_of_day(int(clock[1]), int(clock[2]), int(clock[3] or 0))
        if after is None:
            return datetime.combine(_date(cells.get("date", "")), of_the_day)
    except ValueError:
        written = f"{cells.get('date', '')} {text}".strip()
        raise ValueError(f"{column} is '{written}', and should be like 2026-05-01 08:30, with the year first") from None
    time = datetime.combine(after.date(), of_the_day, after.tzinfo)
    return time + timedelta(days=time < after)


def _date(text: str) -> date:
    """With the year first, or as 01.05.2026. With slashes, the day could not be told from the month."""
    if match := re.fullmatch(r"(\d{1,2})\.(\d{1,2})\.(\d{4})", text):
        return date(*map(int, reversed(match.groups())))
    if match := re.fullmatch(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})", text):
        return date(*map(int, match.groups()))
    return date.fromisoformat(text)
