"""Keeps tracks coming at the cameras' rate while an overloaded machine skips instants."""

from collections.abc import Sequence

from avitrack_ros.fusion.extrapolation import extrapolated
from avitrack_ros.pipeline.pacing import LONGEST_GAP, Pacing
from avitrack_ros.records.track import Tracks


class GapFilling:
    """Puts extrapolated tracks for the skipped instants among the fused ones: in order, and one for each instant."""

    def __init__(self, pacing: Pacing) -> None:
        self._pacing = pacing
        self._fused: Tracks | None = None
        self._given = 0
        """The stamp of the latest tracks that were handed out."""

    def is_due(self, now: int) -> bool:
        """Whether `until` has anything to give. Any thread may ask."""
        return self._next(now) is not None

    def until(self, now: int) -> list[Tracks]:
        """For the skipped instants that directly follow the latest tracks. A later one waits for those before it."""
        filled = []
        while (stamp := self._next(now)) is not None:
            filled += self.fill([stamp])
        return filled

    def take(self, fused: Tracks) -> list[Tracks]:
        """What is to be published now: any skipped instants before these tracks, and then the tracks themselves.

        They are left out if their instant has been filled already, as when only some of its cameras skipped it.
        """
        half = self._pacing.period // 2
        was_filled = self._fused is not None and self._fused.stamp < self._given > fused.stamp - half
        filled = self.fill(self._pacing.skipped(self._given, fused.stamp - half))
        self._fused = fused
        if was_filled:
            return filled
        self._given = fused.stamp
        return [*filled, fused]

    def fill(self, stamps: Sequence[int]) -> list[Tracks]:
        """For those of these instants that are new, and soon enough after the latest that was fused."""
        if (fused := self._fused) is None:
            return []
        filled = [extrapolated(fused, stamp) for stamp in stamps if self._is_open(stamp)]
        self._given = filled[-1].stamp if filled else self._given
        return filled

    def _is_open(self, stamp: int) -> bool:
        fused = self._fused
        return fused is not None and self._given + self._pacing.period // 2 < stamp <= fused.stamp + LONGEST_GAP

    def _next(self, now: int) -> int | None:
        following = self._pacing.skipped(self._given, min(now, self._given + 3 * self._pacing.period // 2))
        return next(filter(self._is_open, following), None)
