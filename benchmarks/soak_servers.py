"""The PostgreSQL and the Mosquitto that all the soak's stands share, and the broker's subscriber."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from soak_disks import Disk, small_disk
from soak_plan import Fault

sys.path.append(str(Path(__file__).parents[1] / "test"))
import brokers
import postgres

_BROKER_SETTINGS = ("autosave_interval 1", "max_queued_messages 0")
"""So that a killed broker remembers its subscriber, and keeps any number of messages for it."""


@dataclass
class Servers:
    database: postgres.Postgres
    disk: Disk
    """The database's."""
    broker: brokers.Mosquitto
    subscriber: brokers.Subscriber
    struck: list[Fault] = field(default_factory=list)
    """The faults that have not been mended yet."""

    def strike(self, fault: Fault) -> None:
        self.struck.append(fault)
        if fault.action == "fill":
            self.disk.fill()
        elif fault.target == "database":
            self.database.kill()
        else:
            self.broker.kill()

    def mend(self) -> None:
        """A full disk may have ended PostgreSQL too, which is then started again."""
        while self.struck:
            if (fault := self.struck.pop()).action == "fill":
                self.disk.free()
            (self.database if fault.target == "database" else self.broker).start()


@contextmanager
def running_servers(folder: Path, disk_mb: float) -> Iterator[Servers]:
    for program, missing in ((postgres.INITDB, postgres.MISSING), (brokers.MOSQUITTO, brokers.MISSING)):
        if not program:
            raise SystemExit(missing)
    with ExitStack() as stack:
        disk = stack.enter_context(small_disk(folder / "database", disk_mb))
        database = stack.enter_context(closing(postgres.Postgres(disk.folder)))
        database.start()
        (folder / "broker").mkdir()
        broker = brokers.Mosquitto(folder / "broker", *_BROKER_SETTINGS)
        broker.start()
        stack.callback(broker.stop)
        subscriber = stack.enter_context(closing(brokers.Subscriber(broker.port, "avitrack/+/events")))
        yield Servers(database, disk, broker, subscriber)
