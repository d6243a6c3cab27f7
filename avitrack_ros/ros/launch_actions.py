"""A launch plan as actions of launch_ros. Only the launch files import this."""

import os
from collections.abc import Sequence
from typing import Any

from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

from avitrack_ros.errors import InputError
from avitrack_ros.ros.environment import node_environment
from avitrack_ros.ros.first_start import issue_ticket
from avitrack_ros.ros.plan import DEFAULT_NAMESPACE, EXECUTABLE, PlannedProcess


class Arguments:
    def __init__(self, context: Any) -> None:
        self._context = context

    def text(self, name: str) -> str:
        return str(LaunchConfiguration(name).perform(self._context))

    def flag(self, name: str) -> bool:
        return bool(IfCondition(LaunchConfiguration(name)).evaluate(self._context))

    def number(self, name: str) -> float:
        try:
            return float(self.text(name))
        except ValueError as error:
            raise InputError("", name, f"must be a number, not '{self.text(name)}'") from error


def actions_of(plan: Sequence[PlannedProcess], world_frame: str) -> list[Any]:
    """With RViz, if the launch argument `rviz` says so."""
    environment = node_environment(os.environ)
    # No name=: it would rename every node in the process.
    actions = [
        Node(
            package="avitrack_ros",
            executable=EXECUTABLE,
            exec_name=process.name,
            arguments=process.arguments,
            namespace=process.namespace,
            parameters=[process.parameters],
            additional_env=environment | process.secrets | (issue_ticket() if process.respawn else {}),
            respawn=process.respawn,
            respawn_delay=1.0,
            output="screen",
        )
        for process in plan
    ]
    configuration = PathJoinSubstitution([FindPackageShare("avitrack_ros"), "rviz", "apron.rviz"])
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", configuration, "-f", world_frame],
        namespace=plan[0].namespace,
        remappings=[(f"{DEFAULT_NAMESPACE}/markers", "markers")],
        parameters=[{"use_sim_time": plan[0].parameters.get("use_sim_time", True)}],
        additional_env=environment,
        condition=IfCondition(LaunchConfiguration("rviz")),
    )
    return [*actions, rviz]
