import json

import pytest
from histories import HOUR, MINUTE, NOON, Stand, flight

from avitrack_ros.errors import InputError
from avitrack_ros.history.checks import history_doubts
from avitrack_ros.history.schedule import Schedule

MEANT = (
    flight("AF 1", NOON, aircraft_type="A320", target_off_block_at=NOON + 50 * MINUTE),
    flight("AF 2", NOON + 9.5 * HOUR, minutes=60),
)
CLEAN = """flight,stand,in_block,off_block,target_off_block,aircraft_type
AF 1,07,2026-05-01 14:00,2026-05-01 14:40,2026-05-01 14:50,A320
KL 9,08,2026-05-01 14:00,never,,
AF 2,07,2026-05-01 23:30,2026-05-02 00:30,,
"""


def site_with(schedule, *more):
    return Stand("North", "time_zone=Europe/Paris", f"history={{schedule: '{schedule}', stand: '07'}}", *more).site


def read(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "flights.csv").write_bytes(text.encode(encoding))
    return Schedule(site_with(path)).read().flights


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        ("Flights of May\n\n" + CLEAN.replace(",", ";").replace("\n", "\r\n") + ";;;\r\n", "utf-8-sig"),
        (CLEAN.replace(",", "\t").replace("07", "7"), "utf-16"),
        (CLEAN.replace("2026-05-01", "1.5.2026").replace("2026-05-02 00", "2026/05/02 0"), "utf-8"),
        (
            "Date,SOBT (local),SIBT,Flight No.,Remarks,TOBT,A/C Type\n"
            '2026-05-01,1440,1400,AF 1,"fuel, late",14:50,A320\n2026-05-01,00:30,23:30,AF 2\n',
            "utf-8",
        ),
        (
            "flight,in_block,off_block,tobt,type\nAF 1,2026-05-01T12:00:00Z,2026-05-01T13:40+01:00,13:50,A320\n"
            "AF 2,2026-05-01 21:30 UTC,22:30\n",
            "utf-8",
        ),
    ],
)
def test_a_schedule_as_people_save_it_gives_the_same_flights(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == MEANT


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2026-05-01 14:00", "01/05/2026 14:00", "line 2: in_block is '01/05/2026 14:00'.*year first"),
        ("2026-05-01 14:00", "46143.58", "line 2: in_block"),
        ("2026-05-01 14:00", "14:00", "line 2: in_block"),
        ("2026-05-02 00:30", "2026-05-01 00:30", "line 4: off_block.*is before in_block"),
        ("2026-05-01 14:00", "2026-03-29 02:30", "line 2: the clocks of Europe/Paris change"),
        ("AF 2", "", "line 4: has no flight"),
        ("AF 1", '"AF 1', "is not CSV"),
        ("in_block,", "when,", "has no header"),
    ],
)
def test_a_row_that_cannot_be_read_is_named(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, CLEAN.replace(old, new, 1))


def test_a_server_may_give_json_and_a_flight_that_moves_away_is_noted(web_server):
    rows = [{"flight": "AF 1", "stand": 7, "sibt": "2026-05-01T12:00Z", "sobt": "2026-05-01T12:40Z", "tobt": None}]
    web_server.content = json.dumps({"flights": [*rows, {"flight": "no stand yet"}]}).encode()
    schedule = Schedule(site_with(web_server.url))
    assert schedule.read().flights == (flight("AF 1", NOON),)
    web_server.content = json.dumps([rows[0] | {"stand": "8"}]).encode()
    assert schedule.read().elsewhere == (flight("AF 1", NOON),) and "no flight on the stand '07'" in schedule.doubt
    web_server.status = 500
    with pytest.raises(OSError, match="answers 500"):
        schedule.read()


def test_a_deadline_for_no_milestone_is_refused():
    with pytest.raises(InputError, match="did you mean 'tanker_departed'"):
        history_doubts(Stand("A", "history.deadlines={tanker_departs: 300}").site)
