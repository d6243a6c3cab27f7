"""What the rules say of themselves: that they watch, and what each milestone still waits for."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class UnmetCondition:
    """How near the best candidate has come to a milestone that has not fired."""

    conditions_met: int
    """More is nearer. Only those of one milestone can be compared."""
    reason: str
    """The first condition that it did not meet, as a sentence for an operator."""


@dataclass(frozen=True)
class ActivityStatus:
    stamp: int
    utc: int
    """`stamp` since 1970, or 0 where the stamps' clock is not tied to UTC."""
    cameras_down: tuple[str, ...]
    """Those that are not healthy."""
    blind: bool
    """No camera is."""
    since: int
    """The stamp at which the latest on-block was known, or at which the rules began to watch."""
    unmet: Mapping[str, UnmetCondition] = field(default_factory=dict)
    """By name, the milestones that have not fired since."""
