"""The soak in its short form, and that each of its checks notices what it is there for."""

import os
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import brokers
import postgres
import pytest

from avitrack_ros.history.records import Outage, StoredEvent, Turnaround

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
START_S, LATER_S, LENGTH_S = 1_780_000_000, 1_780_007_200, 240


@pytest.mark.thorough
@pytest.mark.timeout(3000)
@pytest.mark.skipif(os.geteuid() != 0, reason="mounting small disks needs root")
@pytest.mark.skipif(not postgres.INITDB, reason=postgres.MISSING)
@pytest.mark.skipif(not brokers.MOSQUITTO, reason=brokers.MISSING)
def test_three_stands_lose_nothing_to_each_kill_and_each_full_disk():
    words = ["--days", "2", "--a-day", "2", "--repeats", "1", "--out-limit", "8", "--record-limit", "5"]
    with subprocess.Popen([sys.executable, BENCHMARKS / "soak.py", *words]) as soak:
        try:
            assert soak.wait() == 0
        finally:
            soak.terminate()  # not a kill, which would leave its disks mounted


@pytest.fixture
def checks(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    return import_module("soak_checks")


def milestone(name, at):
    keys = {"key": name, "id": f"{name}/{at}", "kind": "milestone", "camera": "north", "has_picture": True}
    return StoredEvent(stand="one", name=name, at=at, time=at, known_at=at, **keys)


def turnaround(slot, names=("on_block", "off_block")):
    milestones = [milestone(name, slot.start_s + 30 + number) for number, name in enumerate(names)]
    times = {"began_at": milestones[0].at, "ended_at": milestones[-1].at}
    return Turnaround(id=slot.flight, stand="one", state="departed", flight=slot.flight, milestones=milestones, **times)


def outage(began_at, ended_at, what="stand", name=""):
    return Outage(stand="one", what=what, name=name, began_at=began_at, ended_at=ended_at)


@pytest.fixture
def sound(checks):
    """Two turnarounds. In the first, the command is killed while the broker is away."""
    plan = import_module("soak_plan")
    kill, broker = plan.Fault("kill", "command", 100), plan.Fault("kill", "broker")
    slots = [plan.Slot(0, "AV1", START_S, [broker, kill]), plan.Slot(1, "AV2", LATER_S)]
    blows = [plan.Blow(kill, slots[0], START_S + 100, START_S + 110), plan.Blow(broker, slots[0], START_S + 30, 0)]
    end_s, ids = START_S + LENGTH_S, ["a", "b", "c", "d"]
    states = {START_S: "ok", START_S + 100: "down", START_S + 111: "ok", end_s: "dead", LATER_S: "ok"}
    limits_mb = dict.fromkeys(("memory", "out", "record", "state"), 10.0)
    return checks.Evidence(
        setting=plan.Setting("one", True, limits_mb),
        slots=slots,
        length_s=LENGTH_S,
        reference=["on_block", "off_block"],
        blows=blows,
        watched_s=[*range(START_S, START_S + 101), *range(START_S + 111, end_s), *range(LATER_S, LATER_S + LENGTH_S)],
        published=ids,
        in_database=ids,
        in_folder=ids,
        at_subscriber=["a", "b", "a", "c", "d"],
        turnarounds=[turnaround(slot) for slot in slots],
        outages=[
            outage(START_S + 30, end_s, "delivery", "mqtt"),
            outage(START_S + 98, START_S + 111),
            outage(end_s - 1, LATER_S),
        ],
        camera_states=[(time_s, "north", state) for time_s, state in states.items()],
        peak_mb=limits_mb,
        heap_mb=[50.0, 100.0, 104.0, 105.0],
        failures=[],
    )


def with_second(stand, **changes):
    return {"turnarounds": [stand.turnarounds[0], stand.turnarounds[1].model_copy(update=changes)]}


def with_milestones(stand, *names):
    return {"turnarounds": [stand.turnarounds[0], turnaround(stand.slots[1], names)]}


def without_pictures(stand):
    bare = [event.model_copy(update={"has_picture": False}) for event in stand.turnarounds[1].milestones]
    return with_second(stand, milestones=bare)


SPOILT = [
    ("faults_fell", lambda s: {"blows": s.blows[:1]}),
    ("in_database", lambda s: {"in_database": ["a", "b", "d"]}),
    ("in_database", lambda s: {"in_database": [*s.in_database, "b"]}),
    ("in_folder", lambda s: {"in_folder": ["a"]}),
    ("at_subscriber", lambda s: {"at_subscriber": ["a", "b", "c"]}),
    ("at_subscriber", lambda s: {"at_subscriber": ["a", "c", "b", "c", "d"]}),
    ("records", lambda s: with_second(s, flight="AV1")),
    ("records", lambda s: with_second(s, state="incomplete")),
    ("records", lambda s: {"turnarounds": [*s.turnarounds, s.turnarounds[1]]}),
    ("perceived", lambda s: with_milestones(s, "on_block")),
    ("perceived", lambda s: with_milestones(s, "on_block", "on_block", "off_block")),
    ("pictures", without_pictures),
    ("watching_outages", lambda s: {"outages": [s.outages[0], s.outages[2]]}),
    ("watching_outages", lambda s: {"outages": [*s.outages, s.outages[1]]}),
    ("watching_outages", lambda s: {"outages": [*s.outages[:2], outage(START_S + LENGTH_S - 1, None)]}),
    ("watching_outages", lambda s: {"outages": [*s.outages, outage(LATER_S + 9, LATER_S + 20, "camera", "north")]}),
    ("delivery_outages", lambda s: {"outages": s.outages[1:]}),
    ("delivery_outages", lambda s: {"outages": [*s.outages, outage(LATER_S, LATER_S + 9, "delivery", "database")]}),
    ("marked_down", lambda s: {"camera_states": [row for row in s.camera_states if row[2] != "down"]}),
    ("marked_down", lambda s: {"camera_states": [row for row in s.camera_states if row[2] != "dead"]}),
    ("flat_memory", lambda s: {"blows": [], "heap_mb": [50.0, 100.0, 110.0, 120.0]}),
    ("usable", lambda s: {"failures": ["SIGTERM gave exit code 1"]}),
]


def test_a_sound_run_passes_every_check(checks, sound):
    assert [wrong for check in checks.CHECKS.values() for wrong in check(sound).wrongs] == []


@pytest.mark.parametrize(("name", "spoil"), SPOILT, ids=[name for name, _ in SPOILT])
def test_a_check_fails_on_what_it_is_for(checks, sound, name, spoil):
    assert (check := getattr(checks, name)) in checks.CHECKS.values()
    assert check(replace(sound, **spoil(sound))).wrongs


def test_a_limit_that_is_passed_fails(checks, sound):
    assert checks.within_limit("out")(replace(sound, peak_mb={"out": 10.1})).wrongs
