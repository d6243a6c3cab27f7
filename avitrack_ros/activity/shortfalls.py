"""Why a milestone has not fired: the condition that was not met, and how near the best candidate came."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

from avitrack_ros.records.activity_status import UnmetCondition


class Condition(IntEnum):
    """In the order in which they are met, so that each one's value counts those before it."""

    AIRCRAFT = 0
    """One is on the stand, if the milestone's place depends on it."""
    CANDIDATE = 1
    PLACE = 2
    REST = 3
    WORK = 4
    NEWCOMER = 5
    """It is not what was there before, or the ghost of that."""
    WAIT = 6
    SEEN = 7
    """Its coming or going was seen, or can be inferred."""


@dataclass(frozen=True)
class Shortfall:
    condition: Condition
    reason: str
    """A sentence for an operator, without its full stop."""
    lacking: float = 0.0
    """Metres or seconds by which the condition was missed, where that can be said."""

    @property
    def nearness(self) -> tuple[int, float]:
        return self.condition, -self.lacking


@dataclass(frozen=True)
class Outstanding:
    """The milestones that have fired in this turnaround, and how near each of the others has come."""

    since: int
    """When the on-block was known, or the rules began to watch."""
    fired: dict[str, int]
    """The stamp of each one's latest event."""
    nearest: dict[str, Shortfall]

    def anew(self, known_at: int, on_block: int) -> "Outstanding":
        """For the next turnaround. A service can be known sooner than the on-block that it followed."""
        return Outstanding(known_at, {name: at for name, at in self.fired.items() if at >= on_block}, {})

    def fire(self, name: str, stamp: int) -> None:
        self.fired[name] = stamp
        self.nearest.pop(name, None)

    def note(self, name: str, shortfalls: Iterable[Shortfall]) -> None:
        """Keeps the nearest, and of equals the latest."""
        for shortfall in shortfalls:
            if name not in self.nearest or shortfall.nearness >= self.nearest[name].nearness:
                self.nearest[name] = shortfall

    def unmet(self, names: Iterable[str]) -> Mapping[str, UnmetCondition]:
        nearest = {name: self.nearest[name] for name in names if name in self.nearest}
        return {name: UnmetCondition(int(one.condition), one.reason) for name, one in nearest.items()}

    def copy(self) -> "Outstanding":
        return Outstanding(self.since, dict(self.fired), dict(self.nearest))


def in_words(kinds: Sequence[str]) -> str:
    """Types or categories as a list in a sentence: "tanker, articulated tanker or hydrant dispenser"."""
    *others, last = (kind.replace("_", " ") for kind in kinds)
    return f"{', '.join(others)} or {last}" if others else last


def one_of(kind: str) -> str:
    """A type or category at the head of a sentence: "An apron bus"."""
    words = in_words([kind])
    if words.endswith("stairs"):
        return f"A set of {words}"
    if words == "equipment":
        return "A piece of equipment"
    return f"{'An' if words[0].lower() in 'aeiou' else 'A'} {words}"
