"""A launch plan as actions of launch_ros.

Only the launch files import this. They run on the Python of `ros2`, so it imports none of our libraries.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from launch.actions import OpaqueFunction, RegisterEventHandler
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

from avitrack_ros.errors import InputError
from avitrack_ros.ros.environment import node_environment
from avitrack_ros.ros.first_start import issue_ticket
from avitrack_ros.ros.planned import DEFAULT_NAMESPACE, EXECUTABLE, PlannedProcess
from avitrack_ros.ros.runtime.launch_arguments import LaunchArguments, misspellings
from avitrack_ros.ros.runtime.planner_process import planned
from avitrack_ros.ros.runtime.respawning import RESPAWN_DELAY_S, Deaths
from avitrack_ros.ros.runtime.rviz_configuration import RvizView, fitted_configuration

_SHOWN_IN_RVIZ = ("markers", "coverage")
_LOCKS = ExitStack()
"""Keeps the run's folders locked until the launch shuts down. From then on its nodes' own locks do."""


class Arguments(LaunchArguments):
    def __init__(self, context: Any) -> None:
        super().__init__(context.launch_configurations)


def launched(context: Any, planner: str, declared: Collection[str]) -> list[Any]:
    """The actions for a launch file's arguments, by a function of `cli.launch_plan`. Bad input raises."""
    for warning in misspellings(context.argv, declared):
        print(f"avitrack: warning: {warning}", file=sys.stderr)
    given = Arguments(context)
    wants_rviz, configuration = given.flag("rviz"), given.path("rviz_config")
    if wants_rviz and configuration and not configuration.is_file():
        raise InputError(configuration, "rviz_config", "does not exist")
    texts = {name: given.text(name) for name in declared}
    if ("use_sim_time", True) in context.launch_configurations.get("global_params", ()):  # by SetParameter
        texts["use_sim_time"] = "true"
    plan, view = _LOCKS.enter_context(planned(f"avitrack_ros.cli.launch_plan:{planner}", texts))
    pushed = context.launch_configurations.get("ros_namespace", "").rstrip("/")
    if not f"{plan[0].namespace}/".startswith(f"{pushed}/"):
        cause = f"the nodes run in {plan[0].namespace}, whatever is pushed; give the launch argument 'namespace'"
        print(f"avitrack: warning: {cause}", file=sys.stderr)
    unlock = RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: _LOCKS.close()))
    if not wants_rviz or configuration:
        return [unlock, *actions_of(plan, view.frame, configuration)]
    fitted = _write_configuration(context, view, plan[0].namespace)
    remove = OnShutdown(on_shutdown=lambda *_: fitted.unlink(missing_ok=True))
    return [unlock, RegisterEventHandler(remove), *actions_of(plan, view.frame, fitted)]


def actions_of(plan: Sequence[PlannedProcess], world_frame: str, configuration: Path | None = None) -> list[Any]:
    """With RViz, if the launch argument `rviz` says so."""
    environment = node_environment(os.environ)
    # No name=: it would rename every node in the process.
    actions = [
        Node(
            package="avitrack_ros",
            executable=EXECUTABLE,
            exec_name=process.name,
            arguments=process.arguments,
            ros_arguments=list(process.ros_arguments),
            namespace=process.namespace,
            parameters=[process.parameters],
            additional_env=environment | process.secrets | (issue_ticket() if process.respawn else {}),
            respawn=process.respawn,
            respawn_delay=RESPAWN_DELAY_S,
            on_exit=_judge_deaths(process),
            output="screen",
        )
        for process in plan
    ]
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", str(configuration) if configuration else _shipped_configuration(), "-f", world_frame],
        namespace=plan[0].namespace,
        ros_arguments=list(plan[0].ros_arguments),
        remappings=[(f"{DEFAULT_NAMESPACE}/{topic}", topic) for topic in _SHOWN_IN_RVIZ],
        parameters=[{"use_sim_time": plan[0].parameters.get("use_sim_time", True)}],
        additional_env=environment,
        condition=IfCondition(LaunchConfiguration("rviz")),
    )
    return [*actions, rviz]


def _judge_deaths(process: PlannedProcess) -> Callable[[Any, Any], list[Any]]:
    """A handler of a process's exit. Only an exception ends a launch with an exit code that says that it failed."""
    deaths = Deaths(process.respawn)

    def on_exit(event: Any, context: Any) -> list[Any]:
        if context.is_shutdown or not (event.returncode or process.respawn):
            return []
        reason = deaths.ends_the_run(event.returncode, time.monotonic())

        def stop(_: Any) -> None:
            raise InputError("", f"process {process.name}", f"is not started again, since {reason}")

        return [OpaqueFunction(function=stop)] if reason else []

    return on_exit


def _shipped_configuration() -> Any:
    return PathJoinSubstitution([FindPackageShare("avitrack_ros"), "rviz", "apron.rviz"])


def _write_configuration(context: Any, view: RvizView, namespace: str) -> Path:
    shipped = Path(_shipped_configuration().perform(context)).read_text(encoding="utf-8")
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="avitrack-", suffix=".rviz", delete=False) as file:
        file.write(fitted_configuration(shipped, view, namespace))
    return Path(file.name)
