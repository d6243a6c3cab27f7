"""The history in a running graph."""

import json
import os
import signal
from pathlib import Path

import pytest
from histories import NOON, Stand
from scenes import write_site
from streams import eventually

from avitrack_ros import msg
from avitrack_ros.cli.main import main
from avitrack_ros.history.database import History
from avitrack_ros.history.places import open_history
from avitrack_ros.ros import qos

RULES = [
    "zones.middle={outline: [[-0.5, -3], [0.5, -3], [0.5, 3], [-0.5, 3]], armed: always}",
    "starts_empty=true",
    "start_time=2026-05-01T12:00:00Z",
]


def stored(folder):
    with open_history(folder) as history:
        return [event.model_dump(exclude={"sequence"}) for event in history.events()]


def test_a_lossless_graph_stores_what_track_does(walkers, graph, outsider, tmp_path):
    running = graph(walkers, overrides=RULES, lossless=True, out=tmp_path / "graph", exit_at_end=True)
    outsider.until(running.ended)
    assert main(["track", str(walkers), "--out", str(tmp_path / "offline"), *(f"--set={one}" for one in RULES)]) == 0
    assert stored(tmp_path / "graph") == stored(tmp_path / "offline")
    assert any(event["has_picture"] and event["subject"] == "person" for event in stored(tmp_path / "graph"))


def test_a_correction_is_published(walkers, graph, outsider, namespace, tmp_path):
    corrections = outsider.collect(msg.MilestoneCorrection, f"{namespace}/milestone_corrections", qos.EVENTS)
    (state := tmp_path / "state").mkdir()
    with History.in_file(state / "history.sqlite") as history:
        history.add([milestone := Stand("walkers").event(NOON, "milestone", "on_block")])
        history.correct(milestone.key, NOON + 4, "Ana")
    graph(walkers, state=state)
    (heard,) = outsider.until(lambda: corrections)
    assert (heard.event_id, heard.time.sec, heard.withdrawn) == (milestone.body["id"], NOON + 4, False)


@pytest.mark.thorough
def test_alerts_that_the_history_never_heard_outlast_a_kill_of_everything(avitrack, outsider, namespace, tmp_path):
    site, out, state = write_site(tmp_path / "site", duration_s=8), tmp_path / "out", tmp_path / "state"
    words = ["run", site, "--out", out, "--state", state, "--namespace", namespace, *(f"--set={one}" for one in RULES)]
    events = outsider.collect(msg.Event, f"{namespace}/events", qos.EVENTS)
    reports = outsider.collect(msg.NodeReport, f"{namespace}/reports")
    begun = outsider.collect(msg.Playback, f"{namespace}/playback", qos.LATCHED)
    first = avitrack(*words, "--no-composed")
    outsider.until(lambda: begun and any(one.node == "history" for one in reports), 200)
    os.kill(next(one.process for one in reports if one.node == "history"), signal.SIGSTOP)
    alert = outsider.until(lambda: next((one for one in events if one.kind == msg.Event.ALERT), None))
    eventually(lambda: alert.name.encode() in (state / "activity.zip").read_bytes())
    children = Path(f"/proc/{first.pid}/task/{first.pid}/children").read_text().split()
    for pid in (first.pid, *map(int, children)):
        os.kill(pid, signal.SIGKILL)
    assert alert.id not in [event["id"] for event in stored(out)]

    second = avitrack(*words, "--duration", 1)
    assert second.wait(200) == 0, second.stdout.read()
    assert [event["id"] for event in stored(out)].count(alert.id) == 1
    assert [json.loads(line)["id"] for line in (out / "events.jsonl").read_text().splitlines()].count(alert.id) == 1
