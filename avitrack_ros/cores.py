"""How many cores this process may keep busy."""

import math
import os
from pathlib import Path

_QUOTA = Path("/sys/fs/cgroup/cpu.max")
"""In a container, its microseconds of CPU time in each period, or `max`, and then the period."""


def usable_cores() -> int:
    """Those that it may run on, or fewer if its container has a quota."""
    cores = len(os.sched_getaffinity(0))
    quota, period = _QUOTA.read_text().split() if _QUOTA.exists() else ("max", "")
    return cores if quota == "max" else min(cores, math.ceil(int(quota) / int(period)))
