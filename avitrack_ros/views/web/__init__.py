"""The pages, the HTTP API, health and metrics, and their server."""

from collections.abc import Callable
from typing import Any

API = "/api/v1"
HISTORY_PAGES = ("/turnarounds", "/stands")
"""They need only the API."""

Route = Callable[..., dict[str, Any] | bytes]
"""It is given the names in its path and, for a POST, the body. It gives JSON or a JPEG, and may block."""
