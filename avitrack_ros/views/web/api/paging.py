"""Pages of turnarounds. A cursor names the last one given, so those that begin meanwhile shift nothing."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Self

from avitrack_ros.errors import InputError
from avitrack_ros.history.records import Turnaround


@dataclass(frozen=True, order=True)
class Cursor:
    began_at: float
    id: str

    @classmethod
    def at(cls, turnaround: Turnaround) -> Self:
        return cls(turnaround.began_at, turnaround.id)

    @classmethod
    def parse(cls, text: str) -> Self:
        seconds, _, name = text.partition("~")
        try:
            began_at = float(seconds)
        except ValueError:
            began_at = math.nan
        if not (name and math.isfinite(began_at)):
            raise InputError("", "cursor", "is not one that `next` gave")
        return cls(began_at, name)

    def __str__(self) -> str:
        return f"{self.began_at!r}~{self.id}"

    def narrow(self, until: float | None) -> float:
        """The end of a period that leaves out all that began later than this."""
        return min(math.nextafter(self.began_at, math.inf), math.inf if until is None else until)


def beyond(newest_first: Iterable[Turnaround], cursor: Cursor | None) -> Iterator[Turnaround]:
    """Those that come after the cursor. Several stands' may begin at one instant, and are then ordered by id."""
    for _, simultaneous in groupby(newest_first, lambda turnaround: turnaround.began_at):
        for turnaround in sorted(simultaneous, key=Cursor.at, reverse=True):
            if cursor is None or Cursor.at(turnaround) < cursor:
                yield turnaround
