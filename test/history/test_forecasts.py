"""The estimated off-block time, and which services count as late."""

import pytest
from histories import COURSE, HOUR, MINUTE, NOON, Stand, flight

from avitrack_ros.history.database import History

TODAY = NOON + 10 * HOUR


def stand_with_a_past(turnarounds, *overrides):
    stand, history = Stand("A12", *overrides), History.in_memory()
    for hours in range(turnarounds):
        history.add(stand.turnaround(NOON + hours * HOUR))
    return stand, history


def estimate(stand, history, scheduled, now, **course):
    """In minutes after on-block."""
    history.add([stand.schedule(flight("F", TODAY, scheduled)), *stand.turnaround(TODAY, **course)])
    history.add(stand.watched(TODAY + now * MINUTE))
    return (history.stands()[0].turnaround.estimated_off_block_at - TODAY) / MINUTE


def test_a_stand_that_always_overruns_its_schedule_is_expected_to():
    stand, history = stand_with_a_past(8)
    history.add([stand.schedule(*(flight(f"F{hours}", NOON + hours * HOUR, 30) for hours in range(8)))])
    assert estimate(stand, history, 30, now=5, until="loader_arrived") == pytest.approx(40, abs=2)


def test_an_aircraft_is_not_expected_to_leave_before_its_time():
    assert estimate(*stand_with_a_past(8), 55, now=5, until="loader_arrived") == pytest.approx(55, abs=2)


def test_the_estimate_is_never_in_the_past():
    assert estimate(*stand_with_a_past(8), 40, now=90, until="bridge_withdrawn") >= 90


def test_without_a_schedule_the_stands_usual_stay_holds():
    stand, history = stand_with_a_past(5)
    history.add(stand.turnaround(TODAY, until="tanker_arrived"))
    assert history.stands()[0].turnaround.estimated_off_block_at == pytest.approx(TODAY + 40 * MINUTE, abs=MINUTE)


def test_without_a_past_there_is_no_estimate():
    stand, history = stand_with_a_past(2)
    history.add([stand.schedule(flight("F", TODAY)), *stand.turnaround(TODAY, until="on_block")])
    assert history.stands()[0].turnaround.estimated_off_block_at is None


@pytest.mark.parametrize(
    ("past", "came", "until", "now", "late"),
    [
        (0, 0, "tanker_arrived", 35, []),
        (0, 0, "tanker_arrived", 36, ["tanker_departed"]),
        (0, 0, "on_block", 44, []),  # nothing says that this stand has any service
        (3, 0, "on_block", 38, ["tanker_departed", "loader_departed", "pushback_arrived"]),
        (3, 0, "bridge_withdrawn", 46, ["off_block"]),
        (3, 0, list(COURSE)[-1], 60, []),
        (3, 50, "loader_arrived", 55, ["off_block"]),  # the aircraft came after its target
    ],
)
def test_only_an_awaited_milestone_is_late(past, came, until, now, late):
    stand, history = stand_with_a_past(past)
    history.add([stand.schedule(flight("F", TODAY)), *stand.turnaround(TODAY + came * MINUTE, until=until)])
    assert [alert.zone for alert in stand.log.late_alerts(history, stand.status(TODAY + now * MINUTE))] == late
