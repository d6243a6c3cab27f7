"""Small real disks, which the soak can fill."""

import errno
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_BLOCK = bytes(1 << 20)
_TOP_UP_S = 0.05


class Disk:
    """A tmpfs. Its user gets `folder`, and the ballast lies beside that."""

    def __init__(self, mount: Path) -> None:
        self.folder, self._ballast = mount / "data", mount / "ballast"
        self._freed = threading.Event()
        self._topping_up: threading.Thread | None = None

    def fill(self) -> None:
        """To the last block. Until `free`, the ballast also takes whatever the disk's user gives up."""
        self._take_all_room()
        self._freed.clear()
        self._topping_up = threading.Thread(target=self._top_up, daemon=True)
        self._topping_up.start()

    def free(self) -> None:
        self._freed.set()
        if self._topping_up:
            self._topping_up.join()
        self._ballast.unlink(missing_ok=True)

    def used_mb(self) -> float:
        """The sizes of the files in `folder`."""
        total = 0
        for path in self.folder.rglob("*"):
            with suppress(FileNotFoundError):
                total += path.stat().st_size if path.is_file() else 0
        return total / 1e6

    def _top_up(self) -> None:
        while not self._freed.wait(_TOP_UP_S):
            self._take_all_room()

    def _take_all_room(self) -> None:
        with self._ballast.open("ab", buffering=0) as ballast:
            try:
                while True:
                    ballast.write(_BLOCK)
            except OSError as error:
                if error.errno != errno.ENOSPC:
                    raise


@contextmanager
def small_disk(mount: Path, size_mb: float) -> Iterator[Disk]:
    """A copy of what was on it takes its place afterwards."""
    mount.mkdir(parents=True)
    command = ["mount", "-t", "tmpfs", "-o", f"size={size_mb * 1e6:.0f},mode=1777", "soak", mount]
    if (mounting := subprocess.run(command, stderr=subprocess.PIPE, text=True)).returncode:
        raise SystemExit(f"{mounting.stderr}The soak mounts small disks, so it needs root, with CAP_SYS_ADMIN")
    disk = Disk(mount)
    with tempfile.TemporaryDirectory(dir=mount.parent) as aside:
        try:
            yield disk
        finally:
            disk.free()
            if disk.folder.exists():
                subprocess.run(["cp", "-a", disk.folder, aside])
            subprocess.run(["umount", "--lazy", mount], check=True)
            for kept in Path(aside).iterdir():
                kept.rename(mount / kept.name)
