import json

import pytest

from avitrack_ros.errors import InputError
from avitrack_ros.evaluation.events import score_events
from avitrack_ros.evaluation.scoring import score_boxes, score_ground, score_points


def write(path, rows, header="time,id,x,y\n"):
    path.write_text(header + "".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


@pytest.fixture
def truth(tmp_path):
    """Object a lives for 10 s and object b for 5."""
    return write(tmp_path / "truth.csv", [(t, "a", t, 0) for t in range(10)] + [(t, "b", t, 5) for t in range(5)])


def test_truth_scores_perfectly_against_itself(truth):
    perfect = {"mota": 1, "idf1": 1, "hota": 1, "switches": 0, "trdr": 1, "far": 0, "tdr": 1, "tf": 1, "tsr": 1}
    assert score_ground(truth, truth) == pytest.approx(perfect)


def test_scores_match_a_count_by_hand(truth, tmp_path):
    rows = [(t, 1 if t < 6 else 2, t + 0.9, 0) for t in range(10)]  # a, with one switch
    rows += [(t, 3, t + (0 if t < 2 else 1.1), 5) for t in range(5)]  # b, beyond the gate in three rows
    scores = score_ground(truth, write(tmp_path / "tracks.csv", rows))
    del scores["hota"]
    expected = {"mota": 8 / 15, "idf1": 16 / 30, "switches": 1, "trdr": 0.8, "far": 0.2, "tdr": 0.7, "tf": 1.5}
    assert scores == pytest.approx(expected | {"tsr": 0.5})


def test_hota_of_a_track_cut_in_half_is_the_root_of_a_half(tmp_path):
    truth = write(tmp_path / "truth.csv", [(t, 1, t, 0) for t in range(10)])
    result = write(tmp_path / "tracks.csv", [(t, t // 5, t, 0) for t in range(10)])
    assert score_ground(truth, result)["hota"] == pytest.approx(0.5**0.5)


def test_a_data_sets_area_limits_what_is_scored(truth, tmp_path):
    (tmp_path / "site.yaml").write_text("area: [[-1,-1],[20,-1],[20,2],[-1,2]]\ncameras: {a: {source: gone.mp4}}")
    result = write(tmp_path / "tracks.csv", [(t, 1, t, 0) for t in range(10)] + [(3, 2, 3, 30)])
    assert score_ground(tmp_path, result)["mota"] == 1


def test_an_empty_result_scores_nothing_and_empty_truth_is_refused(truth, tmp_path):
    empty = write(tmp_path / "tracks.csv", [])
    assert score_ground(truth, empty)["mota"] == 0
    with pytest.raises(InputError, match="no object"):
        score_ground(empty, truth)


def test_boxes_match_at_half_overlap_and_a_result_on_unscored_truth_is_false(tmp_path):
    truth = write(tmp_path / "t.txt", [(1, 1, 0, 0, 30, 30, 1), (2, 1, 0, 0, 30, 30, 1), (2, 2, 90, 0, 9, 9, 0)], "")
    result = write(tmp_path / "r.txt", [(1, 1, 9, 0, 30, 30, 1), (2, 1, 11, 0, 30, 30, 1), (2, 2, 90, 0, 9, 9, 1)], "")
    scores = score_boxes(truth, result)
    assert (scores["trdr"], scores["far"]) == pytest.approx((1 / 2, 2 / 3))


@pytest.mark.parametrize(
    ("rows", "cause"), [([(0, 1, "east", 0)], "line 2: x is 'east'"), ([(0, 1, 0, 0)] * 2, "line 3: gives id 1")]
)
def test_a_bad_row_is_named(truth, tmp_path, rows, cause):
    with pytest.raises(InputError, match=rf"tracks\.csv: {cause}"):
        score_ground(truth, write(tmp_path / "tracks.csv", rows))


def test_abdelkaders_measures_count_true_centres_in_boxes(tmp_path):
    """One box holds both people at first. Then the second is lost, the first changes id, and a box holds nobody."""
    truth = [f"{frame},{n},{10 * n},0,4,10,1" for frame in (1, 2) for n in (1, 2)]
    (tmp_path / "truth.txt").write_text("\n".join(truth))
    (tmp_path / "result.txt").write_text("1,7,8,0,20,10,1\n2,8,10,0,4,10,1\n2,9,90,0,4,10,1\n")
    expected = {"np": 4, "tp": 3, "fp": 1, "fn": 1, "trdr": 0.75, "far": 0.25, "tdr": 0.75, "tf": 1.5, "tsr": 0.5}
    assert score_points(tmp_path / "truth.txt", tmp_path / "result.txt") == expected


def test_an_event_is_found_once_by_name_and_time(tmp_path):
    def events(name, *rows):
        keys = [{"kind": "milestone", "name": n, "time": t, "known_at": t + 2, "observed": seen} for n, t, seen in rows]
        (tmp_path / name).write_text("".join(json.dumps(one) + "\n" for one in keys))
        return tmp_path / name

    truth = events("truth", ("a", 10, True), ("b", 20, True), ("c", 30, True), ("d", 40, True))
    result = events("result", ("a", 11, True), ("a", 12, True), ("b", 23.5, True), ("c", 30, False), ("e", 40, True))
    assert list(score_events(truth, result).values())[:5] == [4, 1, 4, 1, 3]
