"""Who may see and change what, on a real server on loopback."""

import base64
import http.client
import json
from contextlib import closing
from urllib.parse import urlsplit

import numpy as np
import pytest
from scenes import floor, write_site

from avitrack_ros.cli.main import main
from avitrack_ros.picture_files import decode_picture
from avitrack_ros.views.web.address import TOKEN, Address
from avitrack_ros.views.web.server import Server
from avitrack_ros.views.web.setup_routes import SetupRoutes

SECRET = "0123456789abcdef0123"
JSON = {"Content-Type": "application/json"}
ZONE = {"zones": {"a": {"outline": [[0, 0], [1, 0], [1, 1]]}}}


@pytest.fixture
def site(tmp_path):
    return write_site(tmp_path, duration_s=0.2)


@pytest.fixture
def ask(site, request):
    routes = SetupRoutes(site, lambda *_: floor(), live=False).routes
    server = Server(Address("127.0.0.1", 0, getattr(request, "param", "")), routes, "setup.html")

    def send(path, body=None, **headers):
        with closing(http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=30)) as connection:
            headers = (JSON if body else {}) | {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
            answer = connection.getresponse()
            return answer.status, answer.read().decode(), answer.headers

    yield send
    server.close()


def changes(ask, **keys):
    return {"version": json.loads(ask("/api/site")[1])["version"], **keys}


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
        {"Host": "rebound.example"},
    ],
)
def test_another_sites_page_can_neither_read_nor_write(ask, site, headers):
    before = site.read_text()
    assert ask("/api/site", **headers)[0] == ask("/api/site", changes(ask, layout=ZONE), **headers)[0] == 403
    assert (
        ask("/api/site", changes(ask, layout=ZONE), Content_Type="text/plain")[0] == 415 and site.read_text() == before
    )
    assert "frame-ancestors 'none'" in ask("/")[2]["Content-Security-Policy"]


def test_only_its_own_files_are_served(ask):
    assert ask("/static/dom.js")[0] == 200
    assert {ask(path)[0] for path in ("/static/../server.py", "/static/..%2fserver.py", "/site.yaml", "/static/")} == {
        404
    }


@pytest.mark.parametrize("ask", [SECRET], indirect=True)
def test_with_a_token_nothing_is_given_without_it(ask):
    assert {
        ask(path)[0] for path in ("/", "/api/site", "/static/dom.js", "/?token=wrong", f"/api/site?token={SECRET}")
    } == {401}
    cookie = ask(f"/?token={SECRET}")[2]["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie
    assert (
        ask("/api/site", Cookie=cookie.partition(";")[0])[0]
        == ask("/api/site", Authorization=f"Bearer {SECRET}")[0]
        == 200
    )


@pytest.mark.parametrize("token", ["", "short"])
def test_any_address_but_loopback_is_refused_without_a_good_token(site, capsys, monkeypatch, token):
    monkeypatch.setenv(TOKEN, token)
    for command in ("setup", "run"):
        assert main([command, str(site), "--web-address", "192.0.2.1:8080"]) == 2 and TOKEN in capsys.readouterr().err


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"layout": {"drawing": {"file": "cam0.mp4", "width": 1}}}, "cannot be changed from the page"),
        ({"pictures": {"cam0": {"source": "cam1.mp4"}}}, "cannot be changed from the page"),
        ({"points": {"../x": {"size": [320, 240], "rows": []}}}, "has no camera"),
        ({"layout": {"zones": {"a": {"outline": [[0, 0], [1, 1]]}}}}, "zones.a.outline"),
        ({"layout": ZONE, "version": "older"}, "changed by someone else"),
    ],
)
def test_a_refused_save_writes_nothing(ask, site, keys, said):
    before = {path: path.read_bytes() for path in site.parent.iterdir()}
    status, text, _ = ask("/api/site", changes(ask) | keys)
    assert status == 400 and said in text and {path: path.read_bytes() for path in site.parent.iterdir()} == before


def test_a_saved_privacy_polygon_is_blanked_in_what_is_shown_and_what_was_kept(ask, site):
    assert main(["check", str(site), "--keep-views"]) == 0
    assert (
        ask("/api/site", changes(ask, pictures={"cam0": {"privacy": [[[0, 0], [0.5, 0], [0.5, 1], [0, 1]]]}}))[0] == 200
    )
    shown = base64.b64decode(json.loads(ask("/api/setup/cam0")[1])["url"].partition(",")[2])
    for picture in map(decode_picture, (shown, site.with_name("site.cam0.view.jpg").read_bytes())):
        assert picture[:, :150].max() < 5 and picture[:, 170:].min() > 50


def test_the_coverage_map_shows_what_an_ignored_camera_costs(ask):
    whole = [[[0, 0], [1, 0], [1, 1], [0, 1]]]
    both, one = (
        json.loads(ask("/api/coverage", changes(ask, pictures=p))[1]) for p in ({}, {"cam0": {"ignore": whole}})
    )
    assert np.argmax(both["shares"]) == 2 and np.argmax(one["shares"]) == 1
    assert one["shares"][0] > both["shares"][0] and one["median_error_m"] > both["median_error_m"]
