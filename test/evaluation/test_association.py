"""IDF1 and HOTA against TrackEval's dense tables, and on more ids than those can hold."""

import tracemalloc

import numpy as np
import pytest
from trackeval import metrics

from avitrack_ros.evaluation.association import hota, idf1
from avitrack_ros.evaluation.comparison import Comparison
from avitrack_ros.evaluation.scoring import score_boxes, score_ground, score_points


def random_sequence(rng):
    """With empty frames, ids that never meet and, in half of the cases, ties and similarities on the thresholds."""
    counts, tied, density = rng.integers(1, 12, 2), rng.random() < 0.5, rng.uniform(0, 1)
    sequence = {"gt_ids": [], "tracker_ids": [], "similarity_scores": []}
    for _ in range(rng.integers(1, 30)):
        true, found = (rng.permutation(count)[: rng.integers(0, count + 1)] for count in counts)
        similarity = rng.random((len(true), len(found))) * (rng.random((len(true), len(found))) < density)
        for name, value in zip(sequence, (true, found, similarity.round(1) if tied else similarity), strict=True):
            sequence[name].append(value)
    for side, count in zip(("gt", "tracker"), counts, strict=True):
        sequence |= {f"num_{side}_ids": count, f"num_{side}_dets": sum(map(len, sequence[f"{side}_ids"]))}
    return sequence


@pytest.mark.filterwarnings("ignore:invalid value")  # TrackEval divides by 0 for an id without rows
def test_random_sequences_score_as_in_trackeval():
    rng, identity = np.random.default_rng(0), metrics.Identity({"PRINT_CONFIG": False})
    for _ in range(500):
        sequence = random_sequence(rng)
        sides = zip(sequence["gt_ids"], sequence["tracker_ids"], sequence["similarity_scores"], strict=True)
        frames = [Comparison(list(map(str, true)), list(map(str, found)), near) for true, found, near in sides]
        assert idf1(frames) == identity.eval_sequence(sequence)["IDF1"]
        assert hota(frames) == pytest.approx(metrics.HOTA().eval_sequence(sequence)["HOTA"].mean(), abs=1e-14)


@pytest.mark.parametrize(
    ("score", "header", "row"),
    [
        (score_ground, "time,id,x,y\n", "{},{},1,2\n"),
        (score_boxes, "", "{},{},10,20,30,60,1\n"),
        (score_points, "", "{},{},10,20,30,60,1\n"),
    ],
    ids=["ground", "boxes", "points"],
)
def test_thousands_of_ids_on_either_side_take_little_memory(tmp_path, score, header, row):
    """One table of these ids by these ids would take 32 MB."""
    count, many, one = 2000, tmp_path / "many.txt", tmp_path / "one.txt"
    many.write_text(header + "".join(row.format(n, n) for n in range(count)))
    one.write_text(header + "".join(row.format(n, 1) for n in range(count)))
    split, joined = score(one, many), score(many, one)
    tracemalloc.start()
    same = score(many, many)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16e6
    assert (same["tf"], split["tf"], joined["tf"]) == (1, count, 1)
    if score is not score_points:
        assert (same["idf1"], split["idf1"], joined["idf1"]) == (1, 1 / count, 1 / count)
        assert (same["hota"], split["hota"], joined["hota"]) == pytest.approx((1, count**-0.5, count**-0.5))
