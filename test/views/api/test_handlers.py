"""The HTTP API, on a real server and real databases."""

import json
import re
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
import sqlalchemy as sa
from postgres import INITDB, MISSING, Postgres
from streams import eventually, free_port
from web_client import Client

from avitrack_ros.cli.main import main
from avitrack_ros.history.database import History
from avitrack_ros.history.messages import Message, event_key, outage_message, state_message
from avitrack_ros.history.places import open_history
from avitrack_ros.history.records import Outage
from avitrack_ros.history.stand_records import MilestoneRole, StandReport
from avitrack_ros.views.web import HISTORY_PAGES
from avitrack_ros.views.web.address import Address
from avitrack_ros.views.web.api.databases import Database, Databases
from avitrack_ros.views.web.api.handlers import api_handlers
from avitrack_ros.views.web.server import Server

ZONES = {"A1": "Europe/Paris", "B 2": "Asia/Tokyo", "C3": "UTC"}
NOON = datetime(2026, 5, 1, 12, tzinfo=ZoneInfo("Europe/Paris")).timestamp()
HOUR = 3600.0
ROLES = {
    "on_block": MilestoneRole(service="aircraft", when="arrives"),
    "off_block": MilestoneRole(service="aircraft", when="departs"),
}
TOKEN = "0123456789abcdef0123"


def key(stand, name, at):
    return event_key(stand, f"{name}-{at}")


def event(stand, kind, name, at, picture=None):
    keys = {"id": f"{name}-{at}", "kind": kind, "name": name, "at": at, "time": at - NOON, "known_at": at - NOON}
    return Message("event", stand, key(stand, name, at), keys, picture)


def visit(stand, at):
    yield event(stand, "milestone", "on_block", at, f"picture of {stand}".encode())
    yield event(stand, "alert", "speeding", at + 60)
    yield event(stand, "milestone", "off_block", at + 1800)


def fill(history, *stands):
    """Each stand has four turnarounds, an hour apart and at the same instants as the others'."""
    for stand in stands:
        history.add([state_message("stand", stand, StandReport(time_zone=ZONES[stand], roles=ROLES))])
        history.add(message for number in range(4) for message in visit(stand, NOON + number * HOUR))
        history.add([outage_message(Outage(stand=stand, what="stand", began_at=NOON + 100, ended_at=NOON + 200))])
    return history


def postgresql_at(port):
    return History(sa.make_url(f"postgresql://someone:secret@127.0.0.1:{port}/stands?connect_timeout=100"))


@pytest.fixture
def local(tmp_path):
    return fill(History.in_file(tmp_path / "local.sqlite"), "A1")


@pytest.fixture
def shared(tmp_path):
    return fill(History.in_file(tmp_path / "shared.sqlite"), *ZONES)


@pytest.fixture
def serve(local):
    with ExitStack() as stack:

        def start(shared, token=""):
            databases = Databases(Database(local, "ours"), Database(shared, "theirs"), "A1", ZONES["A1"])
            live = {("GET", "/api/live"): dict}
            server = Server(Address("127.0.0.1", 0, token), live, "live.html", HISTORY_PAGES, api_handlers(databases))
            return Client(stack.enter_context(closing(server)).url, token)

        yield start


@pytest.fixture
def api(serve, shared):
    return serve(shared)


def pages(api, answer, between=lambda: None):
    while True:
        yield answer.json
        if not answer.json["next"]:
            return
        between()
        answer = api.get(answer.json["next"])


@pytest.mark.parametrize("limit", [1, 2, 5, 12])
def test_pages_of_turnarounds_skip_and_repeat_none_though_some_are_simultaneous_and_more_arrive(api, shared, limit):
    expected, hours = {one.id for one in shared.turnarounds()}, iter(range(10, 30))
    first = api.get("/api/v1/turnarounds", stand="*", limit=limit)
    read = list(pages(api, first, lambda: shared.add(visit("C3", NOON + next(hours) * HOUR))))
    found = [one for page in read for one in page["turnarounds"]]
    assert len(found) == len(expected) == 12 and {one["id"] for one in found} == expected
    assert [one["began_at"] for one in found] == sorted((one["began_at"] for one in found), reverse=True)
    assert len(read) == -(-12 // limit)


def test_later_pages_keep_the_querys_stand_and_period(api):
    first = api.get("/api/v1/turnarounds", stand="B 2", from_=NOON + HOUR + 60, to="2026-05-01T15:00+02:00", limit=1)
    found = [(one["stand"], one["began_at"]) for page in pages(api, first) for one in page["turnarounds"]]
    assert found == [("B 2", NOON + 2 * HOUR), ("B 2", NOON + HOUR)]


def test_pages_of_events_take_in_one_that_is_stored_late(api, local):
    def store():
        local.add([event("A1", "alert", "late", NOON - HOUR)])

    first = api.get("/api/v1/events", kind="alert", limit=3)
    assert [one["name"] for page in pages(api, first, store) for one in page["events"]] == [*["speeding"] * 4, "late"]


@pytest.mark.parametrize(("stand", "noon"), [("A1", "12:00"), ("B 2", "19:00"), ("*", "10:00")])
def test_a_time_without_an_offset_is_in_the_stands_zone(api, stand, noon):
    found = api.get("/api/v1/events", stand=stand, from_=f"2026-05-01 {noon}", to=f"2026-05-01 {noon}:01").json
    assert {one["at"] for one in found["events"]} == {NOON}


def test_one_record_is_found_in_either_database(api, shared):
    for stand in ("A1", "C3"):
        turnaround = next(shared.turnarounds(stand))
        on_block = f"/api/v1/events/{key(stand, 'on_block', NOON)}"
        assert api.get(f"/api/v1/turnarounds/{turnaround.id}").json["stand"] == api.get(on_block).json["stand"] == stand
        picture = api.get(f"{on_block}/picture")
        assert (picture.body, picture.headers["Content-Type"]) == (f"picture of {stand}".encode(), "image/jpeg")
        assert [one["stand"] for one in api.get("/api/v1/outages", stand=stand).json["outages"]] == [stand]
    assert api.get("/api/v1/outages", from_=NOON + 300).json == {"version": 1, "outages": []}


@pytest.mark.parametrize(
    ("path", "status", "said"),
    [
        ("turnarounds?form=2026-05-01", 400, "did you mean 'from'"),
        ("turnarounds?since=2026-05-01", 400, "since: is not known"),
        ("turnarounds?from=01/05/2026", 400, "year first"),
        ("turnarounds?from=nan", 400, "from: "),
        ("turnarounds?to=0001-01-01", 400, "to: "),
        ("turnarounds?from=2026-10-25T02:30", 400, "clocks of Europe/Paris change"),
        ("turnarounds?from=2026-05-02&to=2026-05-01", 400, "earlier"),
        ("turnarounds?limit=0", 400, "limit"),
        ("turnarounds?limit=201", 400, "200"),
        ("turnarounds?limit=1&limit=2", 400, "more than once"),
        ("turnarounds?cursor=inf~a", 400, "cursor"),
        ("turnarounds?flight=a%00", 400, "null"),
        (f"events?after={2**63}", 400, "after"),
        ("events?kind=alerts", 400, "'alert'"),
        ("events/a%00", 400, "null"),
        ("alerts?open=perhaps", 400, "open"),
        ("stands?stand=A1", 400, "stand: is not known"),
        ("turnarounds?stand=Z9", 404, "no stand 'Z9'"),
        ("turnarounds/nothing", 404, "no turnaround"),
        ("events/nothing/picture", 404, "no event"),
        (f"events/{key('A1', 'off_block', NOON + 1800)}/picture", 404, "no picture"),
        ("flights", 404, "Not Found"),
        ("acknowledgements", 405, "Not Allowed"),
    ],
)
def test_a_wrong_request_is_told_why(api, path, status, said):
    answer = api.get(f"/api/v1/{path}")
    assert answer.status == status and said in answer.json["error"]


def test_alerts_of_both_databases_are_acknowledged_together_or_not_at_all(api):
    def open_alerts(stand):
        return [one["key"] for one in api.get("/api/v1/alerts", stand=stand, open="true").json["alerts"]]

    keys = [open_alerts("A1")[0], open_alerts("C3")[0]]
    assert keys[0] == key("A1", "speeding", NOON + 3 * HOUR + 60)
    for wrong, status in (("nothing", 404), (key("C3", "on_block", NOON), 400)):
        assert api.post("/api/v1/acknowledgements", {"events": [*keys, wrong]}).status == status
    assert len(open_alerts("A1")) == len(open_alerts("C3")) == 4
    made = api.post("/api/v1/acknowledgements", {"events": keys, "by": "Ana"}).json["acknowledgements"]
    assert [one["event_key"] for one in made] == keys and not set(keys) & {*open_alerts("A1"), *open_alerts("C3")}
    assert api.get("/api/v1/alerts", limit=1).json["alerts"][0]["acknowledged"]["by"] == "Ana"


def test_a_milestone_is_corrected_in_its_stands_time_zone_and_withdrawn(api):
    path = f"/api/v1/events/{key('B 2', 'on_block', NOON)}"
    for said, at in (({"time": "2026-05-01 19:00:30"}, NOON + 30), ({"time": int(NOON) + 5}, NOON + 5)):
        made = api.post(f"{path}/corrections", said | {"by": "Ana", "reason": "fog"}).json
        assert (made["at"], made["original_at"], api.get(path).json["at"]) == (at, NOON, at)
    assert api.post(f"{path}/corrections", {"withdraw": True, "by": "Bo"}).status == 200
    assert api.get(path).json["status"] == "withdrawn"


@pytest.mark.parametrize(
    "body",
    [
        {"by": "Ana"},
        {"time": NOON, "withdraw": True, "by": "Ana"},
        {"time": NOON},
        {"time": NOON, "by": " "},
        {"time": True, "by": "Ana"},
        {"time": "noon", "by": "Ana"},
        {"time": 5, "by": "Ana"},
        {"withdraw": "no", "by": "Ana"},
        {"withdraw": True, "by": "Ana", "why": ""},
        {"withdraw": True, "by": "\ud800"},
        [],
        b'{"time": NaN, "by": "Ana"}',
        b"\xff",
    ],
)
def test_a_wrong_correction_changes_nothing(api, body):
    path = f"/api/v1/events/{key('A1', 'on_block', NOON)}"
    answer = api.post(f"{path}/corrections", body)
    assert answer.status == 400 and answer.json["error"] and api.get(path).json["corrections"] == []


def test_the_overview_takes_the_own_stand_from_its_own_database(api, local):
    local.add([event("A1", "alert", "not yet shared", NOON)])
    answer = api.get("/api/v1/stands").json
    assert (answer["own"], answer["trouble"]) == ("A1", "")
    assert {one["name"]: one["open_alerts"] for one in answer["stands"]} == {"A1": 5, "B 2": 4, "C3": 4}


def test_while_the_shared_database_is_down_only_other_stands_are_refused_with_the_cause(serve):
    api = serve(postgresql_at(free_port()))
    refusal, overview = api.get("/api/v1/turnarounds", stand="C3"), api.get("/api/v1/stands").json
    assert refusal.status == 503 and "refused" in refusal.json["error"] and b"secret" not in refusal.body
    assert "refused" in overview["trouble"] and [one["name"] for one in overview["stands"]] == ["A1"]
    assert len(api.get("/api/v1/turnarounds").json["turnarounds"]) == 4


def test_a_shared_database_that_hangs_takes_only_its_own_threads(serve):
    def held():
        return sum(thread.name == "theirs" for thread in threading.enumerate())

    eventually(lambda: not held())
    with socket.create_server(("127.0.0.1", 0)) as silent, ThreadPoolExecutor(40) as clients:
        api = serve(postgresql_at(silent.getsockname()[1]))
        overviews = [clients.submit(api.get, "/api/v1/stands") for _ in range(40)]
        eventually(held)
        assert api.get("/api/live").status == api.get("/api/v1/alerts").status == 200
        assert {one.result().json["trouble"] for one in overviews} == {"theirs has not answered within 3 s"}
        assert held() == 3


def test_everything_needs_the_token_and_each_page_lets_it_in(serve, shared):
    api = serve(shared, TOKEN)
    stranger = Client(api.url)
    for path in ("/api/v1/stands", "/api/v1/openapi.json"):
        assert (api.get(path).status, stranger.get(path).status) == (200, 401) and stranger.get(path).json["error"]
    for page in HISTORY_PAGES:
        entry = stranger.get(page, token=TOKEN, stand='B 2"')
        assert TOKEN in entry.headers["Set-Cookie"] and f'url={page}?stand=B+2%22"' in entry.body.decode()
        assert (api.get(page).status, stranger.get(page).status) == (200, 401)


def test_the_description_has_each_route_with_the_fields_that_it_gives(api, local):
    described = api.get("/api/v1/openapi.json").json
    schemas = described["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(described))) == set(schemas)
    names = {"id": next(local.turnarounds()).id, "key": key("A1", "on_block", NOON)}
    read = {path: entry["get"] for path, entry in described["paths"].items() if "get" in entry}
    for path, entry in read.items():
        answer = api.get(path.format(**names))
        content = entry["responses"]["200"]["content"][answer.headers.get_content_type()]
        assert not content or set(answer.json) == set(schemas[content["schema"]["$ref"].split("/")[-1]]["properties"])
    assert len(read) == 8 and len(described["paths"]) == 10
    assert {one["name"] for one in read["/api/v1/outages"]["parameters"]} == {"stand", "from", "to"}


@contextmanager
def served(place):
    """`avitrack serve`, in a Python that cannot import ROS. It must exit 0 on SIGTERM."""
    script = "import sys; sys.modules['rclpy'] = None; from avitrack_ros.cli.main import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "serve", place, "--web-address", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Client.of(process)
            process.terminate()
            assert process.wait(60) == 0
        finally:
            process.kill()


def test_serve_gives_every_stand_of_a_database(shared):
    with served(shared.name) as api:
        overview = api.get("/api/v1/stands").json
        assert overview["own"] is None and [one["name"] for one in overview["stands"]] == list(ZONES)
        assert len(api.get("/api/v1/turnarounds").json["turnarounds"]) == 12
        assert api.get("/").headers["Location"] == "/stands" and api.get("/setup").status == 404
        assert api.get("/health").json["status"] == "ok"


def test_serve_refuses_a_file_that_is_no_database(tmp_path, capsys):
    (notes := tmp_path / "notes.txt").write_text("mine" * 100)
    assert main(["serve", str(notes)]) == 2
    assert "notes.txt" in capsys.readouterr().err and notes.read_text() == "mine" * 100


@pytest.mark.skipif(not INITDB, reason=MISSING)
def test_serve_outlasts_a_postgresql_that_is_stopped_and_ends_while_it_is_frozen():
    with closing(Postgres()) as server:
        server.start()
        with open_history(url := server.new_database()) as history:
            fill(history, *ZONES)
        try:
            with served(url) as api:
                server.stop()
                assert api.get("/api/v1/turnarounds").status == api.get("/health").status == 503
                server.start()
                read = pages(api, api.get("/api/v1/turnarounds", limit=5))
                assert len({one["id"] for page in read for one in page["turnarounds"]}) == 12
                assert api.get("/api/v1/events", after=2**63 - 1).json["events"] == []
                server.signal(signal.SIGSTOP)
                assert "not answered" in api.get("/health").json["problems"][0]["text"]
        finally:
            server.signal(signal.SIGCONT)
