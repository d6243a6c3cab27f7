"""A real file system that is small enough to fill."""

import subprocess
from contextlib import contextmanager, suppress

import pytest


class SmallDisk:
    def __init__(self, path):
        self.path, self._ballast = path, path / "ballast"

    def fill(self):
        with suppress(OSError), self._ballast.open("ab", buffering=0) as file:
            while True:
                file.write(bytes(4096))

    def free(self):
        self._ballast.unlink()


@contextmanager
def small_disk(path, size="8m"):
    path.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", path], check=False).returncode:
        pytest.skip("mounting a file system needs root")
    try:
        yield SmallDisk(path)
    finally:
        subprocess.run(["umount", "--lazy", path], check=True)
