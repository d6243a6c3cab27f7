"""A cached kernel is used until something that went into it changes, in whichever file."""

import os
import subprocess
import sys

import pytest

INNER = """
from typing import NamedTuple
import numpy as np
from numba.extending import intrinsic
from avitrack_ros.compiled import inner_kernel, kernel
import constants

TABLE = np.array([5, 6])

class Pair(NamedTuple):
    first: int
    second: int

@inner_kernel
def step(x):
    return x + 1

@kernel
def scaled(x):
    return x * constants.SCALE

@kernel
def shifted(x, by=3):
    return x + by

@intrinsic
def combined(context, x):
    return x(x), lambda context, builder, signature, arguments: builder.add(arguments[0], arguments[0])
"""

OUTER = """
from avitrack_ros.compiled import kernel
from constants import OFFSET
from inner import TABLE, Pair, combined, scaled, shifted, step

@kernel
def of_constant(x):
    return x + OFFSET

@kernel
def of_array(x):
    return x + TABLE[0]

@kernel
def of_inner_kernel(x):
    return further_down(x)

@kernel
def further_down(x):
    return step(x)

@kernel
def of_inner_constant(x):
    return scaled(x)

@kernel
def of_default(x):
    return shifted(x)

@kernel
def of_intrinsic(x):
    return combined(x)

@kernel
def of_field(pair):
    return pair.first

@kernel
def of_nothing(x):
    return 1 if x < 2 else x * of_nothing(x - 1)

for name in [name for name in globals() if name.startswith("of_")]:
    function = globals()[name]
    print(name, function(Pair(first=1, second=2) if name == "of_field" else 10), len(function.stats.cache_hits))
"""

AT_FIRST = {
    "of_constant": 110,
    "of_array": 15,
    "of_inner_kernel": 11,
    "of_inner_constant": 20,
    "of_default": 13,
    "of_intrinsic": 20,
    "of_field": 1,
    "of_nothing": 3628800,
}


def run(folder):
    """Each kernel's result, and the names of those that had to be compiled."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    said = subprocess.check_output([sys.executable, "-B", folder / "outer.py"], env=environment, text=True)
    rows = [line.split() for line in said.splitlines()]
    return {name: int(result) for name, result, _ in rows}, {name for name, _, hits in rows if hits == "0"}


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture
def program(tmp_path):
    """Three modules whose kernels have been compiled once."""
    (tmp_path / "constants.py").write_text("OFFSET = 100\nSCALE = 2\nUNUSED = 1\n")
    (tmp_path / "inner.py").write_text(INNER)
    (tmp_path / "outer.py").write_text(OUTER)
    assert run(tmp_path) == (AT_FIRST, set(AT_FIRST))
    return tmp_path


def test_a_change_in_another_file_recompiles_just_the_kernels_that_it_reaches(program):
    edit(program / "constants.py", "OFFSET = 100", "OFFSET = 200")
    edit(program / "constants.py", "SCALE = 2", "SCALE = 3")
    edit(program / "inner.py", "[5, 6]", "[7, 6]")
    edit(program / "inner.py", "x + 1", "x - 1")
    edit(program / "inner.py", "by=3", "by=4")
    edit(program / "inner.py", "builder.add", "builder.mul")
    edit(program / "inner.py", "first: int\n    second: int", "second: int\n    first: int")
    results, compiled = run(program)
    assert results == AT_FIRST | {
        "of_constant": 210,
        "of_array": 17,
        "of_inner_kernel": 9,
        "of_inner_constant": 30,
        "of_default": 14,
        "of_intrinsic": 100,
    }
    assert compiled == set(AT_FIRST) - {"of_nothing"}


def test_other_edits_recompile_nothing_and_outdated_files_are_deleted(program):
    before = {path.name for path in program.glob("cache/*/*")}
    edit(program / "constants.py", "UNUSED = 1", "UNUSED = 2")
    edit(program / "outer.py", "@kernel", "# Every kernel moves down.\n@kernel")
    assert run(program) == (AT_FIRST, set())

    edit(program / "constants.py", "OFFSET = 100", "OFFSET = 200")
    edit(program / "outer.py", "of_array", "of_table")
    assert run(program)[1] == {"of_constant", "of_table"}
    after = {path.name for path in program.glob("cache/*/*")}
    assert len(after) == len(before)
    assert {name.partition("-")[0] for name in before - after} == {"outer.of_constant", "outer.of_array"}


def test_a_new_kernel_is_compiled_against_one_that_was_loaded_and_only_that_wait_is_announced(tmp_path):
    (tmp_path / "inner.py").write_text(
        "from avitrack_ros.compiled import kernel\n@kernel\ndef half(x):\n  return x / 2\n"
    )
    (tmp_path / "outer.py").write_text(
        "import sys\nfrom avitrack_ros.compiled import kernel, on_first_compilation\nfrom inner import half\n"
        "@kernel\ndef quarter(x):\n  return half(half(x))\n"
        "with on_first_compilation(print):\n  print(globals()[sys.argv[1]](8.0))\n"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    commands = ([sys.executable, "-B", tmp_path / "outer.py", name] for name in ("half", "quarter", "quarter"))
    said = [subprocess.check_output(command, env=environment, text=True) for command in commands]
    assert [(one.count("Compiling"), one.split()[-1]) for one in said] == [(1, "4.0"), (1, "2.0"), (0, "2.0")]
