"""The stand that the launch file plays when it is given no site."""

import fcntl
import hashlib
import os
import sys
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.simulation.conditions import DAY, check_conditions


def cached_stand(conditions: str = DAY) -> Path:
    """The site file of `arrival`, seed 0, rendered on first use. A second caller waits for the first."""
    check_conditions(conditions)
    folder = _cache_home() / "avitrack" / f"arrival-{conditions}-{_fingerprint()}"
    site = folder / "site.yaml"
    if site.is_file():
        return site
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        lock = (folder.parent / "simulate.lock").open("w")
    except OSError as error:
        cause = f"cannot hold the simulated stand: {error.strerror}; set XDG_CACHE_HOME to another folder"
        raise InputError(folder.parent, "", cause) from error
    with lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not site.is_file():
            from avitrack_ros.simulation.data_set import simulate

            print(f"Rendering the simulated stand into {folder}. This takes a minute, once.", file=sys.stderr)
            simulate(folder, "arrival", seed=0, conditions=conditions)
    return site


def _cache_home() -> Path:
    chosen = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return chosen if chosen.is_absolute() else Path.home() / ".cache"


def _fingerprint() -> str:
    """Of the simulator's source, so that another version's rendering is never played."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
