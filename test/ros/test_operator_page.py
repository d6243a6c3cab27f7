"""The live page of a running graph, through kills, pauses and restarts."""

import os
import re
import signal
import time
from contextlib import ExitStack

import pytest
import yaml
from browser import open_page
from scenes import AREA, floor, picture, ring_camera, with_drain
from streams import MjpegServer, free_port
from web_client import Client

from avitrack_ros import msg
from avitrack_ros.geometry.calibration import write_calibration

PATIENCE_MS = 90_000
RULES = {"zones": {"keep_out": {"outline": [[-1, -4], [4, -4], [4, 4], [-1, 4]], "armed": "always"}}}


class Apron:
    """What two streams show: an empty floor, until somebody is sent across the armed zone."""

    def __init__(self):
        self.is_frozen, self._sent_s = False, None

    def send_somebody(self):
        self._sent_s = time.monotonic()

    def seen_by(self, index):
        camera, background = ring_camera(index, 4), with_drain(floor(seed=index))

        def frame(number):
            walked_m = 99 if self._sent_s is None else time.monotonic() - self._sent_s
            places = {0: (walked_m - 4.5, -1)} if walked_m < 8 and not self.is_frozen else {}
            return picture(camera, places, background, 0 if self.is_frozen else number)

        return frame


@pytest.fixture
def apron():
    return Apron()


@pytest.fixture
def site(apron, tmp_path):
    with ExitStack() as stack:
        cameras = {}
        for index, name in enumerate(("south", "east")):
            write_calibration(tmp_path / f"{index}.yaml", ring_camera(index, 4))
            server = stack.enter_context(MjpegServer(apron.seen_by(index)))
            cameras[name] = {"source": server.address, "calibration": f"{index}.yaml"}
        content = {"name": "A1", "area": AREA, "starts_empty": True, "cameras": cameras} | RULES
        (tmp_path / "site.yaml").write_text(yaml.safe_dump(content))
        yield tmp_path / "site.yaml"


@pytest.fixture
def page():
    with open_page() as opened:
        opened.set_default_timeout(PATIENCE_MS)
        yield opened


def wait_until_watched(page):
    """Amber will do: this machine's disk may be nearly full."""
    page.locator("#state:not(.bad)").get_by_text("live").wait_for()
    page.get_by_text("2 of 2 cameras healthy").wait_for()


@pytest.mark.lengthy
@pytest.mark.thorough
def test_an_alert_outlasts_a_kill_and_the_open_page_follows_the_restart(avitrack, apron, site, page, tmp_path):
    command = "run", site, "--web-address", free_port(), "--out", tmp_path / "out", "--state", tmp_path / "state"
    page.goto(Client.of(run := avitrack(*command)).url)
    wait_until_watched(page)
    apron.send_somebody()
    page.locator("#alarm:not(.old)").get_by_text("Intrusion: a person in zone keep_out").wait_for()
    page.click("#alarm-show")
    page.locator("#detail img").evaluate("image => image.decode()")

    run.kill()
    page.locator("#alarm.old").get_by_text(re.compile(r"\d+ s ago · no connection, data is \d+ s old")).wait_for()
    site.write_text(site.read_text().replace("east:", "pier:"))
    avitrack(*command)
    page.get_by_role("button", name="Close").click()
    page.locator("figure", has_text="pier").locator("image[href]").wait_for()
    assert page.locator("figure", has_text="east").count() == 0

    page.reload()
    page.locator("#alarm:not(.old)").get_by_text("Intrusion: a person in zone keep_out").wait_for()
    page.locator("#alarm button:visible").last.click()
    page.locator("#alarm").wait_for(state="hidden")
    page.locator("#acknowledged").get_by_text("Intrusion").first.wait_for()


@pytest.mark.lengthy
@pytest.mark.thorough
def test_the_header_says_so_when_the_rules_are_paused_or_every_camera_is_frozen(
    avitrack, outsider, apron, site, page, namespace
):
    reports = outsider.collect(msg.NodeReport, f"{namespace}/reports")
    page.goto(Client.of(avitrack("run", site, "--namespace", namespace, "--web-address", 0, "--no-composed")).url)
    activity = outsider.until(lambda: [one.process for one in reports if one.node == "activity"], 120)[-1]
    wait_until_watched(page)
    os.kill(activity, signal.SIGSTOP)
    try:
        page.locator("#problems").get_by_text("No alerts or milestones are being raised").wait_for()
        assert page.locator("#state.bad").is_visible()
    finally:
        os.kill(activity, signal.SIGCONT)
    wait_until_watched(page)

    apron.is_frozen = True
    page.locator("#problems").get_by_text(re.compile("Nothing is being watched.*frozen")).wait_for()
    assert page.locator("#state.bad").is_visible()
