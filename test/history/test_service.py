"""A running stand's history, against real databases, a real broker and a real web server."""

import hashlib
import hmac
import os
import signal
import subprocess
from contextlib import ExitStack, closing

import brokers
import pytest
from histories import COURSE, HOUR, MINUTE, NOON, Stand
from streams import eventually, free_port

from avitrack_ros.errors import InputError
from avitrack_ros.history.checks import check_variables
from avitrack_ros.history.database import History
from avitrack_ros.history.destinations import destinations_of
from avitrack_ros.history.places import open_history
from avitrack_ros.history.service import HistoryService, Links
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import nanoseconds

needs_mosquitto = pytest.mark.skipif(not brokers.MOSQUITTO, reason=brokers.MISSING)


class Running:
    def __init__(self, folder, *overrides, name="A12"):
        self.stand, self.announced, self.warnings = Stand(name, *overrides), [], []
        site, local = self.stand.site, folder / "history.sqlite"
        links = Links(lambda _: None, self.announced.append, self.warnings.append)
        self.service = HistoryService(site, "live", local, folder / "queue.sqlite", destinations_of(site, local), links)
        self.service.begin(0, False, lambda: False)
        self.local = History.in_file(local)

    def fire(self, at, name, kind="milestone"):
        stamp = nanoseconds(at)
        self.service.add(Event(stamp, kind, name, 1, known_at=stamp, utc=stamp))

    def play(self, at=NOON, names=COURSE):
        for name in names:
            self.fire(last := at + MINUTE * COURSE[name][0], name)
        eventually(lambda: self.service.taken_until == nanoseconds(last))

    def watch(self, first, last, **more):
        for at in range(int(first), int(last) + 1):
            self.service.add(self.stand.status(at, since=NOON, **more))

    def trouble(self, name):
        return eventually(lambda: self.service.troubles.get(name))


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def begin(*overrides, folder=tmp_path, **more):
            running = Running(folder, *overrides, **more)
            stack.callback(running.service.close)
            return running

        yield begin


def milestones(history):
    return [event.name for event in history.events(kind="milestone")]


def webhook(server, more=""):
    return f"outputs.aodb={{plugin: webhook, url: '{server.url}'{more}}}"


def test_what_waits_for_a_webhook_outlasts_the_process_and_comes_in_order(start, web_server):
    web_server.status = 503
    first = start(webhook(web_server, ", only: milestone"))
    first.play()
    assert "answers 503" in first.trouble("aodb") and eventually(lambda: len(milestones(first.local)) == len(COURSE))
    first.service.close()
    web_server.status = 200
    second = start(webhook(web_server, ", only: milestone"))
    second.play()  # as the graph gives its latest events again
    second.play(NOON + HOUR, ["on_block"])
    eventually(second.service.is_delivered)
    assert [body["name"] for body in web_server.bodies()] == [*COURSE, "on_block"] == milestones(second.local)


def test_a_redirect_is_not_taken_for_a_delivery(start, web_server):
    web_server.status = 302
    running = start(webhook(web_server))
    running.play(names=["on_block"])
    assert "answers 302" in running.trouble("aodb") and running.service.queue.waiting("aodb")


def test_a_webhook_is_signed_and_gets_the_whole_turnaround_once_it_is_over(start, web_server, monkeypatch):
    monkeypatch.setenv("HOOK_KEY", "k3y")
    running = start(webhook(web_server, ", only: [turnaround], secret: '${HOOK_KEY}', token: '${HOOK_KEY}'"))
    running.play()
    eventually(lambda: web_server.accepted and len(web_server.bodies()[-1]["milestones"]) == len(COURSE))
    headers, body = web_server.accepted[-1]
    assert headers["X-Avitrack-Signature"] == "sha256=" + hmac.new(b"k3y", body, hashlib.sha256).hexdigest()
    assert headers["Authorization"] == "Bearer k3y"
    assert {(one["type"], one["site"], one["state"]) for one in web_server.bodies()} == {
        ("turnaround", "A12", "departed")
    }


def test_a_database_that_is_killed_or_frozen_stalls_nothing_and_loses_nothing(start, postgres, web_server):
    url = postgres.new_database()
    running, names = start(f"history.database={url}", webhook(web_server, ", only: milestone")), list(COURSE)
    with open_history(url) as shared:
        running.play(names=names[:3])
        eventually(lambda: milestones(shared))
        postgres.signal(signal.SIGSTOP)
        try:
            running.play(names=names[3:6])
            eventually(lambda: milestones(running.local) == names[:6] and len(web_server.accepted) == 6)
        finally:
            postgres.kill()
        try:
            running.watch(NOON, NOON)
            running.play(names=names[6:])
            assert "w0rd" not in running.trouble("database")
            eventually(lambda: milestones(running.local) == names and running.local.outages())
        finally:
            postgres.start()
        eventually(lambda: [(one.name, bool(one.ended_at)) for one in shared.outages()] == [("database", True)])
        assert milestones(shared) == names


def test_a_correction_in_either_database_reaches_the_other_the_outputs_and_the_graph(start, postgres, web_server):
    url = postgres.new_database()
    running = start(f"history.database={url}", webhook(web_server, ", only: correction"))
    running.play()
    with open_history(url) as shared:
        eventually(lambda: len(milestones(shared)) == len(COURSE))
        first, second, *_ = shared.events()
        shared.correct(first.key, NOON - 5, "Ana")
        eventually(lambda: running.local.event(first.key).at == NOON - 5)
        running.local.correct(second.key, None, "Ben")
        eventually(lambda: shared.event(second.key).status == "withdrawn" and len(web_server.accepted) == 2)
        eventually(lambda: not shared.untold("A12") and not running.local.untold("A12"))
    assert [(one["by"], one["event_id"], one["at"]) for one in web_server.bodies()] == [
        ("Ana", first.id, NOON - 5),
        ("Ben", second.id, None),
    ]
    assert [one.by for one in running.announced] == ["Ana", "Ben"]


def test_a_second_stand_of_the_same_name_is_held_back(start, postgres, tmp_path):
    url = postgres.new_database()
    first = start(f"history.database={url}")
    first.play(names=["on_block"])
    with open_history(url) as shared:
        eventually(lambda: milestones(shared))
        second = start(f"history.database={url}", folder=tmp_path / "copy")
        second.play(NOON + 1, ["on_block"])
        assert "another stand named 'A12'" in second.trouble("database")
        first.play(names=["bridge_docked"])
        eventually(lambda: milestones(shared) == ["on_block", "bridge_docked"])


def test_the_time_between_two_runs_is_an_outage_and_so_is_a_cameras_trouble(start):
    first = start()
    first.watch(NOON, NOON + 5)
    first.watch(NOON + 6, NOON + 7, down=["north"])  # too short
    first.watch(NOON + 8, NOON + 9)
    first.watch(NOON + 10, NOON + 19, down=["north"])
    first.watch(NOON + 20, NOON + 30)
    first.service.close()
    second = start()
    second.watch(NOON + 100, NOON + 101)
    second.watch(NOON + 102, NOON + 110, blind=True)
    second.watch(NOON + 111, NOON + 111)
    eventually(second.service.is_delivered)
    assert [(one.what, one.began_at - NOON, one.ended_at - NOON, one.cause) for one in second.local.outages()] == [
        ("camera", 10, 20, "it was not healthy"),
        ("stand", 30, 100, "the run was down"),
        ("stand", 102, 111, "no camera was healthy"),
    ]


def test_a_late_service_raises_one_alert_against_the_target_from_the_web_server(start, web_server):
    web_server.content = b"flight,stand,sibt,sobt,tobt\nAF1,A12,2026-05-01T12:00Z,2026-05-01T12:40Z,2026-05-01T12:50Z\n"
    running = start(f"history.schedule={web_server.url}", "history.deadlines={loader_departed: null}")
    running.play(names=["on_block", "loader_arrived", "tanker_arrived"])
    running.watch(NOON + 48 * MINUTE - 5, NOON + 48 * MINUTE)
    (alert,) = eventually(running.local.open_alerts)
    assert (alert.name, alert.milestone, alert.subject) == ("service_late", "tanker_departed", "tanker")
    assert (alert.at, alert.value) == (NOON + 45 * MINUTE, 3 * MINUTE)
    assert next(running.local.turnarounds()).alerts == (alert,) and len(running.announced) == 1


@pytest.fixture
def disk(tmp_path):
    if os.geteuid() != 0:
        pytest.skip("mounting a small disk needs root")
    (disk := tmp_path / "disk").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=4m", "none", disk], check=True)
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def fill(disk):
    with pytest.raises(OSError, match="No space"), (disk / "ballast").open("ab") as ballast:
        ballast.write(bytes(5_000_000))


def test_a_full_disk_holds_up_no_output_and_nothing_counts_as_kept_until_there_is_room(disk, start, web_server):
    fill(disk)
    running = start(webhook(web_server, ", only: milestone"), folder=disk)
    running.play()
    eventually(lambda: len(web_server.accepted) == len(COURSE))
    assert running.service.queue.trouble and not running.service.kept_until
    (disk / "ballast").unlink()
    eventually(lambda: running.service.kept_until and milestones(running.local) == list(COURSE))
    assert len(web_server.accepted) == len(COURSE)


def test_a_restart_while_the_disk_is_full_loses_nothing(disk, start, web_server):
    first = start(webhook(web_server, ", only: milestone"), folder=disk)
    first.play(names=["on_block"])
    eventually(lambda: milestones(first.local))
    fill(disk)
    first.play(names=list(COURSE)[1:])
    eventually(lambda: len(web_server.accepted) == len(COURSE) and first.service.queue.trouble)
    first.service.close()
    fill(disk)
    second = start(webhook(web_server, ", only: milestone"), folder=disk)
    assert milestones(second.local) == ["on_block"]
    (disk / "ballast").unlink()
    eventually(lambda: milestones(second.local) == list(COURSE))
    assert [body["name"] for body in web_server.bodies()] == list(COURSE)


@needs_mosquitto
def test_events_wait_on_disk_for_the_broker_under_a_name_with_a_line_break(start, tmp_path):
    broker = brokers.Mosquitto(tmp_path)
    broker.start()
    with closing(brokers.Subscriber(broker.port)) as subscriber:
        broker.stop()
        first = start(f"mqtt.broker={broker.url}", name='"Stand\\n12"')
        first.play()
        assert "cannot be reached" in first.trouble("mqtt")
        first.service.close()
        broker.start()
        try:
            start(f"mqtt.broker={broker.url}", name='"Stand\\n12"')
            eventually(lambda: [body["name"] for body in subscriber.on("Stand_12/events")] == list(COURSE))
        finally:
            broker.stop()


@needs_mosquitto
def test_an_untrusted_certificate_is_named_and_a_trusted_one_works(start, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "broker.pem"
    request = [
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-subj",
        "/CN=t",
        "-addext",
        "subjectAltName=IP:127.0.0.1",
    ]
    subprocess.run(["openssl", *request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    broker = brokers.Mosquitto(
        tmp_path, f"listener {(port := free_port())} 127.0.0.1", f"certfile {certificate}", f"keyfile {key}"
    )
    broker.start()
    try:
        with closing(brokers.Subscriber(broker.port)) as subscriber:
            first = start(address := f"mqtt.broker=mqtts://127.0.0.1:{port}")
            first.play(names=["on_block"])
            assert "certificate that is not trusted" in first.trouble("mqtt")
            first.service.close()
            start(address, f"mqtt.ca_file={certificate}")
            eventually(lambda: subscriber.on("events"))
    finally:
        broker.stop()


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("outputs.a={plugin: webhok}", "did you mean 'webhook'"),
        ("outputs.a={plugin: webhook}", r"outputs\.a\.url.*is missing"),
        ("outputs.a={plugin: webhook, url: 'ftp://127.0.0.1'}", "should be like https"),
        ("outputs.a={plugin: webhook, url: 'http://127.0.0.1', token: abc}", "environment variable"),
        ("outputs.a={plugin: webhook, url: 'http://127.0.0.1', only: alerts}", "did you mean 'alert'"),
        ("outputs.a={plugin: webhook, url: '${NOT_SET_ANYWHERE}'}", "NOT_SET_ANYWHERE.* is not set"),
        ("outputs.database={plugin: webhook, url: 'http://127.0.0.1'}", "is taken"),
        ('mqtt={broker: "mqtt://127.0.0.1", prefix: "a\\nb"}', "line break"),
        ("history.database=mysql://127.0.0.1/x", "should be like postgresql"),
        ("pipeline.output.plugin=mqtt", "belongs under 'outputs'"),
        ("time_zone=paris", "such as Europe/Paris"),
    ],
)
def test_a_wrong_setting_is_named(override, cause):
    with pytest.raises(InputError, match=cause):
        check_variables(Stand("A12", override).site)


def test_a_shared_database_needs_the_stands_name():
    with pytest.raises(InputError, match="needs the site's 'name'"):
        Stand("''", "history.database=postgresql://127.0.0.1/x")
