"""Where the pages are served, and the token that any address but loopback needs."""

import ipaddress
import os
import re
from dataclasses import dataclass, field

from avitrack_ros.errors import InputError

TOKEN = "AVITRACK_WEB_TOKEN"
USUAL_PORT = 8080
_SHORTEST_TOKEN = 16


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True)
class Address:
    host: str
    port: int | None
    """None is the first that is free, from the usual one."""
    token: str = field(repr=False)

    @classmethod
    def parse(cls, text: str) -> "Address":
        """PORT, HOST, HOST:PORT or [IPV6]:PORT. The token comes from the environment, where others cannot read it."""
        found = re.fullmatch(
            r"(?:\[([0-9a-fA-F:]+)\]|([\w.-]*))(?::(\d{1,5}))?", f":{text}" if text.isdecimal() else text
        )
        if not found or int(found[3] or 0) > 65535:
            raise InputError("", "web address", f"should be PORT, HOST or HOST:PORT, not '{text}'")
        host, token = found[1] or found[2] or "127.0.0.1", os.environ.get(TOKEN, "")
        if (token or not is_loopback(host)) and not re.fullmatch(rf"[\w.~-]{{{_SHORTEST_TOKEN},}}", token, re.ASCII):
            cause = f"needs {_SHORTEST_TOKEN} or more random letters and digits in the environment variable {TOKEN}"
            raise InputError("", f"web address {host}", cause)
        return cls(host, int(found[3]) if found[3] else None, token)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return host if self.port is None else f"{host}:{self.port}"
