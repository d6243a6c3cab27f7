"""Gathers what was done to a stand, what it published, and what it has left in the databases and at the broker."""

import json
import re
import subprocess
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from footage import avitrack
from soak_plan import Blow, Setting, Slot
from soak_servers import Servers
from soak_stand import Stand

from avitrack_ros.history.places import open_history
from avitrack_ros.history.records import Outage, StoredEvent, Turnaround

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass(frozen=True)
class Evidence:
    """Of one stand. Milestones are given by id, and times in seconds since 1970."""

    setting: Setting
    slots: Sequence[Slot]
    length_s: int
    """Of a turnaround's footage."""
    reference: Sequence[str]
    """The names of the milestones that each turnaround gives without faults."""
    blows: Sequence[Blow]
    """Its own, and those of the servers."""
    watched_s: Sequence[int]
    """The instants to which its rules answered."""
    published: Sequence[str]
    in_database: Sequence[str]
    in_folder: Sequence[str]
    """In the output folder's own database."""
    at_subscriber: Sequence[str]
    turnarounds: Sequence[Turnaround]
    """From `avitrack history --json` on PostgreSQL."""
    outages: Sequence[Outage]
    camera_states: Sequence[tuple[float, str, str]]
    """The rows of `cameras.csv`, in order: time, camera and state."""
    peak_mb: Mapping[str, float]
    heap_mb: Sequence[float]
    failures: Sequence[str]
    """What did not work as a user tried it."""


def evidence_of(stand: Stand, servers: Servers, server_blows: Sequence[Blow]) -> Evidence:
    """Ends the stand's command."""
    player, out, url = stand.player, stand.disks["out"].folder, servers.database.url
    failures = list(_failures_at_the_end(stand))
    with open_history(url) as history:
        outages = history.outages(stand.name)
    heard = (body for body in servers.subscriber.on("events") if body["site"] == stand.name)
    return Evidence(
        setting=stand.setting,
        slots=stand.slots,
        length_s=len(stand.footage.instants),
        reference=[event.name for event in stand.footage.reference],
        blows=[*(blow for blow in stand.blows if not blow.fault.is_of_a_server), *server_blows],
        watched_s=player.watched_s,
        published=[name for name, event in player.events.items() if event.kind == "milestone"],
        in_database=[event.id for event in _milestones(url, stand.name)],
        in_folder=[event.id for event in _milestones(str(out), stand.name)],
        at_subscriber=[body["id"] for body in heard if body["kind"] == "milestone"],
        turnarounds=[
            Turnaround(**one) for one in json.loads(avitrack("history", url, "--stand", stand.name, "--json"))
        ],
        outages=outages,
        camera_states=sorted(stand.camera_states, key=lambda row: row[0]),
        peak_mb=stand.peak_mb,
        heap_mb=stand.heap_mb,
        failures=failures,
    )


def _milestones(place: str, stand: str) -> list[StoredEvent]:
    found: list[StoredEvent] = []
    with open_history(place) as history:
        while page := history.events(stand, kind="milestone", after=found[-1].sequence if found else 0):
            found += page
    return found


def _failures_at_the_end(stand: Stand) -> Iterator[str]:
    command, last = stand.command, stand.slots[-1]
    if died := stand.player.processes - command.killed - command.processes():
        last_words = re.findall(r".*(?:Assertion|Fatal|FATAL|ended with code (?!-9)).*", command.log.read_text())
        yield f"{len(died)} processes died without being killed: {last_words}"
    try:
        with _DIRECT.open(f"http://{stand.page}/api/v1/turnarounds?limit=1", timeout=60) as answer:
            if [one["flight"] for one in json.load(answer)["turnarounds"]] != [last.flight]:
                yield f"the HTTP API's latest turnaround is not {last.flight}"
    except OSError as error:
        yield f"the HTTP API gave: {error}"
    if code := command.terminate():
        yield f"SIGTERM gave exit code {code}"
    stand.measure_disks()
    stand.read_camera_states()
    log = command.log.read_text()
    if "Traceback" in log:
        yield f"its log has a traceback: {log.partition('Traceback')[2][:1500]}"
    for name in {blow.fault.target for blow in stand.blows if blow.fault.action == "fill"} & stand.disks.keys():
        if not any("WARN" in line and str(stand.disks[name].folder) in line for line in log.splitlines()):
            yield f"its log has no warning of the full {name} disk"
    out, record = (stand.disks[name].folder for name in ("out", "record"))
    for words in (("report", out), ("history", out), ("replay", record, "--out", out.parent.with_name("replayed"))):
        try:
            avitrack(*words)
        except subprocess.CalledProcessError as error:
            yield f"avitrack {words[0]} gave exit code {error.returncode}"
