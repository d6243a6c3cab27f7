"""The live page as an operator uses it, in Chromium, on a real server with a real history."""

import base64
import itertools
import re
import time
from contextlib import closing
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import yaml
from browser import open_page
from ground_tracks import standing
from served_stand import DESKTOP, PHONE, TABLETS, ServedStand, write_stand

from avitrack_ros.picture_files import decode_picture
from avitrack_ros.records.outlook import Occupancy, ZoneState
from avitrack_ros.records.view import CameraState

RED, GREY = "rgb(255, 99, 105)", "rgb(141, 148, 156)"
ON_SCREEN = "(svg, [x, y]) => { const p = new DOMPoint(x, -y).matrixTransform(svg.getScreenCTM()); return [p.x, p.y]; }"


@pytest.fixture
def stand(tmp_path):
    with closing(ServedStand(write_stand(tmp_path))) as served:
        yield served


@pytest.fixture
def page(stand):
    with open_page() as opened:
        watch(opened, stand)
        yield opened


def watch(page, stand):
    page.goto(stand.url)
    page.locator("#state.good").wait_for()


def wait_for_count(page, selector, count):
    page.locator(f"{selector} >> nth={count}").wait_for(state="detached")
    if count:
        page.locator(f"{selector} >> nth={count - 1}").wait_for(state="attached")


def bar_colour(page):
    return page.locator("#alarm").evaluate("bar => getComputedStyle(bar).backgroundColor")


def on_screen(page, place):
    return np.array(page.locator("#plan-panel > svg").evaluate(ON_SCREEN, place))


def middle(locator):
    box = locator.evaluate("element => element.getBoundingClientRect().toJSON()")
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_an_old_alert_stays_apart_from_zone_events_until_any_viewer_acknowledges_it(stand, page):
    stand.happen("alert", "engine_zone", zone="engine_port", ago_s=300)
    for track in range(1, 46):
        stand.happen("zone", "enter", stored=False, zone="service", track=track, subject="belt_loader")
    page.locator("#events").get_by_text("enter service, belt loader 45").wait_for()
    bar = page.locator("#alarm")
    bar.get_by_text(re.compile(r"Near an engine: a person in zone engine_port [5-7] min ago")).wait_for()
    assert bar_colour(page) == RED and "engine" not in page.inner_text("#events")

    other = page.context.browser.new_page()
    other.goto(stand.url)
    other.locator("#alarm").get_by_role("button", name="Acknowledge", exact=True).click()
    bar.wait_for(state="hidden")
    page.reload()
    page.locator("#acknowledged").get_by_text("Near an engine").wait_for()
    assert bar.is_hidden() and not stand.history.open_alerts()


def test_a_tap_on_an_alert_shows_its_place_its_object_and_its_picture(stand, page):
    stand.tracks = [standing(30, (-9, 4), "vehicle", subtype="belt_loader"), standing(31, (9, 4), "vehicle")]
    stand.happen("alert", "too_fast", track=30, subject="belt_loader", position=(-15, 12), value=7.0)
    for _ in range(5):
        page.get_by_label("Zoom in").click()
    page.locator("#alerts").get_by_text("belt loader at x -15 m, y 12 m, 25 km/h").click()
    page.locator("#detail img").evaluate("image => image.decode()")
    assert page.locator("#detail img").evaluate("image => image.naturalWidth") == 320
    assert "Belt loader (track 30)" in page.inner_text("#detail") and page.inner_text("#chosen").startswith(
        "Belt loader 30"
    )
    ring = page.evaluate("document.querySelector('.place circle').getBoundingClientRect().toJSON()")
    centre = ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2
    assert centre == pytest.approx(on_screen(page, (-15, 12)), abs=1)
    assert centre == pytest.approx(middle(page.locator("#plan-panel > svg")), abs=1)


def test_without_its_server_the_bar_greys_and_ages_and_an_acknowledgement_is_refused(stand, page):
    stand.happen("alert", "person_down")
    page.locator("#alarm").wait_for()
    stand.close()
    page.locator("#alarm-age").get_by_text(re.compile(r"\d+ s ago · no connection, data is [3-9] s old")).wait_for()
    assert bar_colour(page) == GREY
    page.get_by_role("button", name="Acknowledge", exact=True).click()
    page.get_by_text("The acknowledgement was not stored: the server does not answer").wait_for()
    assert page.locator("#alarm").is_visible()


def test_after_a_restart_alerts_and_milestones_come_from_the_history(stand, page):
    stand.happen("milestone", "on_block", subject="narrow_body")
    stand.happen("alert", "person_down")
    stand.close()
    stand.start()
    page.reload()
    page.locator("#alarm").get_by_text("Person down").wait_for()
    page.locator("#milestones").get_by_text("on block").wait_for()


@pytest.mark.parametrize("stored", [True, False])
def test_hundreds_of_alerts_lose_none_and_leave_the_page_in_its_place(stand, page, stored):
    stand.happen("milestone", "on_block", stored=stored)
    stand.happen("alert", "person_down", ago_s=600, stored=stored)
    page.locator("#alarm").wait_for()
    panels = "[...document.querySelectorAll('#live > section')].map(one => one.getBoundingClientRect().toJSON())"
    before = page.evaluate(panels)
    events = [stand.happen("alert", "intrusion", stored=False, track=n, camera="") for n in range(1, 250)]
    stand.past.store(*events * stored)
    page.reload()
    page.get_by_role("button", name="Acknowledge all 250").wait_for()
    wait_for_count(page, "#alerts li", 250)
    assert "Person down" in page.locator("#alerts li").last.inner_text()
    page.locator("#cameras image[href]").nth(2).wait_for()
    assert page.evaluate(panels) == before
    if stored:
        page.locator("#milestones").get_by_text("on block").wait_for()
        page.get_by_role("button", name="Acknowledge all 250").click()
        page.locator("#alarm").wait_for(state="hidden")
        assert not stand.history.open_alerts()


def test_an_alert_that_the_history_lacks_shows_once_and_cannot_be_acknowledged_until_it_is_stored(stand, page):
    stand.happen("alert", "intrusion", track=1)
    waiting = stand.happen("alert", "person_down", ago_s=10, stored=False)
    stand.happen("milestone", "on_block", stored=False)
    page.locator("#milestones").get_by_text("on block").wait_for()
    page.locator("#alerts li", has_text="Person down").get_by_text("not stored").wait_for()
    page.get_by_role("button", name="Acknowledge all 2").click()
    page.get_by_text("The acknowledgement was not stored: the history has not been able to store 1 alert").wait_for()
    wait_for_count(page, "#alerts li", 1)

    stand.past.store(waiting)
    page.locator("#alerts").get_by_text("not stored").wait_for(state="detached")
    assert page.locator("#alerts li").count() == 1
    page.get_by_label("Acknowledge: Person down").click()
    page.locator("#refusal").wait_for(state="hidden")
    page.locator("#alarm").wait_for(state="hidden")


def test_alerts_still_show_while_the_history_cannot_be_read(stand, page):
    stand.happen("alert", "intrusion")
    page.locator("#alarm").wait_for()
    stand.path.with_name("history.sqlite").write_bytes(b"not a database" * 1000)
    stand.happen("alert", "person_down", stored=False)
    page.get_by_text("The history cannot be read, so alerts may be missing").wait_for()
    wait_for_count(page, "#alerts li", 2)


def test_the_header_is_green_only_while_everything_is_watched(stand, page):
    stand.cameras["east"] = CameraState.FROZEN
    page.locator("#problems").get_by_text("Camera east is frozen").wait_for()
    assert page.locator("#state.warn").is_visible() and page.inner_text("#health") == "2 of 3 cameras healthy"
    stand.cameras = dict.fromkeys(stand.cameras, CameraState.FROZEN)
    page.locator("#problems").get_by_text("Nothing is being watched").wait_for()
    assert page.inner_text("#state.bad") == "Not watching" and "no alert can be raised" in page.inner_text(
        "#alerts-note"
    )
    stand.cameras = dict.fromkeys(stand.cameras, CameraState.OK)
    page.locator("#state.good").wait_for()
    assert page.locator("#problems").is_hidden()


def test_a_typo_in_the_site_shows_and_hides_the_pictures_until_it_is_mended(stand, page):
    stand.tracks = [standing(7, (0, 0))]
    content = yaml.safe_load(stand.path.read_text())
    content["cameras"]["east"]["privacy"] = [[[0, 0], [0.5, 0], [0.5, 1], [0, 1]]]
    page.locator("#cameras image[href]").nth(2).wait_for()
    stand.path.write_text(yaml.safe_dump(content).replace("privacy", "privcy"))
    for _ in ("while it is open", "after a reload"):
        page.locator("#problems").get_by_text(re.compile("privcy.*did you mean 'privacy'")).wait_for()
        page.locator(".track.person").wait_for()
        assert page.locator("#cameras image[href]").count() == 0 and page.locator("#state.warn").is_visible()
        assert page.request.get(f"{stand.url}api/live/east").status == 400
        page.reload()
    setup = page.context.browser.new_page()
    setup.goto(f"{stand.url}setup")
    setup.get_by_text("privcy").wait_for()

    stand.path.write_text(yaml.safe_dump(content))
    page.locator("#state.good").wait_for()
    url = page.locator("figure", has_text="east").locator("image[href]").get_attribute("href")
    shown = decode_picture(base64.b64decode(url.partition(",")[2]))
    assert shown[:, :150].max() < 5 < shown[:, 170:].mean()
    setup.get_by_text("The grid is").wait_for()

    stand.happen("alert", "person_down", camera="east")
    page.click("#alarm-show")
    page.locator("#detail").get_by_text("privacy polygons have changed").wait_for()
    assert page.locator("#detail img").count() == 0


def test_the_page_recovers_when_a_file_that_the_site_names_is_mended(stand, page):
    calibration = stand.path.with_name("east.yaml")
    aside = calibration.rename(calibration.with_name("aside"))
    stand.path.write_text(stand.path.read_text() + "\n")
    page.locator("#problems").get_by_text("east.yaml").wait_for()
    aside.rename(calibration)
    page.locator("#state.good").wait_for()


def test_an_open_page_follows_a_restart_with_other_cameras(stand, page):
    write_stand(stand.path.parent, cameras=("north", "pier", "south", "tail"))
    page.get_by_text("east: no longer in the site file").wait_for()
    assert page.locator("figure", has_text="east").locator("image[href]").count() == 0
    stand.close()
    stand.start()
    page.get_by_text("4 of 4 cameras healthy").wait_for()
    page.locator("#cameras image[href]").nth(3).wait_for()
    page.locator("#cameras .ill").wait_for(state="detached")
    names = ["north", "pier", "south", "tail"]
    assert page.locator("figcaption").all_inner_texts() == page.locator(".mounts text").all_text_contents() == names


def pinch(page, centre, half_spans):
    session, (x, y) = page.context.new_cdp_session(page), centre
    for step, half in enumerate(half_spans):
        fingers = [{"x": x - half, "y": y, "id": 0}, {"x": x + half, "y": y, "id": 1}]
        session.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": fingers}
        )
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


@pytest.mark.parametrize("size", [*TABLETS, PHONE])
def test_on_a_touch_screen_the_plan_is_large_and_pinch_and_tap_work(stand, size):
    stand.tracks = [standing(5, (0, 0), "aircraft"), standing(7, (4, -3))]
    stand.happen("alert", "person_down")
    with open_page(*size, has_touch=True, is_mobile=True) as page:
        watch(page, stand)
        page.locator("#alarm").wait_for()
        assert page.locator("#plan-panel > svg").bounding_box()["height"] > 0.38 * size[1]
        assert page.evaluate("[document.documentElement, live].every(one => one.scrollWidth <= innerWidth)")
        for place, name in (((4, -3), "Person 7"), ((-15, 15), "Aircraft 5")):
            page.touchscreen.tap(*on_screen(page, place))
            page.locator("#chosen").get_by_text(name).wait_for()

        centre, metre = on_screen(page, (4, -3)), on_screen(page, (1, 0)) - on_screen(page, (0, 0))
        pinch(page, centre, range(30, 91, 10))
        assert on_screen(page, (1, 0)) - on_screen(page, (0, 0)) == pytest.approx(3 * metre, rel=0.05)
        assert on_screen(page, (4, -3)) == pytest.approx(centre, abs=3)
        assert "Aircraft" in page.inner_text("#chosen") and page.evaluate("visualViewport.scale") == 1

        camera = page.locator("figure", has_text="north")
        small = camera.locator("image[href]").bounding_box()["width"]
        camera.tap()
        assert camera.locator("image").bounding_box()["width"] == pytest.approx(size[0], abs=2) and size[0] > 2 * small
        assert page.locator("#alarm").bounding_box()["y"] < camera.bounding_box()["y"]
        camera.tap()
        assert camera.locator("image").bounding_box()["width"] == small


def test_eight_cameras_and_every_panel_fit_on_a_desktop(tmp_path):
    with closing(ServedStand(write_stand(tmp_path, cameras=list("abcdefgh")))) as stand, open_page(*DESKTOP) as page:
        stand.past.turnaround(time.time() - 1800, "LX318", until_minute=29)
        stand.happen("alert", "person_down")
        watch(page, stand)
        for selector in ("#alarm", ".bar.service >> nth=0", "#cameras image[href] >> nth=7"):
            page.locator(selector).wait_for()
        for panel in ("#live", "#cameras", "#turnaround-panel"):
            assert page.locator(panel).evaluate("one => one.scrollHeight <= one.clientHeight"), panel


SHOWN_LABELS = """[...document.querySelectorAll('#plan-panel text, #plan-panel .zoom')]
    .map(one => ({kind: one.closest('[data-layer]')?.dataset.layer, text: one.textContent,
                  ...one.getBoundingClientRect().toJSON()}))
    .filter(one => one.width)"""


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_no_two_labels_overlap_at_any_zoom(stand, size):
    random, types = np.random.default_rng(0), itertools.cycle(["baggage_cart", "ground_power_unit", "car"])
    stand.tracks = [standing(n, random.normal(0, 7, 2), "vehicle", subtype=next(types)) for n in range(1, 41)]
    square = np.array([[0, 0], [3, 0], [3, 3], [0, 3]], float)
    stand.zones = (
        *(ZoneState(f"Zone WWW ÄÖÜ {n}", Occupancy.FREE, 0, square + random.uniform(-18, 18, 2)) for n in range(8)),
        ZoneState("gate", Occupancy.FREE, 0, np.array([[-15.0, 15], [-15, 10]]), is_line=True, forward=1234),
    )
    stand.happen("alert", "person_down", track=3, position=(0, 0))
    with open_page(*size) as page:
        watch(page, stand)
        page.click("#alarm-show")
        kinds, texts = set(), set()
        for button in ["Zoom out"] * 7 + ["Zoom in"] * 16:
            page.get_by_label(button).dispatch_event("click")
            labels = page.evaluate(SHOWN_LABELS)
            for a, b in itertools.combinations(labels, 2):
                across = min(a["right"], b["right"]) - max(a["left"], b["left"])
                down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
                assert min(across, down) <= 0, (a, b)
            kinds |= {label.get("kind") for label in labels}
            texts |= {label["text"] for label in labels if label.get("kind") == "tracks"}
        assert kinds >= {"metres", "fixtures", "zones", "tracks", "event"} and len(texts) >= 20


def test_the_timeline_draws_the_turnaround_to_scale_on_the_stands_clock(stand):
    began_at = time.time() // 60 * 60 - 1800
    for days in range(1, 6):
        stand.past.turnaround(began_at - 86400 * days, f"LX{days}")
    stand.past.turnaround(began_at, "<b>LX318</b>", until_minute=29, target_minute=40)
    stand.past.outage(began_at + 600, began_at + 900, cause="the run was down")
    with open_page(timezone_id="America/Los_Angeles") as page:
        watch(page, stand)
        page.locator(".bar.outage").wait_for()
        on_block = datetime.fromtimestamp(began_at, ZoneInfo("Europe/Zurich"))
        assert re.search(
            rf"<b>LX318</b>\s+A320\s+On block\s+On block\s+(\S+ )?{on_block:%H:%M}", page.inner_text("#summary")
        )
        assert "min late" in page.inner_text("#summary")

        zero = middle(page.locator(".mark").first)[0]
        minute = (middle(page.locator(".line.target"))[0] - 1 - zero) / 40

        def minutes(locator):
            box = locator.bounding_box()
            return (box["x"] - zero) / minute, (box["x"] + box["width"] - zero) / minute

        assert minutes(page.locator(".lane", has_text="Tanker").locator(".bar")) == pytest.approx((12, 25), abs=0.3)
        assert minutes(page.locator(".bar.outage")) == pytest.approx((10, 15), abs=0.3)
        now = (time.time() - began_at) / 60
        assert minutes(page.locator(".lane", has_text="Loader").locator(".bar")) == pytest.approx((4, now), abs=0.5)
        estimated_at = stand.history.stands()[0].turnaround.estimated_off_block_at
        assert minutes(page.locator(".line.estimate"))[0] == pytest.approx((estimated_at - began_at) / 60, abs=0.3)
        page.get_by_label("Tanker arrived").click()
        page.locator("#detail").get_by_text("Tanker (track 6)").wait_for()
