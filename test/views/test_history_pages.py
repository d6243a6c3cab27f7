"""Past turnarounds and the overview of stands, in Chromium, on a real server with a real history."""

import re
import time
from contextlib import closing

import pytest
from browser import open_page
from served_stand import PHONE, TABLETS, Chronicle, ServedStand, served_history, write_stand

from avitrack_ros.history.database import History
from avitrack_ros.history.times import parse_time
from avitrack_ros.site.loading import load_site

MAY_1 = parse_time("2026-05-01 08:00", "Europe/Zurich")
DAY = 86400


@pytest.fixture
def history(tmp_path):
    with History.in_file(tmp_path / "shared.sqlite") as shared:
        yield shared


@pytest.fixture
def chronicle(tmp_path, history):
    def begin(name, watched_at=MAY_1 + 40 * DAY, heard_at=None, is_dated=True):
        one = Chronicle(load_site(write_stand(tmp_path / str(len(history.stands())), name)), history, is_dated)
        one.report(watched_at, heard_at)
        return one

    return begin


@pytest.fixture
def url(history):
    with served_history(history) as address:
        yield address


@pytest.fixture
def page():
    with open_page(timezone_id="America/Los_Angeles") as opened:
        yield opened


def wait_for_flights(page, *flights):
    deadline = time.monotonic() + 30
    while (listed := page.locator("#list b").all_inner_texts()) != list(flights):
        assert time.monotonic() < deadline, listed
        page.wait_for_timeout(50)


def open_first(page, url):
    page.goto(f"{url}turnarounds")
    page.locator("#list button").first.click()
    page.locator(".card").first.wait_for()


def card(page, title):
    return page.locator(".card", has=page.get_by_text(title, exact=True))


def submit(page, verb, **fields):
    for name, value in fields.items():
        page.locator(f"#correction [name={name}]").fill(value)
    page.locator("#correction").get_by_role("button", name=verb).click()


def test_turnarounds_are_found_by_stand_date_and_flight(chronicle, url, page):
    first, second = chronicle("A & <i>1</i>"), chronicle("B2")
    for day in range(3):
        first.turnaround(MAY_1 + day * DAY, f"LX{day}")
    second.turnaround(MAY_1 + DAY - 7.5 * 3600, "BA7")  # half past midnight on 2 May, but still 1 May in UTC
    page.goto(f"{url}turnarounds")
    wait_for_flights(page, "LX2", "LX1", "BA7", "LX0")
    assert page.locator("nav a:visible").all_inner_texts() == ["Turnarounds", "Stands"]
    page.get_by_label("From").fill("2026-05-02")
    page.get_by_label("To", exact=True).fill("2026-05-02")
    wait_for_flights(page, "LX1", "BA7")
    page.locator("[name=stand]").select_option("A & <i>1</i>")
    wait_for_flights(page, "LX1")
    page.reload()
    wait_for_flights(page, "LX1")
    page.get_by_label("Flight").fill("lx2")
    page.get_by_text("No turnaround matches").wait_for()
    page.get_by_label("To", exact=True).fill("")
    wait_for_flights(page, "LX2")


def test_older_turnarounds_come_a_page_at_a_time_and_stay_when_a_new_one_begins(chronicle, url, page):
    stand = chronicle("A1")
    for day in range(28):
        stand.turnaround(MAY_1 + day * DAY, f"LX{day}", until_minute=0)
    page.goto(f"{url}turnarounds")
    page.get_by_role("button", name="Show older").click()
    wait_for_flights(page, *(f"LX{day}" for day in range(27, -1, -1)))
    stand.turnaround(MAY_1 + 28 * DAY, "LX28", until_minute=0)
    wait_for_flights(page, *(f"LX{day}" for day in range(28, -1, -1)))
    assert page.locator("#older").is_hidden()


def test_a_turnaround_shows_its_milestones_durations_alerts_outages_and_what_was_not_seen(chronicle, url, page):
    stand, at = chronicle("A1"), MAY_1 + 15.5 * 3600
    stand.turnaround(at, "LX318", unmet={"catering_arrived": "no catering truck came near"})
    stand.store(stand.event(at + 30, "alert", "engine_zone", zone="engine_port"))
    stand.store(stand.event(at + 900, "alert", "service_late", zone="tanker_departed", subject="tanker", track=0))
    stand.outage(at + 600, at + 725, "camera", name="east")
    open_first(page, url)
    assert "A1, 2026-05-01 23:30 CEST" in page.inner_text("#summary")
    assert "2026-05-02 00:15 5 min late" in page.inner_text("#summary")
    assert (
        "23:30:00" in card(page, "On block").inner_text()
        and "2026-05-02 00:15:00" in card(page, "Off block").inner_text()
    )
    assert (
        card(page, "On block").locator("img").evaluate("image => image.decode().then(() => image.naturalWidth)") == 320
    )
    assert "Tanker\t23:42:00\t23:55:00\t13 min" in page.inner_text("#services")
    assert "Catering arrived\tNo catering truck came near" in page.inner_text("#missing")
    assert "A person in zone engine_port" in page.inner_text("#alerts")
    assert "“tanker departed” is overdue" in page.inner_text("#alerts")
    assert "Camera east was out\t23:40:00\t23:42:05\t2 min 5 s" in page.inner_text("#outages")
    assert page.locator(".tick small").all_inner_texts() == ["05-02"]


def test_a_milestone_is_corrected_withdrawn_and_restored_and_its_original_stays(chronicle, history, url, page):
    chronicle("A1").turnaround(MAY_1, "LX318")
    open_first(page, url)
    page.get_by_label("Correct: Tanker arrived").click()
    submit(page, "Correct", time="2026-05-01 08:10:30", by="Ann")
    assert page.locator("#correction [name=reason]:invalid").is_visible()
    submit(page, "Correct", time="ten past eight", reason="<b>hidden</b> by a van")
    page.get_by_text("Not saved: time: 'ten past eight' is not a time").wait_for()
    submit(page, "Correct", time="2026-05-01 08:10:30")
    tanker = card(page, "Tanker arrived")
    tanker.get_by_text(re.compile("Set to 08:10:30 by Ann at .*: <b>hidden</b> by a van")).wait_for()
    assert "Originally 08:12:00" in tanker.inner_text() and "14 min 30 s" in page.inner_text("#services")

    page.get_by_label("Withdraw: Tanker arrived").click()
    submit(page, "Withdraw", by="Bob", reason="it was the van")
    page.locator("#missing").get_by_text("Withdrawn by Bob: it was the van").wait_for()
    assert "Originally 08:12:00" in tanker.inner_text()
    page.get_by_label("Restore: Tanker arrived").click()
    submit(page, "Restore", reason="it was the tanker after all")
    page.get_by_label("Withdraw: Tanker arrived").wait_for()
    (stored,) = (event for event in next(history.turnarounds()).milestones if event.name == "tanker_arrived")
    assert [one.at for one in stored.corrections] == [MAY_1 + 630, None, MAY_1 + 720]


def test_undated_footage_counts_from_its_start(chronicle, history, url, page):
    chronicle("A1", watched_at=3000, is_dated=False).turnaround(25)
    open_first(page, url)
    assert "12:25" in card(page, "Tanker arrived").inner_text() and "1970" not in page.inner_text("body")
    page.get_by_label("Correct: Tanker arrived").click()
    submit(page, "Correct", time="11:05", by="Ann", reason="late")
    page.get_by_text("Set to 11:05 by Ann").wait_for()
    assert 665 in [event.at for event in next(history.turnarounds()).milestones]


def test_a_turnaround_whose_run_ended_long_ago_is_drawn_only_as_far_as_it_was_watched(chronicle, url, page):
    chronicle("A1", watched_at=900, heard_at=time.time() - 9 * DAY, is_dated=False).turnaround(25, until_minute=12)
    open_first(page, url)
    assert re.fullmatch(r"1[5-9]:00", page.locator(".tick").last.inner_text())


@pytest.mark.parametrize("size", [TABLETS[0], PHONE])
def test_on_a_narrow_screen_the_turnaround_takes_the_lists_place(chronicle, url, size):
    chronicle("A1").turnaround(MAY_1, "LX318")
    with open_page(*size, has_touch=True, is_mobile=True) as page:
        open_first(page, url)
        assert page.locator("#list").is_hidden()
        assert page.locator("#record-panel").evaluate("panel => panel.scrollWidth <= panel.clientWidth")
        page.go_back()
        page.locator("#list button").wait_for()


def test_the_overview_gives_each_stands_flight_delay_alerts_and_outages(chronicle, url, page):
    now = time.time() // 60 * 60
    busy, silent = chronicle("A1", now, heard_at=now + 600), chronicle("A2", now - 7500, heard_at=now - 7500)
    chronicle("A10", now, heard_at=now + 600)
    for days in range(1, 6):
        busy.turnaround(now - days * DAY, f"LX{days}")
    busy.turnaround(now - 1200, "LX318", until_minute=19)
    busy.store(busy.event(now - 60, "alert", "person_down"))
    busy.outage(now - 300, None, "camera", name="east")
    silent.turnaround(now - 8000, "BA7", until_minute=5)
    page.goto(url)
    stands = page.locator(".stand")
    stands.first.get_by_text("Person down: a person").wait_for()
    assert stands.locator("h3").all_inner_texts() == ["A1", "A2", "A10"]
    assert stands.locator(".pill").all_inner_texts() == ["live, with problems", "Silent", "live"]
    said = stands.first.inner_text()
    assert all(
        words in said for words in ("LX318", "Target off-block", "min late", "1 open alert", "Camera east is out")
    )
    assert re.search(r"Not heard since .*, 2 h \d+ min ago", stands.nth(1).inner_text())
    stands.first.get_by_role("link", name="Latest turnaround").click()
    page.locator("#summary").get_by_text("LX318").wait_for()


def test_the_overview_says_when_the_shared_database_is_down_and_recovers(chronicle, history, page, tmp_path):
    chronicle("A1", heard_at=time.time() + 600)
    file = tmp_path / "shared.sqlite"
    with closing(ServedStand(write_stand(tmp_path / "own"), history)) as own:
        own.past.report(time.time(), heard_at=time.time() + 600)
        page.goto(f"{own.url}stands")
        page.locator(".stand .pill.good").nth(1).wait_for()
        whole = file.read_bytes()
        file.write_bytes(b"not a database" * 1000)
        page.get_by_text("A database is down").wait_for()
        page.get_by_label("A1").get_by_text("Last known at").wait_for()
        assert page.locator(".stand .pill").all_inner_texts() == ["Unknown", "live"]
        file.write_bytes(whole)
        page.locator("#trouble").wait_for(state="hidden")
        page.locator(".stand .pill.good").nth(1).wait_for()
