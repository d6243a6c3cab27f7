"""A camera that is partly blind, in a running graph."""

import csv
import re
import signal

import pytest
from browser import open_page
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from scenes import dirty, write_site

from avitrack_ros.records.blindness import Blindness
from avitrack_ros.ros.blindness import add_blindness, subscribe_to_blindness


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return write_site(tmp_path_factory.mktemp("dirty"), cameras=1, duration_s=6, script=lambda _: {}, after=dirty)


def causes(out):
    path = out / "cameras.csv"
    return {row["blind_cause"] for row in csv.DictReader(path.read_text().splitlines())} if path.exists() else set()


def test_the_tracker_warns_with_the_cause_and_the_share(graph, outsider, site, namespace, tmp_path):
    diagnostics = outsider.collect(DiagnosticArray, "/diagnostics")
    graph(site, out=tmp_path)
    status = outsider.until(lambda: [s for d in diagnostics for s in d.status if "blind" in s.message])[-1]
    values = {pair.key: pair.value for pair in status.values}
    assert (status.name, status.level) == (f"{namespace}/cam0_tracker", DiagnosticStatus.WARN)
    assert re.match(r"camera cam0 is \d\d% blind \(fog or dirty glass\)", status.message)
    assert values["blind_cause"] == "veiled" and 0.2 <= float(values["blind_share"]) < 0.65
    outsider.until(lambda: "veiled" in causes(tmp_path))


def test_only_the_trackers_of_ones_own_namespace_are_heard(outsider):
    heard, statuses = [], [DiagnosticStatus(name=f"{space}/cam0_tracker") for space in ("/other", "", "")]
    for status, cause in zip(statuses, ("glare", "dark"), strict=False):
        add_blindness(status, Blindness(cause, 0.5))
    subscribe_to_blindness(outsider.node, ["cam0"], lambda *said: heard.append(said))
    publisher = outsider.node.create_publisher(DiagnosticArray, "/diagnostics", 1)
    outsider.until(lambda: publisher.publish(DiagnosticArray(status=statuses)) or heard)
    assert heard[:2] == [("cam0", Blindness("dark", 0.5)), ("cam0", None)]


@pytest.mark.lengthy
def test_the_live_page_and_the_writer_learn_it_from_another_process(avitrack, site, namespace, tmp_path):
    with open_page() as page:
        run = avitrack("run", site, "--namespace", namespace, "--processes", 2, "--web-address", 0, "--out", tmp_path)
        page.goto(next(found[0] for line in run.stdout if (found := re.search(r"http://127\S+/", line))))
        page.locator("figcaption").get_by_text(re.compile(r"cam0: \d\d% blind \(fog or dirty glass\)")).wait_for()
        assert page.inner_text("#health") == "0 of 1 cameras healthy"
        page.wait_for_timeout(500)
    run.send_signal(signal.SIGINT)
    run.wait(20)
    assert "veiled" in causes(tmp_path)
