"""One stand's `avitrack run`, which is killed and started again with the same words."""

import os
import select
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from live_run import LiveRun

_END_S = 120.0


class Command:
    def __init__(self, site: Path, out: Path, words: Sequence[object], variables: Mapping[str, str]) -> None:
        self._words = [sys.executable, "-m", "avitrack_ros.cli.main", "run", site, "--out", out, *words]
        self._out, self._environment = out, {**os.environ, **variables}
        self.log = site.with_name("log.txt")
        self.killed: set[int] = set()
        """The processes that were meant to end."""
        self._ending: list[int] = []
        """A pidfd for each process of a killed command."""
        self.run = self._start()

    def processes(self) -> set[int]:
        """Of its nodes, less those that have been killed."""
        if (code := self.run.process.poll()) is not None:
            raise SystemExit(f"avitrack run ended by itself, with code {code}:\n{self.log.read_text()[-3000:]}")
        return set(self.run.children()) - self.killed

    def kill_process(self, pid: int) -> None:
        self.killed.add(pid)
        os.kill(pid, signal.SIGKILL)

    def kill(self, whole: bool) -> None:
        """Unless `whole`, only the supervisor is killed, and its processes must end by themselves."""
        children = self.processes()
        self._ending = [os.pidfd_open(pid) for pid in children]
        self.killed |= children
        for pid in (self.run.process.pid, *children) if whole else (self.run.process.pid,):
            os.kill(pid, signal.SIGKILL)

    def wait_until_ended(self) -> None:
        """After `kill`; otherwise it returns at once."""
        lingering = [ending for ending in self._ending if not select.select([ending], [], [], _END_S)[0]]
        for ending in lingering:
            signal.pidfd_send_signal(ending, signal.SIGKILL)
        while self._ending:
            os.close(self._ending.pop())
        if lingering:
            raise SystemExit(f"{len(lingering)} processes outlived their supervisor; see {self.log}")

    def restart(self) -> None:
        self.run.process.wait()
        self.run = self._start()

    def terminate(self) -> int:
        """Returns its exit code."""
        self.run.process.terminate()
        return self.run.process.wait(_END_S)

    def _start(self) -> LiveRun:
        with self.log.open("a") as log:
            words = list(map(str, self._words))
            return LiveRun(subprocess.Popen(words, env=self._environment, stdout=log, stderr=log), self._out)
