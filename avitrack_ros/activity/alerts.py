"""The alerts that belong to no zone: the swept path, speed near the aircraft, and conflicts."""

from collections.abc import Iterator, Sequence

import shapely

from avitrack_ros.activity.conflicts import conflicts, speed_of
from avitrack_ros.activity.latches import Latches
from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.sweep import in_the_path
from avitrack_ros.activity.things import Thing
from avitrack_ros.records.event import Event
from avitrack_ros.records.outlook import Prediction
from avitrack_ros.site.layout import Layout
from avitrack_ros.site.rules import Alerts

_SURE_S, _OVER_S = 0.15, 3.0


class AlertWatch:
    def __init__(self, layout: Layout) -> None:
        self._marks = list(layout.stop_marks.values())
        self._swept, self._fast = Latches[Thing](_SURE_S, _OVER_S), Latches[Thing](2 * _SURE_S, _OVER_S)
        self._conflicts = Latches[tuple[Thing, Thing]](_SURE_S, _OVER_S)

    def update(
        self, moment: Moment, rule: Alerts, predictions: Sequence[Prediction], on_block: bool = False
    ) -> Iterator[Event]:
        """An aircraft that is `on_block` sweeps nothing, however its track may shift."""
        stamp, aircraft = moment.stamp, moment.aircraft.id if moment.aircraft else 0
        swept = dict(in_the_path(moment, self._marks, rule.swept_margin)) if rule.swept_path and not on_block else {}
        for thing, began in self._swept.fire(stamp, swept):
            yield thing.event(began, "alert", "swept_path", other_track=aircraft, value=swept[thing])
        for thing, began in self._fast.fire(stamp, _too_fast(moment, rule) if rule.too_fast else []):
            yield thing.event(began, "alert", "too_fast", other_track=aircraft, value=abs(thing.velocity))
        if rule.conflict and moment.scene.surveyed:
            likeliest = {one.track: one for one in reversed(predictions)}
            times_s = {(a, b): time_s for a, b, time_s in conflicts(moment, likeliest, rule)}
            for pair, began in self._conflicts.fire(stamp, times_s):
                yield pair[0].event(began, "alert", "conflict", other_track=pair[1].id, value=times_s[pair])


def _too_fast(moment: Moment, rule: Alerts) -> list[Thing]:
    fast = [
        n
        for n, t in moment.things.items()
        if t.credible and t.track.category == "vehicle" and speed_of(t) > rule.speed_limit
    ]
    if not (fast and moment.aircraft):
        return []
    outline = shapely.geometrycollections(moment.solids.shapes[moment.solids.owners == moment.aircraft.id])
    return [moment.things[n] for n, gap in moment.solids.gaps(outline, fast).items() if gap <= rule.near_aircraft]
