"""Play a bag: ros2 launch avitrack_ros replay.launch.py bag:=BAG [rate:=2] [loop:=true] [rviz:=true]"""

from launch.actions import DeclareLaunchArgument, OpaqueFunction

from avitrack_ros.ros.launch_actions import launched
from avitrack_ros.ros.runtime.launch_arguments import SHARED_ARGUMENTS
from launch import LaunchDescription

ARGUMENTS = {
    "bag": (None, "The bag's folder"),
    "rate": ("1", "How much faster than it was recorded"),
    "loop": ("false", "Begin again at the end"),
    "from": ("", "Seconds at which to begin; empty for the start"),
    "to": ("", "Seconds at which to end; empty for the end"),
    "fuse": ("false", "Run fusion on the recorded observations, instead of playing the recorded tracks"),
    **SHARED_ARGUMENTS,
}


def planned_actions(context):
    return launched(context, "plan_replay", ARGUMENTS)


def generate_launch_description():
    declared = [
        DeclareLaunchArgument(n, default_value=value, description=text) for n, (value, text) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=planned_actions)])
