"""The measures of Abdelkader 2005, section 5.3. A true point is found if it lies in any reported box.

That is kinder than an overlap: one box around a group finds all of its people.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np

from avitrack_ros.output.reading import BoxRow


def point_scores(truth: Mapping[int, Sequence[BoxRow]], result: Mapping[int, Sequence[BoxRow]]) -> dict[str, float]:
    """A true point is its box's centre. In several boxes it stays with its last, or else takes the nearest."""
    present: Counter[int] = Counter()
    partners: dict[int, list[int]] = defaultdict(list)
    false = 0
    for frame in sorted(f for f in {*truth, *result} if min(truth) <= f <= max(truth)):
        found = result.get(frame, [])
        boxes, used = np.array([row.box for row in found]).reshape(-1, 4), np.zeros(len(found), bool)
        for row in truth.get(frame, []):
            offsets = np.abs(np.add(row.box[:2], np.divide(row.box[2:], 2)) - boxes[:, :2] - boxes[:, 2:] / 2)
            inside = (offsets <= boxes[:, 2:] / 2).all(axis=1)
            used |= inside
            present[row.id] += row.confidence != 0
            if row.confidence != 0 and inside.any():
                ranks = [
                    ([found[i].id] != partners[row.id][-1:], *offsets[i], found[i].id)
                    for i in np.flatnonzero(inside).tolist()
                ]
                partners[row.id].append(min(ranks)[-1])
        false += int((~used).sum())
    present, hits = +present, sum(map(len, partners.values()))
    fragments = [len(set(ids)) for ids in partners.values()]
    return {
        "np": present.total(),
        "tp": hits,
        "fp": false,
        "fn": present.total() - hits,
        "trdr": hits / present.total(),
        "far": false / max(hits + false, 1),
        "tdr": fmean(len(partners[name]) / rows for name, rows in present.items()),
        "tf": fmean(fragments) if fragments else 0.0,
        "tsr": fragments.count(1) / len(present),
    }
