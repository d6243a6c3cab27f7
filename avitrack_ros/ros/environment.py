"""The environment variables that a process of the graph starts with."""

import os
import socket
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from avitrack_ros.errors import InputError

LARGE_IMAGES_PROFILE = Path(__file__).with_name("large_images.xml")
OWN_DOMAINS = range(77, 102)
_HEAPS = {"MALLOC_ARENA_MAX": "1", "MALLOC_MMAP_THRESHOLD_": str(2 << 20), "MALLOC_TRIM_THRESHOLD_": str(8 << 20)}
"""glibc would give each of our many threads a heap of its own, and keep the largest arrays that each has freed."""
_PROFILE_VARIABLE, _OLD_PROFILE_VARIABLE = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"
_CHOICES_OF_TRANSPORT = (_PROFILE_VARIABLE, _OLD_PROFILE_VARIABLE, "FASTDDS_BUILTIN_TRANSPORTS")
"""Our profile turns the built-in transports off, so it would undo any of these."""


def node_environment(current: Mapping[str, str]) -> dict[str, str]:
    """What every launch path adds to `current`. The user's own settings stand."""
    # Our matrices are tiny: a pool of BLAS threads would only spin on the cores that the cameras need.
    added = {"OPENBLAS_NUM_THREADS": current.get("OPENBLAS_NUM_THREADS", "1")}
    added |= {name: current.get(name, value) for name, value in _HEAPS.items()}
    if not any(map(current.get, _CHOICES_OF_TRANSPORT)):
        # Fast DDS 2 (Jazzy) reads only the old name, and Fast DDS 3 (Kilted) complains of it.
        prefixes = [sys.prefix, *current.get("AMENT_PREFIX_PATH", "").split(os.pathsep)]
        old = any(Path(prefix, "share/fastrtps").is_dir() for prefix in prefixes if prefix)
        added[_OLD_PROFILE_VARIABLE if old else _PROFILE_VARIABLE] = str(LARGE_IMAGES_PROFILE)
    # pip puts our type-support libraries here, where a ROS distribution does not look.
    libraries, searched = Path(sys.prefix, "lib"), current.get("LD_LIBRARY_PATH", "").split(os.pathsep)
    if str(libraries) not in searched and any(libraries.glob("libavitrack_ros__*")):
        added["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, [*searched, str(libraries)]))
    return added


@contextmanager
def local_environment(current: Mapping[str, str]) -> Iterator[dict[str, str]]:
    """What keeps DDS on this machine and in a domain of its own, unless the user has chosen otherwise."""
    discovery = {"ROS_AUTOMATIC_DISCOVERY_RANGE": current.get("ROS_AUTOMATIC_DISCOVERY_RANGE") or "LOCALHOST"}
    if current.get("ROS_DOMAIN_ID"):
        yield discovery | {"ROS_DOMAIN_ID": current["ROS_DOMAIN_ID"]}
        return
    # Two runs in one domain would hear each other. An abstract socket name is a lock that ends with its process.
    with socket.socket(socket.AF_UNIX) as lock:
        for domain in OWN_DOMAINS:
            try:
                lock.bind(f"\0avitrack-domain-{domain}")
            except OSError:
                continue
            yield discovery | {"ROS_DOMAIN_ID": str(domain)}
            return
    raise InputError("", "ROS_DOMAIN_ID", f"other runs hold all of {OWN_DOMAINS[0]} to {OWN_DOMAINS[-1]}; set it")
