"""A real PostgreSQL on loopback, which a test can stop, kill and freeze."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

import psycopg
from streams import eventually, free_port

_DEBIAN = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name), reverse=True)
INITDB = shutil.which("initdb", path=os.pathsep.join([os.environ["PATH"], *map(str, _DEBIAN)]))
MISSING = "PostgreSQL is not installed; DEVELOPERS.md says how to get it"
USER, PASSWORD = "avitrack", "p@ss/w0rd"


class Postgres:
    """It refuses to run as root, so root runs it as `nobody`, who must be able to reach `folder`."""

    def __init__(self, folder=None):
        self._temporary = None if folder else Path(tempfile.mkdtemp(prefix="avitrack-postgres-"))
        self.folder, self.port, self.process = Path(folder or self._temporary), free_port(), None
        self._as = {"user": "nobody", "cwd": "/"} if os.geteuid() == 0 else {}
        self._programs, self._numbers = Path(INITDB).resolve().parent, count()
        self.folder.mkdir(parents=True, exist_ok=True)
        (secret := self.folder / "password").write_text(PASSWORD)
        if self._as:
            shutil.chown(self.folder, "nobody")
        options = ["-U", USER, "--pwfile", secret, "-A", "scram-sha-256", "-E", "UTF8", "--no-sync", "--wal-segsize=1"]
        command = [self._programs / "initdb", "-D", self.folder / "data", "--no-locale", *options]
        subprocess.run(command, check=True, capture_output=True, timeout=120, **self._as)
        self.url = self._url("postgres")

    def start(self, wait=True):
        settings = {"listen_addresses": "127.0.0.1", "unix_socket_directories": "", "shared_buffers": "16MB"}
        settings |= {"min_wal_size": "2MB", "max_wal_size": "16MB", "port": self.port}
        command = [
            self._programs / "postgres",
            "-D",
            self.folder / "data",
            *(f"--{k}={v}" for k, v in settings.items()),
        ]

        def answers():
            if self.process is None or self.process.poll() is not None:  # a killed one's children delay the next
                self.process = subprocess.Popen(command, stderr=subprocess.DEVNULL, **self._as)
            with suppress(psycopg.OperationalError), self.connect():
                return True
            return not wait

        eventually(answers, 120)

    def connect(self, name="postgres"):
        keys = {"user": USER, "password": PASSWORD, "dbname": name, "connect_timeout": 5}
        return psycopg.connect(host="127.0.0.1", port=self.port, autocommit=True, **keys)

    def new_database(self):
        """The URL of an empty one."""
        with self.connect() as connection:
            connection.execute(f"CREATE DATABASE {(name := f'test{next(self._numbers)}')}")
        return self._url(name)

    def signal(self, number):
        """To the server and to each of its processes."""
        pid = self.process.pid
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        for one in (pid, *map(int, children)):
            with suppress(ProcessLookupError):
                os.kill(one, number)

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
            self.process.wait(60)

    def kill(self):
        self.signal(signal.SIGKILL)
        self.process.wait(60)

    def close(self):
        self.stop()
        if self._temporary:
            shutil.rmtree(self._temporary)

    def _url(self, name):
        return f"postgresql://{USER}:{PASSWORD}@127.0.0.1:{self.port}/{name}"
