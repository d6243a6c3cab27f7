"""One stand of the soak: its command, its disks and its player."""

import os
import socket
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from soak_command import Command
from soak_disks import Disk, small_disk
from soak_footage import Footage
from soak_plan import DISKS, Blow, Setting, Slot
from soak_player import Player
from soak_servers import Servers
from soak_site import write_site

from avitrack_ros import msg
from avitrack_ros.history.outages import SHORTEST_S
from avitrack_ros.output.archive import pieces
from avitrack_ros.output.file_names import CAMERAS
from avitrack_ros.output.lines import whole_lines
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.environment import local_environment
from avitrack_ros.ros.nodes.base import TICK_S

_PATIENCE_S = 300.0
"""For what must happen, on however slow a machine."""
_STALE_STATUSES = 3
"""So many `history_status` in a row may still tell of an earlier moment."""
_DISK_OVER_LIMIT = 4
"""So that a limit that is not kept shows as such, and not as a full disk."""


@dataclass
class Stand:
    setting: Setting
    footage: Footage
    slots: Sequence[Slot]
    disks: dict[str, Disk]
    player: Player
    command: Command
    page: str
    """The address of its web server."""
    given_up: threading.Event
    """Ends every wait, once the soak has failed elsewhere."""
    blows: list[Blow] = field(default_factory=list)
    peak_mb: dict[str, float] = field(default_factory=dict)
    """Of `memory`, and of each disk."""
    heap_mb: list[float] = field(default_factory=list)
    """After each turnaround: its processes' memory without files and shared pages."""
    camera_states: dict[tuple[float, str, str], None] = field(default_factory=dict)
    """Every row that `cameras.csv` has had, in order: time, camera and state."""

    @property
    def name(self) -> str:
        return self.setting.name

    def wait_for(self, condition: Callable[[], object], what: str) -> None:
        if not self.player.wait(lambda: self.given_up.is_set() or condition(), _PATIENCE_S) or self.given_up.is_set():
            raise self.failure(f"waited in vain for {what}")

    def failure(self, what: str) -> SystemExit:
        return SystemExit(f"{self.name} {what}.\n{self.player.history}\n{self.command.log.read_text()[-3000:]}")

    def wait_until_whole(self) -> None:
        """Until every node has its inputs, in a process that lives."""

        def is_whole() -> bool:
            reports, living = self.player.reports.values(), self.command.processes()
            ready = all(report.state == msg.NodeReport.READY and report.start for report in reports)
            return bool(reports) and ready and {report.process for report in reports} == living

        self.wait_for(is_whole, "its processes to run")

    def wait_until_missed(self, destination: str) -> None:
        """Until its history has, in this turnaround, been without it for long enough to call that an outage."""

        def was_missed() -> bool:
            spells = groupby(destination in names for names in self.player.unreachable)
            return any(away and len(list(spell)) >= SHORTEST_S / TICK_S + _STALE_STATUSES for away, spell in spells)

        self.wait_for(was_missed, f"the news that '{destination}' is away")

    def wait_until_delivered(self) -> None:
        """Until its history has taken every event, and has handed all on."""
        player, fresh = self.player, len(self.player.unreachable) + _STALE_STATUSES

        def is_delivered() -> bool:
            status, newest = player.history, max((event.known_at for event in player.events.values()), default=0)
            is_kept = stamp_of(status.kept_until) >= newest and not status.trouble
            return len(player.unreachable) >= fresh and is_kept and not any([*status.troubles, *status.waiting])

        self.wait_for(is_delivered, "its history to deliver everything")

    def measure_memory(self) -> None:
        self.peak_mb["memory"] = max(self.peak_mb.get("memory", 0.0), self.command.run.memory_mb())

    def measure_disks(self) -> None:
        self.peak_mb |= {name: max(self.peak_mb.get(name, 0.0), disk.used_mb()) for name, disk in self.disks.items()}

    def read_camera_states(self) -> None:
        """Before the folder's limit removes them."""
        for piece in pieces(self.disks["out"].folder):
            rows = (line.split(",") for line in whole_lines(piece.folder / CAMERAS) if not line.startswith("time,"))
            self.camera_states |= dict.fromkeys((float(row[0]), row[1], row[2]) for row in rows)


@contextmanager
def running_stand(
    setting: Setting,
    footage: Footage,
    slots: Sequence[Slot],
    servers: Servers,
    folder: Path,
    given_up: threading.Event,
) -> Iterator[Stand]:
    """Starts it in a folder of its name. What is on its disks is left there afterwards."""
    with ExitStack() as stack:
        folder, limits_mb = folder / setting.name, setting.limits_mb
        disks = {
            name: stack.enter_context(small_disk(folder / name, _DISK_OVER_LIMIT * limits_mb[name])) for name in DISKS
        }
        site = write_site(folder, setting.name, footage, slots, servers.database.url, servers.broker.url)
        local = stack.enter_context(local_environment({}))
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = local["ROS_AUTOMATIC_DISCOVERY_RANGE"]
        player = stack.enter_context(closing(Player(footage, int(local["ROS_DOMAIN_ID"]), slots[0].start_s - 1)))
        with socket.create_server(("127.0.0.1", 0)) as probe:
            page = f"127.0.0.1:{probe.getsockname()[1]}"
        words = ["--host", "central", "--use-sim-time", "--composed" if setting.composed else "--no-composed"]
        words += ["--out-limit", limits_mb["out"] / 1000, "--state", disks["state"].folder]
        words += ["--record", disks["record"].folder, "--record-limit", limits_mb["record"] / 1000]
        words += ["--web", "--web-address", page]
        command = Command(site, disks["out"].folder, words, local | {"ROS_STATIC_PEERS": ""})
        stack.callback(command.terminate)
        yield Stand(setting, footage, slots, disks, player, command, page, given_up)
