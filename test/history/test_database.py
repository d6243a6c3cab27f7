"""Each test runs on SQLite and on PostgreSQL."""

import random
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from histories import COURSE, DAY, HOUR, JPEG, MINUTE, NOON, Stand, flight

from avitrack_ros.errors import InputError
from avitrack_ros.history.database import History, HistoryUnavailable
from avitrack_ros.history.places import open_history
from avitrack_ros.history.sql.tables import METADATA, VERSION_TABLE


def names(events):
    return [event.name for event in events]


def milestone(turnaround, name):
    return next(event for event in turnaround.milestones if event.name == name)


def test_the_migrations_make_the_tables_that_the_code_uses(history):
    with history._database.transaction() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, METADATA) == []


def test_three_turnarounds_on_two_days_are_three_records(history):
    stand, starts = Stand("A12", "time_zone=Europe/Paris"), [NOON, NOON + HOUR, NOON + DAY]
    history.add([stand.schedule(flight("AF1", NOON, aircraft_type="A320"), flight("AF3", NOON + DAY - 5 * MINUTE))])
    for at in starts:
        for message in (*stand.turnaround(at), stand.alert(at + MINUTE)):
            history.add([message])
    found = list(history.turnarounds())
    assert [(one.on_block_at, one.off_block_at, one.state) for one in found] == [
        (at, at + 40 * MINUTE, "departed") for at in starts
    ]
    assert [(one.flight, one.aircraft_type) for one in found] == [
        ("AF1", "A320"),
        (None, "narrow_body"),
        ("AF3", "narrow_body"),
    ]
    for one in found:
        assert names(one.milestones) == list(COURSE) and [alert.at for alert in one.alerts] == [one.began_at + MINUTE]
        assert {service.name: service.duration_s / MINUTE for service in one.services} == {
            "aircraft": 40,
            "bridge": 35,
            "loader": 30,
            "tanker": 13,
            "pushback": 8,
        }
        assert history.picture(one.milestones[0].key) == JPEG and one.time_zone == "Europe/Paris"
    assert [one.flight for one in history.turnarounds(flight="af 3")] == ["AF3"]
    assert not list(history.turnarounds(flight="%"))
    assert [one.began_at for one in history.turnarounds("A12", NOON + 90 * MINUTE, NOON + DAY)] == [NOON + HOUR]


def test_messages_that_come_again_and_in_any_order_give_the_same_records(history):
    stand = Stand()
    days = [stand.turnaround(NOON + n * HOUR, without=["off_block"] * (n == 2)) for n in range(6)]
    messages = [stand.schedule(*(flight(f"F{n}", NOON + n * HOUR) for n in range(6))), *chain(*days)]
    with History.in_memory() as orderly:
        orderly.add(messages)
        expected = [(one.id, one.flight, one.state, names(one.milestones)) for one in orderly.turnarounds()]
    history.add(stand.log.reports())
    for message in random.Random(1).sample(2 * messages, 2 * len(messages)):
        history.add([message])
    assert [(one.id, one.flight, one.state, names(one.milestones)) for one in history.turnarounds()] == expected
    assert [state for _, _, state, _ in expected] == ["departed"] * 2 + ["incomplete"] + ["departed"] * 3
    assert len(history.events(kind="milestone")) == 6 * len(COURSE) - 1


def test_an_aircraft_that_was_there_at_start_up_or_came_unseen_has_a_record_of_its_own(history):
    stand, unseen = Stand(), ["on_block", "bridge_docked"]
    history.add([stand.schedule(flight("F0", NOON), flight("F1", NOON + HOUR))])
    history.add([*stand.turnaround(NOON, without=unseen), *stand.turnaround(NOON + HOUR, without=unseen)])
    assert [(one.flight, one.on_block_at, len(one.milestones)) for one in history.turnarounds()] == [
        ("F0", None, 8),
        ("F1", None, 8),
    ]


def test_equipment_that_is_put_in_place_early_belongs_to_the_coming_aircraft(history):
    stand = Stand()
    history.add([*stand.turnaround(NOON), stand.event(NOON + 55 * MINUTE, "milestone", "ground_power_arrived")])
    _, coming = history.turnarounds()
    history.add(stand.turnaround(NOON + HOUR))
    _, came = history.turnarounds()
    assert (coming.state, came.id, names(came.milestones)[:2]) == (
        "arriving",
        coming.id,
        ["ground_power_arrived", "on_block"],
    )


@pytest.mark.parametrize(("outage", "records"), [(10 * MINUTE, ["departed"]), (2 * HOUR, ["incomplete", "departed"])])
def test_an_off_block_after_a_long_outage_may_be_another_aircrafts(history, outage, records):
    stand = Stand()
    history.add([*stand.turnaround(NOON, until="loader_arrived"), *stand.watched(NOON + 5 * MINUTE)])
    history.add([*stand.watched(NOON + 5 * MINUTE + outage), stand.event(NOON + 3 * HOUR, "milestone", "off_block")])
    assert [one.state for one in history.turnarounds()] == records


@pytest.mark.parametrize("name", ["loader_departed", "off_block"])
def test_a_departure_that_is_noticed_only_after_a_long_outage_belongs_to_its_arrival(history, name):
    stand, later = Stand(), NOON + 3 * HOUR
    history.add([*stand.turnaround(NOON, without=[name]), *stand.watched(NOON + HOUR), *stand.watched(later)])
    history.add([stand.event(later + 8, "milestone", name, observed=False), *stand.turnaround(later + 30)])
    assert [sorted(names(one.milestones)) for one in history.turnarounds()] == [sorted(COURSE)] * 2


def test_two_bridges_are_two_stays(history):
    stand = Stand()
    steps = [(1, "docked", 1, 0), (2, "docked", 2, 20), (10, "withdrawn", 3, 21), (30, "withdrawn", 1, 0)]
    history.add(stand.turnaround(NOON, until="on_block"))
    for minutes, end, track, x in steps:
        history.add([stand.event(NOON + minutes * MINUTE, "milestone", f"bridge_{end}", track=track, position=(x, 0))])
    (turnaround,) = history.turnarounds()
    assert [one.duration_s / MINUTE for one in turnaround.services if one.name == "bridge"] == [29, 8]


def test_a_late_flight_is_not_taken_for_the_next_and_a_changed_schedule_is_followed(history):
    stand, first, second = Stand(), flight("F1", NOON), flight("F2", NOON + 75 * MINUTE)
    history.add([stand.schedule(first, second), *stand.turnaround(NOON + 50 * MINUTE)])

    def flights():
        return [(one.flight, one.schedule and one.schedule.target_off_block_at) for one in history.turnarounds()]

    assert flights() == [("F1", None)]
    history.add([stand.schedule(flight("F1", NOON, target_off_block_at=NOON + 2 * HOUR), second)])
    history.add([stand.schedule(second)])  # a feed drops what has left
    assert flights() == [("F1", NOON + 2 * HOUR)]
    history.add([stand.schedule(second, elsewhere=[first])])
    assert flights() == [("F2", None)]
    history.add([stand.schedule(second.model_copy(update={"flight": "F2B"}))])
    assert flights() == [("F2B", None)]


def test_a_turnaround_without_a_flight_does_not_shift_the_others(history):
    stand, starts = Stand(), [NOON + 50 * MINUTE * n for n in range(3)]
    history.add(
        [stand.schedule(flight("F1", starts[1]), flight("F2", starts[2])), *chain(*map(stand.turnaround, starts))]
    )
    assert [one.flight for one in history.turnarounds()] == [None, "F1", "F2"]


def test_an_outage_whose_end_was_lost_ends_with_the_stands_next_report(history):
    first = Stand()
    for second in range(6):
        history.add(first.watched(NOON + second, down=["north"]))
    assert [one.ended_at for one in history.outages()] == [None]
    history.add(Stand().watched(NOON + 60))
    assert [one.ended_at for one in history.outages()] == [NOON + 60]


def test_what_is_missing_has_the_nearest_reason_and_is_expected_if_the_stand_usually_has_it(history):
    stand, at = Stand(), NOON + 5 * HOUR
    for hours in range(3):
        history.add(stand.turnaround(NOON + hours * HOUR))
    history.add(stand.watched(at + 2, at - HOUR, {"tanker_arrived": (9, "Of the time before")}))
    history.add(stand.watched(at + 600, at + 3, {"tanker_arrived": (2, "It came no nearer than 4 m")}))
    history.add(stand.watched(at + 900, at + 800, {"tanker_arrived": (0, "None was tracked since the restart")}))
    history.add(stand.turnaround(at, without=["tanker_arrived", "tanker_departed"]))
    missing = {one.name: one for one in list(history.turnarounds())[-1].missing}
    assert {name for name, one in missing.items() if one.expected} == {"tanker_arrived", "tanker_departed"}
    assert missing["tanker_arrived"].reason == "It came no nearer than 4 m" and "catering_arrived" in missing


def test_a_correction_keeps_the_original_and_a_withdrawal_can_be_undone(history):
    history.add(Stand().turnaround(NOON))
    (before,) = history.turnarounds()
    key = milestone(before, "tanker_departed").key
    history.correct(key, NOON + 20 * MINUTE, "=Ana\n", "hose was off")
    corrected = history.turnaround(before.id)
    event = milestone(corrected, "tanker_departed")
    assert (event.status, event.utc, event.time) == ("corrected", "2026-05-01T12:20:00.000Z", NOON + 20 * MINUTE)
    assert [(one.by, one.original_at) for one in event.corrections] == [("=Ana", NOON + 25 * MINUTE)]
    assert next(one.duration_s for one in corrected.services if one.name == "tanker") == 8 * MINUTE

    history.correct(key, None, "Ben", "a van")
    withdrawn = history.turnaround(before.id)
    assert names(withdrawn.withdrawn) == ["tanker_departed"] and "tanker_departed" not in names(withdrawn.milestones)
    assert next(one.reason for one in withdrawn.missing if one.name == "tanker_departed") == "Withdrawn by Ben: a van"
    history.correct(key, NOON + 25 * MINUTE, "Ben")
    assert len(milestone(history.turnaround(before.id), "tanker_departed").corrections) == 3
    assert [message.body["by"] for message in history.untold("A12")] == ["=Ana", "Ben", "Ben"]
    history.add(history.untold("A12"))
    assert history.untold("A12") == []


def test_withdrawing_a_false_departure_and_arrival_joins_the_halves_of_a_turnaround(history):
    stand = Stand()
    false = [stand.event(NOON + m * MINUTE, "milestone", name) for m, name in ((14, "off_block"), (15, "on_block"))]
    history.add([*stand.turnaround(NOON), *false])
    first, _ = history.turnarounds()
    for message in false:
        history.correct(message.key, None, "Ana")
    (whole,) = history.turnarounds()
    assert (whole.id, names(whole.milestones)) == (first.id, list(COURSE))


@pytest.mark.parametrize(
    ("kind", "at", "by", "cause"),
    [
        ("alert", NOON, "Ana", "not the key of any milestone"),
        ("milestone", NOON + 400 * DAY, "Ana", "more than a day"),
        ("milestone", float("nan"), "Ana", "more than a day"),
        ("milestone", NOON, " ", "who"),
        ("milestone", NOON, "A\0", "printable"),
    ],
)
def test_a_correction_that_makes_no_sense_changes_nothing(history, kind, at, by, cause):
    history.add([message := Stand().event(NOON, kind, "on_block")])
    with pytest.raises(InputError, match=cause):
        history.correct(message.key, at, by)
    assert history.event(message.key).status == "seen" and not history.untold("A12")


@pytest.mark.parametrize(
    ("name", "minutes", "cause"),
    [
        ("bridge_docked", -58, "would part bridge_docked"),
        ("on_block", 120, "would part on_block"),
        ("tanker_departed", 10, "departure before its arrival"),
    ],
)
def test_a_time_that_does_not_fit_its_turnaround_is_refused(history, name, minutes, cause):
    history.add(Stand().turnaround(NOON))
    (before,) = history.turnarounds()
    with pytest.raises(InputError, match=cause):
        history.correct(milestone(before, name).key, NOON + minutes * MINUTE, "Ana")
    assert list(history.turnarounds()) == [before]


def test_a_time_that_has_not_come_is_refused(history):
    history.add([message := Stand().event(time.time(), "milestone", "on_block")])
    with pytest.raises(InputError, match="has not come yet"):
        history.correct(message.key, time.time() + 2 * HOUR, "Ana")


def test_a_restored_milestone_is_no_more_observed_than_it_was(history):
    history.add([message := Stand().event(NOON + 0.6, "milestone", "on_block", observed=False)])
    for at, observed in ((None, False), (NOON, False), (NOON - 30, True)):
        history.correct(message.key, at, "Ana")
        assert history.event(message.key).observed == observed


def test_an_alert_is_open_until_it_is_first_acknowledged(history):
    stand = Stand()
    history.add([*stand.log.reports(), *(alerts := [stand.alert(NOON + n) for n in range(150)])])
    history.acknowledge([alerts[3].key], "Ana")
    assert history.acknowledge([alerts[3].key, alerts[4].key], "Ben")[0].by == "Ana"
    assert [one.key for one in history.open_alerts()] == [one.key for one in alerts[:4:-1] + alerts[2::-1]]
    assert history.stands()[0].open_alerts == 148 and len(history.latest_alerts()) == 150


def test_only_the_oldest_pictures_of_that_stand_make_room(history):
    own, other = ([stand.alert(NOON + n) for n in range(5)] for stand in (Stand("A"), Stand("B")))
    history.add([*own, *other])
    history.trim_pictures("A", 2.5 * len(JPEG))
    assert [one.has_picture for one in history.events()] == [False] * 3 + [True] * 7


def test_only_the_oldest_events_of_zones_make_room(history):
    stand = Stand()
    history.add([stand.alert(NOON), *(stand.event(NOON + n, "zone", f"enter{n}", picture=None) for n in range(5))])
    history.trim_events("A12", 2)
    assert names(history.events()) == ["engine_zone", "enter3", "enter4"]


def test_stands_that_start_together_on_an_empty_database_each_keep_their_own(postgres):
    url, stands = postgres.new_database(), [Stand(name) for name in "ABC"]

    def run(stand):
        with open_history(url) as history:
            for message in stand.turnaround(NOON):
                history.add([message])

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(run, stands))
    with open_history(url) as history:
        assert [(one.name, names(one.turnaround.milestones)) for one in history.stands()] == [
            (name, list(COURSE)) for name in "ABC"
        ]


def test_a_later_releases_tables_are_left_alone(history):
    with history._database.transaction(writing=True) as connection:
        connection.execute(sa.text(f"UPDATE {VERSION_TABLE} SET version_num = '99'"))
    history._database._is_current = False
    with pytest.raises(HistoryUnavailable, match="later release"):
        history.stands()


def test_another_programs_database_is_left_alone(tmp_path):
    sqlite3.connect(path := tmp_path / "theirs.db").executescript("CREATE TABLE theirs (x)").connection.close()
    before = path.read_bytes()
    with pytest.raises(HistoryUnavailable, match="another program"):
        open_history(path).stands()
    assert path.read_bytes() == before


def test_a_wrong_password_is_named_as_the_cause_and_is_not_shown(postgres):
    with pytest.raises(HistoryUnavailable, match="password authentication failed") as raised:
        open_history(postgres.url.replace("w0rd", "hunter2")).stands()
    assert "hunter2" not in str(raised.value)
