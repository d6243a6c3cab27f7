"""Whether a machine keeps up with its cameras, from its nodes' counts of frames."""

import math
from collections import deque

_WINDOW_S = 10.0
"""Overload must show in both halves of this time, so that a single hitch does not count."""
_OVERLOADED, _RECOVERED = 0.95, 0.99
"""Shares of the frames that are worked on: under the first a spell of overload begins, and from the second it ends."""


class LoadWatch:
    """Counts are each node's totals, which start again from 0 when its process does."""

    def __init__(self) -> None:
        self._totals: dict[str, tuple[int, int]] = {}
        self._recent: deque[tuple[float, int, int]] = deque()
        self._is_full = False
        self.share = 1.0
        """Of the recent frames, those that were worked on."""
        self.is_overloaded = False

    def count(self, node: str, worked: int, dropped: int, now_s: float) -> None:
        old_worked, old_dropped = self._totals.get(node, (worked, dropped))
        self._totals[node] = worked, dropped
        if worked > old_worked or dropped > old_dropped:
            self._recent.append((now_s, max(worked - old_worked, 0), max(dropped - old_dropped, 0)))

    def judge(self, now_s: float) -> None:
        """There is no verdict before frames have come for a whole window, and no new one once they have stopped."""
        while self._recent and now_s - self._recent[0][0] > _WINDOW_S:
            self._recent.popleft()
            self._is_full = True
        if not (self._is_full and self._recent):
            return
        self.share, middle_s = self._share_within(-math.inf, math.inf), now_s - _WINDOW_S / 2
        if self.is_overloaded:
            self.is_overloaded = self.share < _RECOVERED
        else:
            halves = self._share_within(-math.inf, middle_s), self._share_within(middle_s, math.inf)
            self.is_overloaded = max(halves) < _OVERLOADED

    def _share_within(self, first_s: float, end_s: float) -> float:
        counts = [entry[1:] for entry in self._recent if first_s <= entry[0] < end_s]
        worked, dropped = (sum(one[column] for one in counts) for column in range(2))
        return worked / (worked + dropped) if dropped else 1.0
