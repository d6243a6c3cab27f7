"""Turns conditions that flicker into one event each."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from avitrack_ros.records.stamps import seconds

_Key = TypeVar("_Key", bound=Hashable)


@dataclass
class Spell:
    began: int
    last: int
    told: bool = False


class Latches(Generic[_Key]):
    """A condition counts once it has held for `on_s`, and has ended once it has not for `off_s`."""

    def __init__(self, on_s: float, off_s: float) -> None:
        self._on_s, self._off_s = on_s, off_s
        self.spells: dict[_Key, Spell] = {}

    def begin(self, stamp: int, holding: Collection[_Key]) -> Iterator[tuple[_Key, int]]:
        """Those that count from now on, each with the stamp at which it began."""
        self.spells = {key: spell for key, spell in self.spells.items() if spell.told or key in holding}
        for key in holding:
            spell = self.spells.setdefault(key, Spell(stamp, stamp))
            spell.last = stamp
            if not spell.told and seconds(stamp - spell.began) >= self._on_s:
                spell.told = True
                yield key, spell.began

    def end(self, stamp: int) -> list[tuple[_Key, Spell]]:
        ended = [(key, spell) for key, spell in self.spells.items() if seconds(stamp - spell.last) > self._off_s]
        for key, _ in ended:
            del self.spells[key]
        return ended

    def fire(self, stamp: int, holding: Collection[_Key]) -> list[tuple[_Key, int]]:
        """For conditions whose end is of no interest."""
        begun = list(self.begin(stamp, holding))
        self.end(stamp)
        return begun
