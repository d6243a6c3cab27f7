"""What the API does. Each method's docstring and annotations are its entry in the OpenAPI document."""

import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar
from urllib.parse import urlencode

from avitrack_ros.errors import InputError
from avitrack_ros.history.database import History
from avitrack_ros.history.records import Acknowledgement, Correction, StoredEvent, Turnaround
from avitrack_ros.history.times import parse_time, parse_time_near
from avitrack_ros.views.web import API
from avitrack_ros.views.web.api import answers, requests
from avitrack_ros.views.web.api.databases import Database, Databases, NotFound
from avitrack_ros.views.web.api.paging import Cursor, beyond

_Found = TypeVar("_Found")


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    answer: Callable[..., Awaitable[Any]]
    """Its parameters are the names in the path, and `query` or `body`."""


@dataclass(frozen=True)
class _Selection:
    stand: str | None
    since: float | None = None
    until: float | None = None


class Operations:
    def __init__(self, databases: Databases) -> None:
        self._databases = databases
        self.all = (
            Operation("GET", f"{API}/stands", self.list_stands),
            Operation("GET", f"{API}/turnarounds", self.list_turnarounds),
            Operation("GET", f"{API}/turnarounds/{{id}}", self.get_turnaround),
            Operation("GET", f"{API}/events", self.list_events),
            Operation("GET", f"{API}/events/{{key}}", self.get_event),
            Operation("GET", f"{API}/events/{{key}}/picture", self.get_picture),
            Operation("GET", f"{API}/alerts", self.list_alerts),
            Operation("GET", f"{API}/outages", self.list_outages),
            Operation("POST", f"{API}/acknowledgements", self.acknowledge),
            Operation("POST", f"{API}/events/{{key}}/corrections", self.correct),
        )

    async def list_stands(self) -> answers.Stands:
        """Every stand, with its latest turnaround and its open outages."""
        stands, trouble = await self._databases.stands()
        return answers.Stands(own=self._databases.own, now=time.time(), trouble=trouble, stands=stands)

    async def list_turnarounds(self, query: requests.TurnaroundsQuery) -> answers.Turnarounds:
        """The turnarounds that overlap a period, newest first."""
        cursor = None if query.cursor is None else Cursor.parse(query.cursor)

        def read(history: History, chosen: _Selection) -> list[Turnaround]:
            until = cursor.narrow(chosen.until) if cursor else chosen.until
            overlapping = history.turnarounds(chosen.stand, chosen.since, until, query.flight, newest_first=True)
            return list(islice(beyond(overlapping, cursor), query.limit + 1))

        found = await self._select(query, read)
        page = found[: query.limit]
        following = _link("turnarounds", query, cursor=Cursor.at(page[-1])) if len(found) > len(page) else None
        return answers.Turnarounds(turnarounds=page, next=following)

    async def get_turnaround(self, id: str) -> Turnaround:
        """One turnaround."""
        return (await self._databases.find(f"turnaround '{id}'", lambda history: history.turnaround(id)))[1]

    async def list_events(self, query: requests.EventsQuery) -> answers.Events:
        """The events of a period, in the order in which the database took them."""

        def read(history: History, chosen: _Selection) -> list[StoredEvent]:
            return history.events(chosen.stand, chosen.since, chosen.until, query.kind, query.after, query.limit + 1)

        found = await self._select(query, read)
        page = found[: query.limit]
        following = _link("events", query, after=page[-1].sequence) if len(found) > len(page) else None
        return answers.Events(events=page, next=following)

    async def get_event(self, key: str) -> StoredEvent:
        """One event, with its corrections and its acknowledgement."""
        return (await self._find_event(key))[1]

    async def get_picture(self, key: str) -> bytes:
        """An event's picture, with a ring where it happened."""
        database, _ = await self._find_event(key)
        if (picture := await database.ask(lambda history: history.picture(key))) is None:
            raise NotFound(f"event '{key}' has no picture")
        return picture

    async def list_alerts(self, query: requests.AlertsQuery) -> answers.Alerts:
        """The latest alerts, newest first."""
        read = History.open_alerts if query.open else History.latest_alerts
        found = await self._select(query, lambda history, chosen: read(history, chosen.stand, query.limit))
        return answers.Alerts(alerts=found)

    async def list_outages(self, query: requests.PeriodQuery) -> answers.Outages:
        """The outages that overlap a period."""
        found = await self._select(query, lambda history, one: history.outages(one.stand, one.since, one.until))
        return answers.Outages(outages=found)

    async def acknowledge(self, body: requests.NewAcknowledgements) -> answers.Acknowledgements:
        """Acknowledges alerts. If any key is wrong, none is acknowledged."""
        keys: dict[Database, list[str]] = {}
        for key in dict.fromkeys(body.events):
            database, event = await self._find_event(key)
            if event.kind != "alert":
                raise InputError("", "events", f"'{key}' is not an alert")
            keys.setdefault(database, []).append(key)
        made: list[Acknowledgement] = []
        for database, its_keys in keys.items():
            made += await database.ask(partial(History.acknowledge, keys=its_keys, by=body.by))
        return answers.Acknowledgements(acknowledgements=made)

    async def correct(self, key: str, body: requests.NewCorrection) -> Correction:
        """Corrects or withdraws a milestone. The original is kept."""
        database, event = await self._find_event(key)
        time_zone = await self._databases.time_zone_of(database, event.stand)
        at = _seconds("time", None if body.time is None else str(body.time), time_zone, event.at)
        return await database.ask(lambda history: history.correct(key, at, body.by, body.reason))

    async def _find_event(self, key: str) -> tuple[Database, StoredEvent]:
        return await self._databases.find(f"event '{key}'", lambda history: history.event(key))

    async def _select(
        self, query: requests.StandQuery, read: Callable[[History, _Selection], list[_Found]]
    ) -> list[_Found]:
        """Calls `read` on the stand's database. An unknown stand is not found, rather than empty."""
        database, stand = self._databases.of_stand(query.stand)
        chosen = _Selection(stand)
        if isinstance(query, requests.PeriodQuery) and (query.since, query.until) != (None, None):
            time_zone = await self._databases.time_zone_of(database, stand)
            chosen = _Selection(stand, _seconds("from", query.since, time_zone), _seconds("to", query.until, time_zone))
            if chosen.since is not None and chosen.until is not None and chosen.until < chosen.since:
                raise InputError("", "to", "is earlier than `from`")
        found = await database.ask(lambda history: read(history, chosen))
        if not found and stand is not None:
            await self._databases.time_zone_of(database, stand)
        return found


def _seconds(name: str, text: str | None, time_zone: str, near: float | None = None) -> float | None:
    try:
        if text is None:
            return None
        return parse_time(text, time_zone) if near is None else parse_time_near(text, time_zone, near)
    except (ValueError, OverflowError) as error:
        raise InputError("", name, str(error)) from None


def _link(collection: str, query: requests.Asked, **changed: object) -> str:
    """The same query, further on. It names no host, so it holds behind a proxy too."""
    return f"{API}/{collection}?{urlencode(query.model_dump(by_alias=True, exclude_unset=True) | changed)}"
