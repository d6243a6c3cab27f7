"""Our box scores against TrackEval's own, with its data set class reading the same files."""

import shutil

import numpy as np
import pytest
from trackeval import datasets, metrics

from avitrack_ros.evaluation.scoring import score_boxes


def by_trackeval(truth, result, benchmark, folder):
    (folder / "ours/data").mkdir(parents=True)
    shutil.copyfile(result, folder / "ours/data/clip.txt")
    length = int(max(np.loadtxt(path, delimiter=",", usecols=0).max() for path in (truth, result)))
    places = {"GT_LOC_FORMAT": str(truth), "TRACKERS_FOLDER": str(folder), "TRACKERS_TO_EVAL": ["ours"]}
    rules = {"BENCHMARK": benchmark, "SEQ_INFO": {"clip": length}, "SKIP_SPLIT_FOL": True, "PRINT_CONFIG": False}
    data_set = datasets.MotChallenge2DBox(places | rules)
    sequence = data_set.get_preprocessed_seq_data(data_set.get_raw_seq_data("ours", "clip"), "pedestrian")
    clear = metrics.CLEAR().eval_sequence(sequence)
    return {
        "mota": clear["MOTA"],
        "switches": clear["IDSW"],
        "idf1": metrics.Identity().eval_sequence(sequence)["IDF1"],
        "hota": metrics.HOTA().eval_sequence(sequence)["HOTA"].mean(),
    }


def assert_agreement(truth, benchmark, folder):
    """On a result with errors of every kind: jitter, misses, new ids, and boxes before and after the truth's frames."""
    rows, rng = np.loadtxt(truth, delimiter=",", usecols=range(6)), np.random.default_rng(0)
    rows[:, 2:4] += rng.normal(0, 0.12, (len(rows), 2)) * rows[:, 4:6]
    rows[:, 1] += 1000 * (rows[:, 0] // 25)
    strays = [(frame, 999, 5, 5, 20, 40) for frame in (1, rows[:, 0].max() + 3)]
    rows = np.vstack([rows[rng.random(len(rows)) > 0.1], strays])
    np.savetxt(result := folder / "result.txt", rows, "%d,%d,%.1f,%.1f,%.1f,%.1f,0.9,-1,-1,-1")
    expected, scores = by_trackeval(truth, result, benchmark, folder), score_boxes(truth, result)
    assert {name: scores[name] for name in expected} == pytest.approx(expected)
    assert expected["switches"] and expected["mota"] < 0.9


@pytest.mark.parametrize("benchmark", ["MOT15", "MOT17"])
def test_a_crowd_with_unscored_truth_and_every_class_scores_as_in_trackeval(tmp_path, benchmark):
    rng, lines = np.random.default_rng(1), []
    for number, kind in enumerate([*range(1, 14), *[1] * 10], 1):
        start, velocity = rng.uniform(100, 220, 2), rng.normal(0, 1, 2)
        for frame in range(3, 60):
            left, top = start + frame * velocity
            rest = f"{kind},1.0" if benchmark == "MOT17" else "-1,-1,-1"
            lines.append(f"{frame},{number},{left:.1f},{top:.1f},40,90,{int(rng.random() > 0.2)},{rest}\n")
    (tmp_path / "truth.txt").write_text("".join(lines))
    assert_agreement(tmp_path / "truth.txt", benchmark, tmp_path)


def test_the_truth_of_pets_scores_as_in_trackeval(data, tmp_path):
    assert_agreement(data / "pets-video/view_001.truth.txt", "MOT15", tmp_path)
