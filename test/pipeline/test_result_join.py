import numpy as np

from avitrack_ros.pipeline.result_join import ResultJoin
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.observation import Observations
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.records.view import View

RESULT = DetectorResult(0, np.array([0.0, 0, 320, 240]), 1.0, ())


def released(join, *times_s):
    """Each released frame's time, with how many results it carries."""
    for time_s in times_s:
        join.add_observations(Observations(View("a", time_s * SECOND, 0, (320, 240), SECOND, None), ()))
    return [(one.view.stamp // SECOND, len(one.detector_results)) for one in join.release()]


def test_a_result_that_comes_early_waits_for_its_frame_and_is_carried_once():
    join = ResultJoin()
    join.add_results(2 * SECOND, [RESULT])
    assert released(join, 1, 2, 3) == [(1, 0), (2, 1), (3, 0)]


def test_live_a_frame_never_waits_and_a_late_result_goes_with_the_next_unless_it_is_stale():
    join = ResultJoin()
    assert released(join, 1) == [(1, 0)]
    join.add_results(1 * SECOND, [RESULT])
    assert released(join, 2) == [(2, 1)]
    join.add_results(2 * SECOND, [RESULT])
    assert released(join, 20) == [(20, 0)]


def test_a_lossless_frame_waits_for_word_of_its_results():
    join = ResultJoin(lossless=True)
    assert released(join, 1, 2) == [] and join.is_holding
    join.add_results(1 * SECOND, [])
    assert released(join) == [(1, 0)]
    join.add_results(2 * SECOND, [RESULT])
    assert released(join) == [(2, 1)] and not join.is_holding
