"""Serve the past turnarounds, the overview of stands and the HTTP API from a database. Nothing is tracked."""

import argparse
import threading
from contextlib import closing
from pathlib import Path

from avitrack_ros.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("place", metavar="PLACE", help="an output folder, a database file or a database's URL")
    parser.add_argument("--web-address", default="", metavar="[HOST:]PORT", help="default: 127.0.0.1, from port 8080")


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.history.database import HistoryUnavailable
    from avitrack_ros.history.places import open_history
    from avitrack_ros.views.web import HISTORY_PAGES
    from avitrack_ros.views.web.address import Address
    from avitrack_ros.views.web.api.databases import Database, Databases
    from avitrack_ros.views.web.api.handlers import api_handlers
    from avitrack_ros.views.web.monitoring.handlers import DatabaseMonitor
    from avitrack_ros.views.web.server import Server

    address = Address.parse(arguments.web_address)
    with open_history(arguments.place) as history:
        if Path(arguments.place).exists():  # a server may come up later, but a file stays what it is
            try:
                history.stands()
            except HistoryUnavailable as error:
                raise InputError("", "", str(error)) from error
        database = Database(history, "the database")
        handlers = api_handlers(Databases(database)) + DatabaseMonitor(database).handlers
        with closing(Server(address, {}, "/stands", HISTORY_PAGES, handlers)) as server:
            print(f"The stands are at {server.url}{'?token=...' * bool(address.token)}", flush=True)
            threading.Event().wait()
    return 0
