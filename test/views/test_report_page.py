"""The report of several days of turnarounds, in a real browser and on paper."""

import csv
import itertools
import json
import re
import shutil
from dataclasses import replace

import pytest
from browser import open_page
from long_runs import START_S, write_folder, write_piece

from avitrack_ros.cli.main import main
from avitrack_ros.history.database import History
from avitrack_ros.history.from_files import messages_of_folder
from avitrack_ros.history.messages import outage_message, state_message
from avitrack_ros.history.records import Flight, Outage
from avitrack_ros.history.stand_records import StandSchedule, UnmetReport
from avitrack_ros.history.times import parse_time
from avitrack_ros.views.report import contents
from avitrack_ros.views.report.clock import Axis

DAY_S, ZONE, STAND = 86400, "Europe/Paris", "Stand 7"
COURSE = {"on_block": 60, "tanker_arrived": 300, "tanker_departed": 1025, "off_block": 2460}
FLIGHTS = ("AF 100", "=<b>AF 101</b>", "AF 102")


def write_day(folder, day):
    start = START_S + day * DAY_S
    events = [
        {"time": start + after_s, "kind": "milestone", "name": name, "track": 10 * day + 1 + ("tanker" in name)}
        for name, after_s in COURSE.items()
    ]
    events.append({"time": start + 400, "kind": "alert", "name": "too_fast", "track": 10 * day + 2, "value": 7})
    events.append({"time": start + 30_000, "kind": "alert", "name": "person_down", "track": 99_000 + day})
    tracks = [(start + t, 10 * day + 1, min(t - 60, 0), 0, "aircraft", "narrow_body") for t in range(0, 2500, 10)]
    tracks += [(start + t, 10 * day + 2, 5, max(300 - t, 0), "vehicle", "tanker") for t in range(280, 1030, 10)]
    cameras = [(start, "north", "ok"), *[(start + 500, "north", "down"), (start + 800, "north", "ok")] * (day == 1)]
    write_piece(folder, sorted(tracks), cameras, events)


@pytest.fixture
def days(tmp_path):
    """Three days in three pieces, with a history that knows flights, corrections and an outage."""
    crowded = {f"a zone with a long name {n}": {"outline": [[0, 0], [1, 0], [1, 1 + n / 9]]} for n in range(6)}
    stand = {"time_zone": ZONE, "zones": crowded, "area": [[-40, -20], [30, -20], [30, 25], [-40, 25]]}
    folder = write_folder(tmp_path / "out", stand=stand, end_time=START_S + 2 * DAY_S + 40_000)
    for day in range(3):
        write_day(folder / f"archive/{START_S + day * DAY_S:.3f}" if day < 2 else folder, day)
    starts = [START_S + day * DAY_S for day in range(3)]
    flights = [
        Flight(flight=name, in_block_at=at, off_block_at=at + 2400, aircraft_type="A320")
        for name, at in zip(FLIGHTS, starts, strict=True)
    ]
    unmet = UnmetReport(since=START_S + 63, at=START_S + 2500, reasons={"loader_arrived": (1, "No loader came near")})
    killed = Outage(stand=STAND, what="stand", began_at=starts[2] + 1200, ended_at=starts[2] + 1500)
    messages = list(messages_of_folder(folder))
    model = next(message for message in messages if message.body.get("name") == "too_fast")
    late = {"name": "service_late", "id": "late", "track": None, "subject": "catering", "value": 185}
    with History.in_file(folder / "history.sqlite") as history:
        history.add([state_message("schedule", STAND, StandSchedule(flights=flights)), *messages])
        history.add([state_message("unmet", STAND, unmet, 0), outage_message(killed)])
        history.add([replace(model, key="late", body=model.body | late)])
        first, second, _ = history.turnarounds()
        history.correct(first.milestones[1].key, START_S + 240, "Ana", "seen on the video")
        history.correct(second.milestones[2].key, None, "Ben")
    return folder


def table(folder):
    return list(csv.DictReader((folder / "milestones.csv").read_text(encoding="utf-8").splitlines()))


def text_of(folder):
    return " ".join(re.sub(r"<style.*?</style>|<[^>]*>", "", (folder / "report.html").read_text(), flags=re.S).split())


def test_each_turnaround_has_its_section_with_dates_in_the_sites_zone(days):
    assert main(["report", str(days)]) == 0
    with open_page() as page:
        page.goto((days / "report.html").as_uri())
        summary = page.locator("#turnarounds tbody tr").all_inner_texts()
        assert [row.split("\t")[:2] for row in summary] == [[f"2026-05-0{n + 1}", FLIGHTS[n]] for n in range(3)]
        assert not page.locator("b").count()
        first, second, third = (" ".join(text.split()) for text in page.locator(".turnaround").all_inner_texts())
        outside = page.inner_text("#alerts")
    assert "2026-05-02 08:31:00 CEST" in second and "scheduled 08:30:00: 1 min 00 s late" in second
    assert "Tanker 08:34:00 08:47:05 13 min 05 s" in first and "Tanker 08:35:00 08:47:05 12 min 05 s" in third
    assert "Seen at 08:35:00. Corrected to 08:34:00 by Ana: seen on the video" in first
    assert "Seen at 08:47:05. Withdrawn by Ben" in second
    assert "Loader arrived No loader came near" in first
    assert "7.0 m/s near the aircraft Tanker 22" in third
    assert "Not done by this deadline before the target off-block time, nor 3 min 05 s later Catering" in first
    assert outside.count("Lying on the ground") == 3 and "Too fast" not in outside


def test_an_outage_from_either_source_is_never_drawn_as_healthy(days):
    assert main(["report", str(days)]) == 0
    page = (days / "report.html").read_text()
    assert re.findall(r'class="bar ok"[^>]*title="([^"]*): ok"', page) == [
        "2026-05-01 08:30:00 CEST to 2026-05-02 08:38:20 CEST",
        "2026-05-02 08:43:20 CEST to 2026-05-03 08:50:00 CEST",
        "2026-05-03 08:55:00 CEST to 19:36:40",
    ]
    for outage in ("2026-05-02 08:38:20 CEST to 08:43:20", "2026-05-03 08:50:00 CEST to 08:55:00"):
        assert text_of(days).count(f"The stand: not watched from {outage}") == 2  # in the overview and in its section


def test_the_table_keeps_its_columns_and_gains_the_turnaround_and_corrections(days):
    assert main(["report", str(days)]) == 0
    rows = table(days)
    assert ",".join(rows[0]).startswith("milestone,acdm,status,time,utc,by,known_at,known_at_utc,track,picture,note,")
    assert len({row["turnaround"] for row in rows}) == 3
    corrected, withdrawn = (row for row in rows if row["correction"])
    assert (corrected["time"], corrected["local_time"]) == (str(START_S + 240), "2026-05-01T08:34:00.000+02:00")
    assert (corrected["original"], corrected["corrected_by"]) == ("2026-05-01T06:35:00.000Z", "Ana")
    assert [withdrawn[name] for name in ("status", "time", "by", "flight")] == [
        "not observed",
        "",
        "",
        f"'{FLIGHTS[1]}",
    ]


def test_a_range_has_its_own_turnarounds_whole_and_only_its_own_tracks(days):
    assert main(["report", str(days), "--from", "2026-05-02 08:50", "--to", "2026-05-03"]) == 0
    assert [row["milestone"] for row in table(days) if row["time"]] == ["on_block", "tanker_arrived", "off_block"]
    (path,) = json.loads((days / "tracks.geojson").read_text())["features"]
    assert (path["id"], path["properties"]["times"][0]) == ("11", START_S + DAY_S + 1200)
    assert "1 turnaround · 1 track · 1 alert" in text_of(days)


def test_time_beyond_the_record_is_shown_as_unknown(days):
    assert main(["report", str(days), "--from", "2026-05-03 12:00", "--to", "2026-05-04"]) == 0
    assert "The stand: no record from 2026-05-03 19:36:40 CEST to 2026-05-04 00:00:00 CEST" in text_of(days)


def test_turnarounds_whose_files_were_removed_are_still_reported_and_had_no_outage(days):
    oldest, older = sorted((days / "archive").iterdir())
    shutil.rmtree(oldest)
    (older / "tracks.csv").unlink()
    assert main(["report", str(days)]) == 0
    assert "3 turnarounds" in text_of(days) and "The stand: no record" not in text_of(days)
    assert "no tracks from before 2026-05-03 08:30:00 CEST" in text_of(days)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--from", "1/5/2026"], "--from: '1/5/2026' is not a time"),
        (["--from", "2026-05-02", "--to", "2026-05-01"], "--to: must be later than --from"),
        (["--from", "2026-06-01"], "the folder holds 2026-05-01 08:30:00 CEST to 2026-05-03 19:36:40 CEST"),
    ],
)
def test_a_range_that_cannot_be_meant_is_refused_and_the_last_report_stays(days, capsys, options, cause):
    assert main(["report", str(days)]) == 0
    assert main(["report", str(days), *options]) == 2
    assert cause in capsys.readouterr().err and "3 turnarounds" in text_of(days)


def test_the_page_says_what_did_not_fit_and_the_table_has_it_all(days, monkeypatch):
    monkeypatch.setattr(contents, "MOST_SECTIONS", 2)
    monkeypatch.setattr(contents, "MOST_ROWS", 2)
    assert main(["report", str(days)]) == 0
    assert "Only the latest 2 turnarounds have a section" in text_of(days)
    assert "Only the latest 2 of 3 alerts are shown" in text_of(days)
    assert (days / "report.html").read_text().count("<section") == 2 and len({r["flight"] for r in table(days)}) == 3


def test_a_released_folder_of_undated_days_is_divided_into_turnarounds_and_takes_seconds(tmp_path, capsys):
    events = [
        {"time": day * DAY_S + after_s, "kind": "milestone", "name": name, "track": day + 1}
        for day in range(2)
        for name, after_s in (("on_block", 25), ("off_block", 1800))
    ]
    write_folder(tmp_path, events=events, end_time=2.0 * DAY_S)
    assert main(["report", str(tmp_path)]) == 0
    assert "2 turnarounds" in text_of(tmp_path) and "24:00:25" in text_of(tmp_path)
    assert main(["report", str(tmp_path), "--from", "86000"]) == 0 and "1 turnaround " in text_of(tmp_path)
    assert main(["report", str(tmp_path), "--from", "2026-05-01"]) == 2 and "no dates" in capsys.readouterr().err


def test_a_square_without_aircraft_reports_its_alerts_and_no_empty_turnaround(tmp_path):
    alert = {"time": 5, "kind": "alert", "name": "intrusion", "track": 7}
    write_folder(tmp_path, [(t, 7, t, 0, "person", "") for t in range(9)], events=[alert])
    assert main(["report", str(tmp_path)]) == 0
    assert "person 7" in text_of(tmp_path) and "on block" not in text_of(tmp_path)


@pytest.mark.parametrize(("width", "media"), [(1366, "screen"), (390, "screen"), (703, "print")])
def test_no_label_covers_another_and_nothing_is_wider_than_the_page(days, width, media):
    assert main(["report", str(days)]) == 0
    boxes = "group => [...group.querySelectorAll('span, text')].map(one => one.getBoundingClientRect().toJSON())"
    with open_page(width) as page:
        page.emulate_media(media=media)
        page.goto((days / "report.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        groups = [group.evaluate(boxes) for group in page.locator(".axis, .plan").all()]
    assert len(groups) == 9 and min(map(len, groups)) >= 3
    for one, other in (pair for group in groups for pair in itertools.combinations(group, 2)):
        across = min(one["right"], other["right"]) - max(one["left"], other["left"])
        assert across <= 0.5 or min(one["bottom"], other["bottom"]) - max(one["top"], other["top"]) <= 0.5


@pytest.mark.parametrize(
    ("first", "last", "labels"),
    [
        ("2026-03-29 00:10", "2026-03-29 06:00", ["01:00", "03:00", "04:00", "05:00", "06:00"]),
        (
            "2026-10-25 02:40+02:00",
            "2026-10-25 02:10+01:00",
            ["02:40", "02:45", "02:50", "02:55", "02:00", "02:05", "02:10"],
        ),
        ("2026-10-23 12:00", "2026-10-28 12:00", ["00:00"] * 5),
    ],
)
def test_an_axis_keeps_to_round_local_times_when_the_clocks_change(first, last, labels):
    ticks = Axis(parse_time(first, ZONE), parse_time(last, ZONE), ZONE).ticks()
    assert [tick.label for tick in ticks] == labels
    assert all(one.percent < other.percent for one, other in itertools.pairwise(ticks))


@pytest.mark.parametrize("occupied", [False, True])
def test_a_bridge_was_already_at_the_door_only_if_an_aircraft_was_there_too(tmp_path, occupied):
    parked = [(1, 0, 0, "vehicle", "jet_bridge"), *[(2, 5, 5, "aircraft", "")] * occupied]
    write_folder(tmp_path, [(time_s, *row) for time_s in range(9) for row in parked])
    assert main(["report", str(tmp_path)]) == 0
    there = [row["milestone"] for row in table(tmp_path) if row["note"] == "Already there at start-up"]
    assert there == ["on_block", "bridge_docked"] * occupied
