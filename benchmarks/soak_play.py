"""Plays a stand its turnarounds as fast as it answers, and lets each fault fall at its time."""

import threading
import time

from soak_plan import Blow, Fault, Slot
from soak_servers import Servers
from soak_stand import Stand

LOST_S = 10
"""Of footage that passes before a killed process is back. The clock then waits, so a slow machine loses no more."""
_FULL_S = 60
"""Of footage, for which a stand's disk stays full."""
_REAL_TIME_S = 6
"""Played at their own rate before the watching is killed, and as a disk fills. A stand saves by the wall clock."""
_LAST_FAULT_S = 200
"""Of a turnaround. A fault that has not fallen by then is left for the next."""
_UNWATCHED_FRAME_S = 0.1
_ANSWER_S, _MOST_UNANSWERED = 15.0, 8
"""Frames from another host are best-effort, so one may get no answer; but not so many in a row."""
_MEASURE_EVERY_S = 10


class Playing:
    def __init__(self, stand: Stand, servers: Servers) -> None:
        self._stand, self._servers, self._player = stand, servers, stand.player
        self._due: list[Fault] = []
        self._killed: Blow | None = None
        """Until its process is back."""
        self._filled: list[Blow] = []
        self._unanswered = 0
        self._striking = threading.Lock()

    def play(self, slot: Slot) -> None:
        """A server that it has struck stays down afterwards."""
        stand, seconds = self._stand, range(len(self._stand.footage.instants))
        self._due = sorted([*self._due, *slot.faults], key=lambda fault: fault.second)
        self._player.unreachable.clear()
        self._player.on_milestone = lambda: self._strike(slot, at_milestone=True)
        for second in seconds:
            began_at = time.monotonic()
            self._player.send(slot.start_s, second, slot.number)
            self._wait_for_answer()
            self._strike(slot, at_milestone=False)
            stand.command.wait_until_ended()
            self._mend(everything=second == seconds[-1])
            if second % _MEASURE_EVERY_S == 0:
                stand.measure_memory()
                stand.measure_disks()
            time.sleep(max(0.0, began_at + self._shortest_frame_s(second) - time.monotonic()))
        stand.heap_mb.append(stand.command.run.memory_mb("Anonymous"))
        stand.read_camera_states()

    def _is_unwatched(self) -> bool:
        return self._killed is not None and self._killed.fault.stops_watching

    def _wait_for_answer(self) -> None:
        def is_over() -> bool:
            return self._player.is_answered() or self._is_unwatched() or self._stand.given_up.is_set()

        self._unanswered = 0 if self._player.wait(is_over, _ANSWER_S) else self._unanswered + 1
        if self._stand.given_up.is_set() or self._unanswered > _MOST_UNANSWERED:
            raise self._stand.failure("does not answer its frames")

    def _shortest_frame_s(self, second: int) -> float:
        if self._is_unwatched():
            return _UNWATCHED_FRAME_S
        near = [fault for fault in self._due if fault.second - _REAL_TIME_S <= second <= _LAST_FAULT_S]
        just_filled = any(self._player.now_s < blow.began_s + _REAL_TIME_S for blow in self._filled)
        return float(just_filled or any(fault.stops_watching for fault in near))

    def _strike(self, slot: Slot, at_milestone: bool) -> None:
        """With the next fault, if it is due and no process is away. The listener's thread calls it too."""
        with self._striking:
            stand, now_s = self._stand, self._player.now_s
            if self._killed or not self._due:
                return
            fault = self._due[0]
            if fault.at_milestone != at_milestone or not fault.second <= now_s - slot.start_s <= _LAST_FAULT_S:
                return
            del self._due[0]
            if fault.is_of_a_server:
                self._servers.strike(fault)
                stand.blows.append(Blow(fault, slot, now_s, slot.start_s + len(stand.footage.instants)))
            elif fault.action == "fill":
                stand.disks[fault.target].fill()
                self._filled.append(blow := Blow(fault, slot, now_s, now_s + _FULL_S))
                stand.blows.append(blow)
            else:
                self._kill(fault.target)
                self._killed = Blow(fault, slot, now_s, now_s + LOST_S)
                stand.blows.append(self._killed)

    def _kill(self, target: str) -> None:
        if target in ("command", "supervisor"):
            self._stand.command.kill(whole=target == "command")
        else:
            self._stand.command.kill_process(self._player.reports[target].process)

    def _mend(self, everything: bool) -> None:
        stand, now_s = self._stand, self._player.now_s
        if self._killed and now_s >= self._killed.ended_s:
            if self._killed.fault.target in ("command", "supervisor"):
                stand.command.restart()
            stand.wait_until_whole()
            self._killed = None
        for blow in list(self._filled):
            if everything or now_s >= blow.ended_s:
                stand.disks[blow.fault.target].free()
                self._filled.remove(blow)
