"""List, export and correct the turnarounds of an output folder or a database."""

import argparse
import getpass
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from avitrack_ros.errors import InputError, suggestion

if TYPE_CHECKING:
    from avitrack_ros.history.database import History
    from avitrack_ros.history.records import StandStatus, Turnaround

_DESCRIBED = 3
"""So many turnarounds are shown whole. More are listed, a line for each."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("place", metavar="PLACE", help="an output folder, or a URL like postgresql://user:${PASSWORD}@host/name")
    add("turnaround", nargs="?", metavar="ID", help="only this turnaround")
    add("--stand", metavar="NAME", help="only this stand's")
    add("--flight", metavar="NAME", help="only those whose flight has this in its name")
    add("--from", dest="since", metavar="TIME", help="such as '2026-05-01 06:00', in the stand's time zone")
    add("--to", dest="until", metavar="TIME")
    form = parser.add_mutually_exclusive_group().add_argument
    form("--details", action="store_true", help="show each whole, and why each missing milestone did not fire")
    form("--json", action="store_true", help="print a JSON list of turnarounds")
    form("--csv", action="store_true", help="print a table of their milestones, services, alerts and outages")
    form("--correct", nargs=2, metavar=("KEY", "TIME"), help="give a milestone another time")
    form("--withdraw", metavar="KEY", help="say that a milestone did not happen")
    add("--by", metavar="NAME", help="who corrects or withdraws it (default: your user name)")
    add("--reason", default="", metavar="TEXT", help="and why")


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.history import export
    from avitrack_ros.history.places import open_history

    with open_history(arguments.place) as history:
        if arguments.correct or arguments.withdraw:
            _correct(history, arguments)
            return 0
        stands = _stands(history, arguments.stand)
        turnarounds = _chosen(history, stands, arguments)
        if arguments.json:
            _print_json(turnarounds)
        elif arguments.csv:
            export.write_table(turnarounds, sys.stdout)
        else:
            _print_text(turnarounds, stands, arguments)
    return 0


def _stands(history: "History", name: str | None) -> "list[StandStatus]":
    stands = history.stands()
    if name is not None and name not in (names := [stand.name for stand in stands]):
        raise InputError(history.name, "--stand", f"there is no stand '{name}'; {suggestion(name, names)}")
    return [stand for stand in stands if name in (None, stand.name)]


def _chosen(history: "History", stands: "list[StandStatus]", arguments: argparse.Namespace) -> "Iterator[Turnaround]":
    from avitrack_ros.history.times import parse_time

    if arguments.turnaround:
        if (turnaround := history.turnaround(arguments.turnaround)) is None:
            raise InputError(history.name, arguments.turnaround, "is no turnaround's id; for a flight, use --flight")
        return iter([turnaround])
    zones, times = {stand.time_zone for stand in stands} or {"UTC"}, []
    for flag, text in (("--from", arguments.since), ("--to", arguments.until)):
        try:
            meanings = {None if text is None else parse_time(text, zone) for zone in zones}
        except ValueError as error:
            raise InputError("", flag, str(error)) from error
        if len(meanings) > 1:
            raise InputError("", flag, "the stands are in several time zones; add an offset such as Z, or --stand")
        times.append(meanings.pop())
    return history.turnarounds(arguments.stand, times[0], times[1], arguments.flight)


def _print_json(turnarounds: "Iterable[Turnaround]") -> None:
    opening = "["
    for turnaround in turnarounds:
        sys.stdout.write(f"{opening}\n{turnaround.model_dump_json()}")
        opening = ","
    print("[]" if opening == "[" else "\n]")


def _print_text(
    turnarounds: "Iterator[Turnaround]", stands: "list[StandStatus]", arguments: argparse.Namespace
) -> None:
    from itertools import chain, islice

    from avitrack_ros.history import export

    first = list(islice(turnarounds, _DESCRIBED + 1))
    if len(first) > _DESCRIBED and not arguments.details:
        for line in export.listing(chain(first, turnarounds)):
            print(line)
        print("Add a turnaround's id, --flight or --details to see milestones, and why some did not fire.")
        return
    for turnaround in chain(first, turnarounds):
        print(*export.description(turnaround), "", sep="\n")
    idle = [stand for stand in stands if stand.turnaround is None and not arguments.turnaround]
    for stand in idle:
        print(*export.waiting(stand), "", sep="\n")
    if not (first or idle):
        print("No turnaround matches.")


def _correct(history: "History", arguments: argparse.Namespace) -> None:
    from avitrack_ros.history.times import parse_time_near, time_text

    key, text = arguments.correct or (arguments.withdraw, None)
    if (event := history.event(key)) is None:
        raise InputError(history.name, key, "is no event's key; --details shows each milestone's")
    zone = _stands(history, event.stand)[0].time_zone
    try:
        at = None if text is None else parse_time_near(text, zone, event.at)
    except ValueError as error:
        raise InputError("", "--correct", str(error)) from error
    correction = history.correct(key, at, getpass.getuser() if arguments.by is None else arguments.by, arguments.reason)
    outcome = "is withdrawn" if at is None else f"is now at {time_text(at, zone)}"
    print(f"{event.name}, seen at {time_text(correction.original_at, zone)}, {outcome}.")
    print("The original is kept. The stand tells its outputs at once, or when it next runs.")
