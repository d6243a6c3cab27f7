"""Opens a history where a user or a site says that it is."""

from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError

from avitrack_ros.addresses import VARIABLE, to_open
from avitrack_ros.errors import InputError
from avitrack_ros.history.database import History
from avitrack_ros.history.from_files import messages_of_folder
from avitrack_ros.output.file_names import HISTORY, SUMMARY
from avitrack_ros.site.outside import POSTGRESQL
from avitrack_ros.site.site import Site


def open_history(place: str | Path) -> History:
    """`place` is an output folder, a database's file or a URL. A folder without a database is read from its events."""
    if isinstance(place, str) and ("://" in place or VARIABLE.fullmatch(place)):
        url = _url(place)
        if url.drivername != "sqlite":
            return History(url)
        place = url.database or ""
    path = Path(place)
    if path.is_file() or (path / HISTORY).is_file():
        return History.in_file(path if path.is_file() else path / HISTORY)
    if not (path / SUMMARY).is_file():
        cause = "is not an output folder" if path.exists() else "does not exist"
        raise InputError(path, "", f"{cause}; name the folder that --out wrote, or a URL like postgresql://host/name")
    history = History.in_memory()
    history.add(messages_of_folder(path))
    return history


def shared_history(site: Site) -> History | None:
    """The database that the site names, if it names one."""
    if not (written := site.file.history.database):
        return None
    try:
        return History(_url(written, POSTGRESQL))
    except InputError as error:
        raise site.document.error(("history", "database"), error.cause) from error


def _url(written: str, schemes: tuple[str, ...] = (*POSTGRESQL, "sqlite")) -> sa.URL:
    try:
        url = sa.make_url(to_open(written))
    except KeyError as error:
        raise InputError(written, "", f"the variable {error} is not set") from error
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.drivername not in schemes:
        raise InputError(written, "", "should be like postgresql://user:${PASSWORD}@host/name")
    return url
