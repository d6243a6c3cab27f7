"""What users expect to be able to tell any ROS node: a file of parameters, log levels and remappings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from avitrack_ros.errors import InputError, suggestion

_LEVELS = ("debug", "info", "warn", "error", "fatal")
_NAME = r"(~?/)?[A-Za-z](_?[A-Za-z0-9])*(/[A-Za-z](_?[A-Za-z0-9])*)*"


@dataclass(frozen=True)
class RosOptions:
    params_file: Path | None = None
    log_levels: Sequence[str] = ()
    """Each is LEVEL, or LOGGER:=LEVEL."""
    remappings: Sequence[str] = ()
    """Each is FROM:=TO, or NODE:FROM:=TO."""

    def arguments(self) -> tuple[str, ...]:
        """What follows `--ros-args`. Raises `InputError`."""
        words = ["--params-file", str(self.params_file.absolute())] if self.params_file else []
        for text in self.log_levels:
            if (level := text.rpartition(":=")[2].lower()) not in _LEVELS:
                raise InputError("", "log_level", f"there is no level '{level}'; {suggestion(level, _LEVELS)}")
            words += ["--log-level", text]
        for rule in self.remappings:
            if not re.fullmatch(rf"(\w+:)?{_NAME}:={_NAME}", rule, re.ASCII):
                cause = f"'{rule}' should be FROM:=TO or NODE:FROM:=TO, with the names of topics or services"
                raise InputError("", "remappings", cause)
            words += ["-r", rule]
        return tuple(words)
