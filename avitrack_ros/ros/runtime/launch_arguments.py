"""A launch file's arguments, which are all text, as the values that they stand for."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from difflib import SequenceMatcher, get_close_matches
from pathlib import Path

import yaml

from avitrack_ros.errors import InputError
from avitrack_ros.ros.runtime.ros_options import RosOptions

SHARED_ARGUMENTS = {
    "rviz": ("false", "Open RViz"),
    "rviz_config": ("", "RViz's configuration; empty for ours, fitted to the site"),
    "overrides": ("", "Keys of the site file, as 'KEY=VALUE KEY=VALUE'"),
    "params_file": ("", "A file of ROS parameters for the nodes"),
    "log_level": ("", "debug, info, warn, error or fatal; or several, as 'warn avitrack.fusion:=debug'"),
    "remappings": ("", "Other names for topics and services, as 'FROM:=TO NODE:FROM:=TO'"),
}
"""The default and the description of each that both launch files have."""
_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_ALIKE = 0.65


class LaunchArguments:
    """Its methods raise `InputError`."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self._texts = texts

    def text(self, name: str) -> str:
        return self._texts[name]

    def flag(self, name: str) -> bool:
        if (value := _FLAGS.get(self.text(name).strip().lower())) is None:
            raise InputError("", name, f"must be true or false, not '{self.text(name)}'")
        return value

    def number(self, name: str) -> float:
        try:
            return float(self.text(name))
        except ValueError as error:
            raise InputError("", name, f"must be a number, not '{self.text(name)}'") from error

    def count(self, name: str) -> int:
        if not self.number(name).is_integer():
            raise InputError("", name, f"must be a whole number, not '{self.text(name)}'")
        return int(self.number(name))

    def path(self, name: str) -> Path | None:
        return Path(self.text(name)).expanduser() if self.text(name) else None

    def items(self, name: str) -> list[str]:
        """A YAML list, or else items with spaces between them. A value may hold spaces: an item begins with NAME=."""
        if not (text := self.text(name).strip()).startswith("["):
            return re.split(r"[,;]?\s+(?=[\w./~:-]+=)", text) if text else []
        try:
            return [str(item) for item in yaml.safe_load(text)]
        except yaml.YAMLError as error:
            raise InputError("", name, "is not a list in YAML; put quotes around each item") from error

    def ros_options(self) -> RosOptions:
        return RosOptions(self.path("params_file"), self.text("log_level").split(), self.items("remappings"))


def misspellings(typed: Iterable[str], declared: Collection[str]) -> Iterator[str]:
    """A warning for each NAME:=VALUE that is nearly one of ours. Any other may be for a file that includes ours."""
    for name in (argument.partition(":=")[0] for argument in typed):
        if name not in declared and (near := get_close_matches(name, declared, cutoff=_ALIKE)):
            # Of two that are as alike, the shorter: `output` is meant for `out`, and not for `out_split`.
            meant = max(sorted(near, key=len), key=lambda one: SequenceMatcher(None, one, name).ratio())
            yield f"there is no launch argument '{name}'; did you mean '{meant}'?"
