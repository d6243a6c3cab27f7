"""`avitrack run` in the background, watched from outside."""

import csv
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from avitrack_ros.output.run_writer import TRACKS
from avitrack_ros.ros.environment import local_environment


class LiveRun:
    def __init__(self, process: "subprocess.Popen[bytes]", out: Path) -> None:
        self.process, self.out = process, out

    def children(self) -> list[int]:
        pid = self.process.pid
        return sorted(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))

    def memory_mb(self, kind: str = "Pss") -> float:
        """Of all its processes. `Pss` counts a page that they share once, and `Rss` once for each."""
        total_kb = 0
        with suppress(OSError):
            for pid in (self.process.pid, *self.children()):
                lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
                total_kb += sum(int(line.split()[1]) for line in lines if line.startswith(f"{kind}:"))
        return total_kb * 1024 / 1e6

    def cpu_s(self) -> float:
        fields = (Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in self.children())
        return sum(int(one[11]) + int(one[12]) for one in fields) / os.sysconf("SC_CLK_TCK")

    def rows(self, file: str = TRACKS) -> list[dict[str, str]]:
        """The whole ones so far."""
        path = self.out / file
        return list(csv.DictReader(path.read_text().split("\n")[:-1])) if path.exists() else []

    def wait_until(self, time_s: float) -> float:
        """For tracks of that time in the run, or later. Returns their time."""
        while not ((rows := self.rows()) and float(rows[-1]["time"]) >= time_s):
            if self.process.poll() is not None:
                raise SystemExit(f"The run ended with code {self.process.returncode} before {time_s} s")
            time.sleep(max(1.0, (time_s - float(rows[-1]["time"])) / 2 if rows else 0))
        return float(rows[-1]["time"])

    def summary(self) -> dict[str, Any]:
        if self.process.wait(3600):
            raise SystemExit(f"The run ended with code {self.process.returncode}")
        summary: dict[str, Any] = json.loads((self.out / "summary.json").read_text())
        return summary


@contextmanager
def own_domain() -> Iterator[None]:
    """Keeps DDS on this machine, for this process and those that it starts."""
    with local_environment({}) as local:
        os.environ.update(local)
        yield


@contextmanager
def running(site: Path, out: Path, *words: object) -> Iterator[LiveRun]:
    command = [sys.executable, "-m", "avitrack_ros.cli.main", "run", site, "--out", out, *words]
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        try:
            yield LiveRun(process, out)
        finally:
            process.terminate()
