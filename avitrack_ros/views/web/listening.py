"""Opens the pages' port. A run tries it before it touches any file, and without loading the server."""

import errno
import socket

from avitrack_ros.errors import InputError
from avitrack_ros.views.web.address import USUAL_PORT, Address

_PORTS_TRIED = 20


def listen(address: Address) -> socket.socket:
    """Raises `InputError` if the address is taken, or is not this machine's."""
    ports = range(USUAL_PORT, USUAL_PORT + _PORTS_TRIED) if address.port is None else [address.port]
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    for port in ports:
        try:
            return socket.create_server((address.host, port), family=family)
        except OSError as error:
            if error.errno != errno.EADDRINUSE or port == ports[-1]:
                raise InputError(
                    "", f"web address {address.host}:{port}", f"cannot be used: {error.strerror}"
                ) from error
    raise AssertionError
