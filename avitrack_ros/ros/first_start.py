"""Tells a process's first start from a respawn, after which the site's `starts_empty` no longer holds.

`ros2 launch` respawns a process with the same arguments and environment. So the launch file gives it a ticket, an
empty file that the first start removes. A ticket that is lost errs on the safe side.
"""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from avitrack_ros.pipeline.under_way import under_way as under_way

_TICKET = "AVITRACK_FIRST_START"


def issue_ticket() -> dict[str, str]:
    """What to add to the environment of one process."""
    handle, path = tempfile.mkstemp(prefix="avitrack-first-start-")
    os.close(handle)
    return {_TICKET: path}


def is_first_start(environment: Mapping[str, str]) -> bool:
    """Uses up the ticket. A process that was given none is taken to start for the first time."""
    if _TICKET in environment:
        try:
            Path(environment[_TICKET]).unlink()
        except OSError:
            return False
    return True
