"""The tracking measures of Thirde et al. 2007, section 3.2.

The paper leaves the threshold on its box distance (equation 26) open. Ours is a third, which is an intersection over
union of a half, so these measures count the same kind of match as MOTA does.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from avitrack_ros.evaluation.comparison import Comparison, matches


def thirde_scores(frames: Sequence[Comparison]) -> dict[str, float]:
    """TRDR and FAR over all rows; TDR as the mean over true objects, and TF over those that were found at all.

    TSR is Abdelkader's, with the same matches.
    """
    present: Counter[str] = Counter()
    found: Counter[str] = Counter()
    partners: dict[str, set[str]] = defaultdict(set)
    latest: dict[str, str] = {}
    for frame in frames:
        present.update(frame.truth_ids)
        continued = [[latest.get(truth) == result for result in frame.result_ids] for truth in frame.truth_ids]
        for row, column in matches(frame.similarity, np.reshape(continued, frame.similarity.shape)):
            truth, result = frame.truth_ids[row], frame.result_ids[column]
            found[truth] += 1
            partners[truth].add(result)
            latest[truth] = result
    reported = sum(len(frame.result_ids) for frame in frames)
    return {
        "trdr": found.total() / present.total(),
        "far": 1 - found.total() / reported if reported else 0.0,
        "tdr": fmean(found[truth] / rows for truth, rows in present.items()),
        "tf": fmean(map(len, partners.values())) if partners else 0.0,
        "tsr": sum(len(ids) == 1 for ids in partners.values()) / len(present),
    }
