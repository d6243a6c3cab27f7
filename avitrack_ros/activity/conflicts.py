"""Pairs that will touch unless the driver reacts and brakes now."""

from collections.abc import Iterator, Mapping

import numpy as np
import shapely

from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.prediction import TIMES_S
from avitrack_ros.activity.solids import parts_at
from avitrack_ros.activity.things import Thing
from avitrack_ros.arrays import Array
from avitrack_ros.records.outlook import Prediction
from avitrack_ros.records.stamps import seconds
from avitrack_ros.site.rules import Alerts

_DRIVING_M_S, _CLOSING_M_S = 2.0, 2.0
"""Slower than this is manoeuvring: vehicles dock to aircraft and tow each other, and crew walk up to them."""
_SETTLED_S = 1.0
_DOUBTFUL_M = 0.5
"""Heights are known only so well, and tankers do drive under wings."""


def conflicts(
    moment: Moment, likeliest: Mapping[int, Prediction], rule: Alerts
) -> Iterator[tuple[Thing, Thing, float]]:
    """A vehicle or aircraft that drives, what it will meet, and the seconds until then."""
    things = [thing for thing in moment.things.values() if thing.id in likeliest and thing.credible]
    drivers = [t for t in things if t.track.category in ("vehicle", "aircraft") and speed_of(t) >= _DRIVING_M_S]
    for driver in drivers:
        for other in things:
            if other is driver or (other in drivers and other.id < driver.id) or _in_one_train(driver, other, moment):
                continue
            horizon_s = rule.reaction_time + max(speed_of(driver), speed_of(other)) / (2 * rule.braking)
            times_s = np.concatenate([[0.0], TIMES_S[TIMES_S - TIMES_S[0] / 2 <= horizon_s]])
            paths = [_path(one, likeliest[one.id], len(times_s)) for one in (driver, other)]
            time_s = _time_to_touch(driver, other, times_s, *paths)
            if time_s and _time_to_touch(driver, other, times_s, _straightened(driver, paths[0]), paths[1]):
                yield driver, other, time_s


def speed_of(thing: Thing) -> float:
    """0 while a vehicle's shape is still being found, since that moves its centre as if it drove."""
    return abs(thing.velocity) if seconds(thing.heard - thing.settled) >= _SETTLED_S else 0.0


def _path(thing: Thing, prediction: Prediction, count: int) -> Array:
    return np.vstack([(*thing.track.position, thing.track.heading), prediction.poses[: count - 1]])


def _straightened(thing: Thing, path: Array) -> Array:
    """As far, but straight on. Nobody knows when a turn will end, so only what lies on both paths is a conflict."""
    distances = np.cumsum(np.hypot(*np.diff(path[:, :2], axis=0, prepend=path[:1, :2]).T))
    return np.asarray(path[0] + np.outer(distances, [*thing.track.velocity, 0]) / abs(thing.velocity))


def _in_one_train(first: Thing, second: Thing, moment: Moment) -> bool:
    def leader(thing: Thing) -> Thing:
        for _ in moment.things:
            thing = moment.things.get(thing.track.towed_by, thing)
        return thing

    return bool(first.track.towed_by or second.track.towed_by) and leader(first) is leader(second)


def _time_to_touch(first: Thing, second: Thing, times_s: Array, ours: Array, theirs: Array) -> float | None:
    apart = (theirs - ours)[:, :2]
    reach_m = sum(np.hypot(one.track.length, one.track.width) / 2 for one in (first, second))
    near = np.flatnonzero(np.hypot(*apart.T) <= reach_m)
    if not len(near):
        return None
    own, low, high = parts_at(first.track, ours[near])
    others, other_low, other_high = parts_at(second.track, theirs[near])
    level = np.minimum(high[:, None], other_high) - np.maximum(low[:, None], other_low) > _DOUBTFUL_M
    touching = near[(shapely.intersects(own[:, :, None], others[:, None, :]) & level).any(axis=(1, 2))]
    if not len(touching) or not (step := touching[0]):  # what overlaps already is side by side, or badly measured
        return None
    elapsed_s = times_s[step] - times_s[step - 1]
    speeds = (np.hypot(*(path[step, :2] - path[step - 1, :2])) / elapsed_s for path in (ours, apart))
    return float(times_s[step]) if min(speeds) >= _CLOSING_M_S else None
