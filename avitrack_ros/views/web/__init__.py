"""The live page and the set-up page, and their server."""

from collections.abc import Callable
from typing import Any

Route = Callable[..., dict[str, Any] | bytes]
"""It is given the names in its path and, for a POST, the body. It gives JSON or a JPEG, and may block."""
