import json
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import postgres as postgres_server
import pytest

from avitrack_ros.history.database import History
from avitrack_ros.history.places import open_history


@pytest.fixture(scope="session")
def postgres():
    if not postgres_server.INITDB:
        pytest.skip(postgres_server.MISSING)
    with closing(postgres_server.Postgres()) as server:
        server.start()
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def history(request, tmp_path):
    """An empty one, in each kind of database."""
    if request.param == "sqlite":
        opened = History.in_file(tmp_path / "history.sqlite")
    else:
        opened = open_history(request.getfixturevalue("postgres").new_database())
    with opened:
        yield opened


class WebServer(ThreadingHTTPServer):
    """It answers with `status` and `content`, and keeps the requests that it has accepted."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.status, self.content, self.accepted, self.refused = 200, b"", [], 0
        self.url = f"http://127.0.0.1:{self.server_port}/hook"

    def bodies(self):
        return [json.loads(body) for _, body in self.accepted if body]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body, status = self.rfile.read(int(self.headers.get("Content-Length", 0))), self.server.status
        if status == 200:
            self.server.accepted.append((self.headers, body))
        self.server.refused += status != 200
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.send_header("Content-Length", str(len(self.server.content)))
        self.end_headers()
        self.wfile.write(self.server.content)

    do_GET = do_POST

    def log_message(self, *_):
        pass


@pytest.fixture
def web_server():
    with WebServer() as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()
