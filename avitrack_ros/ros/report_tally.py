"""Adds up the nodes' reports over a run in which processes die and are started again."""

from collections import defaultdict
from collections.abc import Callable

from avitrack_ros import msg

_COUNTS = ("handled", "dropped", "damaged", "unplaced", "failures")


class ReportTally:
    """A report counts from its process's start, so the highest figures of each process are added.

    With `from_now`, what a node had counted by its first report is left out, as an earlier tally has it.
    """

    def __init__(self, machine_of: Callable[[str], str], from_now: bool = False) -> None:
        self._machine_of, self._from_now = machine_of, from_now
        self._heard: set[str] = set()
        self._highest: dict[tuple[object, ...], float] = {}
        self._totals = defaultdict[tuple[str, str], float](float)
        """By the name of the count, and the node."""
        self.stage_s = defaultdict[str, float](float)
        self.cpu_s = 0.0

    def add(self, report: msg.NodeReport, is_new: bool = False) -> None:
        """`is_new` says that the node's process began with this tally."""
        node, process = report.node, (self._machine_of(report.node), report.process)
        counts = is_new or not self._from_now or node in self._heard
        self._heard.add(node)
        for name in _COUNTS:
            self._totals[name, node] += counts * self._rise((process, node, name), getattr(report, name))
        for stage, spent_s in zip(report.stages, report.stage_seconds, strict=True):
            self.stage_s[stage] += counts * self._rise((process, node, "stage", stage), spent_s)
        self.cpu_s += counts * self._rise(process, report.process_seconds)

    def total(self, count: str, of: Callable[[str], bool]) -> int:
        """Over the nodes whose names pass `of`."""
        return round(sum(value for (name, node), value in self._totals.items() if name == count and of(node)))

    def _rise(self, key: tuple[object, ...], value: float) -> float:
        rise = max(value - self._highest.get(key, 0), 0)
        self._highest[key] = self._highest.get(key, 0) + rise
        return rise
