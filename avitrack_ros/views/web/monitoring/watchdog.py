"""Tells systemd that the run is up and has not hung, in the protocol of sd_notify(3)."""

import socket
from contextlib import suppress

from avitrack_ros.views.web.monitoring.health import is_hung
from avitrack_ros.views.web.monitoring.vitals import Vitals

SOCKET_VARIABLE = "NOTIFY_SOCKET"


def reassure(address: str, vitals: Vitals, now_s: float) -> None:
    """Call it often. It says nothing until tracking has started, nor while a restart would help."""
    if is_hung(vitals, now_s):
        return
    # A message that systemd has no room for is followed by the next.
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notifier, suppress(OSError):
        path = f"\0{address[1:]}" if address.startswith("@") else address
        notifier.sendto(b"READY=1\nWATCHDOG=1", socket.MSG_DONTWAIT, path)
