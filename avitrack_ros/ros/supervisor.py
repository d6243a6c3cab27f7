"""Carries out a launch plan without `ros2 launch`: starts its processes, respawns them, and ends them."""

import gc
import json
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from avitrack_ros.ros.planned import PlannedProcess
from avitrack_ros.ros.runtime.ending import CLOSED_BUT_HUNG, SHOW_STACKS, WRITING_KINDS, Terminated
from avitrack_ros.ros.runtime.respawning import BAD_INPUT, RESPAWN_DELAY_S, Deaths

_GRACE_S = 1.4
"""After Ctrl-C, for which somebody is waiting."""
_LINGER_S = 30.0
"""At the run's end, at SIGTERM and after a failure. The systemd unit's TimeoutStopSec is longer."""
_STACKS_S = 0.1
"""For a process that is about to be killed to print its threads' stacks."""

Process = subprocess.Popen[bytes]


@contextmanager
def head_start(environment: Mapping[str, str]) -> Iterator[Process]:
    """The first process of a plan that is still to be made. Loading its libraries takes longer than making that."""
    with _standby(environment, "--central") as process:
        try:
            yield process
        finally:
            process.kill()


def _standby(environment: Mapping[str, str], label: str) -> Process:
    # It ends when its standard input closes, so it cannot outlive us. Ctrl-C reaches it that way too.
    # It stays in our session, since Linux may share out the cores by session before it looks at threads' priorities.
    command = [sys.executable, "-P", "-m", "avitrack_ros.ros.standby", label]
    return subprocess.Popen(command, bufsize=0, env=environment, stdin=subprocess.PIPE, process_group=0)


class _Child:
    def __init__(self, planned: PlannedProcess, environment: Mapping[str, str], waiting: Process | None) -> None:
        self.planned, self._environment = planned, environment
        self._deaths = Deaths(planned.respawn)
        self._waiting = False
        self.process = self._start(waiting)

    def _start(self, waiting: Process | None = None) -> Process:
        planned, process = self.planned, waiting or _standby(self._environment, self.planned.name)
        words = ["--supervised", *["--restarted"] * bool(self._deaths.times_s), *planned.arguments]
        words += ["--ros-args", "-r", f"__ns:={planned.namespace}", *planned.ros_arguments]
        for name, value in planned.parameters.items():
            words += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        assert process.stdin
        with suppress(BrokenPipeError):  # `failure` will find it dead
            process.stdin.write(json.dumps([words, planned.secrets]).encode() + b"\n")
        return process

    @property
    def code(self) -> int | None:
        """None while it runs."""
        code = self.process.poll()
        return 0 if code == CLOSED_BUT_HUNG else code

    def failure(self) -> int:
        """Respawn it if that is due. Returns the run's exit code if it is beyond that, else 0."""
        code, now = self.code, time.monotonic()
        if code and not self._waiting:
            reason = self._deaths.ends_the_run(code, now)
            outcome = f"stopping, since {reason}" if reason else "starting it again"
            print(f"avitrack: process {self.planned.name} ended with code {code}; {outcome}", file=sys.stderr)
            if reason:
                return BAD_INPUT if code == BAD_INPUT else 1
            self._waiting = True
        elif code and now - self._deaths.times_s[-1] >= RESPAWN_DELAY_S:
            self.ask_to_end()
            self.process, self._waiting = self._start(), False
        return 0

    def ask_to_end(self) -> None:
        assert self.process.stdin
        self.process.stdin.close()

    def kill(self) -> None:
        self.process.send_signal(SHOW_STACKS)
        time.sleep(_STACKS_S)
        self.process.kill()
        self.process.wait()
        print(f"avitrack: process {self.planned.name} did not end when asked, and was killed", file=sys.stderr)


def carry_out(plan: Sequence[PlannedProcess], environment: Mapping[str, str], first: Process | None = None) -> int:
    """Returns an exit code when the run has ended or failed. However it leaves, no process stays behind."""
    gc.freeze()  # or the exit after Ctrl-C spends most of a second collecting what the libraries have loaded
    children: list[_Child] = []
    grace_s = _LINGER_S
    try:
        children.extend(_Child(planned, environment, first if planned is plan[0] else None) for planned in plan)
        while not any(child.code == 0 for child in children):
            for child in children:
                if code := child.failure():
                    return code
            time.sleep(0.05)
        return int(not _end(children, _LINGER_S))
    except KeyboardInterrupt as interrupt:
        grace_s = _LINGER_S if isinstance(interrupt, Terminated) else _GRACE_S
        raise
    finally:
        try:
            _end(children, grace_s)
        except Terminated:  # it came while they were ending, and is raised only once
            _end(children, _LINGER_S)
            raise


def _end(children: Sequence[_Child], grace_s: float) -> bool:
    """Whether nothing was lost. One that must be killed loses nothing by it, unless it was writing files."""
    deadline, whole = time.monotonic() + grace_s, True
    for child in children:
        child.ask_to_end()
    for child in children:
        try:
            child.process.wait(max(0.0, deadline - time.monotonic()))
            harmless = child.code == 0
        except subprocess.TimeoutExpired:
            child.kill()
            harmless = not any(node.kind in WRITING_KINDS for node in child.planned.nodes)
        whole &= harmless or child.planned.respawn
    return whole
