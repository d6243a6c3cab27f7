"""Why a connection to another system has failed, in words that say what to mend."""

import ssl
from pathlib import Path

from avitrack_ros.errors import InputError


def why_unreachable(error: object) -> str:
    """A clause to follow the other system's name."""
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"has a certificate that is not trusted ({error.verify_message}); name its authority in ca_file"
    if isinstance(error, ssl.SSLError):
        return f"does not agree on TLS ({error.reason or error}); check the scheme and the port"
    return f"cannot be reached ({getattr(error, 'strerror', None) or error})"


def check_certificates(path: Path) -> None:
    """The reader of a setting `ca_file`."""
    try:
        ssl.create_default_context(cafile=path)
    except OSError as error:
        raise InputError(path, "", "holds no certificate in PEM format") from error
