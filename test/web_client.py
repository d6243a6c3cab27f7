"""Asks a server of ours on loopback, as another program would."""

import http.client
import json
import re
from contextlib import closing
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit


@dataclass
class Answer:
    status: int
    body: bytes
    headers: http.client.HTTPMessage

    @property
    def json(self):
        return json.loads(self.body)


@dataclass
class Client:
    url: str
    token: str = ""

    @classmethod
    def of(cls, process, token=""):
        """For the address that a command prints."""
        lines = []
        for line in process.stdout:
            lines.append(line)
            if found := re.search(r" at (http://127[\d.:]+/)", line):
                return cls(found[1], token)
        raise AssertionError("".join(lines))

    def get(self, path, **query):
        """A trailing underscore is dropped from a name, for `from_`."""
        pairs = {name.rstrip("_"): value for name, value in query.items()}
        return self._send("GET", f"{path}?{urlencode(pairs)}" if pairs else path, None)

    def post(self, path, body):
        return self._send("POST", path, body if isinstance(body, bytes) else json.dumps(body))

    def _send(self, method, path, body):
        headers = {"Content-Type": "application/json"} if body is not None else {}
        headers |= {"Authorization": f"Bearer {self.token}"} if self.token else {}
        with closing(http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=60)) as connection:
            connection.request(method, path, body, headers)
            answer = connection.getresponse()
            return Answer(answer.status, answer.read(), answer.headers)
