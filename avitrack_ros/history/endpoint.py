"""Requests to a web server that a site names."""

import base64
import ssl
from collections.abc import Mapping
from http.client import HTTPException
from urllib.error import HTTPError, URLError
from urllib.parse import unquote, urlsplit
from urllib.request import HTTPRedirectHandler, HTTPSHandler, Request, build_opener

from avitrack_ros import limits
from avitrack_ros.addresses import to_open
from avitrack_ros.output.network_faults import why_unreachable


class _NoRedirects(HTTPRedirectHandler):
    """A redirected POST would become a GET without its body, and pass for delivered."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


class Endpoint:
    """Its errors name only the host, since the rest of an address may be a secret."""

    def __init__(self, written: str, ca_file: str = "", timeout_s: float = 10.0) -> None:
        """Raises `KeyError` for a variable that is not set."""
        address = urlsplit(to_open(written))
        if address.scheme not in ("http", "https"):
            raise ValueError("its address should begin with http:// or https://")
        self.name, self._timeout_s = f"the server at {address.hostname}", timeout_s
        self._url = address._replace(netloc=address.netloc.rpartition("@")[2]).geturl()
        self._headers = {"User-Agent": "avitrack"}
        if address.username:
            login = f"{unquote(address.username)}:{unquote(address.password or '')}"
            self._headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"
        secure = HTTPSHandler(context=ssl.create_default_context(cafile=ca_file or None))
        self._opener = build_opener(secure, _NoRedirects)

    def request(self, body: bytes | None = None, headers: Mapping[str, str] | None = None) -> bytes:
        """Posts `body`, or without one gets. Raises `OSError` unless the whole answer comes, with a status of 2xx."""
        request = Request(self._url, body, self._headers | dict(headers or {}))
        try:
            with self._opener.open(request, timeout=self._timeout_s) as response:
                answer: bytes = response.read(limits.DOCUMENT_BYTES)
                if body is None and (response.length or response.read(1)):
                    raise HTTPException(f"it is cut short, or over {limits.DOCUMENT_BYTES // 10**6} MB")
                return answer
        except HTTPError as error:
            error.close()
            moved = "; give the address that it leads to" * (300 <= error.code < 400)
            raise ConnectionError(f"{self.name} answers {error.code} {error.reason}{moved}") from None
        except OSError as error:
            cause = error.reason if isinstance(error, URLError) else error
            raise ConnectionError(f"{self.name} {why_unreachable(cause)}") from None
        except HTTPException as error:
            raise ConnectionError(f"{self.name} gives no usable answer: {type(error).__name__}") from None
