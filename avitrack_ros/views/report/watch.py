"""When the stand and each camera were watched, from `cameras.csv` and the history's outages together."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from avitrack_ros.history.records import Outage
from avitrack_ros.output.camera_table import DOWN, UNWRITTEN
from avitrack_ros.output.finished_run import FinishedRun
from avitrack_ros.views.report.charts import Bar, health

UNRECORDED = "unrecorded"
"""A time of which the folder has no rows."""
_ROUNDING_S = 0.002
"""Files and history round their times to the millisecond."""
_WORDS = {DOWN: "not watched", UNWRITTEN: "tracks not written, as the disk was full", UNRECORDED: "no record"}


@dataclass(frozen=True)
class Trouble:
    name: str
    """Of the camera or the destination. Empty for the whole stand."""
    bar: Bar

    @property
    def text(self) -> str:
        return _WORDS.get(self.bar.kind, self.bar.kind.replace("_", " "))


@dataclass(frozen=True)
class Watch:
    cameras: dict[str, list[Bar]]
    troubles: list[Trouble]
    """In order of time. What befell all cameras together is there once."""
    undelivered: list[Trouble]

    @classmethod
    def of(
        cls, run: FinishedRun, offset_s: float, outages: Sequence[Outage], span: tuple[float, float], removed: Bar
    ) -> "Watch":
        """Where either source says that the stand was not watched, no camera is healthy.

        `removed` is the time that only the history still knows. To have no rows of it is no trouble.
        """
        first_at, last_at = span

        def of_history(what: str, kind: str) -> Iterator[Trouble]:
            for outage in (outage for outage in outages if outage.what == what):
                ended_at = last_at if outage.ended_at is None else outage.ended_at
                yield Trouble(outage.name, Bar(outage.began_at, ended_at, kind, outage.cause))

        lanes: dict[str, list[Bar]] = {name: [] for name in run.stand.cameras}
        for name, bars in health(run).items() if run.cameras else ():
            lanes[name] = [replace(bar, start_s=bar.start_s + offset_s, end_s=bar.end_s + offset_s) for bar in bars]
        written = [bar for bars in lanes.values() for bar in bars]
        whole = [Bar(first_at, last_at, UNRECORDED)]
        down = _joined([*(bar for bar in written if bar.kind == DOWN), *(one.bar for one in of_history("stand", DOWN))])
        unwritten = _joined(bar for bar in written if bar.kind == UNWRITTEN)
        unrecorded = _without(whole, _joined([*written, *down, removed]))
        troubles = [Trouble("", bar) for bar in (*down, *_without(unwritten, down), *unrecorded)]
        for name, bars in lanes.items():
            out = [one.bar for one in of_history("camera", "out") if one.name == name]
            bars = [*bars, *_without(out, _joined(bars))]
            bars = _without([*bars, *_without(whole, _joined(bars))], down)
            troubles += [Trouble(name, bar) for bar in bars if bar.kind not in ("ok", "starting", *_WORDS)]
            lanes[name] = [*bars, *down]
        troubles.sort(key=lambda trouble: trouble.bar.start_s)
        return cls(lanes, troubles, list(of_history("delivery", "undelivered")))

    def between(self, first_at: float, last_at: float) -> list[Trouble]:
        return [one for one in self.troubles if one.bar.start_s < last_at and one.bar.end_s > first_at]


def _joined(bars: Iterable[Bar]) -> list[Bar]:
    """In order, with those that touch as one. It has the first one's kind, and the first note."""
    joined: list[Bar] = []
    for bar in sorted(bars, key=lambda bar: bar.start_s):
        if joined and bar.start_s <= joined[-1].end_s:
            joined[-1] = replace(joined[-1], end_s=max(joined[-1].end_s, bar.end_s), note=joined[-1].note or bar.note)
        else:
            joined.append(bar)
    return joined


def _without(bars: Iterable[Bar], holes: Sequence[Bar]) -> list[Bar]:
    """What is left of the bars. The holes are in order and apart."""
    left = []
    for bar in bars:
        start_s = bar.start_s
        for hole in holes[bisect_right(holes, start_s, key=lambda hole: hole.end_s) :]:
            if hole.start_s >= bar.end_s:
                break
            left.append(replace(bar, start_s=start_s, end_s=hole.start_s))
            start_s = hole.end_s
        left.append(replace(bar, start_s=start_s))
    return [bar for bar in left if bar.end_s - bar.start_s > _ROUNDING_S]
