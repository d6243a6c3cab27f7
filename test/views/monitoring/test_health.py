"""What health makes of what the nodes say, and when. test/ros/test_health.py does so in a running graph."""

import errno
import socket

import pytest

from avitrack_ros.records.blindness import Blindness
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import CameraState
from avitrack_ros.views.web.monitoring.disks import Room
from avitrack_ros.views.web.monitoring.health import is_hung, problems_of, status_of
from avitrack_ros.views.web.monitoring.vitals import Destination, Heartbeat, NodeCounts, Vitals
from avitrack_ros.views.web.monitoring.watchdog import reassure

OK, DEAD, FROZEN = CameraState.OK, CameraState.DEAD, CameraState.FROZEN
STEP_S = 0.5


class Stand:
    """Speaks as a graph does, on a clock of its own."""

    def __init__(self):
        self.vitals, self.now_s, self.footage_s, self.frames = Vitals(keeps_history=True, began_at_s=0.0), 0.0, 0.0, 0
        self._rules_s = -1.0

    def run(self, duration_s, silent=(), cameras=(OK, OK), rate=1.0, fresh=True, frames=True, webhook="", queue=""):
        for _ in range(round(duration_s / STEP_S)):
            self.now_s += STEP_S
            self.footage_s += rate * STEP_S
            self.frames += frames
            stamp, vitals = nanoseconds(self.footage_s), self.vitals
            if "fusion" not in silent:
                vitals.hear_heartbeat(Heartbeat(dict(zip("ab", cameras, strict=True)), {}, stamp, 7, fresh), self.now_s)
            if "rules" not in silent and self.footage_s - self._rules_s >= 1:
                self._rules_s = self.footage_s
                vitals.hear_rules(stamp, self.now_s)
            if "history" not in silent:
                vitals.hear_history(queue, {"ops": Destination(3, webhook)}, self.now_s)
            for kind, process in (("classifier", 1), ("writer", 2), ("tracker", None)):
                if kind not in silent:
                    vitals.hear_node(kind, NodeCounts(kind, "", self.frames, 0, 0, 0, 0.0, process), self.now_s)
        return self

    def problems(self, **rooms):
        return problems_of(self.vitals, rooms, self.now_s)


@pytest.mark.parametrize(
    ("fault", "status", "what", "said", "needs_a_restart"),
    [
        ({"cameras": (OK, FROZEN)}, "degraded", "camera", "Camera b is frozen", False),
        ({"cameras": (FROZEN, FROZEN)}, "down", "cameras", "a is frozen, b is frozen", False),
        ({"cameras": (DEAD, DEAD), "rate": 0, "fresh": False, "frames": False}, "down", "cameras", "no picture", False),
        ({"cameras": (DEAD, DEAD), "rate": 0, "fresh": False}, "down", "tracking", "are not tracked", True),
        ({"fresh": False}, "down", "tracking", "7.0 s old", False),
        ({"silent": ["fusion", "rules"]}, "down", "tracking", "silent for 20 s", True),
        ({"silent": ["rules"]}, "down", "rules", "No alerts or milestones", True),
        ({"silent": ["history"]}, "degraded", "history", "not being kept", True),
        ({"silent": ["writer"]}, "degraded", "disk", "--out: the writer", True),
        ({"queue": "No space left"}, "degraded", "history", "No space left", False),
        ({"webhook": "answers 500"}, "degraded", "delivery", "ops (3 waiting): answers 500", False),
    ],
)
def test_a_fault_is_named_once_for_as_long_as_it_lasts(fault, status, what, said, needs_a_restart):
    stand = Stand().run(5).run(20, **fault)
    (problem,) = problems = stand.problems()
    assert (status_of(problems), problem.what) == (status, what) and said in problem.text
    assert is_hung(stand.vitals, stand.now_s) == needs_a_restart
    assert stand.run(2).problems() == [] and not is_hung(stand.vitals, stand.now_s)


@pytest.mark.parametrize("rate", [0.1, 1, 50])
def test_footage_at_any_rate_is_no_fault(rate):
    stand = Stand()
    assert not any(stand.run(STEP_S, rate=rate).problems() for _ in range(100))


def test_another_machines_silence_is_no_reason_to_restart_this_one():
    stand = Stand().run(5).run(60, silent=["tracker"])
    assert not is_hung(stand.vitals, stand.now_s)


def test_a_stand_is_down_until_its_rules_have_started():
    stand = Stand()
    assert [one.what for one in stand.problems()] == ["tracking", "history"] and is_hung(stand.vitals, 0)
    assert [one.what for one in stand.run(1, silent=["rules"]).problems()] == ["rules"]
    assert stand.run(1).problems() == []


def test_systemds_watchdog_is_fed_only_while_nothing_hangs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    stand = Stand()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as systemd:
        systemd.bind("notify")
        for silent in ([], ["rules"]):
            reassure("notify", stand.run(10, silent).vitals, stand.now_s)
        assert b"WATCHDOG=1" in systemd.recv(100)
        with pytest.raises(BlockingIOError):
            systemd.recv(100)


def test_a_partly_blind_camera_degrades_while_that_is_said():
    stand = Stand().run(5)
    stand.vitals.hear_blindness("a", Blindness("veiled", 0.45), stand.now_s)
    assert [(one.name, "45% blind" in one.text) for one in stand.problems()] == [("a", True)]
    assert stand.run(5).problems() == []


@pytest.mark.parametrize(
    ("room", "said"),
    [
        (Room(4096, 10**11), "is full"),
        (Room(10**10, 10**11, has_inodes=False), "is full"),
        (Room(10**10, 10**11, is_read_only=True), "is read-only"),
        (Room(10**9, 10**11), "nearly full, with 1,000 MB left"),
        (OSError(errno.EIO, "Input/output error"), "Input/output error"),
        (Room(5 * 10**10, 10**13), None),
        (Room(4 * 10**6, 8 * 10**6), None),
    ],
)
def test_a_disk_is_judged_by_both_its_bytes_and_its_share(room, said):
    problems = Stand().run(5).problems(record=room)
    assert [(one.what, one.name, said in one.text) for one in problems] == [("disk", "record", True)] * bool(said)


def test_a_folder_that_is_still_to_be_made_has_its_parents_disk(tmp_path):
    assert Room.of(tmp_path / "not" / "yet").size_bytes == Room.of(tmp_path).size_bytes > 0
