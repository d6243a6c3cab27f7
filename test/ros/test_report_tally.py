import pytest

from avitrack_ros import msg
from avitrack_ros.ros.report_tally import ReportTally


def report(node, process, dropped):
    seconds = float(dropped)
    return msg.NodeReport(
        node=node, process=process, dropped=dropped, process_seconds=seconds, stages=["motion"], stage_seconds=[seconds]
    )


@pytest.mark.parametrize(("from_now", "total"), [(False, 10), (True, 7)])
def test_a_respawned_nodes_counts_are_added_and_a_report_that_comes_again_is_not(from_now, total):
    tally = ReportTally(lambda _: "", from_now)
    for process, dropped in ((1, 3), (1, 8), (2, 1), (1, 8), (2, 2), (2, 1)):
        tally.add(report("tracker", process, dropped))
    assert tally.total("dropped", "tracker".__eq__) == tally.stage_s["motion"] == tally.cpu_s == total


def test_two_nodes_of_one_process_spend_its_time_once():
    tally = ReportTally(lambda _: "")
    for node in ("tracker", "fusion"):
        tally.add(report(node, 1, 4))
    assert (tally.cpu_s, tally.total("dropped", bool)) == (4, 8)
