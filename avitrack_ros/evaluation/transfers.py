"""When stairs, buses and baggage truly came and went, from true tracks, for truth that has no events of theirs.

It knows nothing of the rules' places: in the simulator, whatever of these types drives up and stands does its work.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby, pairwise

from avitrack_ros.output.reading import TrackRow

_TYPES = {
    "stairs": ("passenger_stairs", "towed_stairs"),
    "bus": ("apron_bus", "minibus"),
    "baggage": ("baggage_cart", "container_dolly", "loaded_container_dolly", "pallet_dolly"),
}
TRANSFER_MILESTONES = frozenset(f"{work}_{end}" for work in _TYPES for end in ("arrived", "departed"))
_STILL_M_S = 0.02
"""True places are exact, but for their rounding."""
_SHORTEST_STAY_S = 15.0
"""Scripted safety stops and waits for traffic are shorter."""


def true_transfers(rows: Iterable[TrackRow]) -> Mapping[str, float]:
    """The time of each milestone, from rows in order of time. Each kind has one stay, which all carts share."""
    paths: dict[tuple[str, str], list[TrackRow]] = defaultdict(list)
    for row in rows:
        for work in (work for work, kinds in _TYPES.items() if row.subtype in kinds):
            paths[work, row.id].append(row)
    times_s: dict[str, list[float]] = defaultdict(list)
    for (work, _), path in paths.items():
        began_s, ended_s = max(_rests(path), key=lambda rest: rest[1] - rest[0], default=(0.0, 0.0))
        came, went = began_s > path[0].time, ended_s < path[-1].time
        if ended_s - began_s >= _SHORTEST_STAY_S or (ended_s > began_s and came != went):
            times_s[f"{work}_arrived"] += [began_s] * came
            times_s[f"{work}_departed"] += [ended_s] * went
    return {name: (min if name.endswith("arrived") else max)(times) for name, times in times_s.items() if times}


def _rests(path: list[TrackRow]) -> Iterable[tuple[float, float]]:
    def is_still(step: tuple[TrackRow, TrackRow]) -> bool:
        before, after = step
        return math.dist((before.x, before.y), (after.x, after.y)) <= _STILL_M_S * (after.time - before.time)

    for still, stretch in groupby(pairwise(path), is_still):
        if still:
            steps = list(stretch)
            yield steps[0][0].time, steps[-1][1].time
