"""Carries out `ros2 param set` on a node's plugins, or refuses it with the reason."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from avitrack_ros.errors import InputError
from avitrack_ros.plugins.registry import Choice
from avitrack_ros.plugins.running import RunningChoice
from avitrack_ros.plugins.settings import Settings
from avitrack_ros.ros.parameters import declare_plugin, with_parameters


class Tuning:
    """A change is checked in the executor's thread, and reaches the plugins when the stage's thread calls `apply`."""

    def __init__(self, node: Node, refusal: Callable[[RunningChoice, str], str], changed: Callable[[], None]) -> None:
        """`refusal` says why a plugin's setting cannot change, or nothing if it can."""
        self._node, self._refusal, self._changed = node, refusal, changed
        self._choices: dict[str, RunningChoice] = {}
        self._wanted: dict[str, Settings] = {}
        node.add_pre_set_parameters_callback(self._as_declared)
        node.add_on_set_parameters_callback(self._check)
        node.add_post_set_parameters_callback(self._accept)

    def declare(self, choice: Choice) -> Choice:
        """Declares its parameters. Build the stage from the result."""
        settings = declare_plugin(self._node, choice, read_only=False).settings
        self._wanted[choice.role] = settings
        self._choices[choice.role] = RunningChoice(choice.role, choice.name, choice.plugin, settings)
        return self._choices[choice.role]

    def apply(self) -> None:
        for role, choice in self._choices.items():
            if (wanted := self._wanted[role]) is not choice.settings:
                choice.change(wanted)

    def _as_declared(self, parameters: list[Parameter]) -> list[Parameter]:
        """Makes a whole number real where the setting is."""

        def is_real(name: str) -> bool:
            return self._node.has_parameter(name) and type(self._node.get_parameter(name).value) is float

        return [
            Parameter(one.name, value=float(one.value)) if type(one.value) is int and is_real(one.name) else one
            for one in parameters
        ]

    def _check(self, parameters: Sequence[Parameter]) -> SetParametersResult:
        try:
            self._settings_after(parameters)
        except InputError as error:
            return SetParametersResult(successful=False, reason=f"{error.place}: {error.cause}")
        return SetParametersResult(successful=True)

    def _accept(self, parameters: Sequence[Parameter]) -> None:
        if changes := self._settings_after(parameters):
            self._wanted |= changes
            self._node.get_logger().info("set " + ", ".join(f"{one.name} to {one.value}" for one in parameters))
            self._changed()

    def _settings_after(self, parameters: Sequence[Parameter]) -> dict[str, Settings]:
        """Of each role that they change. A value that stays the same is never refused. Raises `InputError`."""
        given: dict[str, dict[str, Any]] = defaultdict(dict)
        for one in parameters:
            role, _, name = one.name.partition(".")
            if role in self._choices and self._node.has_parameter(one.name):
                if name != "plugin":
                    given[role][name] = one.value
                elif one.value != self._choices[role].name:
                    raise InputError("", one.name, "is chosen in the site file, at start-up")
        changes = {}
        for role, values in given.items():
            before = self._wanted[role]
            after = with_parameters(self._node, before, f"{role}.", values)
            old, new = (settings.model_dump(by_alias=True) for settings in (before, after))
            for name in (name for name in values if old[name] != new[name]):
                if cause := self._refusal(self._choices[role], name):
                    raise InputError("", f"{role}.{name}", cause)
                changes[role] = after
        return changes
