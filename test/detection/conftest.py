"""A model hub of our own on loopback, for the real hub client."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


class Hub(BaseHTTPRequestHandler):
    """Serves /OWNER/NAME/resolve/REVISION/FILE from the folder OWNER/NAME/REVISION."""

    def do_HEAD(self):
        self.server.requests.append(self.path)
        parts = [part for part in self.path.split("/") if part not in ("", "resolve")]
        file = self.server.root.joinpath(*parts)
        found = file.is_file()
        content = file.read_bytes() if found else b""
        self.send_response(403 if file.name in self.server.refused and self.command == "GET" else 200 if found else 404)
        if not found:
            known = self.server.root.joinpath(*parts[:2]).is_dir()
            self.send_header("X-Error-Code", "EntryNotFound" if known else "RepoNotFound")
        self.send_header("X-Repo-Commit", hashlib.sha1("/".join(parts[:3]).encode()).hexdigest())
        self.send_header("ETag", f'"{hashlib.sha1(content).hexdigest()}"')
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        return content

    def do_GET(self):
        self.wfile.write(self.do_HEAD())

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def hub(tmp_path_factory):
    """The client reads its environment once, when it is imported, so its constants are set instead."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server, pytest.MonkeyPatch.context() as patch:
        from huggingface_hub import constants

        server.root, server.requests, server.refused = tmp_path_factory.mktemp("hub"), [], set()
        address = f"http://127.0.0.1:{server.server_port}"
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setattr(constants, "ENDPOINT", address)
        patch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", address + "/{repo_id}/resolve/{revision}/{filename}")
        patch.setattr(constants, "HF_HUB_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setattr(constants, "HF_HUB_OFFLINE", False)
        patch.setattr(constants, "HF_HUB_DISABLE_IMPLICIT_TOKEN", True)
        patch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()
