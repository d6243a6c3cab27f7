"""IDF1 (Ristani et al. 2016, section 3) and HOTA (Luiten et al. 2021, section 5), as TrackEval computes them.

TrackEval keeps tables of every true id by every reported id, which for a day's ids take gigabytes. These keep only
the pairs that ever came near each other; the others add nothing to either score. The tests compare the two.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix, hstack, identity
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from avitrack_ros.arrays import Array
from avitrack_ros.evaluation.comparison import MATCH, Comparison

_Pair = tuple[str, str]
"""A true id and a reported one."""
_ALPHAS = np.arange(0.05, 0.99, 0.05)
"""The least similarities over which HOTA is a mean."""
_EPSILON = np.finfo(float).eps


def idf1(frames: Sequence[Comparison]) -> float:
    """The share of all rows that agree, when each true id is given the one reported id that serves best."""
    shared = Counter(pair for frame in frames for pair in _pairs(frame, *np.nonzero(frame.similarity >= MATCH)))
    if not shared:
        return 0.0
    rows, columns = (np.unique(ids, return_inverse=True)[1] for ids in zip(*shared, strict=True))
    counts = csr_matrix((list(shared.values()), (rows, columns)), dtype=float)
    # The solver must match every true id, and takes 0 for no edge. So each gets a spare partner, and each edge 1 more.
    weights = hstack([counts + counts.sign(), identity(counts.shape[0])], format="csr")
    agreeing = weights[min_weight_full_bipartite_matching(weights, maximize=True)].sum() - counts.shape[0]
    return float(2 * agreeing / sum(len(frame.truth_ids) + len(frame.result_ids) for frame in frames))


def hota(frames: Sequence[Comparison]) -> float:
    """The geometric mean of detection accuracy and association accuracy, as a mean over `_ALPHAS`."""
    truth_rows = Counter(name for frame in frames for name in frame.truth_ids)
    result_rows = Counter(name for frame in frames for name in frame.result_ids)
    alignment = {
        (truth, result): overlap / (truth_rows[truth] + result_rows[result] - overlap)
        for (truth, result), overlap in _overlaps(frames).items()
    }
    matched: dict[_Pair, list[float]] = defaultdict(list)
    for frame in frames:
        near, score = np.nonzero(frame.similarity), np.zeros_like(frame.similarity)
        score[near] = [alignment[pair] for pair in _pairs(frame, *near)] * frame.similarity[near]
        chosen = linear_sum_assignment(-score)
        for pair, similarity in zip(_pairs(frame, *chosen), frame.similarity[chosen].tolist(), strict=True):
            matched[pair].append(similarity)
    hits, association = np.zeros(len(_ALPHAS)), np.zeros(len(_ALPHAS))
    for (truth, result), similarities in matched.items():
        count = len(similarities) - np.searchsorted(np.sort(similarities), _ALPHAS - _EPSILON)
        hits += count
        association += count * count / (truth_rows[truth] + result_rows[result] - count)
    detection = hits / np.maximum(1, truth_rows.total() + result_rows.total() - hits)
    return float(np.sqrt(detection * association / np.maximum(1, hits)).mean())


def _overlaps(frames: Sequence[Comparison]) -> dict[_Pair, float]:
    """For how many frames each pair might match. In a frame, a pair shares its similarity with its rivals."""
    overlaps: dict[_Pair, float] = defaultdict(float)
    for frame in frames:
        rows, columns = np.nonzero(frame.similarity)
        own = frame.similarity[rows, columns]
        rivals = frame.similarity.sum(axis=0)[columns] + frame.similarity.sum(axis=1)[rows] - own
        shares = np.divide(own, rivals, out=np.zeros_like(own), where=rivals > _EPSILON)
        for pair, share in zip(_pairs(frame, rows, columns), shares.tolist(), strict=True):
            overlaps[pair] += share
    return overlaps


def _pairs(frame: Comparison, rows: Array, columns: Array) -> list[_Pair]:
    places = zip(rows.tolist(), columns.tolist(), strict=True)
    return [(frame.truth_ids[row], frame.result_ids[column]) for row, column in places]
