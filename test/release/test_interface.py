"""All that commit 616605a offered to programs and operators is still there, and the check of that can fail."""

import argparse
import json
import sys
from pathlib import Path
from types import ModuleType

import interface
import pytest

RELEASED = json.loads((Path(__file__).parent / "616605a/interface.json").read_text())


def test_every_public_name_imports_from_its_path_with_its_parameters():
    modules = RELEASED["modules"].items()
    assert [why for name, names in modules for why in interface.broken_names(names, interface.load_module(name))] == []


def test_every_command_keeps_its_arguments():
    assert list(interface.broken_options(RELEASED["commands"], interface.commands())) == []


def test_every_plugin_keeps_its_settings():
    assert list(interface.broken_options(RELEASED["plugins"], interface.plugins())) == []


def test_every_launch_file_keeps_its_arguments():
    present = interface.launch_files(Path(__file__).parents[2] / "launch")
    assert list(interface.broken_options(RELEASED["launch_files"], present)) == []


SOURCE = """
from dataclasses import dataclass

def place(x, y, height=0, *, unit="m"): ...

class _Base:
    def close(self): ...

@dataclass
class Record(_Base):
    stamp: int
    name: str = ""

    @property
    def age(self): ...

    @classmethod
    def read(cls, path): ...
"""


def broken_by(old, new):
    before, now = ModuleType("example"), ModuleType("example")
    assert old in SOURCE
    for module, source in ((before, SOURCE), (now, SOURCE.replace(old, new))):
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(sys.modules, "example", module)
            exec(source, vars(module))
    return [why.split()[0] for why in interface.broken_names(interface.names_of(before), now)]


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("def place", "def put", "place"),
        ("x, y,", "y, x,", "place"),
        ("x, y,", "x, north,", "place"),
        ("x, y,", "x, y, /,", "place"),
        ("height=0", "height", "place"),
        ("height=0, *,", "*, height=0,", "place"),
        ("height=0", "z=0, height=0", "place"),
        ('unit="m"', 'unit="m", frame', "place"),
        (', *, unit="m"', "", "place"),
        ("    name: str", "    index: int = 0\n    name: str", "Record"),
        ("Record(_Base)", "Record", "Record.close"),
        ("def age", "def _age", "Record.age"),
        ("    @classmethod\n", "", "Record.read"),
    ],
)
def test_a_change_that_breaks_a_caller_is_found(old, new, name):
    assert broken_by(old, new) == [f"example.{name}"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x, y,", "x, y=0,"),
        ("height=0", "height=0, z=0"),
        ('unit="m"', 'frame="", unit="m", **more'),
        ('    name: str = ""', '    name: str = ""\n    index: int = 0'),
    ],
)
def test_an_addition_is_allowed(old, new):
    assert broken_by(old, new) == []


@pytest.mark.parametrize(
    ("flag", "terms", "broken"),
    [
        ("--unit", {"choices": ["m", "cm", "mm"]}, False),
        ("--unit", {"nargs": "+"}, False),
        ("--units", {}, True),
        ("--unit", {"choices": ["m"]}, True),
        ("--unit", {"required": True}, True),
        ("--unit", {"action": "store_true"}, True),
    ],
)
def test_a_flag_may_take_more_but_not_less(flag, terms, broken):
    before, now = argparse.ArgumentParser(), argparse.ArgumentParser()
    before.add_argument("--unit", choices=["m", "cm"])
    now.add_argument(flag, **terms)
    found = interface.broken_options(*(interface.arguments_of(parser, "measure") for parser in (before, now)))
    assert bool(list(found)) == broken


def test_a_narrower_setting_and_a_lost_plugin_are_found():
    present = interface.plugins()
    present["fusion kalman"]["gate"]["most"] = 50
    del present["tracker klt"]
    found = interface.broken_options(RELEASED["plugins"], present)
    assert sorted(" ".join(why.split()[:3]) for why in found) == ["fusion kalman: gate", "tracker klt is"]
