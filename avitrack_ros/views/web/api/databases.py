"""Which database answers for which stand. Each has threads of its own."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from avitrack_ros.history.database import History
from avitrack_ros.history.records import StandStatus
from avitrack_ros.views.web.api.requests import EVERY_STAND
from avitrack_ros.views.web.lane import Lane

_Result = TypeVar("_Result")
_THREADS = 3
"""For each database. Fewer than the connections of its pool, which the history's node may share."""
ANSWER_WITHIN_S = 10.0
"""Longer than a database takes to say that it cannot be reached, so that the cause is given."""
GLANCE_S = 3.0
"""For an answer that can do without the database."""


class NotFound(LookupError):
    """Its message says what is not there."""


class Database:
    def __init__(self, history: History, name: str) -> None:
        self._history, self._lane = history, Lane(name, _THREADS)

    async def ask(self, question: Callable[[History], _Result], within_s: float = ANSWER_WITHIN_S) -> _Result:
        """Raises an `OSError` with the cause while it is down."""
        return await self._lane.call(partial(question, self._history), within_s)

    async def stands(self, within_s: float = ANSWER_WITHIN_S) -> list[StandStatus]:
        return await self.ask(History.stands, within_s)


@dataclass(frozen=True)
class Databases:
    local: Database
    """The running stand's own; or the only one, where no stand runs."""
    shared: Database | None = None
    own: str | None = None
    """The running stand's name."""
    time_zone: str = "UTC"
    """The running stand's."""

    def of_stand(self, asked: str | None) -> tuple[Database, str | None]:
        """The database, and the name to select by, for a query's `stand`."""
        if asked in (None, self.own):
            return self.local, self.own
        return self.shared or self.local, None if asked == EVERY_STAND else asked

    async def find(self, what: str, question: Callable[[History], _Result | None]) -> tuple[Database, _Result]:
        """The first answer, and who gave it. The shared database is asked only if the local one has none."""
        for database in filter(None, (self.local, self.shared)):
            if (found := await database.ask(question)) is not None:
                return database, found
        raise NotFound(f"there is no {what}")

    async def time_zone_of(self, database: Database, stand: str | None) -> str:
        """Of all stands, if none is named: theirs if they agree, or else UTC. Raises `NotFound` for an unknown name."""
        if stand is not None and stand == self.own:
            return self.time_zone
        zones = {one.time_zone for one in await database.stands() if stand in (None, one.name)}
        if stand is not None and not zones:
            raise NotFound(f"there is no stand '{stand}'")
        return zones.pop() if len(zones) == 1 else "UTC"

    async def stands(self) -> tuple[list[StandStatus], str]:
        """All that either database knows, and the trouble with one that is down. Raises if both are."""
        if self.shared is None:
            return await self.local.stands(), ""
        answers = await asyncio.gather(self.shared.stands(GLANCE_S), self.local.stands(), return_exceptions=True)
        errors = [answer for answer in answers if isinstance(answer, BaseException)]
        for error in errors:
            if len(errors) == len(answers) or not isinstance(error, OSError):
                raise error
        shared, local = ({one.name: one for one in answer} if isinstance(answer, list) else {} for answer in answers)
        stands = shared | {name: one for name, one in local.items() if name == self.own}
        return [stands[name] for name in sorted(stands)], "; ".join(map(str, errors))
