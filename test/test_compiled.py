"""Kernels in an install that cannot be written to."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from avitrack_ros.compiled import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


@pytest.mark.parametrize(("mode", "hits"), [(None, "1"), (0o777, "0")])
def test_kernels_are_cached_in_a_private_folder_and_never_in_one_that_others_may_write(tmp_path, mode, hits):
    """A file in a folder's place stops root too."""
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "__pycache__").touch()
    if mode:
        (tmp_path / f"avitrack-kernels-{os.geteuid()}").mkdir()
        (tmp_path / f"avitrack-kernels-{os.geteuid()}").chmod(mode)
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "__pycache__/x"))
    for _ in range(2):
        environment = os.environ | nowhere | {"TMPDIR": str(tmp_path)}
        said = subprocess.check_output([sys.executable, tmp_path / "program.py"], env=environment, text=True)
    assert said.split() == ["42", hits]
