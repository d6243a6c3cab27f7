"""Makes the databases and outputs to which a running stand delivers."""

import math
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.history.database import History
from avitrack_ros.history.delivery import (
    DatabaseDestination,
    Destination,
    OutputDestination,
    Room,
    SharedDatabaseDestination,
)
from avitrack_ros.history.messages import sender_at, stand_name
from avitrack_ros.history.places import shared_history
from avitrack_ros.plugins.context import OutputContext
from avitrack_ros.site.outside import LOCAL_DATABASE, SHARED_DATABASE
from avitrack_ros.site.site import Site

_PICTURES_SHARE, _MINOR_EVENTS_SHARE = 0.25, 0.1
"""Of an output folder's limit: for the pictures in its database, and for the events of zones and motion there."""
_EVENT_BYTES = 750
"""With its entries in the indexes."""


def destinations_of(site: Site, local: Path, folder_limit_gb: float = 0.0) -> dict[str, Destination]:
    """Raises `InputError` for settings that cannot be used. None of them need be reachable."""
    stand, most_bytes = stand_name(site.name), 1e9 * site.file.history.picture_limit or math.inf
    folder_bytes = 1e9 * folder_limit_gb or math.inf
    room = Room(min(most_bytes, _PICTURES_SHARE * folder_bytes), _MINOR_EVENTS_SHARE * folder_bytes / _EVENT_BYTES)
    destinations: dict[str, Destination] = {
        LOCAL_DATABASE: DatabaseDestination(History.in_file(local), stand, room, bool(site.outputs))
    }
    if shared := shared_history(site):
        destinations[SHARED_DATABASE] = SharedDatabaseDestination(shared, stand, Room(most_bytes), sender_at(local))
    for name, output in site.outputs.items():
        try:
            plugin = output.choice.build(OutputContext(site.name, name))
        except (KeyError, ValueError, OSError) as error:
            for made in destinations.values():
                made.close()
            raise _refusal(site, name, error) from error
        destinations[name] = OutputDestination(plugin, output.only)
    return destinations


def _refusal(site: Site, name: str, error: Exception) -> InputError:
    key = ("outputs", name) if name in site.file.outputs else (name,)
    cause = f"the variable {error} is not set" if isinstance(error, KeyError) else f"cannot be used: {error}"
    return site.document.error(key, cause)
